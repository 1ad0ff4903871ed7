//! Writes a hierarchy's nodes as the kernel reads them.

use glam::{UVec3, UVec4, Vec3, Vec4};

use super::node::{Child, Node};
use super::tree::Bvh;
use crate::geometry::{KernelPart, NO_LINK, RecordWriter, Word, link, records, shaders, words_of};

pub const NODE_TAG: u32 = 0;

records! { RECORDS:
    NodeRecord { corner: Vec3, step_x: f32, low: UVec3, step_y: f32, high: UVec3, step_z: f32, children: UVec4 }
    PlainNodeRecord { min_x: Vec4, min_y: Vec4, min_z: Vec4, max_x: Vec4, max_y: Vec4, max_z: Vec4, children: UVec4 }
}

pub const BVH_PART: KernelPart =
    KernelPart { shaders: shaders!["bvh/node"], records: RECORDS, constants: &[("KIND_NODE", NODE_TAG)] };

pub fn node_words(plain_nodes: bool) -> usize {
    if plain_nodes { words_of::<PlainNodeRecord>() } else { words_of::<NodeRecord>() }
}

/// Writes the nodes, the root first, and then has `pack_item` write each item and return the link to it.
/// Items go in the order of their nodes, so that neighbours in space are neighbours in memory.
pub fn pack_nodes(
    writer: &mut RecordWriter,
    bvh: &Bvh,
    plain_nodes: bool,
    mut pack_item: impl FnMut(&mut RecordWriter, usize) -> u32,
) {
    let node_words = node_words(plain_nodes);
    let first = writer.address();
    writer.words.resize(writer.words.len() + bvh.nodes.len() * node_words, Word::default());
    for (index, node) in bvh.nodes.iter().enumerate() {
        let links = node.children.map(|child| match child {
            Child::NONE => NO_LINK,
            _ if child.is_node() => link(NODE_TAG, first + child.index() * node_words),
            _ => pack_item(writer, child.index()),
        });
        match plain_nodes {
            true => writer.put(first + index * node_words, plain_node_record(node, links)),
            false => writer.put(first + index * node_words, node_record(node, links)),
        }
    }
}

fn plain_node_record(node: &Node, links: [u32; 4]) -> PlainNodeRecord {
    let ([min_x, min_y, min_z], [max_x, max_y, max_z]) = (node.min, node.max);
    PlainNodeRecord { min_x, min_y, min_z, max_x, max_y, max_z, children: links.into() }
}

/// Rounds the children's boxes outward to a grid of 256 steps over the node.
fn node_record(node: &Node, links: [u32; 4]) -> NodeRecord {
    let (mut corner, mut step, mut low, mut high) = (Vec3::ZERO, Vec3::ZERO, UVec3::ZERO, UVec3::ZERO);
    let slots = 0..node.count as usize;
    for axis in (0..3).filter(|_| node.count > 0) {
        let least = slots.clone().map(|slot| node.min[axis][slot]).fold(f32::INFINITY, f32::min);
        let most = slots.clone().map(|slot| node.max[axis][slot]).fold(f32::NEG_INFINITY, f32::max);
        // The kernel's sum t_corner + t_step × byte has an error in proportion to the node's size.
        let margin = 4.0 * f32::EPSILON * (most - least);
        corner[axis] = (least - margin).next_down();
        step[axis] = (((most + margin).next_up() - corner[axis]) / 255.0).next_up().next_up();
        let steps_to = |x: f32, margin: f32| {
            (f64::from(x) + f64::from(margin) - f64::from(corner[axis])) / f64::from(step[axis])
        };
        for slot in slots.clone() {
            low[axis] |= u32::from(steps_to(node.min[axis][slot], -margin).floor() as u8) << (8 * slot);
            high[axis] |= u32::from(steps_to(node.max[axis][slot], margin).ceil() as u8) << (8 * slot);
        }
    }
    NodeRecord {
        corner,
        step_x: step.x,
        low,
        step_y: step.y,
        high,
        step_z: step.z,
        children: UVec4::from(links),
    }
}
