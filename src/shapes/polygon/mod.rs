//! A planar polygon: the ray meets its plane, and an inside test takes that point.
//!
//! Two neighbours round their plane hits differently, and a grazing ray magnifies the difference.
//! So a hit near an edge is settled along the ray instead: the outline is projected in the ray's
//! direction, where the error is the vertices' own, and anything within that error is a hit.

mod annulus;
pub mod inside;
pub mod outline;
mod pack;
pub mod records;
pub mod shortcuts;
pub mod split;

use fearless_simd::prelude::*;
use glam::{DVec2, DVec3, DVec4, Vec3Swizzles};

use super::kind::{Contact, Description, Form, PARALLEL_COSINE, PackChoices, Packing, ShapeKind};
use crate::bvh::LocalRays;
use crate::geometry::{
    Bounds, Crossing, KernelPart, LocalRay, Plane, ROUNDING, RecordWriter, Surface, Transform, WorldRay,
    at_most,
};
use annulus::Annulus;
use inside::{
    Containment, Edge, InsideTest, Projection, Step, along_ray, haines_crossings_test, inside_edges,
    inside_planes, projection_dropping, sum_over_outline, weiler_angle_test,
};
use records::{CONSTANTS, RECORDS};

/// Methods 1 and 2 visit every edge, where the other two take shortcuts. `auto` leaves them for
/// polygons with more edges than the first of these, and even a user's choice at the second.
const MAX_AUTO_EDGES: usize = 32;
const MAX_CONVEX_TEST_EDGES: usize = 1024;

/// A cull looks at no more of a convex polygon's edges than this.
const CULLING_EDGES: usize = 8;

/// All positions are measured from `anchor`.
#[derive(Clone, Debug)]
pub struct Polygon {
    pub anchor: DVec3,
    pub plane: Plane,
    /// The coordinate that the projection drops.
    pub axis: usize,
    /// The greatest distance of a vertex from the anchor.
    pub reach: f64,
    /// The greatest distance of a vertex from the anchor along each axis.
    pub extent: DVec3,
    /// The greatest distance of a vertex from the plane.
    pub warp: f64,
    pub steps: Box<[Step]>,
    /// Only a long outline may have one, and only `InsideTest::Auto` uses it.
    annulus: Option<Box<Annulus>>,
    /// Empty unless the polygon is convex.
    pub edges: Box<[Edge]>,
    /// Empty, or one for each step that has a position.
    pub normals: Box<[DVec3]>,
    /// Each of these is empty, or has one for each step that has a position. Only a mesh's polygons have colours, and texture
    /// coordinates in x and y.
    pub colors: Box<[DVec3]>,
    pub coordinates: Box<[DVec3]>,
}

/// The two coordinates that are left when `axis` is dropped: yz, zx or xy.
#[inline]
pub fn drop_axis(point: DVec3, axis: usize) -> DVec2 {
    match axis {
        0 => point.yz(),
        1 => point.zx(),
        _ => point.xy(),
    }
}

impl Polygon {
    /// The positions of every ring, each of whose last repeats its first.
    pub fn positions(&self) -> impl Iterator<Item = DVec3> {
        self.steps.iter().filter_map(Step::position)
    }

    pub fn vertex_count(&self) -> usize {
        self.steps.iter().filter(|step| matches!(step, Step::Edge(_))).count()
    }

    #[inline]
    pub fn projected(&self, point: DVec3) -> DVec2 {
        drop_axis(point, self.axis)
    }

    #[inline]
    pub fn is_convex(&self) -> bool {
        !self.edges.is_empty()
    }

    /// The test that this polygon takes when the user asks for `wanted`. Never `Auto`.
    #[inline]
    pub fn inside_test(&self, wanted: InsideTest) -> InsideTest {
        match wanted {
            InsideTest::Crossings | InsideTest::Angle => wanted,
            _ if !self.is_convex() || self.edges.len() > MAX_CONVEX_TEST_EDGES => InsideTest::Crossings,
            InsideTest::Auto if self.edges.len() > MAX_AUTO_EDGES => InsideTest::Crossings,
            InsideTest::Planes => InsideTest::Planes,
            InsideTest::Auto | InsideTest::Edges => InsideTest::Edges,
        }
    }

    fn annulus_for(&self, wanted: InsideTest) -> Option<&Annulus> {
        self.annulus.as_deref().filter(|_| wanted == InsideTest::Auto)
    }

