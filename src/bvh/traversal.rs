//! Takes a packet down a hierarchy to its next leaf, with the widest vectors that the processor has.
//!
//! It goes straight to the nearest child, and stacks the others. Each child is visited by the rays that
//! meet its box: by several with one ray in each lane, or by one with a box in each lane.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16, mask32x16};

use super::cull::Cull;
use super::incoherent::Traversals;
use super::node::{BOX_ROUNDING, Child, Node, box_rays, test_box, test_boxes};
use super::packet::{Lanes, Packet, load};

/// In a hierarchy of fewer nodes, even rays with nothing in common do better together.
const FEWEST_NODES_INCOHERENT: usize = 2048;

/// A child, and the rays that are to visit it.
#[derive(Clone, Copy)]
struct Visit {
    child: Child,
    lanes: Lanes,
    /// The least t at which one of them enters its box.
    entry: f32,
}

/// A traversal through one hierarchy.
pub struct TraversalState {
    level: Level,
    pub rays: Packet,
    /// The rays that are still being traced.
    pub lanes: Lanes,
    stack: Vec<Visit>,
    /// This count, if there is one, gains the boxes that each ray is tested against. Rays must then be traced one at a time.
    pub boxes: Option<u64>,
    /// Separate traversals, if there are any, serve the rays that scatter in a large hierarchy.
    pub traversals: Option<Box<Traversals>>,
    is_incoherent: bool,
}

impl TraversalState {
    pub fn new() -> Self {
        Self {
            level: Level::new(),
            rays: Packet::default(),
            lanes: Lanes(0),
            stack: Vec::with_capacity(64),
            boxes: None,
            traversals: None,
            is_incoherent: false,
        }
    }

    /// At the root, once these rays are set.
    pub fn start(&mut self, lanes: Lanes, nodes: &[Node]) {
        dispatch!(self.level, simd => box_rays(simd, &mut self.rays));
        self.lanes = lanes;
        self.stack.clear();
        self.stack.push(Visit { child: Child::ROOT, lanes, entry: f32::NEG_INFINITY });
        if let Some(traversals) = &mut self.traversals {
            self.is_incoherent = nodes.len() >= FEWEST_NODES_INCOHERENT && self.rays.scatters(lanes);
            if self.is_incoherent {
                traversals.start(lanes);
            }
        }
    }

    /// The next item that some rays may hit before their limits, and those rays.
    #[inline(always)]
    pub fn next<const NEAREST_FIRST: bool>(
        &mut self,
        nodes: &[Node],
        cull: &impl Cull,
    ) -> Option<(usize, Lanes)> {
        match self.boxes {
            None if NEAREST_FIRST && self.is_incoherent => self.descend_incoherent(nodes, cull),
            None => {
                dispatch!(self.level, simd => self.descend::<_, NEAREST_FIRST, false>(simd, nodes, cull))
            }
            Some(_) => self.descend_counting::<NEAREST_FIRST>(nodes, cull),
        }
    }

    #[inline(never)]
    fn descend_incoherent(&mut self, nodes: &[Node], cull: &impl Cull) -> Option<(usize, Lanes)> {
        let traversals = self.traversals.as_mut()?;
        dispatch!(self.level, simd => traversals.next(simd, (&self.rays, self.lanes), nodes, cull))
    }

    #[cold]
    fn descend_counting<const NEAREST_FIRST: bool>(
        &mut self,
        nodes: &[Node],
        cull: &impl Cull,
    ) -> Option<(usize, Lanes)> {
        dispatch!(self.level, simd => self.descend::<_, NEAREST_FIRST, true>(simd, nodes, cull))
    }

    #[inline(always)]
    fn descend<S: Simd, const NEAREST_FIRST: bool, const COUNTS: bool>(
        &mut self,
        simd: S,
        nodes: &[Node],
        cull: &impl Cull,
    ) -> Option<(usize, Lanes)> {
        let Self { rays, stack, boxes, .. } = self;
        // While the nearer children are visited, memory is fetched for one that waits.
        let on_wait = |child: Child| match nodes.get(child.index()) {
            Some(node) if child.is_node() => node.prefetch(),
            _ => cull.prefetch(child.index()),
        };
        'waiting: loop {
            let Visit { mut child, mut lanes, entry } = stack.pop()?;
            lanes = lanes.and(self.lanes);
            if NEAREST_FIRST {
                // A hit may since have come to lie before the box.
                let reach = load(simd, &rays.limit).simd_ge(entry - 2.0 * BOX_ROUNDING * entry.abs());
                lanes = lanes.and(Lanes(reach.to_bitmask() as u32));
            }
            if lanes.is_empty() {
                continue;
            }
            while child.is_node() && lanes.only().is_none() {
                let Some(visit) = visit_together::<S, NEAREST_FIRST>(
                    simd,
                    &nodes[child.index()],
                    rays,
                    lanes,
                    stack,
                    on_wait,
                ) else {
                    continue 'waiting;
                };
                (child, lanes) = (visit.child, visit.lanes);
            }
            let lane = lanes.only().unwrap_or(0);
            while child.is_node() {
                let node = &nodes[child.index()];
                if let (true, Some(boxes)) = (COUNTS, &mut *boxes) {
                    *boxes += u64::from(node.count);
                }
                let (entries, slots) = test_boxes(simd, node, rays, lane);
                let visit = |slot: usize| Visit { child: node.children[slot], lanes, entry: entries[slot] };
                let Some(visit) = take_child::<NEAREST_FIRST>(slots, stack, on_wait, visit) else {
                    continue 'waiting;
                };
                child = visit.child;
            }
            let lanes = if COUNTS { lanes } else { cull.may_hit(simd, child.index(), rays, lanes) };
            if !lanes.is_empty() {
                return Some((child.index(), lanes));
            }
        }
    }
}

