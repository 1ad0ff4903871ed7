//! A node of four boxes, and the slab test on all of them at once.

use glam::{DVec3, Vec3A, Vec4};

/// Covers the error of a box test that grows with t: in the origin, the direction and the arithmetic.
pub const BOX_ROUNDING: f32 = 4.0 * f32::EPSILON;

/// Stands in for a direction's zero component.
const MIN_COMPONENT: f32 = 1e-20;

/// Keeps a box test's products finite, however far away the ray starts.
const MAX_ORIGIN: f32 = 1e17;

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

    pub fn is_node(self) -> bool {
        self.0 & Self::LEAF == 0
    }

    /// Into the nodes, or into the items that the hierarchy was built over, as `is_node` says.
    pub fn index(self) -> usize {
        (self.0 & !Self::LEAF) as usize
    }
}

/// `min[axis]` and `max[axis]` hold one value for each child. The first `count` slots are filled.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Node {
    pub min: [Vec4; 3],
    pub max: [Vec4; 3],
    pub children: [Child; 4],
    pub count: u32,
}

/// A ray in a hierarchy's space, each number four times over.
pub struct BoxRay {
    /// The origin, moved by its error toward the far faces of the boxes, and toward the near ones.
    origins: [[Vec4; 3]; 2],
    inverse: [Vec4; 3],
    backward: [bool; 3],
    t_min: Vec4,
}

/// The direction need not have unit length. `error` is that of the origin, beyond its rounding to f32.
#[inline(always)]
pub fn box_ray(origin: DVec3, direction: DVec3, t_min: f32, error: DVec3) -> BoxRay {
    let limit = Vec3A::splat(MAX_ORIGIN);
    let origins =
        [1.0, -1.0].map(|side| (origin + side * error.copysign(direction)).as_vec3a().clamp(-limit, limit));
    let direction = direction.as_vec3a();
    let inverse = direction.abs().max(Vec3A::splat(MIN_COMPONENT)).copysign(direction).recip();
    BoxRay {
        origins: origins.map(|origin| origin.to_array().map(Vec4::splat)),
        inverse: inverse.to_array().map(Vec4::splat),
        backward: inverse.to_array().map(|component| component < 0.0),
        t_min: Vec4::splat(t_min),
    }
}

/// Where the ray enters each child's box, and a bit for each box that it meets before `limit`.
#[inline(always)]
pub fn test_boxes(node: &Node, ray: &BoxRay, limit: f32) -> (Vec4, u32) {
    let (mut near, mut far) = (ray.t_min, Vec4::splat(limit));
    for axis in 0..3 {
        let (front, back) = if ray.backward[axis] { (&node.max, &node.min) } else { (&node.min, &node.max) };
        near = near.max((front[axis] - ray.origins[0][axis]) * ray.inverse[axis]);
        far = far.min((back[axis] - ray.origins[1][axis]) * ray.inverse[axis]);
    }
    let is_hit = (near - far).cmple(BOX_ROUNDING * (near.abs() + far.abs()));
    (near, is_hit.bitmask() & ((1 << node.count) - 1))
}
