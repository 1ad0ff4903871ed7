//! Two-sided faces, which exporters write as two faces with the same corners and opposite windings.
//!
//! Both are drawn from the same corners in the same order, one for rays from the front and one for rays from
//! the back. So they are split and rounded alike, and a ray that meets either meets exactly one.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use rayon::prelude::*;

use super::{Face, Mesh};
use crate::shapes::SeenFrom;

/// A position's bits, since an exporter may give the reverse face vertices of its own.
type Point = [u64; 3];

/// A face's corners in an order that depends neither on its first corner nor on its winding.
struct Ring {
    points: Vec<Point>,
    face: usize,
    /// The face's corner that `points` begins with.
    start: usize,
    is_reversed: bool,
}

pub fn pair_faces(mesh: &mut Mesh) {
    // Sorting by a digest first spares nearly every face the making of its ring.
    let hasher = BuildHasherDefault::<DefaultHasher>::new();
    let digests: Vec<u64> = (0..mesh.positions.len())
        .into_par_iter()
        .map(|vertex| hasher.hash_one(point(mesh, vertex)))
        .collect();
    let digest = |face: &Face| {
        mesh.corners[face.corners()]
            .iter()
            .map(|corner| digests[corner[0] as usize])
            .fold(0, u64::wrapping_add)
    };
    let mut faces: Vec<(u64, usize)> = mesh.faces.iter().map(digest).zip(0..).collect();
    faces.par_sort_unstable();

    for alike in faces.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1) {
        let mut rings: Vec<Ring> = alike.iter().filter_map(|&(_, face)| Ring::of(mesh, face)).collect();
        rings.sort_by(|a, b| a.points.cmp(&b.points));
        for same in rings.chunk_by(|a, b| a.points == b.points) {
            // Glass tells by the winding whether a ray enters it, and every ray would enter a pair.
            let is_glass = |ring: &Ring| {
                mesh.faces[ring.face]
                    .material
                    .is_some_and(|index| mesh.materials[index as usize].is_transparent())
            };
            if same.iter().any(|ring| ring.is_reversed != same[0].is_reversed) && !same.iter().any(is_glass) {
                same.iter().for_each(|ring| ring.make_one_sided(mesh));
            }
        }
    }
}

fn point(mesh: &Mesh, vertex: usize) -> Point {
    // Adding 0 turns -0 into 0.
    (mesh.positions[vertex] + 0.0).to_array().map(f64::to_bits)
}

impl Ring {
    /// It begins with the least run of three corners, taken either way. None for a face with no corners.
    fn of(mesh: &Mesh, face: usize) -> Option<Self> {
        let corners = &mesh.corners[mesh.faces[face].corners()];
        let from = |start: usize, is_reversed: bool| {
            let corner = move |step| if is_reversed { start + corners.len() - step } else { start + step };
            (0..corners.len()).map(move |step| point(mesh, corners[corner(step) % corners.len()][0] as usize))
        };
        let (start, is_reversed) = (0..corners.len())
            .flat_map(|start| [(start, false), (start, true)])
            .min_by(|a, b| from(a.0, a.1).take(3).cmp(from(b.0, b.1).take(3)))?;
        Some(Self { points: from(start, is_reversed).collect(), face, start, is_reversed })
    }

    fn make_one_sided(&self, mesh: &mut Mesh) {
        let face = &mut mesh.faces[self.face];
        face.seen_from = if self.is_reversed { SeenFrom::Back } else { SeenFrom::Front };
        mesh.corners[face.corners()].rotate_left(self.start + usize::from(self.is_reversed));
    }
}
