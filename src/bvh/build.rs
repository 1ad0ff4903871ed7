//! Builds a binary tree from the top down by the surface area heuristic (SAH), in parallel.
//!
//! A ray that meets a box meets a box inside it with a probability equal to the ratio of their areas. So a group is split where
//! area × count, summed over the two parts, is least.

use glam::{Vec3A, Vec4};
use rayon::prelude::*;

use super::aabb::Aabb;
use super::collapse::{Subtree, collapse};
use super::node::{Child, Node};

const BINS: usize = 16;

/// From this level on groups are halved, so that no input makes the tree much deeper.
const MAX_SAH_LEVEL: u32 = 48;

/// A group of up to this many items is built and collapsed as one task, in memory that the cache holds.
const TASK_ITEMS: usize = 16_384;

/// Smaller groups are not worth a thread of their own.
const PARALLEL_ITEMS: usize = 4096;

/// A larger group's split is chosen from a sample of about this many items.
const SAMPLED_ITEMS: usize = 4096;

/// A group is split by a sample only if its items are smaller than this share of the spread of their keys.
const MAX_SAMPLED_SIZE: f32 = 1.0 / 16.0;

/// A box, with the item's number in the bits of `min.w`.
#[derive(Clone, Copy)]
struct Item {
    min: Vec4,
    max: Vec4,
}

impl Item {
    fn new(aabb: Aabb, number: u32) -> Self {
        Self {
            min: aabb.min.extend(f32::from_bits(number | ORDINARY_FLOAT)),
            max: aabb.max.extend(aabb.size()),
        }
    }

    fn number(&self) -> u32 {
        self.min.w.to_bits() & !ORDINARY_FLOAT
    }

    fn aabb(&self) -> Aabb {
        Aabb { min: Vec3A::from_vec4(self.min), max: Vec3A::from_vec4(self.max) }
    }

    /// What groups are split by: the centre's x, y and z, and the size. The last takes a floor
    /// away from the small things on it, which no plane does.
    fn key(&self) -> Vec4 {
        self.min.with_w(0.0) + self.max
    }
}

/// With this bit an item's number is no denormal float, which would be slow to carry through sums.
const ORDINARY_FLOAT: u32 = 1 << 29;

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
    // A sample may miss a floor, so it is taken only where no item is of the group's own size.
    let is_even = high.w < MAX_SAMPLED_SIZE * (high - low).truncate().max_element();
    let stride = if items.len() > TASK_ITEMS && is_even { (items.len() / SAMPLED_ITEMS) | 1 } else { 1 };
    let sample = items.iter().step_by(stride);
    let sampled = sample.len();
    for item in sample {
        for (bins, index) in bins.iter_mut().zip(bins_of(item).to_array()) {
            bins[index as usize] = bins[index as usize].merge(Bin { aabb: item.aabb(), count: 1 });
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
            if cost < best.0 && left.count > 0 && left.count < sampled {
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

/// The nodes of a hierarchy over `count` items. The result does not depend on the threads.
pub fn build(count: usize, box_of: impl Fn(usize) -> Aabb + Sync) -> Vec<Node> {
    let mut items: Vec<Item> =
        (0..count).into_par_iter().map(|item| Item::new(box_of(item), item as u32)).collect();
    if count <= TASK_ITEMS {
        return collapse(&binary_tree(&mut items, 0));
    }
    let group = build_group(&mut items, 0);
    drop(items);

    let (mut top, mut tasks) = (Vec::new(), Vec::new());
    group.flatten(&mut top, &mut tasks);
    let mut nodes = collapse(&top);
    let top_count = nodes.len();
    nodes.reserve_exact(tasks.iter().map(Vec::len).sum());
    let roots: Vec<Child> = tasks.into_iter().map(|task| append(&mut nodes, task)).collect();
    for child in nodes[..top_count].iter_mut().flat_map(|node| &mut node.children[..node.count as usize]) {
        if !child.is_node() {
            *child = roots[child.index()];
        }
    }
    nodes
}

/// Returns what now stands for the task's root.
fn append(nodes: &mut Vec<Node>, task: Vec<Node>) -> Child {
    if task[0].count == 1 {
        return task[0].children[0];
    }
    let first = nodes.len();
    let moved = |child: Child| if child.is_node() { Child::node(first + child.index()) } else { child };
    nodes.extend(task.into_iter().map(|node| Node { children: node.children.map(moved), ..node }));
    Child::node(first)
}

/// The top of the binary tree, whose leaves are the tasks' finished nodes.
enum Group {
    Task(Aabb, Vec<Node>),
    Fork(Box<[Group; 2]>),
}

impl Group {
    fn flatten(self, top: &mut Vec<Subtree>, tasks: &mut Vec<Vec<Node>>) {
        match self {
            Self::Task(aabb, nodes) => {
                top.push(Subtree::leaf(aabb, tasks.len() as u32));
                tasks.push(nodes);
            }
            Self::Fork(parts) => {
                let (root, [first, second]) = (top.len(), *parts);
                top.push(Subtree::BLANK);
                first.flatten(top, tasks);
                let middle = top.len();
                second.flatten(top, tasks);
                top[root] = Subtree::fork(&top[root + 1..middle], &top[middle..]);
            }
        }
    }
}

fn build_group(items: &mut [Item], level: u32) -> Group {
    if items.len() <= TASK_ITEMS {
        let tree = binary_tree(items, level);
        return Group::Task(tree[0].aabb, collapse(&tree));
    }
    let middle = partition(items, level);
    let (first, second) = items.split_at_mut(middle);
    Group::Fork(Box::new(
        rayon::join(|| build_group(first, level + 1), || build_group(second, level + 1)).into(),
    ))
}

fn binary_tree(items: &mut [Item], level: u32) -> Vec<Subtree> {
    let mut tree = vec![Subtree::BLANK; (2 * items.len()).saturating_sub(1)];
    add_subtree(items, level, &mut tree);
    tree
}

fn add_subtree(items: &mut [Item], level: u32, tree: &mut [Subtree]) {
    let Some((root, rest)) = tree.split_first_mut() else { return };
    if let [item] = items {
        *root = Subtree::leaf(item.aabb(), item.number());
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
    *root = Subtree::fork(first, second);
}
