//! Choices that change how fast the kernel is, and but for `textbook` never what it draws. `quadray bench` compares them.

use super::adapter::is_software;
use super::layout::BLOCK_PIXELS;
use crate::csg::MARKS_BYTES;

/// Each choice becomes a constant of the kernel, so the alternatives cost it nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tuning {
    /// Method 1 makes each edge's plane from its vertices, and stores none.
    pub planes_on_the_fly: bool,
    /// Spheres, cylinders and cones are stored and solved as any other quadric.
    pub general_quadrics: bool,
    /// A node's children are visited nearest first, and not as they are stored.
    pub ordered: bool,
    /// Boxes are whole f32s: 112 bytes to a child, and not 48.
    pub plain_nodes: bool,
    /// The method as the notes print it, which cracks and speckles.
    pub textbook: bool,
    /// The device traverses a hierarchy of its own. It must have been opened for that.
    pub ray_queries: bool,
    /// A power of two, from 32 to 256.
    pub workgroup_size: u32,
    /// Where the traversal's stack is, if it fits there.
    pub stack: Stack,
    /// The code is shaped for a driver that runs on the CPU.
    pub is_for_software: bool,
}

/// `shaders/kernels/stack.wgsl` says what each is good for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stack {
    Workgroup,
    Registers,
    Private,
}

/// Every WebGPU device has this much workgroup memory.
const WORKGROUP_BYTES: usize = 16_384;

/// `stack.wgsl` can keep this many entries in registers.
const MAX_SHIFTED_ENTRIES: usize = 24;

impl Default for Tuning {
    fn default() -> Self {
        Self {
            planes_on_the_fly: false,
            general_quadrics: false,
            ordered: true,
            plain_nodes: false,
            textbook: false,
            ray_queries: false,
            workgroup_size: BLOCK_PIXELS as u32,
            stack: Stack::Workgroup,
            is_for_software: false,
        }
    }
}

impl Tuning {
    pub fn for_adapter(info: &wgpu::AdapterInfo) -> Self {
        match is_software(info) {
            true => Self { stack: Stack::Registers, is_for_software: true, ..Self::default() },
            false => Self::default(),
        }
    }

    /// Where a stack of this many entries is, and with it a solid's marks.
    pub fn stack_of(&self, entries: usize, has_solids: bool) -> Stack {
        let bytes = entries * size_of::<u32>() + if has_solids { MARKS_BYTES } else { 0 };
        let fits = match self.stack {
            Stack::Workgroup => bytes * self.workgroup_size as usize <= WORKGROUP_BYTES,
            Stack::Registers | Stack::Private => entries <= MAX_SHIFTED_ENTRIES,
        };
        if fits { self.stack } else { Stack::Private }
    }

    /// The choices that shaders test, by their names there.
    pub fn conditions(&self) -> impl Iterator<Item = (&'static str, bool)> {
        [
            ("PLANES_ON_THE_FLY", self.planes_on_the_fly),
            ("TEXTBOOK", self.textbook),
            ("RAY_QUERIES", self.ray_queries),
            ("ORDERED", self.ordered),
            ("PLAIN_NODES", self.plain_nodes),
            ("SOFTWARE", self.is_for_software),
        ]
        .into_iter()
    }
}
