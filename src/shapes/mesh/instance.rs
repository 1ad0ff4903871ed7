//! A shared mesh and a transform.
//!
//! The ray is taken into the mesh's coordinates only to traverse its hierarchy. Each piece that it may hit is brought out into
//! the world and tested there, so its edges, ties and spawn offset are those of any polygon.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DMat2, DMat3, DVec2, DVec3, DVec4};

use super::data::{MeshData, four_corners};
use super::face::Face;
use super::source::Sides;
use crate::bvh::{Packet, Space};
use crate::geometry::{
    Bounds, ClipInterval, Crossing, Focus, LocalRay, Plane, ROUNDING, Surface, Transform, WorldRay,
    frobenius_norm, unit_vector,
};
use crate::shapes::polygon::inside::{Containment, InsideTest, Projection, along_ray};
use crate::shapes::polygon::outline::Outline;
use crate::shapes::polygon::{Polygon, margin_in_plane};

/// In a table of materials, it leaves out the faces of that slot.
pub const HIDDEN: u32 = u32::MAX;

/// Faces that are coloured by their number take turns with this many materials.
pub const PALETTE_SIZE: u32 = 256;

/// The slope of a piece's coordinates is measured over this share of its reach.
const SLOPE_STEP: f64 = 1.0 / 16.0;

#[derive(Clone, Debug)]
pub struct Instance {
    pub mesh: Arc<MeshData>,
    pub transform: Transform,
    pub bounds: Bounds,
    /// The index into the scene's materials for each slot, or `HIDDEN`.
    pub materials: Arc<[u32]>,
    /// Without its own materials, every face takes slot 0, is seen from both sides, and has no colours of its own.
    pub has_own_materials: bool,
    /// Whether each face is an object, as in an OBJ file that is opened by itself.
    pub faces_are_objects: bool,
    /// The first of `PALETTE_SIZE` materials that its faces are shaded with instead.
    pub palette: Option<u32>,
    /// Whether the transform does more than translate.
    pub is_turned: bool,
    is_mirrored: bool,
}

/// A piece in the world.
pub struct Placed {
    piece: usize,
    anchor: DVec3,
    /// The size of the numbers that the anchor and corners were made from.
    magnitude: DVec3,
    face: Face,
}

impl Instance {
    /// The mesh must have a piece.
    pub fn new(
        mesh: Arc<MeshData>,
        transform: Transform,
        materials: Arc<[u32]>,
        has_own_materials: bool,
    ) -> Self {
        let (matrix, own_bounds) = (transform.world_from_object(), mesh.bounds);
        let is_turned = matrix != DMat3::IDENTITY;
        let reach =
            |sign: f64| DVec3::from([0, 1, 2].map(|row| sign * mesh.farthest_along(sign * matrix.row(row))));
        let around = if is_turned { Bounds { min: reach(-1.0), max: reach(1.0) } } else { own_bounds };
        let margin = if is_turned { ROUNDING * (matrix.abs() * own_bounds.magnitude()) } else { DVec3::ZERO };
        Self {
            bounds: around.grown(margin).translated(transform.translation()),
            mesh,
            transform,
            materials,
            has_own_materials,
            faces_are_objects: false,
            palette: None,
            is_turned,
            is_mirrored: transform.mirrors(),
        }
    }

    /// How much a shear magnifies rounding. It is 1 for any scale and rotation.
    pub fn skew(&self) -> f64 {
        let sums = self.transform.world_from_object().abs()
            * (self.transform.object_from_world().abs() * DVec3::ONE);
        (sums.max_element() / 3.0).max(1.0)
    }

    /// No length grows by more than this on its way into the mesh's coordinates.
    pub fn shrinking(&self) -> f64 {
        frobenius_norm(self.transform.object_from_world())
    }

