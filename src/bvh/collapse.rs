//! Makes nodes of four children from a binary tree, with the least area in all (Ylitie and others, 2017).
//!
//! Visiting a node costs the same however many children it has, so this fills the nodes.

use glam::Vec4;

use super::aabb::Aabb;
use super::node::{Child, Node};

/// The kernel's boxes lie on a grid of 256 steps across their node. A subtree under this share of
/// a node, such as all that stands on an endless floor, stays whole there: its parts would look alike.
const LEAST_SPREAD: f32 = 1.0 / 128.0;

/// An empty slot's box begins here, and ends as far the other way. That is beyond any origin, and no t overflows.
const INSIDE_OUT: f32 = 1e18;

/// A subtree of n leaves takes 2n - 1 places: its root, then its first part, then its second.
#[derive(Clone, Copy)]
pub struct Subtree {
    pub aabb: Aabb,
    /// The least area of all its nodes, if it is given 1, 2 or 3 slots of its parent.
    costs: [f32; 3],
    /// The places that the first part takes, or else the item.
    first: Child,
}

impl Subtree {
    pub const BLANK: Self = Self::leaf(Aabb::EMPTY, 0);

    pub const fn leaf(aabb: Aabb, item: u32) -> Self {
        Self { aabb, costs: [0.0; 3], first: Child::leaf(item) }
    }

    #[inline]
    pub fn fork(first: &[Self], second: &[Self]) -> Self {
        let aabb = first[0].aabb.union(second[0].aabb);
        let shared = |slots: usize| share(&first[0], &second[0], slots).0;
        let alone = aabb.half_area() + shared(4);
        let in_two = alone.min(shared(2));
        Self { aabb, costs: [alone, in_two, in_two.min(shared(3))], first: Child::node(first.len()) }
    }
}

/// The least cost of two subtrees in `slots` slots, and how many of those the first gets.
#[inline]
fn share(first: &Subtree, second: &Subtree, slots: usize) -> (f32, usize) {
    let options = (1..slots).map(|own| (first.costs[own - 1] + second.costs[slots - own - 1], own));
    options.fold((f32::INFINITY, 1), |best, option| if option.0 < best.0 { option } else { best })
}

/// The root comes first, and a node before its descendants.
pub fn collapse(tree: &[Subtree]) -> Vec<Node> {
    let mut nodes = Vec::with_capacity(tree.len() / 4 + 1);
    add_node(tree, &mut nodes);
    nodes
}

fn add_node(tree: &[Subtree], nodes: &mut Vec<Node>) -> Child {
    let (mut parts, mut count) = ([tree; 4], 0);
    if let Some(root) = tree.first() {
        spread(tree, 4, LEAST_SPREAD * root.aabb.size(), &mut |part| {
            (parts[count], count) = (part, count + 1)
        });
    }
    let index = nodes.len();
    nodes.push(Node {
        min: [Vec4::splat(INSIDE_OUT); 3],
        max: [Vec4::splat(-INSIDE_OUT); 3],
        children: [Child::NONE; 4],
        count: count as u32,
    });
    for (slot, part) in parts[..count].iter().enumerate() {
        let Subtree { aabb, first, .. } = part[0];
        nodes[index].children[slot] = if first.is_node() { add_node(part, nodes) } else { first };
        for axis in 0..3 {
            nodes[index].min[axis].as_mut()[slot] = aabb.min[axis];
            nodes[index].max[axis].as_mut()[slot] = aabb.max[axis];
        }
    }
    Child::node(index)
}

/// Calls `take` with the subtrees that are to fill up to `slots` slots.
fn spread<'a>(tree: &'a [Subtree], slots: usize, least_size: f32, take: &mut impl FnMut(&'a [Subtree])) {
    if slots == 1 || !tree[0].first.is_node() || tree[0].aabb.size() < least_size {
        return take(tree);
    }
    let (first, second) = tree[1..].split_at(tree[0].first.index());
    let (cost, own) = share(&first[0], &second[0], slots);
    if slots < 4 && tree[0].costs[0] < cost {
        return take(tree);
    }
    spread(first, own, least_size, take);
    spread(second, slots - own, least_size, take);
}
