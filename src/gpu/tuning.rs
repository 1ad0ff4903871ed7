//! Choices that change how fast the kernel is, and never what it draws. `quadray bench` compares them.

use super::layout::BLOCK_PIXELS;

/// Each becomes a constant of the kernel, which so pays nothing for the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tuning {
    /// Method 1 makes each edge's plane from its vertices, and stores none.
    pub planes_on_the_fly: bool,
    /// Spheres, cylinders and cones are stored and solved as any other quadric.
    pub general_quadrics: bool,
    /// A node's children are visited nearest first, and not as they are stored.
    pub ordered: bool,
    /// Boxes are whole f32s: 112 bytes to a node, and not 64.
    pub plain_nodes: bool,
    /// A power of two, from 32 to 256.
    pub workgroup_size: u32,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            planes_on_the_fly: false,
            general_quadrics: false,
            ordered: true,
            plain_nodes: false,
            workgroup_size: BLOCK_PIXELS as u32,
        }
    }
}

impl Tuning {
    /// Those that the shaders branch on, by their names there.
    pub fn switches(&self) -> impl Iterator<Item = (&'static str, bool)> {
        [
            ("PLANES_ON_THE_FLY", self.planes_on_the_fly),
            ("ORDERED", self.ordered),
            ("PLAIN_NODES", self.plain_nodes),
        ]
        .into_iter()
    }
}