    /// Sets a lane to the ray in the `space` of the mesh's hierarchy, and returns the factor that takes a t there.
    #[inline(always)]
    pub fn box_ray(&self, ray: &WorldRay, space: &Space, rays: &mut Packet, lane: usize) -> f64 {
        let translation = self.transform.translation();
        let (mut origin, mut direction, mut stretch) = (ray.origin - translation, ray.direction, 1.0);
        let mut magnitude = ray.origin.abs() + translation.abs() + self.bounds.magnitude();
        if self.is_turned {
            let matrix = self.transform.object_from_world();
            (origin, magnitude) = (matrix * origin, matrix.abs() * magnitude);
            (direction, stretch) = (matrix * direction).normalize_and_length();
        }
        rays.set(lane, space.point(origin), direction);
        rays.set_error(lane, 2.0 * ROUNDING * space.scale * magnitude);
        stretch * space.scale
    }

    #[inline(always)]
    fn vector(&self, own: DVec3) -> DVec3 {
        if self.is_turned { self.transform.vector(own) } else { own }
    }

    fn own_vector(&self, world: DVec3) -> DVec3 {
        self.transform.object_from_world() * world
    }

    #[inline(always)]
    pub fn place(&self, piece: usize) -> Placed {
        let is_reversed = self.mesh.sides(piece) == Sides::Reversed;
        let (first, face) = match self.mesh.polygon(piece) {
            Some(polygon) => (polygon.anchor, self.whole_face(polygon, is_reversed)),
            None => {
                let [a, b, c, d] = self.mesh.corners(self.mesh.pieces[piece]);
                let corners = [DVec3::ZERO, self.vector(b - a), self.vector(c - a), self.vector(d - a)];
                (a, Face::new(corners, self.mesh.is_quad(piece), is_reversed != self.is_mirrored))
            }
        };
        let translation = self.transform.translation();
        let magnitude = match self.is_turned {
            true => self.transform.world_from_object().abs() * first.abs() + face.reach() * self.skew(),
            false => first.abs(),
        };
        Placed {
            piece,
            anchor: self.vector(first) + translation,
            magnitude: magnitude + translation.abs(),
            face,
        }
    }

    /// A whole polygon's plane, and in place of the corners how far it can reach.
    #[inline(never)]
    fn whole_face(&self, polygon: &Polygon, is_reversed: bool) -> Face {
        let (normal, length) = self.transform.gradient(polygon.plane.normal).normalize_and_length();
        let sign = if is_reversed { -1.0 } else { 1.0 };
        Face {
            corners: [self.transform.world_from_object().abs() * polygon.extent; 4],
            is_quad: false,
            plane: Plane { normal: sign * normal, offset: sign * polygon.plane.offset / length },
            warp: polygon.warp / length,
        }
    }

    /// `Shape::hit` for one piece.
    #[inline(always)]
    pub fn hit(
        &self,
        placed @ &Placed { piece, anchor, magnitude, ref face }: &Placed,
        ray: &WorldRay,
        clip: Option<&ClipInterval>,
        t_max: f64,
        test: InsideTest,
    ) -> Crossing {
        let local = LocalRay { magnitude: ray.origin.abs() + magnitude, ..ray.localize(anchor) };
        let ray = &match clip {
            Some(clip) => clip.shortened(local),
            None => local,
        };
        let crossing = face.plane.hit(ray, t_max, face.warp);
        let is_one_sided = self.has_own_materials && self.mesh.sides(piece) != Sides::Both;
        if crossing.count == 0 || (is_one_sided && face.plane.normal.dot(ray.direction) > 0.0) {
            return Crossing::MISS;
        }
        let (point, error) = (ray.point_at(crossing.t), ray.point_error(face.reach()));
        let margin = margin_in_plane(face.plane.normal, ray.direction, error + face.warp, face.reach());
        let settle = || match self.mesh.polygon(piece) {
            Some(polygon) => self.settle_polygon(polygon, ray, error),
            None => face.settle(&along_ray(ray), error),
        };
        match self.containment(placed, point, margin, test) {
            Containment::Inside => crossing,
            Containment::Near if settle() => Crossing { is_near_edge: true, ..crossing },
            _ => Crossing::MISS,
        }
    }

