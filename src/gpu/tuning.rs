//! Choices that change how fast the kernel is, and but for `textbook` never what it draws. `quadray bench` compares them.

use super::adapter::is_software;
use super::layout::BLOCK_PIXELS;
use crate::csg::MARKS_BYTES;
use crate::scene::Integrator;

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
    /// That driver is known to let loops run for any number of turns, so one invocation may trace many samples.
    pub allows_long_loops: bool,
    /// The user has edited code that path regeneration would pass over.
    pub has_edited_loop: bool,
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
            allows_long_loops: false,
            has_edited_loop: false,
        }
    }
}

/// Mesa 22's lavapipe stops an invocation's loops after 65,535 turns. Mesa 25's does not.
fn is_recent_mesa(driver_info: &str) -> bool {
    let major = driver_info.strip_prefix("Mesa ").and_then(|version| version.split('.').next()?.parse().ok());
    major.is_some_and(|major: u32| major >= 25)
}

impl Tuning {
    pub fn for_adapter(info: &wgpu::AdapterInfo) -> Self {
        match is_software(info) {
            true => Self {
                stack: Stack::Registers,
                is_for_software: true,
                allows_long_loops: is_recent_mesa(&info.driver_info),
                ..Self::default()
            },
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

    /// Whether an invocation traces a whole bundle of paths, as `shaders/variants/regeneration.wgsl` explains.
    pub fn regenerates(&self, integrator: Option<Integrator>, counts: bool) -> bool {
        self.is_for_software && integrator == Some(Integrator::Path) && !counts && !self.has_edited_loop
    }

    /// Whether a few lanes go through a whole block, as `shaders/kernels/render.wgsl` explains.
    pub fn sweeps(&self) -> bool {
        self.allows_long_loops && self.workgroup_size >= BLOCK_PIXELS as u32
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_version_of_mesa_from_25_on_is_recent() {
        assert!(["Mesa 25.0.7-2~bpo12+1 (LLVM 15.0.6)", "Mesa 26.1.0-devel"].into_iter().all(is_recent_mesa));
        assert!(
            !["Mesa 22.3.6 (LLVM 15.0.6)", "Mesa 9.2", "Mesa ", "25.0", ""].into_iter().any(is_recent_mesa)
        );
    }
}