    /// The inside test, for a point of the plane that is known to within `margin`.
    #[inline(always)]
    pub fn containment(&self, point: DVec3, margin: f64, wanted: InsideTest) -> Containment {
        match self.inside_test(wanted) {
            InsideTest::Planes => inside_planes(&self.edges, point, margin),
            InsideTest::Edges => inside_edges(&self.edges, self.projected(point), margin),
            InsideTest::Angle => self.angle_test(&projection_dropping(self.axis, point), margin),
            _ => match self.annulus_for(wanted).map(|annulus| annulus.containment(point, margin)) {
                None | Some(Containment::Near) => {
                    self.crossings_test(&projection_dropping(self.axis, point), margin)
                }
                Some(certain) => certain,
            },
        }
    }

    /// Whether a ray passes through the outline, or within `error` of it, given the projection along it.
    pub fn settle(&self, projection: &Projection, error: f64) -> bool {
        self.crossings_test(projection, error) != Containment::Outside
    }

    #[inline(never)]
    fn angle_test(&self, projection: &Projection, margin: f64) -> Containment {
        weiler_angle_test(sum_over_outline(&self.steps, projection, margin))
    }

    #[inline(never)]
    fn crossings_test(&self, projection: &Projection, margin: f64) -> Containment {
        haines_crossings_test(sum_over_outline(&self.steps, projection, margin))
    }

    /// The unit normal to shade with, of either sign, for a polygon that has normals.
    #[inline(always)]
    pub fn shading_normal(&self, surface: &Surface) -> DVec3 {
        if let ([Step::Start(a), Step::Edge(b), Step::Edge(c), _], [at_a, at_b, at_c, _]) =
            (&*self.steps, &*self.normals)
        {
            // A triangle's mean value coordinates are the areas opposite its corners.
            let [a, b, c] = [a, b, c].map(|corner| corner - surface.point);
            let area = |a: DVec3, b: DVec3| a.cross(b - a).dot(self.plane.normal);
            let blended = area(b, c) * at_a + area(c, a) * at_b + area(a, b) * at_c;
            return (blended / area(b - a, c - a)).normalize_or(surface.normal);
        }
        self.blend_at_vertices(self.normals.iter().copied(), surface.point, None).normalize_or(surface.normal)
    }

    /// How far its vertices reach beyond `point`, along `direction`.
    pub fn rise(&self, point: DVec3, direction: DVec3) -> f64 {
        self.positions().map(|vertex| direction.dot(vertex - point)).fold(0.0, f64::max)
    }

    /// The vertices' normals, colours or coordinates, blended by mean value coordinates. Those change under a
    /// stretch, so a polygon of a mesh is blended as its instance's `transform` shapes it.
    pub fn blend_at_vertices(
        &self,
        values: impl Iterator<Item = DVec3>,
        point: DVec3,
        transform: Option<&Transform>,
    ) -> DVec3 {
        let (normal, reach) = transform.map_or((self.plane.normal, self.reach), |transform| {
            (
                transform.gradient(self.plane.normal).normalize(),
                (transform.world_from_object().abs() * self.extent).length(),
            )
        });
        let (mut sum, mut a, mut a_value) = (DVec4::ZERO, DVec3::ZERO, DVec4::ZERO);
        let vertices = self.steps.iter().filter_map(|step| Some((step, step.position()?)));
        for ((step, position), b_value) in vertices.zip(values.map(|value| value.extend(1.0))) {
            let b =
                transform.map_or(position - point, |transform| transform.vector(position - point)) / reach;
            if let Step::Edge(_) = step {
                let (weights, is_on_edge) = mean_value_weights(a, b, normal);
                sum = weights.x * a_value + weights.y * b_value + if is_on_edge { DVec4::ZERO } else { sum };
                if is_on_edge {
                    break;
                }
            }
            (a, a_value) = (b, b_value);
        }
        sum.truncate() / if sum.w == 0.0 { 1.0 } else { sum.w }
    }
}

/// The error in the plane that goes with an `error` across the ray: 1/cos as large. The 4 covers the square
/// that `near_edge` uses, so that no test answers for a ray that `settle` might see otherwise.
/// The rest takes in the hits that a wall may lean over, in a sharp corner. It is small beside the polygon's `reach`,
/// so that few need settling.
#[inline(always)]
pub fn margin_in_plane(normal: DVec3, direction: DVec3, error: f64, reach: f64) -> f64 {
    at_most(64.0 * error, 4.0 * error + reach / 1024.0) / normal.dot(direction).abs()
}

