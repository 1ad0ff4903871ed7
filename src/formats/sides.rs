//! Two-sided faces, which exporters write as two faces with the same corners and opposite windings.
//!
//! Both are drawn from the same corners in the same order, one for rays from the front and one for rays from
//! the back. So they are split and rounded alike, and a ray that meets either meets exactly one.

use rayon::prelude::*;

use crate::scene::SceneMaterial;
use crate::shapes::{ABSENT, FACE_BITS, MeshSource, Sides};

/// A position's bits, since an exporter may give the reverse face vertices of its own.
type Point = [u64; 3];

/// A face's corners in an order that depends neither on its first corner nor on its winding.
struct CornerCycle {
    points: Vec<Point>,
    face: usize,
    /// The face's corner that `points` begins with.
    start: usize,
    is_reversed: bool,
}

/// Material i has the slots 2i + 2 and 2i + 3.
pub fn pair_faces(mesh: &mut MeshSource, materials: &[SceneMaterial]) {
    let is_glass =
        |slot: u32| (slot as usize / 2).checked_sub(1).is_some_and(|index| materials[index].is_transparent());
    // Sorting by a digest first spares nearly every face the making of its ring.
    let scramble = |digest: u64, bits: u64| fastrand::Rng::with_seed(digest ^ bits).u64(..);
    let digests: Vec<u64> = (0..mesh.positions.len())
        .into_par_iter()
        .map(|vertex| point(mesh, vertex).into_iter().fold(0, scramble))
        .collect();
    let digest = |face: usize| {
        mesh.corners[mesh.corners_of(face)]
            .iter()
            .map(|&vertex| digests[vertex as usize])
            .fold(0, u64::wrapping_add)
    };
    // The face's number takes the place of its digest's last bits.
    let mut faces: Vec<u64> = (0..mesh.face_ends.len())
        .into_par_iter()
        .map(|face| digest(face) << FACE_BITS | face as u64)
        .collect();
    faces.par_sort_unstable();

    for alike in faces.chunk_by(|a, b| a >> FACE_BITS == b >> FACE_BITS).filter(|alike| alike.len() > 1) {
        let mut rings: Vec<CornerCycle> = alike
            .iter()
            .filter_map(|face| CornerCycle::of(mesh, (face % (1 << FACE_BITS)) as usize))
            .collect();
        rings.sort_by(|a, b| a.points.cmp(&b.points));
        for same in rings.chunk_by(|a, b| a.points == b.points) {
            // Glass tells by the winding whether a ray enters it, and every ray would enter a pair.
            let is_glass = |ring: &CornerCycle| mesh.slots.get(ring.face).is_some_and(|&slot| is_glass(slot));
            if same.iter().any(|ring| ring.is_reversed != same[0].is_reversed) && !same.iter().any(is_glass) {
                same.iter().for_each(|ring| ring.make_one_sided(mesh));
            }
        }
    }
}

fn point(mesh: &MeshSource, vertex: usize) -> Point {
    // Adding 0 turns -0 into 0.
    (mesh.positions[vertex] + 0.0).to_array().map(f64::to_bits)
}

impl CornerCycle {
    /// It begins with the least run of three corners, taken either way. None for a face with no corners.
    fn of(mesh: &MeshSource, face: usize) -> Option<Self> {
        let corners = &mesh.corners[mesh.corners_of(face)];
        let from = |start: usize, is_reversed: bool| {
            let corner = move |step| if is_reversed { start + corners.len() - step } else { start + step };
            (0..corners.len()).map(move |step| point(mesh, corners[corner(step) % corners.len()] as usize))
        };
        let (start, is_reversed) = (0..corners.len())
            .flat_map(|start| [(start, false), (start, true)])
            .min_by(|a, b| from(a.0, a.1).take(3).cmp(from(b.0, b.1).take(3)))?;
        Some(Self { points: from(start, is_reversed).collect(), face, start, is_reversed })
    }

    fn make_one_sided(&self, mesh: &mut MeshSource) {
        let corners = mesh.corners_of(self.face);
        mesh.sides.resize(mesh.face_ends.len(), Sides::Both);
        mesh.sides[self.face] = if self.is_reversed { Sides::Reversed } else { Sides::Front };
        let length = mesh.corners.len();
        for list in [&mut mesh.corners, &mut mesh.corner_normals, &mut mesh.corner_coordinates]
            .into_iter()
            .filter(|list| !list.is_empty())
        {
            list.resize(length, ABSENT);
            let list = &mut list[corners.clone()];
            list.rotate_left(self.start + usize::from(self.is_reversed));
            if self.is_reversed {
                list.reverse();
            }
        }
    }
}
