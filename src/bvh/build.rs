//! Builds a binary tree from the top down by the surface area heuristic (SAH), in parallel.
//!
//! A ray that meets a box meets a box inside it with a probability equal to the ratio of their areas. So a group is split where
//! area × count, summed over the two parts, is least.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x4, i32x4};
use glam::{IVec4, Mat4, Vec3A, Vec4};
use rayon::prelude::*;

use super::aabb::Aabb;
use super::collapse::{Subtree, collapse};
use super::node::{Child, Node};

const BINS: usize = 16;
const FEW_BINS: usize = 8;

/// From this level on groups are halved, so that no input makes the tree much deeper.
const MAX_SAH_LEVEL: u32 = 48;

/// A group of up to this many items is built and collapsed as one task, in memory that the cache holds.
const TASK_ITEMS: usize = 16_384;

/// Each core does this many tasks before their nodes are joined, so that little of the tree is held twice.
const TASKS_PER_THREAD: usize = 6;

/// Smaller groups are not worth a thread of their own.
const PARALLEL_ITEMS: usize = 4096;

/// A larger group's split is chosen from a sample of about this many items.
const SAMPLED_ITEMS: usize = 1024;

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

    #[inline]
    fn aabb(&self) -> Aabb {
        Aabb { min: Vec3A::from_vec4(self.min), max: Vec3A::from_vec4(self.max) }
    }

    /// What groups are split by: the centre's x, y and z, and the size. The last takes a floor
    /// away from the small things on it, which no plane does.
    #[inline]
    fn key(&self) -> Vec4 {
        self.min.with_w(0.0) + self.max
    }
}

/// With this bit an item's number is no denormal float, which would be slow to carry through sums.
const ORDINARY_FLOAT: u32 = 1 << 29;

/// The items whose keys fall in one interval, for each of the four keys.
#[derive(Clone, Copy)]
struct Bin {
    aabbs: [Aabb; 4],
    counts: [i32; 4],
}

impl Bin {
    const EMPTY: Self = Self { aabbs: [Aabb::EMPTY; 4], counts: [0; 4] };

    #[inline(always)]
    fn merge(&mut self, other: &Self) {
        for axis in 0..4 {
            self.aabbs[axis] = self.aabbs[axis].union(other.aabbs[axis]);
            self.counts[axis] += other.counts[axis];
        }
    }

    /// Area × count for each key. It is NaN for an empty bin, whose sides are infinite.
    #[inline(always)]
    fn costs(&self) -> Vec4 {
        let size = |axis: usize| Vec4::from((self.aabbs[axis].max - self.aabbs[axis].min, 0.0));
        let Mat4 { x_axis: x, y_axis: y, z_axis: z, .. } =
            Mat4::from_cols(size(0), size(1), size(2), size(3)).transpose();
        (x * y + y * z + z * x) * IVec4::from(self.counts).as_vec4()
    }
}

/// Reorders two or more items, and returns the size of the first part.
fn partition(items: &mut [Item], level: u32) -> usize {
    if items.len() == 2 {
        return 1;
    }
    let keys = items.iter().map(Item::key);
    let (low, high) = keys.fold((Vec4::INFINITY, Vec4::NEG_INFINITY), |(l, h), key| (l.min(key), h.max(key)));
    let middle = match items.len() {
        _ if level >= MAX_SAH_LEVEL => None,
        // Most groups are this small, and to empty all the bins would take longer than to fill them.
        ..FEW_BINS => partition_by_cost::<FEW_BINS>(items, low, high),
        _ => partition_by_cost::<BINS>(items, low, high),
    };
    middle.unwrap_or_else(|| {
        let (axis, middle) = ((high - low).max_position(), items.len() / 2);
        items.select_nth_unstable_by(middle, |a, b| a.key()[axis].total_cmp(&b.key()[axis]));
        middle
    })
}

