//! Sorts rays by direction, so that those of one packet go much the same way.
//!
//! They then reach the same nodes, shapes and materials. No ray's answer depends on its company, so no picture changes.

use glam::DVec3;

/// A cube has six faces, and each is cut in four.
const BINS: usize = 24;

/// The quarter of a cube's face through which a direction leaves its centre. The quarters of one face come together.
#[inline(always)]
fn bin_of(direction: DVec3) -> u8 {
    let size = direction.abs();
    let is_z = size.z > size.x.max(size.y);
    let axis = u32::from(size.y > size.x).max(2 * u32::from(is_z));
    let signs = direction.is_negative_bitmask();
    // The signs are rotated, so that the face's own is the highest of the three.
    let rotated = (signs | signs << 3) >> (axis + 1) & 7;
    (8 * axis + rotated) as u8
}

/// Moves the `items` into `sorted`, by a counting sort. Those of one bin keep their order, and so start near each other.
pub fn sort_by_direction<T: Copy>(
    items: &mut Vec<T>,
    direction_of: impl Fn(&T) -> DVec3,
    sorted: &mut Vec<T>,
) {
    let bins = Vec::from_iter(items.iter().map(|item| bin_of(direction_of(item))));
    let mut places = [0; BINS];
    for &bin in &bins {
        places[usize::from(bin)] += 1;
    }
    let mut start = 0;
    for place in &mut places {
        start += std::mem::replace(place, start);
    }
    let mut order = vec![0; items.len()];
    for (index, &bin) in bins.iter().enumerate() {
        order[places[usize::from(bin)]] = index;
        places[usize::from(bin)] += 1;
    }
    sorted.clear();
    sorted.extend(order.iter().map(|&index| items[index]));
    items.clear();
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::random_direction;

    /// No two points of a quarter of a face are more than 60° apart, as the middles of its two edges are.
    #[test]
    fn every_ray_is_kept_and_neighbours_go_the_same_way() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut rays = Vec::from_iter((0..1000).map(|index| (index, random_direction(&mut random))));
        let mut sorted = Vec::new();
        sort_by_direction(&mut rays, |ray| ray.1, &mut sorted);
        let runs = Vec::from_iter(sorted.chunk_by(|a, b| a.0 < b.0 && a.1.dot(b.1) >= 0.5));
        assert!(rays.is_empty() && runs.len() <= BINS, "{}", runs.len());
        sorted.sort_by_key(|ray| ray.0);
        assert!(sorted.iter().map(|ray| ray.0).eq(0..1000));
    }
}