#[inline(always)]
fn visit_together<S: Simd, const NEAREST_FIRST: bool>(
    simd: S,
    node: &Node,
    rays: &Packet,
    lanes: Lanes,
    stack: &mut Vec<Visit>,
    on_wait: impl Fn(Child),
) -> Option<Visit> {
    let (mut entries, mut met, mut slots) = ([f32x16::splat(simd, 0.0); 4], [lanes; 4], 0);
    for slot in 0..4 {
        let (entry, meeting) = test_box(simd, node, slot, rays);
        (entries[slot], met[slot]) = (entry, meeting.and(lanes));
        slots |= u32::from(!met[slot].is_empty()) << slot;
    }
    take_child::<NEAREST_FIRST>(
        slots,
        stack,
        on_wait,
        #[inline(always)]
        |slot| {
            let is_met = mask32x16::from_bitmask(simd, met[slot].0.into());
            let entry = match NEAREST_FIRST {
                true => is_met.select(entries[slot], f32x16::splat(simd, f32::INFINITY)).reduce_min(),
                false => 0.0,
            };
            Visit { child: node.children[slot], lanes: met[slot], entry }
        },
    )
}

/// The child to follow, of those in a set of `slots`. The others go on the stack, the nearest on top.
#[inline(always)]
fn take_child<const NEAREST_FIRST: bool>(
    mut slots: u32,
    stack: &mut Vec<Visit>,
    on_wait: impl Fn(Child),
    visit: impl Fn(usize) -> Visit,
) -> Option<Visit> {
    if slots == 0 {
        return None;
    }
    let (mut nearest, first) = (visit(slots.trailing_zeros() as usize % 4), stack.len());
    slots &= slots - 1;
    while slots != 0 {
        let mut other = visit(slots.trailing_zeros() as usize % 4);
        slots &= slots - 1;
        if !NEAREST_FIRST || other.entry <= nearest.entry {
            std::mem::swap(&mut other, &mut nearest);
        }
        let mut at = stack.len();
        stack.push(other);
        on_wait(other.child);
        while NEAREST_FIRST && at > first && stack[at - 1].entry < other.entry {
            stack.swap(at - 1, at);
            at -= 1;
        }
    }
    Some(nearest)
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::*;
    use crate::bvh::{Bvh, LANES};
    use crate::geometry::{Bounds, random_direction};

    /// Every width that this processor has.
    fn levels() -> Vec<Level> {
        let mut levels = vec![Level::baseline(), Level::new()];
        #[cfg(target_arch = "x86_64")]
        levels.extend(Level::new().as_avx2().map(Level::Avx2));
        levels
    }

    /// By how much of its length the ray is in the box before it is out of it.
    fn overlap(bounds: Bounds, origin: DVec3, direction: DVec3) -> f64 {
        let [a, b] = [bounds.min, bounds.max].map(|corner| (corner - origin) / direction);
        a.max(b).min_element() - a.min(b).max_element().max(0.0)
    }

    #[test]
    fn each_ray_of_a_packet_reaches_the_boxes_that_it_meets_and_no_others() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut point = || random.f64() * random_direction(&mut random);
        let boxes: Vec<Bounds> =
            (0..4 * FEWEST_NODES_INCOHERENT).map(|_| Bounds::around(point(), 0.1 * point().abs())).collect();
        let bvh = Bvh::new(boxes.len(), |item| boxes[item], Bounds::around(DVec3::ZERO, DVec3::ONE));
        let counts =
            |level| (1..=LANES).flat_map(move |count| [false, true].map(|may_part| (level, count, may_part)));
        for (level, count, may_part) in levels().into_iter().flat_map(counts) {
            let rays: Vec<[DVec3; 2]> = (0..count).map(|_| [point(), point().normalize()]).collect();
            let (mut state, mut reached) = (
                TraversalState { level, traversals: may_part.then(Box::default), ..TraversalState::new() },
                vec![Lanes(0); boxes.len()],
            );
            for (lane, &[origin, direction]) in rays.iter().enumerate() {
                state.rays.set(lane, bvh.space.point(origin), direction, DVec3::ZERO);
                state.rays.limit[lane] = f32::INFINITY;
            }
            state.start(Lanes::first(count), &bvh.nodes);
            assert_eq!(state.is_incoherent, may_part && count > 1);
            while let Some((item, lanes)) = state.next::<true>(&bvh.nodes, &()) {
                assert!(reached[item].and(lanes).is_empty());
                reached[item].0 |= lanes.0;
            }
            for (&bounds, lanes) in boxes.iter().zip(reached) {
                for (lane, &[origin, direction]) in rays.iter().enumerate() {
                    let overlap = overlap(bounds, origin, direction);
                    assert!(
                        if lanes.0 >> lane & 1 == 1 { overlap > -1e-3 } else { overlap < 0.0 },
                        "{level:?} {overlap}"
                    );
                }
            }
        }
    }
}
