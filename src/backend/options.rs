//! The user's choice of back end.

use crate::gpu::Fetch;
use crate::shapes::InsideTest;
use crate::util::options::{choices, options};

choices! {
    /// What traces the rays.
    #[derive(Default)]
    pub enum Backend {
        /// A hardware GPU if there is one, and otherwise the CPU
        #[default]
        Auto = "auto",
        /// The WGSL kernel, in f32, on any adapter: a software one too
        Gpu = "gpu",
        /// The oracle, in f64, on every core
        Cpu = "cpu",
    }
}

options! {
    /// How to trace. None of these changes what is drawn, beyond rounding.
    #[derive(Clone, Debug, Default, PartialEq, Eq)]
    pub struct RendererOptions under "Tracing" {
        /// What traces the rays.
        backend: Backend { value_name: "BACKEND" },
        /// Part of an adapter's name, as `quadray adapters` lists it, in any case.
        ///
        /// Under `Backend::Auto` it may name a software adapter.
        adapter: Option<String> { value_name: "NAME" },
        /// The point-in-polygon test. All draw the same picture.
        inside_test: InsideTest { value_name: "TEST" },
        /// Where the kernel reads the scene from.
        fetch: Fetch { value_name: "FETCH" },
    }
}

impl RendererOptions {
    /// Whether the CPU may take over from a device that fails.
    pub(crate) fn may_fall_back(&self) -> bool {
        self.backend == Backend::Auto && self.adapter.is_none()
    }
}
