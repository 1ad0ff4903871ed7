//! Takes a packet down a hierarchy to its next leaf, with the widest vectors that the processor has.
//!
//! It goes straight to the nearest child, and stacks the others. Each child is visited by the rays that
//! meet its box: by several with one ray in each lane, or by one with a box in each lane.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::cull::Cull;
use super::incoherent::Traversals;
use super::node::{Child, Entry, Node, box_rays, last_entry, reaching, test_box, test_boxes};
use super::packet::{Group, LANES, Lanes, Packet};
use super::tree::Bvh;

/// A hierarchy of fewer nodes stays in the cache. There nothing is fetched early, and even rays with nothing in common go together.
const MANY_NODES: usize = 2048;

/// A child, and the rays that are to visit it.
#[derive(Clone, Copy)]
struct Visit {
    child: Child,
    lanes: Lanes,
}

impl Visit {
    const NONE: Self = Self { child: Child::NONE, lanes: Lanes(0) };
}

/// Where each ray of a packet enters one box.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Entries([Entry; LANES]);

/// The visits that wait, up to `height`. There is room above that.
struct Stack<'a> {
    visits: &'a mut [Visit],
    /// Only a search for the nearest hit keeps these.
    entries: &'a mut [Entries],
    height: usize,
}

/// A traversal through one hierarchy.
pub struct TraversalState {
    level: Level,
    pub rays: Packet,
    /// The rays that are still being traced.
    pub lanes: Lanes,
    /// These three are the parts of a `Stack`.
    visits: Vec<Visit>,
    entries: Vec<Entries>,
    height: usize,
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
            visits: Vec::new(),
            entries: Vec::new(),
            height: 0,
            boxes: None,
            traversals: None,
            is_incoherent: false,
        }
    }

    /// At the root, once these rays are set.
    pub fn start(&mut self, lanes: Lanes, bvh: &Bvh) {
        dispatch!(self.level, simd => box_rays(simd, &mut self.rays));
        // Up to three children of a node wait, and all four of the last one are written.
        let room = 3 * bvh.stack_size + 4;
        if self.visits.len() < room {
            self.visits.resize(room, Visit::NONE);
            self.entries.resize(room, Entries::default());
        }
        self.lanes = lanes;
        self.visits[0] = Visit { child: Child::ROOT, lanes };
        self.entries[0] = Entries([Entry::MIN; LANES]);
        self.height = 1;
        if let Some(traversals) = &mut self.traversals {
            self.is_incoherent = bvh.nodes.len() >= MANY_NODES && self.rays.scatters(lanes);
            if self.is_incoherent {
                traversals.start(lanes);
            }
        }
    }

    /// The next item that some rays may hit before their limits, and those rays.
    #[inline(always)]
    pub fn next<const NEAREST_FIRST: bool>(&mut self, bvh: &Bvh, cull: &impl Cull) -> Option<(usize, Lanes)> {
        let Visit { child, lanes } = match self.boxes {
            None if NEAREST_FIRST && self.is_incoherent => return self.descend_incoherent(bvh, cull),
            None => dispatch!(self.level, simd => self.descend::<_, NEAREST_FIRST, false>(simd, bvh, cull)),
            Some(_) => self.descend_counting::<NEAREST_FIRST>(bvh, cull),
        };
        (!lanes.is_empty()).then_some((child.index(), lanes))
    }

    #[inline(never)]
    fn descend_incoherent(&mut self, bvh: &Bvh, cull: &impl Cull) -> Option<(usize, Lanes)> {
        let traversals = self.traversals.as_mut()?;
        dispatch!(self.level, simd => traversals.next(simd, (&self.rays, self.lanes), bvh, cull))
    }

    #[cold]
    fn descend_counting<const NEAREST_FIRST: bool>(&mut self, bvh: &Bvh, cull: &impl Cull) -> Visit {
        dispatch!(self.level, simd => self.descend::<_, NEAREST_FIRST, true>(simd, bvh, cull))
    }

    /// The next visit to a leaf, or `Visit::NONE`.
    #[inline(always)]
    fn descend<S: Simd, const NEAREST_FIRST: bool, const COUNTS: bool>(
        &mut self,
        simd: S,
        bvh: &Bvh,
        cull: &impl Cull,
    ) -> Visit {
        let (nodes, rays) = (&bvh.nodes[..], &self.rays);
        let mut stack = Stack { visits: &mut self.visits, entries: &mut self.entries, height: self.height };
        // While the nearer children are visited, memory is fetched for one that waits.
        let on_wait = |child: Child| match nodes.get(child.bits() as usize) {
            Some(node) => node.prefetch(),
            None => cull.prefetch(child.index()),
        };
        let is_large = nodes.len() >= MANY_NODES;
        'waiting: while let Some(mut visit) = stack.pop::<S, NEAREST_FIRST>(simd, rays) {
            visit.lanes = visit.lanes.and(self.lanes);
            if visit.lanes.is_empty() {
                continue;
            }
            while visit.child.is_node() {
                let node = &nodes[visit.child.index()];
                if let (true, Some(boxes)) = (COUNTS, &mut self.boxes) {
                    *boxes += u64::from(node.count);
                }
                let height = stack.height;
                let next = match visit.lanes.only() {
                    Some(lane) => visit_alone::<S, NEAREST_FIRST>(simd, node, rays, lane, &mut stack),
                    None => visit_together::<S, NEAREST_FIRST>(simd, node, rays, visit.lanes, &mut stack),
                };
                let Some(next) = next else { continue 'waiting };
                if is_large {
                    for index in height..stack.height {
                        on_wait(stack.visits[index].child);
                    }
                }
                visit = next;
            }
            let item = visit.child.index();
            visit.lanes = rays.not_leaving(simd, item, visit.lanes);
            if !COUNTS && !visit.lanes.is_empty() {
                visit.lanes = cull.may_hit(simd, item, &bvh.space, rays, visit.lanes);
            }
            if !visit.lanes.is_empty() {
                self.height = stack.height;
                return visit;
            }
        }
        self.height = 0;
        Visit::NONE
    }
}

