//! Writes a hierarchy as the kernel reads it.
//!
//! A node's children lie side by side, and all take the same number of words: each is a node, or else the first record of an
//! item. So a traversal works out a child's address, and fetches no link to it. The children of each node begin a *pair* of
//! such places, and the root has the first pair to itself.

use glam::{UVec3, Vec3, Vec4};

use super::node::Node;
use super::tree::Bvh;
use crate::geometry::{KernelPart, RecordWriter, Word, records, words_of};

/// A node's `children` has a bit for each slot that is filled, then one for each that is a leaf, and then the pair.
const PAIR_SHIFT: u32 = 8;
const MAX_PAIRS: usize = 1 << (u32::BITS - PAIR_SHIFT);

records! { RECORDS:
    NodeRecord { corner: Vec3, children: u32, low: UVec3, steps_xy: u32, high: UVec3, step_z: f32 }
    PlainNodeRecord { min_x: Vec4, min_y: Vec4, min_z: Vec4, max_x: Vec4, max_y: Vec4, max_z: Vec4, children: u32 } + 3
}

pub const BVH_PART: KernelPart =
    KernelPart { shaders: &[], records: RECORDS, constants: &[("PAIR_SHIFT", PAIR_SHIFT)] };

pub struct PackedLeaf {
    pub item: usize,
    /// How the kernel names it.
    pub child: u32,
    /// The child's box, in the hierarchy's space.
    pub min: Vec3,
    pub max: Vec3,
}

impl Bvh {
    fn pairs(&self) -> usize {
        1 + self.nodes.iter().map(pairs_below).sum::<usize>()
    }

    /// Whether the kernel can number all its children.
    pub fn is_packable(&self) -> bool {
        2 * self.nodes.len() < MAX_PAIRS || self.pairs() <= MAX_PAIRS
    }

    /// Writes the nodes, the root first. Returns the address that is left for each item's first record, which
    /// may be as long as a `NodeRecord`.
    pub fn pack(&self, writer: &mut RecordWriter, items: usize, plain_nodes: bool) -> Vec<u32> {
        let child_words = if plain_nodes { words_of::<PlainNodeRecord>() } else { words_of::<NodeRecord>() };
        let root = writer.address();
        writer.words.resize(writer.words.len() + 2 * self.pairs() * child_words, Word::default());
        let (mut of_nodes, mut of_items) = (vec![root as u32; self.nodes.len()], vec![0; items]);
        for (index, (node, children)) in self.numbered_nodes().enumerate() {
            for (slot, child) in node.children[..node.count as usize].iter().enumerate() {
                let addresses = if child.is_node() { &mut of_nodes } else { &mut of_items };
                addresses[child.index()] =
                    child_address(root, (children >> PAIR_SHIFT) as usize, slot, child_words) as u32;
            }
            match plain_nodes {
                true => writer.put(of_nodes[index] as usize, plain_node_record(node, children)),
                false => writer.put(of_nodes[index] as usize, node_record(node, children)),
            }
        }
        of_items
    }

    /// Each with its record's `children`.
    fn numbered_nodes(&self) -> impl Iterator<Item = (&Node, u32)> {
        self.nodes.iter().scan(1, |next_pair, node| {
            let pair = std::mem::replace(next_pair, *next_pair + pairs_below(node)) as u32;
            let bits = |slot: usize| if node.children[slot].is_node() { 0x01 } else { 0x11 } << slot;
            Some((node, pair << PAIR_SHIFT | (0..node.count as usize).map(bits).sum::<u32>()))
        })
    }

    /// In the order of their nodes, in which neighbours in space are mostly neighbours.
    pub fn leaves(&self) -> impl Iterator<Item = PackedLeaf> {
        self.numbered_nodes().flat_map(|(node, children)| {
            (0..node.count as usize).filter(|&slot| !node.children[slot].is_node()).map(move |slot| {
                let [min, max] = [node.min, node.max].map(|ends| Vec3::from(ends.map(|end| end[slot])));
                PackedLeaf { item: node.children[slot].index(), child: children & !0xf | 1 << slot, min, max }
            })
        })
    }
}

fn child_address(root: usize, pair: usize, slot: usize, child_words: usize) -> usize {
    root + child_words * (2 * pair + slot)
}

fn pairs_below(node: &Node) -> usize {
    node.count.div_ceil(2) as usize
}

fn plain_node_record(node: &Node, children: u32) -> PlainNodeRecord {
    let ([min_x, min_y, min_z], [max_x, max_y, max_z]) = (node.min, node.max);
    PlainNodeRecord { min_x, min_y, min_z, max_x, max_y, max_z, children, padding: [0; 3] }
}

/// Rounds the children's boxes outward to a grid of 256 steps over the node.
fn node_record(node: &Node, children: u32) -> NodeRecord {
    let (mut corner, mut step, mut low, mut high) = (Vec3::ZERO, UVec3::ZERO, UVec3::ZERO, UVec3::ZERO);
    let slots = 0..node.count as usize;
    for axis in (0..3).filter(|_| node.count > 0) {
        let least = slots.clone().map(|slot| node.min[axis][slot]).fold(f32::INFINITY, f32::min);
        let most = slots.clone().map(|slot| node.max[axis][slot]).fold(f32::NEG_INFINITY, f32::max);
        // The kernel's sum t_corner + t_step × byte has an error in proportion to the node's size.
        let margin = 4.0 * f32::EPSILON * (most - least);
        corner[axis] = (least - margin).next_down();
        // Rounded up to the high half of an f32.
        let exact_step = (((most + margin).next_up() - corner[axis]) / 255.0).next_up();
        step[axis] = (exact_step.to_bits() | 0xffff) + 1;
        let steps_to = |x: f32, margin: f32| {
            (f64::from(x) + f64::from(margin) - f64::from(corner[axis]))
                / f64::from(f32::from_bits(step[axis]))
        };
        for slot in slots.clone() {
            low[axis] |= u32::from(steps_to(node.min[axis][slot], -margin).floor() as u8) << (8 * slot);
            high[axis] |= u32::from(steps_to(node.max[axis][slot], margin).ceil() as u8) << (8 * slot);
        }
    }
    NodeRecord {
        corner,
        children,
        low,
        steps_xy: step.x | step.y >> 16,
        high,
        step_z: f32::from_bits(step.z),
    }
}
