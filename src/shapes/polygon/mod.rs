//! A planar polygon: the ray meets its plane, and an inside test takes that point.
//!
//! Two neighbours round their plane hits differently, and a grazing ray magnifies the difference.
//! So a hit near an edge is settled along the ray instead: the outline is projected in the ray's
//! direction, where the error is the vertices' own, and anything within that error is a hit.

pub mod inside;
pub mod outline;
pub mod shortcuts;
pub mod split;

use glam::{DVec2, DVec3, DVec4};

use crate::geometry::{Bounds, Crossing, LocalRay, Plane, ROUNDING};
use inside::{
    Containment, Edge, InsideTest, Projection, Step, inside_angle, inside_crossings, inside_edges,
    inside_planes,
};

/// Methods 1 and 2 visit every edge, where the other two take shortcuts. `auto` leaves them for
/// polygons with more edges than the first of these, and even a user's choice at the second.
const MAX_AUTO_EDGES: usize = 32;
const MAX_CONVEX_TEST_EDGES: usize = 1024;

/// The side from which rays can hit a polygon. Its front is where its normal points.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SeenFrom {
    #[default]
    Both,
    Front,
    Back,
}

/// All positions are measured from `anchor`.
#[derive(Clone, Debug)]
pub struct Polygon {
    pub anchor: DVec3,
    pub plane: Plane,
    /// The coordinate that the projection drops.
    pub axis: usize,
    /// The greatest distance of a vertex from the anchor.
    pub reach: f64,
    /// The greatest distance of a vertex from the plane.
    pub warp: f64,
    pub steps: Box<[Step]>,
    /// Empty unless the polygon is convex.
    pub edges: Box<[Edge]>,
    /// Empty, or one for each step that has a position.
    pub normals: Box<[DVec3]>,
    /// The same.
    pub colors: Box<[DVec3]>,
    pub seen_from: SeenFrom,
}

/// The two coordinates that are left when `axis` is dropped: yz, zx or xy.
pub fn drop_axis(point: DVec3, axis: usize) -> DVec2 {
    DVec2::new(point[(axis + 1) % 3], point[(axis + 2) % 3])
}

impl Polygon {
    pub fn bounds(&self) -> Bounds {
        Bounds::of_points(self.steps.iter().filter_map(Step::position)).translated(self.anchor)
    }

    pub fn projected(&self, point: DVec3) -> DVec2 {
        drop_axis(point, self.axis)
    }

    pub fn is_convex(&self) -> bool {
        !self.edges.is_empty()
    }

    /// The test that this polygon takes when the user asks for `wanted`. Never `Auto`.
    pub fn inside_test(&self, wanted: InsideTest) -> InsideTest {
        match wanted {
            InsideTest::Crossings | InsideTest::Angle => wanted,
            _ if !self.is_convex() || self.edges.len() > MAX_CONVEX_TEST_EDGES => InsideTest::Crossings,
            InsideTest::Auto if self.edges.len() > MAX_AUTO_EDGES => InsideTest::Crossings,
            InsideTest::Planes => InsideTest::Planes,
            InsideTest::Auto | InsideTest::Edges => InsideTest::Edges,
        }
    }

    #[inline(always)]
    pub fn hit(&self, ray: &LocalRay, t_max: f64, wanted: InsideTest) -> Crossing {
        let crossing = self.plane.hit(ray, t_max, self.warp);
        if crossing.count == 0 {
            return Crossing::MISS;
        }
        if self.is_turned_away(ray.direction) {
            return Crossing::MISS;
        }
        let point = ray.point_at(crossing.t);
        let error = ray.point_error(self.reach);
        // An error across the ray is 1/cos as large in the plane. The 4 covers the square that
        // `near_edge` uses, so that no test answers for a ray that `settle` might see otherwise.
        let margin = 4.0 * (error + self.warp) / self.plane.normal.dot(ray.direction).abs();
        let (u, v) = (DVec3::AXES[(self.axis + 1) % 3], DVec3::AXES[(self.axis + 2) % 3]);
        let projection = Projection { origin: point, u, v };

        let side = match self.inside_test(wanted) {
            InsideTest::Planes => inside_planes(&self.edges, point, margin),
            InsideTest::Edges => inside_edges(&self.edges, self.projected(point), margin),
            InsideTest::Angle => inside_angle(&self.steps, &projection, margin),
            _ => inside_crossings(&self.steps, &projection, margin),
        };
        if side == Containment::Outside || (side == Containment::Near && !self.settle(ray, error)) {
            return Crossing::MISS;
        }
        crossing
    }

    fn is_turned_away(&self, direction: DVec3) -> bool {
        match self.seen_from {
            SeenFrom::Both => false,
            SeenFrom::Front => self.plane.normal.dot(direction) > 0.0,
            SeenFrom::Back => self.plane.normal.dot(direction) < 0.0,
        }
    }

    /// Whether the ray passes through the outline, or within `error` of it.
    fn settle(&self, ray: &LocalRay, error: f64) -> bool {
        let (u, v) = ray.direction.any_orthonormal_pair();
        let along_ray = Projection { origin: ray.origin, u, v };
        inside_crossings(&self.steps, &along_ray, error) != Containment::Outside
    }

    /// The vertices' normals or colours, blended by mean value coordinates (Hormann and Floater, 2006), which
    /// suit any outline and are barycentric in a triangle. An edge that subtends the angle α
    /// gives each of its ends the weight tan(α/2) / distance. A sum's w is its weight.
    pub fn blend_at_vertices(&self, values: &[DVec3], point: DVec3) -> DVec3 {
        let mut sum = DVec4::ZERO;
        let (mut a, mut a_value) = (DVec3::ZERO, DVec4::ZERO);
        let vertices = self.steps.iter().filter_map(|step| Some((step, step.position()?)));
        for ((step, position), b_value) in vertices.zip(values.iter().map(|value| value.extend(1.0))) {
            let b = (position - point) / self.reach;
            if let Step::Edge(_) = step {
                let (a_length, b_length) = (a.length(), b.length());
                let lengths = a_length * b_length;
                let (sine, cosine) = (a.cross(b).dot(self.plane.normal), a.dot(b));
                let blend = a_value * b_length + b_value * a_length;
                if lengths <= ROUNDING * ROUNDING || (cosine < 0.0 && sine.abs() <= ROUNDING * lengths) {
                    sum = blend; // The point is on this edge.
                    break;
                }
                let tangent =
                    if cosine < 0.0 { (lengths - cosine) / sine } else { sine / (lengths + cosine) };
                sum += tangent / lengths * blend;
            }
            (a, a_value) = (b, b_value);
        }
        sum.truncate() / if sum.w == 0.0 { 1.0 } else { sum.w }
    }
}
