//! The user's choice of back end.

use crate::gpu::Fetch;
use crate::shapes::InsideTest;

/// What traces the rays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Backend {
    /// A hardware GPU if there is one, and otherwise the CPU
    #[default]
    Auto,
    /// The WGSL kernel, in f32, on any adapter: a software one too
    Gpu,
    /// The oracle, in f64, on every core
    Cpu,
}

/// How to trace. None of these changes what is drawn, beyond rounding.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RendererOptions {
    /// What traces the rays.
    pub backend: Backend,
    /// Part of an adapter's name, in any case. Under `Backend::Auto` it may name a software adapter.
    pub adapter: Option<String>,
    /// The point-in-polygon test.
    pub inside_test: InsideTest,
    /// Where the kernel reads the scene from.
    pub fetch: Fetch,
}

impl RendererOptions {
    /// Whether the CPU may take over from a device that fails.
    pub(crate) fn may_fall_back(&self) -> bool {
        self.backend == Backend::Auto && self.adapter.is_none()
    }
}
