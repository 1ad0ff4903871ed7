//! A node of four boxes, and the slab test: of one box against a packet, or of all four against one ray.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x16};
use glam::Vec4;

use super::packet::{Lanes, Numbers, Packet, load};
use crate::util::cache::prefetch;

/// Covers the error of a box test that grows with t: in the origin, the direction and the arithmetic.
pub const BOX_ROUNDING: f32 = 4.0 * f32::EPSILON;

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

    pub fn is_node(self) -> bool {
        self.0 & Self::LEAF == 0
    }

    /// The index into the nodes, or into the items that the hierarchy was built over, as `is_node` says.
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

/// Works out what the box tests need, once the rays are set.
#[inline(always)]
pub(super) fn box_rays<S: Simd>(simd: S, rays: &mut Packet) {
    for axis in 0..3 {
        let direction = load(simd, &rays.direction[axis]);
        let size = direction.abs().max(MIN_COMPONENT).recip();
        let inverse = size.copysign(direction);
        let (offset, t_error) =
            (-load(simd, &rays.origin[axis]) * inverse, load(simd, &rays.error[axis]) * size);
        (rays.rising[axis], rays.falling[axis]) = (inverse.max(0.0).to_array(), inverse.min(0.0).to_array());
        (rays.offsets[0][axis], rays.offsets[1][axis]) =
            ((offset - t_error).to_array(), (offset + t_error).to_array());
    }
}

/// Where a ray enters a box, and whether it does so before it leaves. The lanes may differ in either.
///
/// `faces` are the box's low and high ones on each axis, and `of_ray` loads one of the packet's numbers.
#[inline(always)]
fn slab_test<S: Simd, V: SimdFloat<S, Element = f32>>(
    faces: impl Fn(usize) -> [V; 2],
    rays: &Packet,
    of_ray: impl Fn(&Numbers) -> V,
) -> (V, u32) {
    let (mut near, mut far) = ([of_ray(&rays.t_min); 3], [of_ray(&rays.limit); 3]);
    for axis in 0..3 {
        let ([low, high], rising, falling) =
            (faces(axis), of_ray(&rays.rising[axis]), of_ray(&rays.falling[axis]));
        near[axis] = low.mul_add(rising, high.mul_add(falling, of_ray(&rays.offsets[0][axis])));
        far[axis] = high.mul_add(rising, low.mul_add(falling, of_ray(&rays.offsets[1][axis])));
    }
    let near = near[0].max(near[1]).max(near[2].max(of_ray(&rays.t_min)));
    let far = far[0].min(far[1]).min(far[2].min(of_ray(&rays.limit)));
    (near, near.simd_le(far.abs().mul_add(2.0 * BOX_ROUNDING, far)).to_bitmask() as u32)
}

/// Where each ray enters one child's box, and those that meet it before their limits.
#[inline(always)]
pub(super) fn test_box<S: Simd>(simd: S, node: &Node, slot: usize, rays: &Packet) -> (f32x16<S>, Lanes) {
    let (entries, met) = slab_test(
        #[inline(always)]
        |axis| [f32x16::splat(simd, node.min[axis][slot]), f32x16::splat(simd, node.max[axis][slot])],
        rays,
        #[inline(always)]
        |numbers| load(simd, numbers),
    );
    (entries, Lanes(met))
}

/// Where one ray enters each child's box, and a bit for each box that it meets before its limit.
#[inline(always)]
pub(super) fn test_boxes<S: Simd>(simd: S, node: &Node, rays: &Packet, lane: usize) -> ([f32; 4], u32) {
    let (entries, slots) = slab_test(
        #[inline(always)]
        |axis| {
            [f32x4::load_array(simd, node.min[axis].into()), f32x4::load_array(simd, node.max[axis].into())]
        },
        rays,
        #[inline(always)]
        |numbers| f32x4::splat(simd, numbers[lane]),
    );
    (entries.to_array(), slots)
}
