//! Builds the hierarchy from the top down by the surface area heuristic (SAH), in parallel.
//!
//! A ray that meets a box meets a box inside it with a chance equal to the ratio of their areas.
//! So a group is split where area × count, summed over the two parts, is least.

use glam::{Vec3A, Vec4};
use rayon::prelude::*;

use super::{Aabb, Child, Node};

const BINS: usize = 16;

/// From this level on groups are halved, so that no input makes the tree much deeper.
const MAX_SAH_LEVEL: u32 = 24;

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
        (self.aabb.min + self.aabb.max).extend((self.aabb.max - self.aabb.min).max_element())
    }
}

impl Aabb {
    const EMPTY: Self = Self { min: Vec3A::INFINITY, max: Vec3A::NEG_INFINITY };

    fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    fn half_area(self) -> f32 {
        let size = (self.max - self.min).max(Vec3A::ZERO);
        size.x * size.y + size.y * size.z + size.z * size.x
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

struct Group<'a> {
    items: &'a mut [Item],
    aabb: Aabb,
}

impl<'a> Group<'a> {
    fn new(items: &'a mut [Item]) -> Self {
        let aabb = items.iter().fold(Aabb::EMPTY, |all, item| all.union(item.aabb));
        Self { items, aabb }
    }

    fn split(self, level: u32) -> [Self; 2] {
        let keys = self.items.iter().map(Item::key);
        let (low, high) =
            keys.fold((Vec4::INFINITY, Vec4::NEG_INFINITY), |(l, h), key| (l.min(key), h.max(key)));
        let by_cost = if level < MAX_SAH_LEVEL && self.items.len() > 2 {
            partition_by_cost(self.items, low, high)
        } else {
            None
        };
        let middle = by_cost.unwrap_or_else(|| {
            let (axis, middle) = ((high - low).max_position(), self.items.len() / 2);
            self.items.select_nth_unstable_by(middle, |a, b| a.key()[axis].total_cmp(&b.key()[axis]));
            middle
        });
        let (left, right) = self.items.split_at_mut(middle);
        [Self::new(left), Self::new(right)]
    }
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
    let mut nodes = Vec::new();
    add_subtree(Group::new(&mut items), 0, &mut nodes);
    nodes
}

fn add_subtree(group: Group<'_>, level: u32, nodes: &mut Vec<Node>) -> Child {
    if let ([item], 1..) = (&*group.items, level) {
        return Child::leaf(item.primitive);
    }
    let is_large = group.items.len() >= PARALLEL_ITEMS;
    let groups = split_in_four(group, level);
    let index = nodes.len();
    nodes.push(node_around(&groups));
    if !is_large {
        for (slot, group) in groups.into_iter().enumerate() {
            nodes[index].children[slot] = add_subtree(group, level + 1, nodes);
        }
        return Child::node(index);
    }

    let build_apart = |group| {
        let mut subtree = Vec::new();
        (add_subtree(group, level + 1, &mut subtree), subtree)
    };
    let subtrees: Vec<(Child, Vec<Node>)> = groups.into_par_iter().map(build_apart).collect();
    for (slot, (root, subtree)) in subtrees.into_iter().enumerate() {
        let start = nodes.len();
        nodes[index].children[slot] = root.moved_by(start);
        for node in subtree {
            nodes.push(Node { children: node.children.map(|child| child.moved_by(start)), ..node });
        }
    }
    Child::node(index)
}

/// Splits the costliest part again and again, until there are four or none can be split.
fn split_in_four(group: Group<'_>, level: u32) -> Vec<Group<'_>> {
    let weight = |group: &Group<'_>| {
        let area = if level < MAX_SAH_LEVEL { group.aabb.half_area() } else { 1.0 };
        area * group.items.len() as f32
    };
    let mut groups = Vec::with_capacity(4);
    groups.extend((!group.items.is_empty()).then_some(group));
    while groups.len() < 4 {
        let divisible = (0..groups.len()).filter(|&index| groups[index].items.len() > 1);
        let Some(costliest) = divisible.max_by(|&a, &b| weight(&groups[a]).total_cmp(&weight(&groups[b])))
        else {
            break;
        };
        let parts = groups.remove(costliest).split(level);
        groups.extend(parts);
    }
    groups
}

/// A node with the groups' boxes, and no children yet.
fn node_around(groups: &[Group<'_>]) -> Node {
    let mut node = Node {
        min: [Vec4::ZERO; 3],
        max: [Vec4::ZERO; 3],
        children: [Child::NONE; 4],
        count: groups.len() as u32,
    };
    for (slot, group) in groups.iter().enumerate() {
        for axis in 0..3 {
            node.min[axis][slot] = group.aabb.min[axis];
            node.max[axis][slot] = group.aabb.max[axis];
        }
    }
    node
}
