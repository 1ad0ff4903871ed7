//! The bounding volume hierarchy that both back ends walk: four children to a node, one shape to a leaf.
//!
//! Its boxes are f32, in a `Space` fitted to the scene, and always err on the large side. They
//! decide how fast a hit is found, never which.

mod build;
mod space;
mod widen;

use glam::{DVec3, Vec3A, Vec4};
use rayon::prelude::*;

pub use space::Space;

use crate::geometry::Bounds;
use crate::scene::Scene;

/// Endless shapes get boxes that reach this far, in units of the scene's size.
pub const HORIZON: f32 = 1e12;

/// What a node's slot holds, in 32 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Child(u32);

impl Child {
    pub const NONE: Self = Self(u32::MAX);
    const LEAF: u32 = 1 << 31;

    pub const fn node(index: usize) -> Self {
        Self(index as u32)
    }

    const fn leaf(primitive: u32) -> Self {
        Self(primitive | Self::LEAF)
    }

    pub fn is_node(self) -> bool {
        self.0 & Self::LEAF == 0
    }

    /// Into the nodes or the scene's primitives, as `is_node` says.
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

#[derive(Debug)]
pub struct Bvh {
    pub space: Space,
    /// Around every shape: perhaps infinite, or empty.
    pub bounds: Bounds,
    /// The root comes first, and a node before its descendants.
    pub nodes: Vec<Node>,
    /// The most children that a walk can have waiting.
    pub stack_size: usize,
}

#[derive(Clone, Copy, Debug)]
struct Aabb {
    min: Vec3A,
    max: Vec3A,
}

impl Aabb {
    const EMPTY: Self = Self { min: Vec3A::INFINITY, max: Vec3A::NEG_INFINITY };

    fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// The longest side.
    fn size(self) -> f32 {
        (self.max - self.min).max_element()
    }

    fn half_area(self) -> f32 {
        let size = (self.max - self.min).max(Vec3A::ZERO);
        size.x * size.y + size.y * size.z + size.z * size.x
    }
}

impl Bvh {
    pub fn new(scene: &Scene) -> Self {
        let bounds: Vec<Bounds> =
            scene.primitives.par_iter().map(|primitive| primitive.shape.bounds()).collect();
        let space = Space::fitted(&bounds, scene.framing);
        let nodes = build::build(bounds.par_iter().map(|&bounds| enclosing_box(&space, bounds)).collect());

        let mut waiting = vec![0; nodes.len()];
        for (index, node) in nodes.iter().enumerate().rev() {
            let below =
                node.children.iter().filter(|child| child.is_node()).map(|child| waiting[child.index()]);
            waiting[index] = below.max().unwrap_or(0) + node.count.saturating_sub(1) as usize;
        }
        Self {
            space,
            bounds: bounds.into_iter().fold(Bounds::EMPTY, Bounds::union),
            nodes,
            stack_size: waiting[0].max(1),
        }
    }

    /// The indices of those whose boxes come within `reach` of `point` on every axis.
    pub fn primitives_near(&self, point: DVec3, reach: f64) -> impl Iterator<Item = usize> {
        let around = enclosing_box(&self.space, Bounds::around(point, DVec3::splat(reach)));
        let mut waiting = vec![Child::node(0)];
        std::iter::from_fn(move || {
            while let Some(child) = waiting.pop_if(|child| child.is_node()) {
                let node = &self.nodes[child.index()];
                let is_near = |&slot: &usize| {
                    (0..3).all(|axis| {
                        node.min[axis][slot] <= around.max[axis] && node.max[axis][slot] >= around.min[axis]
                    })
                };
                waiting.extend((0..node.count as usize).filter(is_near).map(|slot| node.children[slot]));
            }
            waiting.pop().map(Child::index)
        })
    }
}

/// Grown by the part of a box test's error that depends on the box. The walks add the part that
/// depends on the distance.
fn enclosing_box(space: &Space, bounds: Bounds) -> Aabb {
    let limit = Vec3A::splat(HORIZON);
    let [min, max] =
        [bounds.min, bounds.max].map(|corner| space.point(corner).as_vec3a().clamp(-limit, limit));
    let magnitude = min.abs().max(max.abs());
    // Rounding in the world's f64 coordinates counts too, and a flat box at 0 needs some thickness.
    let in_world = (space.origin.abs() / space.unit * (16.0 * f64::EPSILON)).as_vec3a();
    let margin = 4.0 * f32::EPSILON * magnitude + in_world + 1e-15;
    Aabb { min: min - margin, max: max + margin }
}