    /// The inside test, for a point of a piece's plane that is known to within `margin`. A whole polygon stays in the
    /// mesh's coordinates.
    #[inline(always)]
    pub fn containment(&self, placed: &Placed, point: DVec3, margin: f64, test: InsideTest) -> Containment {
        match self.mesh.polygon(placed.piece) {
            Some(polygon) => self.polygon_containment(polygon, point, margin, test),
            None => placed.face.containment(point, margin, test),
        }
    }

    #[inline(never)]
    fn polygon_containment(
        &self,
        polygon: &Polygon,
        point: DVec3,
        margin: f64,
        test: InsideTest,
    ) -> Containment {
        polygon.containment(self.own_vector(point), margin * self.shrinking(), test)
    }

    /// Since (M x)·u = x·(Mᵀu), the projection along the ray can be taken in the mesh's coordinates, and still measure
    /// the world's lengths.
    #[inline(never)]
    fn settle_polygon(&self, polygon: &Polygon, ray: &LocalRay, error: f64) -> bool {
        let Projection { origin, u, v } = along_ray(ray);
        let transposed = self.transform.world_from_object().transpose();
        let closest = self.own_vector(origin - origin.dot(ray.direction) * ray.direction);
        polygon.settle(&Projection { origin: closest, u: transposed * u, v: transposed * v }, error)
    }

    /// The piece's anchor, the surface at `t`, measured from that, and how far rounding may have moved the ray there.
    #[inline(always)]
    pub fn surface(&self, piece: usize, ray: &WorldRay, t: f64) -> (DVec3, Surface, f64) {
        let Placed { anchor, magnitude, face, .. } = self.place(piece);
        let ray = LocalRay { magnitude: ray.origin.abs() + magnitude, ..ray.localize(anchor) };
        (anchor, face.plane.surface(ray.point_at(t), magnitude, face.warp), ray.point_error(face.reach()))
    }

    /// Whether any piece may have a shading normal or a tint.
    #[inline(always)]
    pub fn has_vertex_values(&self) -> bool {
        !self.mesh.normals.is_empty() || !self.mesh.colors.is_empty()
    }

    /// The unit normal to shade with, of either sign. None if it is the surface's own.
    pub fn shading_normal(&self, piece: usize, surface: &Surface) -> Option<DVec3> {
        let in_world = |normal: DVec3| unit_vector(self.transform.gradient(normal)).unwrap_or_default();
        let blended = match (self.mesh.polygon(piece), self.mesh.normal_indices(piece)) {
            (Some(polygon), _) if !polygon.normals.is_empty() => polygon.blend_at_vertices(
                polygon.normals.iter().copied().map(in_world),
                self.own_vector(surface.point),
                Some(&self.transform),
            ),
            (_, Some(indices)) => self.blend(
                piece,
                four_corners(indices).map(|at| in_world(self.mesh.normals[at])),
                surface.point,
            ),
            _ => return None,
        };
        blended.try_normalize()
    }

    /// How far a piece's corners reach beyond `point`, along `direction`.
    pub fn rise(&self, piece: usize, point: DVec3, direction: DVec3) -> f64 {
        if let Some(polygon) = self.mesh.polygon(piece) {
            return polygon
                .rise(self.own_vector(point), self.transform.world_from_object().transpose() * direction);
        }
        let corners = self.mesh.corners(self.mesh.pieces[piece]);
        corners
            .map(|corner| direction.dot(self.vector(corner - corners[0]) - point))
            .into_iter()
            .fold(0.0, f64::max)
    }

    /// What the material's colour is multiplied by, if anything.
    pub fn tint(&self, piece: usize, surface: &Surface) -> Option<DVec3> {
        let color = |vertex: usize| self.mesh.colors[vertex].unwrap_or_default().as_dvec3();
        (self.has_own_materials && self.mesh.has_colors(self.mesh.face(piece))).then(|| {
            let blended = match self.mesh.polygon(piece) {
                Some(polygon) => polygon.blend_at_vertices(
                    polygon.colors.iter().copied(),
                    self.own_vector(surface.point),
                    Some(&self.transform),
                ),
                None => self.blend(piece, four_corners(self.mesh.pieces[piece]).map(color), surface.point),
            };
            blended.max(DVec3::ZERO).min(DVec3::ONE)
        })
    }

