//! A built hierarchy, and searches of it that are no rays.

use glam::DVec3;
use rayon::prelude::*;

use super::aabb::Aabb;
use super::build::build;
use super::node::{Child, Node};
use super::space::Space;
use crate::geometry::Bounds;

#[derive(Debug)]
pub struct Bvh {
    pub space: Space,
    /// Around every item: perhaps infinite, or empty.
    pub bounds: Bounds,
    /// The root comes first, and a node before its descendants.
    pub nodes: Vec<Node>,
    /// The most nodes that can have children waiting during a traversal.
    pub stack_size: usize,
}

impl Bvh {
    /// Over the items from 0 up to `count`. `framing` is a finite box that the space must hold as well.
    pub fn new(count: usize, bounds_of: impl Fn(usize) -> Bounds + Sync, framing: Bounds) -> Self {
        let extents = (0..count)
            .into_par_iter()
            .map(&bounds_of)
            .map(|bounds| (bounds, if bounds.is_finite() { bounds } else { framing }));
        let (bounds, finite) =
            extents.reduce(|| (Bounds::EMPTY, framing), |a, b| (a.0.union(b.0), a.1.union(b.1)));
        let space = Space::fitted(count, &bounds_of, finite);
        let nodes = build(count, |item| Aabb::enclosing(&space, bounds_of(item)));

        let mut waiting = vec![0; nodes.len()];
        for (index, node) in nodes.iter().enumerate().rev() {
            let below =
                node.children.iter().filter(|child| child.is_node()).map(|child| waiting[child.index()]);
            waiting[index] = below.max().unwrap_or(0) + u32::from(node.count > 1);
        }
        Self { space, bounds, nodes, stack_size: waiting[0].max(1) as usize }
    }

    /// A child's box, in the items' own coordinates.
    fn child_bounds(&self, node: &Node, slot: usize) -> Bounds {
        let corner = |ends: &[glam::Vec4; 3]| DVec3::from(ends.map(|end| f64::from(end[slot])));
        Bounds { min: corner(&node.min) * self.space.unit, max: corner(&node.max) * self.space.unit }
            .translated(self.space.origin)
    }

    /// The items whose boxes pass a test, which every box around such a box must pass too.
    pub fn items_where(&self, passes: impl Fn(Bounds) -> bool) -> impl Iterator<Item = usize> {
        let mut waiting = vec![Child::ROOT];
        std::iter::from_fn(move || {
            while let Some(child) = waiting.pop_if(|child| child.is_node()) {
                let node = &self.nodes[child.index()];
                let slots = (0..node.count as usize).filter(|&slot| passes(self.child_bounds(node, slot)));
                waiting.extend(slots.map(|slot| node.children[slot]));
            }
            waiting.pop().map(Child::index)
        })
    }

    /// The greatest `direction`·x over the items, given a function for that of one item.
    pub fn farthest_along(&self, direction: DVec3, of_item: impl Fn(usize) -> f64) -> f64 {
        let (mut farthest, mut waiting) = (f64::NEG_INFINITY, vec![(Child::ROOT, f64::INFINITY)]);
        while let Some((child, reach)) = waiting.pop() {
            if reach <= farthest {
                continue;
            }
            if !child.is_node() {
                farthest = farthest.max(of_item(child.index()));
                continue;
            }
            let (node, first) = (&self.nodes[child.index()], waiting.len());
            let reach =
                |slot: usize| (node.children[slot], self.child_bounds(node, slot).range_along(direction).1);
            waiting.extend((0..node.count as usize).map(reach));
            waiting[first..].sort_by(|a, b| a.1.total_cmp(&b.1));
        }
        farthest
    }
}
