//! Makes planar faces of an outline that is not planar.

use glam::{DVec2, DVec3};

use super::Polygon;
use super::inside::{Containment, Projection};
use super::outline::{Corner, Faces, Outline};

/// An outline that seems to cross itself, and leaves its plane by more than this share of its
/// reach, is a twisted face and not a flat figure.
const MAX_FLATTENED_WARP: f64 = 0.05;

/// Triangles whose areas add up to the outline's within this share have covered it.
const AREA_TOLERANCE: f64 = 1e-9;

/// Ear clipping takes quadratic time at worst: seconds for this many vertices.
const MAX_SPLIT_VERTICES: usize = 32_768;

impl Outline {
    /// `whole` is the outline taken as it is, on its mean plane.
    pub(super) fn made_planar(&self, whole: &Polygon) -> Faces {
        let corners = self.rings.concat();
        if corners.len() > MAX_SPLIT_VERTICES {
            return self.flattened(whole);
        }
        let (u, v) = whole.plane.normal.any_orthonormal_pair();
        let offsets: Vec<DVec3> = corners.iter().map(|corner| corner.position - whole.anchor).collect();
        let flat: Vec<DVec2> =
            offsets.iter().map(|offset| DVec2::new(offset.dot(u), offset.dot(v)) / whole.reach).collect();
        let mut ring_starts = vec![0];
        for ring in &self.rings {
            ring_starts.push(ring_starts[ring_starts.len() - 1] + ring.len());
        }
        let mut indices: Vec<usize> = Vec::new();
        earcut::Earcut::new().earcut(
            flat.iter().map(DVec2::to_array),
            &ring_starts[1..self.rings.len()],
            &mut indices,
        );

        // Ear clipping assumes an outline that does not cross itself. If this one does, the
        // triangles have the wrong area or lie outside it.
        let area = |ends: &[usize]| {
            (0..ends.len()).map(|i| flat[ends[i]].perp_dot(flat[ends[(i + 1) % ends.len()]])).sum::<f64>()
        };
        let ring_areas: Vec<f64> =
            ring_starts.windows(2).map(|ends| area(&Vec::from_iter(ends[0]..ends[1])).abs()).collect();
        let uncovered = 2.0 * ring_areas[0]
            - ring_areas.iter().sum::<f64>()
            - indices.chunks(3).map(|ends| area(ends).abs()).sum::<f64>();
        let lies_inside = |ends: &[usize]| {
            let origin = ends.iter().map(|&end| offsets[end]).sum::<DVec3>() / 3.0;
            whole.crossings_test(&Projection { origin, u, v }, AREA_TOLERANCE * whole.reach)
                != Containment::Outside
        };
        if uncovered.abs() <= AREA_TOLERANCE && indices.chunks(3).all(lies_inside) {
            for ends in indices.chunks_mut(3).filter(|ends| area(ends) < 0.0) {
                ends.reverse();
            }
            restore_dropped_corners(&ring_starts, &mut indices);
        } else if whole.warp > MAX_FLATTENED_WARP * whole.reach && self.rings.len() == 1 {
            indices = (2..corners.len()).flat_map(|end| [0, end - 1, end]).collect();
        } else {
            return self.flattened(whole);
        }
        Faces::Split(indices.as_chunks::<3>().0.iter().map(|ends| ends.map(|end| corners[end])).collect())
    }

    fn flattened(&self, whole: &Polygon) -> Faces {
        let mut flat = self.clone();
        for Corner { position, .. } in flat.rings.iter_mut().flatten() {
            *position -= whole.plane.height(*position - whole.anchor) * whole.plane.normal;
        }
        flat.polygon().map_or(Faces::Degenerate, Faces::Flattened)
    }
}

/// Ear clipping drops a corner that looks straight in the projection, which would open a crack.
/// Each gets a triangle of its own.
fn restore_dropped_corners(ring_starts: &[usize], indices: &mut Vec<usize>) {
    let mut is_used = vec![false; ring_starts[ring_starts.len() - 1]];
    for &index in indices.iter() {
        is_used[index] = true;
    }
    for (start, length) in ring_starts.windows(2).map(|ends| (ends[0], ends[1] - ends[0])) {
        let corner = |step: usize| start + step % length;
        let Some(first) = (0..length).find(|&step| is_used[corner(step)]) else { continue };
        let mut last_used = corner(first);
        for step in first + 1..first + length {
            if is_used[corner(step)] {
                last_used = corner(step);
            } else {
                indices.extend([last_used, corner(step), corner(step + 1)]);
            }
        }
    }
}