    /// For a piece that has them, the texture coordinates at a point of the world, and their slopes along two unit tangents.
    pub fn coordinates(&self, piece: usize, point: DVec3, tangents: [DVec3; 2]) -> (DVec2, DMat2) {
        let Placed { anchor, face, .. } = self.place(piece);
        let corners = self.mesh.coordinate_indices(piece).map_or([DVec3::ZERO; 4], |indices| {
            four_corners(indices).map(|at| self.mesh.coordinates[at].as_dvec2().extend(0.0))
        });
        let step = SLOPE_STEP * face.reach();
        let [center, a, b] = [DVec3::ZERO, tangents[0], tangents[1]].map(|tangent| {
            let point = point - anchor + step * tangent;
            match self.mesh.polygon(piece) {
                Some(polygon) => polygon.blend_at_vertices(
                    polygon.coordinates.iter().copied(),
                    self.own_vector(point),
                    Some(&self.transform),
                ),
                None => self.blend(piece, corners, point),
            }
            .truncate()
        });
        (center, DMat2::from_cols(a - center, b - center) / step)
    }

    fn blend(&self, piece: usize, [a, b, c, d]: [DVec3; 4], point: DVec3) -> DVec3 {
        let DVec4 { x, y, z, w } = self.place(piece).face.weights(point);
        x * a + y * b + z * c + w * d
    }

    /// The material that the file gives a face, or `HIDDEN`.
    #[inline]
    pub fn named_material(&self, face: u32) -> u32 {
        self.materials[if self.has_own_materials { self.mesh.slot(face) as usize } else { 0 }]
    }

    /// The material that a face is shaded with, or `HIDDEN`.
    #[inline]
    pub fn material(&self, face: u32) -> u32 {
        let named = self.named_material(face);
        self.palette.filter(|_| named != HIDDEN).map_or(named, |first| first + face % PALETTE_SIZE)
    }

    /// A piece as a polygon of its own in the world, for `verify` and the viewer. It shares no code with `hit`.
    pub fn polygon(&self, piece: usize) -> Option<Polygon> {
        let corners: Vec<DVec3> = match self.mesh.polygon(piece) {
            Some(polygon) => polygon.positions().map(|offset| polygon.anchor + offset).collect(),
            None => self.mesh.corners(self.mesh.pieces[piece]).into(),
        };
        Outline::new(&corners, &[]).transformed(&self.transform).polygon()
    }

    /// The pieces that dwarf a focus, each with the point of its plane next to that, in the mesh's coordinates.
    /// Both are judged in the world, since a stretch changes what is large and what is near.
    pub fn large_pieces(&self, focus: &Focus) -> BTreeMap<usize, DVec3> {
        let translation = self.transform.translation();
        let in_world =
            |bounds: Bounds| bounds.mapped(self.transform.world_from_object()).translated(translation);
        let anchored = |piece: usize| {
            let bounds = Some(in_world(self.mesh.piece_bounds(piece)))
                .filter(|&bounds| focus.is_dwarfed_by(bounds))?;
            let (Placed { anchor, face, .. }, near) = (self.place(piece), focus.anchor_within(bounds));
            Some((
                piece,
                self.own_vector(near - face.plane.height(near - anchor) * face.plane.normal - translation),
            ))
        };
        self.mesh
            .hierarchy()
            .items_where(|bounds| focus.is_dwarfed_by(in_world(bounds)))
            .filter_map(anchored)
            .collect()
    }

    /// The pieces whose boxes come within `reach` of a point on every axis, and perhaps a few more.
    pub fn pieces_near(&self, point: DVec3, reach: f64) -> impl Iterator<Item = usize> {
        let around = Bounds::around(point - self.transform.translation(), DVec3::splat(reach))
            .mapped(self.transform.object_from_world());
        self.mesh.hierarchy().items_where(move |bounds| !bounds.intersection(around).is_empty())
    }
}
