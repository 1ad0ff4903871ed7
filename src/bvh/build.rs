//! Builds a binary tree from the top down by the surface area heuristic (SAH), in parallel.
//!
//! A ray that meets a box meets a box inside it with a chance equal to the ratio of their areas.
//! So a group is split where area × count, summed over the two parts, is least.

use glam::Vec4;

use super::widen::{Branch, widen};
use super::{Aabb, Node};

const BINS: usize = 16;

/// From this level on groups are halved, so that no input makes the tree much deeper.
const MAX_SAH_LEVEL: u32 = 48;

/// Smaller groups are not worth a task of their own.
const PARALLEL_ITEMS: usize = 4096;

#[derive(Clone, Copy)]
struct Item {
    aabb: Aabb,
    primitive: u32,
}

impl Item {
    /// What groups are split by: the centre's x, y and z, and the size. The last takes a floor
    /// away from the small things on it, which no plane does.
    fn key(&self) -> Vec4 {
        (self.aabb.min + self.aabb.max).extend(self.aabb.size())
    }
}

#[derive(Clone, Copy)]
struct Bin {
    aabb: Aabb,
    count: usize,
}

impl Bin {
    const EMPTY: Self = Self { aabb: Aabb::EMPTY, count: 0 };

    fn merge(self, other: Self) -> Self {
        Self { aabb: self.aabb.union(other.aabb), count: self.count + other.count }
    }

    fn cost(self) -> f32 {
        self.aabb.half_area() * self.count as f32
    }
}

/// Reorders two or more items, and returns the size of the first part.
fn partition(items: &mut [Item], level: u32) -> usize {
    if items.len() == 2 {
        return 1;
    }
    let keys = items.iter().map(Item::key);
    let (low, high) = keys.fold((Vec4::INFINITY, Vec4::NEG_INFINITY), |(l, h), key| (l.min(key), h.max(key)));
    (level < MAX_SAH_LEVEL).then(|| partition_by_cost(items, low, high)).flatten().unwrap_or_else(|| {
        let (axis, middle) = ((high - low).max_position(), items.len() / 2);
        items.select_nth_unstable_by(middle, |a, b| a.key()[axis].total_cmp(&b.key()[axis]));
        middle
    })
}

/// Reorders the items and returns the size of the first part, or None if their keys are all alike.
fn partition_by_cost(items: &mut [Item], low: Vec4, high: Vec4) -> Option<usize> {
    let bin_count = BINS.min(items.len() + 1);
    let scale = bin_count as f32 / (high - low).max(Vec4::splat(1e-30));
    let last_bin = Vec4::splat((bin_count - 1) as f32);
    let bins_of = |item: &Item| ((item.key() - low) * scale).min(last_bin).as_uvec4();

    let mut bins = [[Bin::EMPTY; BINS]; 4];
    for item in items.iter() {
        for (bins, index) in bins.iter_mut().zip(bins_of(item).to_array()) {
            bins[index as usize] = bins[index as usize].merge(Bin { aabb: item.aabb, count: 1 });
        }
    }

    let mut best = (f32::INFINITY, None);
    for (axis, bins) in bins.iter().enumerate() {
        let (mut right, mut right_costs) = (Bin::EMPTY, [0.0; BINS]);
        for index in (1..bin_count).rev() {
            right = right.merge(bins[index]);
            right_costs[index] = right.cost();
        }
        let mut left = Bin::EMPTY;
        for index in 1..bin_count {
            left = left.merge(bins[index - 1]);
            let cost = left.cost() + right_costs[index];
            if cost < best.0 && left.count > 0 && left.count < items.len() {
                best = (cost, Some((axis, index as u32)));
            }
        }
    }

    let (axis, first_right_bin) = best.1?;
    let mut middle = 0;
    for index in 0..items.len() {
        if bins_of(&items[index])[axis] < first_right_bin {
            items.swap(middle, index);
            middle += 1;
        }
    }
    Some(middle)
}

/// The nodes of a hierarchy whose leaves index `boxes`. The result does not depend on the threads.
pub fn build(boxes: Vec<Aabb>) -> Vec<Node> {
    let mut items: Vec<Item> =
        boxes.into_iter().zip(0..).map(|(aabb, primitive)| Item { aabb, primitive }).collect();
    let mut tree = vec![Branch::BLANK; (2 * items.len()).saturating_sub(1)];
    add_subtree(&mut items, 0, &mut tree);
    drop(items);
    widen(&tree)
}

fn add_subtree(items: &mut [Item], level: u32, tree: &mut [Branch]) {
    let Some((root, rest)) = tree.split_first_mut() else { return };
    if let [item] = items {
        *root = Branch::leaf(item.aabb, item.primitive);
        return;
    }
    let (is_large, middle) = (items.len() >= PARALLEL_ITEMS, partition(items, level));
    let ((first_items, second_items), (first, second)) =
        (items.split_at_mut(middle), rest.split_at_mut(2 * middle - 1));
    let (mut add_first, mut add_second) =
        (|| add_subtree(first_items, level + 1, first), || add_subtree(second_items, level + 1, second));
    if is_large {
        rayon::join(add_first, add_second);
    } else {
        add_first();
        add_second();
    }
    *root = Branch::fork(first, second);
}
