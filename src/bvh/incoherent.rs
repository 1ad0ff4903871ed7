//! Takes rays that have nothing in common down a large hierarchy, by turns.
//!
//! Alone, such a ray would wait for memory at each node. Here its next node is fetched while the others take their
//! steps. A step orders the children without a branch, since the processor could not guess one.

use fearless_simd::prelude::*;

use super::cull::Cull;
use super::node::{Child, Node, last_entry, test_boxes};
use super::packet::{LANES, Lanes, Packet};
use super::tree::Bvh;

/// The bits of the t at which a box is entered, plus 1, above those of its child. So they sort by t, and 0 is none.
type Waiting = u64;

/// Each ray's own traversal, for its nearest hit at a t that is not negative.
#[derive(Default)]
pub struct Traversals {
    /// The nearest is on top. There is room above that.
    stacks: [Vec<Waiting>; LANES],
    heights: [usize; LANES],
    /// The rays that have an item on top.
    arrived: Lanes,
    /// The one that was last given an item, and may have hit it.
    last: Option<usize>,
}

impl Traversals {
    pub fn start(&mut self, lanes: Lanes) {
        (self.heights, self.arrived, self.last) = ([0; LANES], Lanes(0), None);
        for lane in lanes.iter() {
            self.push(lane, [Child::ROOT.bits().into(), 0, 0, 0], 1);
        }
    }

    #[inline(always)]
    fn push(&mut self, lane: usize, waiting: [Waiting; 4], count: usize) {
        let (stack, height) = (&mut self.stacks[lane], &mut self.heights[lane]);
        if stack.len() < *height + 4 {
            stack.resize(*height + 32, 0);
        }
        stack[*height..][..4].copy_from_slice(&waiting);
        *height += count;
    }

    #[inline(always)]
    fn top(&self, lane: usize) -> Option<Child> {
        Some(Child::from_bits(*self.stacks[lane].get(self.heights[lane].wrapping_sub(1))? as u32))
    }

    #[inline(always)]
    fn pop(&mut self, lane: usize) -> Child {
        self.heights[lane] -= 1;
        Child::from_bits(self.stacks[lane][self.heights[lane]] as u32)
    }

    fn drop_beyond(&mut self, lane: usize, limit: f32) {
        let farthest = last_entry(limit).max(0) as u64 + 1;
        let (stack, mut kept) = (&mut self.stacks[lane], 0);
        for index in 0..self.heights[lane] {
            stack[kept] = stack[index];
            kept += usize::from(stack[kept] >> 32 <= farthest);
        }
        self.heights[lane] = kept;
    }

    /// Fetches what the ray is to look at next. Returns whether that is a node.
    #[inline(always)]
    fn prepare(&mut self, lane: usize, nodes: &[Node], cull: &impl Cull) -> bool {
        let Some(child) = self.top(lane) else { return false };
        if child.is_node() {
            nodes[child.index()].prefetch();
        } else {
            cull.prefetch(child.index());
            self.arrived.0 |= 1 << lane;
        }
        child.is_node()
    }

    #[inline(always)]
    fn visit<S: Simd>(&mut self, simd: S, node: &Node, rays: &Packet, lane: usize) {
        let (entries, slots) = test_boxes(simd, node, rays, lane);
        let mut waiting = [0; 4];
        for slot in 0..4 {
            let entry = entries[slot].max(0) as u64 + 1;
            let is_met = u64::from(slots >> slot & 1).wrapping_neg();
            waiting[slot] = (entry << 32 | u64::from(node.children[slot].bits())) & is_met;
        }
        for (a, b) in [(0, 1), (2, 3), (0, 2), (1, 3), (1, 2)] {
            (waiting[a], waiting[b]) = (waiting[a].max(waiting[b]), waiting[a].min(waiting[b]));
        }
        self.push(lane, waiting, slots.count_ones() as usize);
    }

    /// The next item that one of `lanes` may hit before its limit, and that ray.
    #[inline(always)]
    pub fn next<S: Simd>(
        &mut self,
        simd: S,
        (rays, lanes): (&Packet, Lanes),
        Bvh { nodes, space, .. }: &Bvh,
        cull: &impl Cull,
    ) -> Option<(usize, Lanes)> {
        if let Some(lane) = self.last.take() {
            self.drop_beyond(lane, rays.limit[lane]);
        }
        loop {
            for lane in self.arrived.iter() {
                self.arrived = self.arrived.without(lane);
                let (item, alone) = (self.pop(lane).index(), Lanes(1 << lane).and(lanes));
                if rays.left[lane] != item as u32 && !cull.may_hit(simd, item, space, rays, alone).is_empty()
                {
                    self.last = Some(lane);
                    return Some((item, alone));
                }
            }
            let mut active = Lanes(0);
            for lane in lanes.iter() {
                active.0 |= u32::from(self.prepare(lane, nodes, cull)) << lane;
            }
            if active.is_empty() && self.arrived.is_empty() {
                return None;
            }
            while !active.is_empty() {
                for lane in active.iter() {
                    let node = &nodes[self.pop(lane).index()];
                    self.visit(simd, node, rays, lane);
                    active.0 ^= u32::from(!self.prepare(lane, nodes, cull)) << lane;
                }
            }
            for child in self.arrived.iter().filter_map(|lane| self.top(lane)) {
                cull.prefetch_further(child.index());
            }
        }
    }
}