#[inline(always)]
fn visit_alone<S: Simd, const NEAREST_FIRST: bool>(
    simd: S,
    node: &Node,
    rays: &Packet,
    lane: usize,
    stack: &mut Stack<'_>,
) -> Option<Visit> {
    let (entries, slots) = test_boxes(simd, node, rays, lane);
    stack.take_child::<NEAREST_FIRST>(
        slots,
        #[inline(always)]
        |slot| Visit { child: node.children[slot], lanes: Lanes(1 << lane) },
        #[inline(always)]
        |slot| entries[slot],
        #[inline(always)]
        |slot, kept| kept.0[lane] = entries[slot],
    )
}

#[inline(always)]
fn visit_together<S: Simd, const NEAREST_FIRST: bool>(
    simd: S,
    node: &Node,
    rays: &Packet,
    lanes: Lanes,
    stack: &mut Stack<'_>,
) -> Option<Visit> {
    let mut entries = [Entries::default(); 4];
    let mut met = [Lanes(0); 4];
    let mut slots = 0;
    // With a fixed count the compiler interleaves the four tests, and runs out of registers.
    for slot in 0..(node.count as usize).min(4) {
        for group in Group::all(simd) {
            let (entry, misses) = test_box(group, node, slot, rays);
            group.store(entry, &mut entries[slot].0);
            met[slot].0 |= misses.0;
        }
        met[slot] = lanes.except(met[slot]);
        slots |= u32::from(!met[slot].is_empty()) << slot;
    }
    stack.take_child::<NEAREST_FIRST>(
        slots,
        #[inline(always)]
        |slot| Visit { child: node.children[slot], lanes: met[slot] },
        // The first ray that meets a box speaks for the others.
        #[inline(always)]
        |slot| entries[slot].0[met[slot].0.trailing_zeros() as usize % LANES],
        #[inline(always)]
        |slot, kept| *kept = entries[slot],
    )
}