/// What an edge adds to the mean value coordinates of its ends (Hormann and Floater, 2006), which suit any
/// outline and are barycentric in a triangle. `a` and `b` are measured from the point. An edge that subtends
/// the angle α gives each end tan(α/2) / distance. If the point is on the edge, no other edge counts.
pub fn mean_value_weights(a: DVec3, b: DVec3, normal: DVec3) -> (DVec2, bool) {
    let opposite = DVec2::new(b.length(), a.length());
    let (lengths, sine, cosine) = (opposite.x * opposite.y, a.cross(b).dot(normal), a.dot(b));
    if lengths <= ROUNDING * ROUNDING || (cosine < 0.0 && sine.abs() <= ROUNDING * lengths) {
        return (opposite, true);
    }
    let tangent = if cosine < 0.0 { (lengths - cosine) / sine } else { sine / (lengths + cosine) };
    (tangent / lengths * opposite, false)
}

impl ShapeKind for Polygon {
    const NAME: &'static str = "polygon";
    const FORM: Form = Form::Flat;
    const KERNEL: KernelPart =
        KernelPart { shaders: &["shapes/polygon/polygon"], records: RECORDS, constants: CONSTANTS };

    fn anchor(&self) -> DVec3 {
        self.anchor
    }

    fn bounds(&self) -> Bounds {
        Bounds::of_points(self.positions()).translated(self.anchor)
    }

    fn is_well_formed(&self) -> bool {
        self.reach.is_finite() && self.plane.normal.is_finite()
    }

    #[inline(always)]
    fn hit(&self, ray: &LocalRay, t_max: f64, wanted: InsideTest) -> Crossing {
        let crossing = self.plane.hit(ray, t_max, self.warp);
        if crossing.count == 0 {
            return Crossing::MISS;
        }
        let error = ray.point_error(self.reach);
        let margin = margin_in_plane(self.plane.normal, ray.direction, error + self.warp, self.reach);
        match self.containment(ray.point_at(crossing.t), margin, wanted) {
            Containment::Inside => crossing,
            Containment::Near if self.settle(&along_ray(ray), error) => {
                Crossing { is_near_edge: true, ..crossing }
            }
            _ => Crossing::MISS,
        }
    }

    /// The ray meets the plane out of its range, or beyond an edge. Along the ray and in the plane, errors are 1/cos as large.
    #[inline(always)]
    fn cull<S: Simd>(&self, rays: &LocalRays<S>) -> S::mask32s {
        let normal = self.plane.normal.as_vec3a();
        let secant = rays.direction.dot(normal).recip();
        let t = -(rays.origin.dot(normal) + rays.length(self.plane.offset)) * secant;
        let margin =
            (rays.error(t.abs() + rays.length(self.reach)) + rays.length(4.0 * self.warp)) * secant.abs();
        let point = rays.point_at(t);
        let mut misses = (-t).simd_gt(margin) | (t - rays.limit).simd_gt(margin);
        for edge in self.edges.iter().take(CULLING_EDGES) {
            misses |= (point.dot(edge.normal.as_vec3a()) + rays.length(edge.offset)).simd_gt(margin);
        }
        misses
    }

    #[inline(always)]
    fn surface(&self, near_point: DVec3, _: DVec3) -> Surface {
        self.plane.surface(near_point, self.anchor, self.warp)
    }

    fn pack(&self, writer: &mut RecordWriter, choices: &PackChoices) -> Packing {
        let anchor = choices.focus.map_or(self.anchor, |focus| focus.anchor_within(self.bounds()));
        let anchor = if choices.is_textbook { DVec3::ZERO } else { anchor };
        self.pack_about(anchor - self.anchor, writer, choices)
    }

    fn contact(&self, ray: &WorldRay, t: f64) -> Contact {
        Contact::with_plane(&self.plane, ray.localize(self.anchor).point_at(t))
    }

    fn is_within_edges(&self, ray: &WorldRay, t: f64, bound: f64) -> bool {
        self.hit(&ray.widened_from(self.anchor, t, bound), f64::INFINITY, InsideTest::Crossings).count > 0
    }

    fn is_grazed(&self, ray: &WorldRay, _: f64, _: f64) -> bool {
        self.plane.normal.dot(ray.direction).abs() <= PARALLEL_COSINE
    }

    fn describe(&self) -> Description {
        let form = if self.is_convex() { "convex" } else { "concave" };
        Description {
            family: "polygons",
            name: format!("{form} polygon, {} vertices", self.vertex_count()),
            order: 0,
        }
    }
}
