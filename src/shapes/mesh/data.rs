//! A mesh that is ready to trace: shared vertices, the pieces that index them, and a hierarchy over those.

use std::sync::{Arc, OnceLock};

use glam::{DVec3, Vec2, Vec3};
use rayon::prelude::*;

use super::face::Face;
use super::source::{ABSENT, FaceWarning, MeshSource, Piece, Pieces, Sides};
use crate::bvh::Bvh;
use crate::geometry::{Bounds, Transform};
use crate::shapes::kind::ShapeKind;
use crate::shapes::polygon::Polygon;

/// A transform may magnify a face's warp up to this share of its reach, which is twice what printing may leave.
const MAX_STRETCHED_WARP: f64 = 2e-3;

/// A warp below this share of a face's reach is rounding.
const NO_WARP: f64 = 1e-11;

/// A mesh in its own coordinates. The lists that a `MeshSource` has too mean the same here.
pub struct MeshData {
    pub positions: Vec<DVec3>,
    pub colors: Vec<Option<Vec3>>,
    pub normals: Vec<DVec3>,
    pub coordinates: Vec<Vec2>,
    pub slots: Vec<u32>,
    pub pieces: Vec<Piece>,
    pub polygons: Vec<Polygon>,
    pub face_count: usize,
    pub bounds: Bounds,
    /// The box of its largest piece, which may be a ground, and that of all the others.
    pub parts: [Bounds; 2],
    pub warnings: Vec<FaceWarning>,
    /// Empty if each face is one piece.
    faces: Vec<u32>,
    piece_normals: Vec<Piece>,
    piece_coordinates: Vec<Piece>,
    sides: Vec<Sides>,
    hierarchy: OnceLock<Bvh>,
    /// The greatest warp of a piece, as a share of its reach.
    warp: f64,
    /// The faces' corners, from which `split` can be made. They are kept only if a face is warped.
    corners: MeshSource,
    /// This mesh with every warped face split.
    split: OnceLock<Arc<MeshData>>,
}

impl std::fmt::Debug for MeshData {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "a mesh of {} vertices and {} faces", self.positions.len(), self.face_count)
    }
}

impl MeshData {
    /// Every corner must index a finite position.
    pub fn new(source: MeshSource) -> Self {
        let Pieces {
            pieces,
            faces,
            normals: piece_normals,
            coordinates: piece_coordinates,
            polygons,
            warnings,
        } = source.pieces();
        let MeshSource {
            positions,
            colors,
            normals,
            slots,
            sides,
            corners,
            corner_normals,
            coordinates,
            corner_coordinates,
            face_ends,
            ..
        } = source;
        let mut mesh = Self {
            positions,
            colors,
            normals,
            pieces,
            polygons,
            face_count: face_ends.len(),
            bounds: Bounds::EMPTY,
            parts: [Bounds::EMPTY; 2],
            warnings,
            faces: if faces.iter().zip(0..).all(|(&face, piece)| face == piece) { Vec::new() } else { faces },
            piece_normals,
            coordinates,
            piece_coordinates,
            slots,
            sides,
            hierarchy: OnceLock::new(),
            warp: 0.0,
            corners: MeshSource::default(),
            split: OnceLock::new(),
        };
        let boxes = || (0..mesh.pieces.len()).into_par_iter().map(|piece| mesh.piece_bounds(piece));
        let larger =
            |a: Bounds, b: Bounds| if b.size().max_element() > a.size().max_element() { b } else { a };
        let (bounds, largest) = boxes()
            .map(|one| (one, one))
            .reduce(|| (Bounds::EMPTY, Bounds::EMPTY), |a, b| (a.0.union(b.0), larger(a.1, b.1)));
        let rest =
            boxes().filter(|bounds| !bounds.is_nearly(largest)).reduce(|| Bounds::EMPTY, Bounds::union);
        (mesh.bounds, mesh.parts) = (bounds, [largest, rest]);
        mesh.warp =
            (0..mesh.pieces.len()).into_par_iter().map(|piece| mesh.warp_of(piece)).reduce(|| 0.0, f64::max);
        if mesh.warp > NO_WARP {
            mesh.corners = MeshSource {
                corners,
                corner_normals,
                corner_coordinates,
                face_ends,
                ..MeshSource::default()
            };
        }
        mesh
    }

    /// Identifies it, for as long as something holds it.
    pub fn key(self: &Arc<Self>) -> usize {
        Arc::as_ptr(self).addr()
    }

    fn warp_of(&self, piece: usize) -> f64 {
        match self.polygon(piece) {
            Some(polygon) => polygon.warp / polygon.reach,
            None if self.is_quad(piece) => {
                let corners = self.corners(self.pieces[piece]);
                let face = Face::new(corners.map(|corner| corner - corners[0]), true, false);
                face.warp / face.reach()
            }
            None => 0.0,
        }
    }