/// Reorders the items and returns the size of the first part, or None if their keys are all alike.
fn partition_by_cost<const MOST_BINS: usize>(items: &mut [Item], low: Vec4, high: Vec4) -> Option<usize> {
    let bin_count = MOST_BINS.min(items.len() + 1);
    let scale = bin_count as f32 / (high - low).max(Vec4::splat(1e-30));
    let last_bin = Vec4::splat((bin_count - 1) as f32);
    let places_of = |item: &Item| ((item.key() - low) * scale).min(last_bin);

    let mut bins = [Bin::EMPTY; MOST_BINS];
    // A sample may miss a floor, so it is taken only where no item is of the group's own size.
    let is_even = high.w < MAX_SAMPLED_SIZE * (high - low).truncate().max_element();
    let stride = if is_even { (items.len() / SAMPLED_ITEMS) | 1 } else { 1 };
    for item in items.iter().step_by(stride) {
        for (axis, index) in whole_parts(places_of(item)).into_iter().enumerate() {
            let bin = &mut bins[index as usize % MOST_BINS];
            bin.aabbs[axis] = bin.aabbs[axis].union(item.aabb());
            bin.counts[axis] += 1;
        }
    }

    let mut right = Bin::EMPTY;
    let mut right_costs = [Vec4::ZERO; MOST_BINS];
    for index in (1..bin_count).rev() {
        right.merge(&bins[index]);
        right_costs[index] = right.costs();
    }
    let mut left = Bin::EMPTY;
    let mut least_costs = Vec4::INFINITY;
    let mut first_right_bins = Vec4::ZERO;
    for index in 1..bin_count {
        left.merge(&bins[index - 1]);
        let costs = left.costs() + right_costs[index];
        let is_less = costs.cmplt(least_costs);
        least_costs = Vec4::select(is_less, costs, least_costs);
        first_right_bins = Vec4::select(is_less, Vec4::splat(index as f32), first_right_bins);
    }
    let axis = least_costs.min_position();
    if least_costs.min_element() == f32::INFINITY {
        return None;
    }

    // Every item is swapped, since the processor could not guess which need it.
    let mut middle = 0;
    for index in 0..items.len() {
        let is_left = places_of(&items[index]).cmplt(first_right_bins).bitmask() >> axis & 1;
        items.swap(middle, index);
        middle += is_left as usize;
    }
    Some(middle)
}

/// `as_ivec4` checks each number's range by itself, which would take most of the time of binning.
#[inline(always)]
fn whole_parts(places: Vec4) -> [i32; 4] {
    dispatch!(Level::baseline(), simd => f32x4::load_array(simd, places.into()).to_int::<i32x4<_>>().to_array())
}

/// The nodes of a hierarchy over `count` items. The result does not depend on the threads.
pub fn build(count: usize, box_of: impl Fn(usize) -> Aabb + Sync) -> Vec<Node> {
    let mut items: Vec<Item> =
        (0..count).into_par_iter().map(|item| Item::new(box_of(item), item as u32)).collect();
    if count <= TASK_ITEMS {
        return collapse(&binary_tree(&mut items, 0));
    }
    let (mut top, mut tasks) = (Vec::new(), Vec::new());
    build_group(&mut items, 0).flatten(&mut top, &mut tasks);
    let mut nodes = collapse(&top);
    let top_count = nodes.len();
    // Most trees have under one node for every two items. Room that is never written takes no memory.
    nodes.reserve_exact(count / 2 + count / 8);
    // The last tasks go first, so that the items give up their memory as the nodes take theirs.
    let mut roots = Vec::with_capacity(tasks.len());
    for tasks in tasks.rchunks(TASKS_PER_THREAD * rayon::current_num_threads()) {
        let mut rest = &mut items[..];
        let take_items = |task: &Task| Some((rest.split_off_mut(rest.len() - task.count..)?, task.level));
        let groups = Vec::from_iter(tasks.iter().rev().filter_map(take_items));
        let left = rest.len();
        let build_task = |(items, level)| collapse(&binary_tree(items, level));
        let built: Vec<Vec<Node>> = groups.into_par_iter().with_max_len(1).map(build_task).collect();
        items.truncate(left);
        items.shrink_to_fit();
        roots.extend(built.into_iter().map(|task| append(&mut nodes, task)));
    }
    roots.reverse();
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

/// A group that is small enough to be built and collapsed by itself.
struct Task {
    count: usize,
    level: u32,
}

/// The top of the binary tree, whose leaves are the tasks.
enum Group {
    Task(Aabb, Task),
    Fork(Box<[Group; 2]>),
}

impl Group {
    fn flatten(self, top: &mut Vec<Subtree>, tasks: &mut Vec<Task>) {
        match self {
            Self::Task(aabb, task) => {
                top.push(Subtree::leaf(aabb, tasks.len() as u32));
                tasks.push(task);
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
        let aabb = items.iter().map(Item::aabb).fold(Aabb::EMPTY, Aabb::union);
        return Group::Task(aabb, Task { count: items.len(), level });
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