impl Stack<'_> {
    /// The visit on top, without the rays that have since hit something before its box.
    #[inline(always)]
    fn pop<S: Simd, const NEAREST_FIRST: bool>(&mut self, simd: S, rays: &Packet) -> Option<Visit> {
        self.height = self.height.checked_sub(1)?;
        let mut visit = self.visits[self.height];
        if NEAREST_FIRST {
            let Entries(entries) = &self.entries[self.height];
            visit.lanes = match visit.lanes.only() {
                Some(lane) if entries[lane] > last_entry(rays.limit[lane]) => Lanes(0),
                Some(_) => visit.lanes,
                None => visit.lanes.and(reaching(simd, rays, entries)),
            };
        }
        Some(visit)
    }

    /// The child to follow, of those in a set of `slots`. The others go on the stack, the nearest on top.
    ///
    /// They are sorted without a branch, since the processor could not guess one. Of two that tie, the later slot comes first.
    #[inline(always)]
    fn take_child<const NEAREST_FIRST: bool>(
        &mut self,
        slots: u32,
        visit_of: impl Fn(usize) -> Visit,
        entry_of: impl Fn(usize) -> Entry,
        keep_entries: impl Fn(usize, &mut Entries),
    ) -> Option<Visit> {
        let last = slots.checked_ilog2()? as usize % 4;
        if !NEAREST_FIRST {
            // A child that is missed is written too, and the next one takes its place.
            let room = &mut self.visits[self.height..][..4];
            let mut count = 0;
            for slot in 0..3 {
                room[count % 4] = visit_of(slot);
                count += slots as usize >> slot & 1;
            }
            self.height += slots.count_ones() as usize - 1;
            return Some(visit_of(last));
        }
        if slots == 1 << last {
            return Some(visit_of(last));
        }
        let mut keys = [0; 4];
        for (slot, key) in keys.iter_mut().enumerate() {
            let is_missed = u64::from(slots >> slot & 1).wrapping_sub(1);
            *key = u64::from(entry_of(slot).cast_unsigned()) << 2 | (3 - slot as u64) | is_missed;
        }
        for (a, b) in [(0, 1), (2, 3), (0, 2), (1, 3), (1, 2)] {
            (keys[a], keys[b]) = (keys[a].min(keys[b]), keys[a].max(keys[b]));
        }
        let slot_of = |key: u64| 3 - key as usize % 4;
        for index in [3, 2, 1] {
            if index == 1 || keys[index] != u64::MAX {
                self.visits[self.height] = visit_of(slot_of(keys[index]));
                keep_entries(slot_of(keys[index]), &mut self.entries[self.height]);
                self.height += 1;
            }
        }
        Some(visit_of(slot_of(keys[0])))
    }
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::*;
    use crate::bvh::{NO_ITEM, Space};
    use crate::geometry::{Bounds, random_direction};

    /// It rules out nothing.
    impl Cull for () {
        fn may_hit<S: Simd>(&self, _: S, _: usize, _: &Space, _: &Packet, lanes: Lanes) -> Lanes {
            lanes
        }

        fn prefetch(&self, _: usize) {}
    }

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
            (0..4 * MANY_NODES).map(|_| Bounds::around(point(), 0.1 * point().abs())).collect();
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
                state.rays.set(lane, bvh.space.point(origin), direction);
                state.rays.left[lane] = NO_ITEM;
                state.rays.limit[lane] = f32::INFINITY;
            }
            state.start(Lanes::first(count), &bvh);
            assert_eq!(state.is_incoherent, may_part && count > 1);
            while let Some((item, lanes)) = state.next::<true>(&bvh, &()) {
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