    /// The mesh to place with a transform: itself, unless that would stretch a nearly flat face well out of its plane.
    pub fn fit_for(self: &Arc<Self>, transform: &Transform) -> Arc<Self> {
        if self.warp <= NO_WARP
            || self.warp * transform.distortion() <= MAX_STRETCHED_WARP
            || transform.uniform_scale().is_some()
        {
            return Arc::clone(self);
        }
        let split = self.split.get().cloned().unwrap_or_else(|| {
            Arc::new(Self::new(MeshSource {
                positions: self.positions.clone(),
                colors: self.colors.clone(),
                normals: self.normals.clone(),
                coordinates: self.coordinates.clone(),
                slots: self.slots.clone(),
                sides: self.sides.clone(),
                max_warp: Some(NO_WARP),
                ..self.corners.clone()
            }))
        });
        Arc::clone(self.split.get_or_init(|| split))
    }

    /// It is built when it is first asked for, and then shared by every instance.
    pub fn hierarchy(&self) -> &Bvh {
        self.hierarchy.get().unwrap_or_else(|| {
            // A thread that waited for another's parallel build could be holding up a part of it.
            let built = Bvh::new(self.pieces.len(), |piece| self.piece_bounds(piece), self.bounds);
            self.hierarchy.get_or_init(|| built)
        })
    }

    /// A triangle's last is its third again.
    #[inline(always)]
    pub fn corners(&self, piece: Piece) -> [DVec3; 4] {
        let [a, b, c, d] = four_corners(piece);
        [self.positions[a], self.positions[b], self.positions[c], self.positions[d]]
    }

    /// None for a compact piece.
    #[inline(always)]
    pub fn polygon(&self, piece: usize) -> Option<&Polygon> {
        let [index, second, ..] = self.pieces[piece];
        (second == ABSENT).then(|| &self.polygons[index as usize])
    }

    #[inline]
    pub fn is_quad(&self, piece: usize) -> bool {
        self.pieces[piece][3] != ABSENT
    }

    #[inline]
    pub fn piece_bounds(&self, piece: usize) -> Bounds {
        if let Some(polygon) = self.polygon(piece) {
            return polygon.bounds();
        }
        let [a, b, c, d] = self.corners(self.pieces[piece]);
        Bounds { min: a.min(b).min(c.min(d)), max: a.max(b).max(c.max(d)) }
    }

    /// The greatest `direction`·x over the mesh.
    pub fn farthest_along(&self, direction: DVec3) -> f64 {
        self.hierarchy().farthest_along(direction, |piece| match self.polygon(piece) {
            Some(polygon) => {
                polygon.positions().map(|x| direction.dot(polygon.anchor + x)).fold(f64::MIN, f64::max)
            }
            None => self
                .corners(self.pieces[piece])
                .map(|x| direction.dot(x))
                .into_iter()
                .fold(f64::MIN, f64::max),
        })
    }

    #[inline]
    pub fn face(&self, piece: usize) -> u32 {
        self.faces.get(piece).copied().unwrap_or(piece as u32)
    }

    #[inline]
    pub fn slot(&self, face: u32) -> u32 {
        self.slots.get(face as usize).copied().unwrap_or(0)
    }

    #[inline]
    pub fn has_colors(&self, face: u32) -> bool {
        self.slot(face) % 2 == 1
    }

    #[inline(always)]
    pub fn sides(&self, piece: usize) -> Sides {
        if self.sides.is_empty() { Sides::Both } else { self.sides[self.face(piece) as usize] }
    }

    /// The indices of a compact piece's normals, unless it is shaded flat.
    #[inline]
    pub fn normal_indices(&self, piece: usize) -> Option<Piece> {
        self.piece_normals.get(piece).copied().filter(|indices| indices[0] != ABSENT)
    }

    /// The indices of a piece's texture coordinates, if it has any.
    pub fn coordinate_indices(&self, piece: usize) -> Option<Piece> {
        self.piece_coordinates.get(piece).copied().filter(|indices| indices[0] != ABSENT)
    }

    pub fn has_coordinates(&self, piece: usize) -> bool {
        self.polygon(piece)
            .map_or(self.coordinate_indices(piece).is_some(), |polygon| !polygon.coordinates.is_empty())
    }
}

/// The indices of four corners, of which a triangle's last is its third again.
#[inline(always)]
pub fn four_corners([a, b, c, d]: Piece) -> [usize; 4] {
    [a as usize, b as usize, c as usize, if d == ABSENT { c } else { d } as usize]
}
