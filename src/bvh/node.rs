//! A node of four boxes, and the slab test: of one box against a group of rays, or of all four against one ray.
//!
//! The test compares the bits of its t's as integers, which a processor does sooner. They keep their order where t is not
//! negative. A negative t is less than all of those, and no ray begins at one.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, i32x4};
use glam::Vec4;

use super::packet::{Group, LANES, Lanes, Numbers, Packet};
use crate::util::cache::prefetch;

/// The error of a box test that grows with t, in the origin, the direction and the arithmetic, is under 4ε of t at each
/// end. This many steps from one f32 to the next are at least 8ε of it.
const BOX_ROUNDING_STEPS: i32 = 16;

/// Keeps a box test's products finite, however far away the ray starts.
const MAX_ORIGIN: f32 = 1e17;

/// Stands in for a direction's zero component.
const MIN_COMPONENT: f32 = 1e-20;

/// What a node's slot holds, in 32 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Child(u32);

impl Child {
    pub const NONE: Self = Self(u32::MAX);
    pub const ROOT: Self = Self::node(0);
    const LEAF: u32 = 1 << 31;

    pub const fn node(index: usize) -> Self {
        Self(index as u32)
    }

    pub const fn leaf(item: u32) -> Self {
        Self(item | Self::LEAF)
    }

    pub fn bits(self) -> u32 {
        self.0
    }

    pub fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    #[inline]
    pub fn is_node(self) -> bool {
        self.0 & Self::LEAF == 0
    }

    /// The index into the nodes, or into the items that the hierarchy was built over, as `is_node` says.
    #[inline]
    pub fn index(self) -> usize {
        (self.0 & !Self::LEAF) as usize
    }
}

/// `min[axis]` and `max[axis]` hold one value for each child. The first `count` slots are filled, and
/// the boxes of the others are inside out.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub struct Node {
    pub min: [Vec4; 3],
    pub max: [Vec4; 3],
    pub children: [Child; 4],
    pub count: u32,
}

impl Node {
    /// It takes two cache lines.
    #[inline(always)]
    pub(super) fn prefetch(&self) {
        prefetch(&self.min);
        prefetch(&self.children);
    }
}

/// The bits of the t at which a ray enters a box.
pub(super) type Entry = i32;

/// The farthest entry that a ray with this limit may reach.
#[inline(always)]
pub(super) fn last_entry(limit: f32) -> Entry {
    limit.to_bits().cast_signed() + BOX_ROUNDING_STEPS
}

/// The rays whose limits let them reach their `entries`.
#[inline(always)]
pub(super) fn reaching<S: Simd>(simd: S, rays: &Packet, entries: &[Entry; LANES]) -> Lanes {
    let mut ended = Lanes(0);
    for group in Group::all(simd) {
        let limit: S::i32s = group.load::<S::f32s>(&rays.limit).bitcast();
        ended.0 |= group.lanes(group.load::<S::i32s>(entries).simd_gt(limit + BOX_ROUNDING_STEPS)).0;
    }
    Lanes::first(LANES).except(ended)
}

/// Works out what the box tests need, once the rays are set.
#[inline(always)]
pub(super) fn box_rays<S: Simd>(simd: S, rays: &mut Packet) {
    for axis in 0..3 {
        for group in Group::all(simd) {
            let origin = group.load::<S::f32s>(&rays.origin[axis]).max(-MAX_ORIGIN).min(MAX_ORIGIN);
            let error = group.load::<S::f32s>(&rays.error[axis]).min(MAX_ORIGIN);
            let direction: S::f32s = group.load(&rays.direction[axis]);
            let inverse = direction.abs().max(MIN_COMPONENT).recip().copysign(direction);
            let offset = -origin * inverse;
            group.store(origin, &mut rays.origin[axis]);
            group.store(inverse, &mut rays.inverse[axis]);
            group.store(offset - error * inverse, &mut rays.offsets[0][axis]);
            group.store(offset + error * inverse, &mut rays.offsets[1][axis]);
        }
    }
}

/// Where a ray enters a box, and whether it has left or ended by then. The lanes may differ in either the ray or the box.
///
/// `faces` are the box's low and high ones on each axis, and `of_ray` loads one of the packet's numbers.
#[inline(always)]
fn slab_test<
    S: Simd,
    V: SimdFloat<S, Element = f32>,
    I: SimdInt<S, Element = Entry, ByteVector = V::ByteVector>,
>(
    faces: impl Fn(usize) -> [V; 2],
    rays: &Packet,
    of_ray: impl Fn(&Numbers) -> V,
) -> (I, I::Mask) {
    let mut near: I = of_ray(&rays.t_min).bitcast();
    let mut far: I = of_ray(&rays.limit).bitcast();
    for axis in 0..3 {
        let [low, high] = faces(axis);
        let inverse = of_ray(&rays.inverse[axis]);
        let t_low: I = low.mul_add(inverse, of_ray(&rays.offsets[0][axis])).bitcast();
        let t_high: I = high.mul_add(inverse, of_ray(&rays.offsets[1][axis])).bitcast();
        near = near.max(t_low.min(t_high));
        far = far.min(t_low.max(t_high));
    }
    (near, near.simd_gt(far + BOX_ROUNDING_STEPS))
}

/// Where each ray of a group enters one child's box, and those that miss it or end before it.
#[inline(always)]
pub(super) fn test_box<S: Simd>(
    group: Group<S>,
    node: &Node,
    slot: usize,
    rays: &Packet,
) -> (S::i32s, Lanes) {
    let (entries, misses) = slab_test::<S, S::f32s, S::i32s>(
        #[inline(always)]
        |axis| {
            [
                S::f32s::splat(group.simd, node.min[axis].as_ref()[slot]),
                S::f32s::splat(group.simd, node.max[axis].as_ref()[slot]),
            ]
        },
        rays,
        #[inline(always)]
        |numbers| group.load(numbers),
    );
    (entries, group.lanes(misses))
}

/// Where one ray enters each child's box, and a bit for each box that it meets before its limit.
#[inline(always)]
pub(super) fn test_boxes<S: Simd>(simd: S, node: &Node, rays: &Packet, lane: usize) -> ([Entry; 4], u32) {
    let (entries, misses) = slab_test::<S, f32x4<S>, i32x4<S>>(
        #[inline(always)]
        |axis| {
            [f32x4::load_array(simd, node.min[axis].into()), f32x4::load_array(simd, node.max[axis].into())]
        },
        rays,
        #[inline(always)]
        |numbers| f32x4::splat(simd, numbers[lane]),
    );
    (entries.to_array(), !(misses.to_bitmask() as u32) & ((1 << node.count) - 1))
}
