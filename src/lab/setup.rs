//! All that a renderer is made from besides the scene, when the kernel need not be the one that is shipped.

use super::variant::{Choices, DEFAULT_VARIANT, Variant};
use crate::gpu::{self, Gpu, Shaders, Tuning};
use crate::renderer::{Backend, Renderer, RendererOptions};
use crate::scene::Scene;
use crate::support::error::Result;

#[derive(Clone, Debug)]
pub struct Setup {
    /// With the variant's changes.
    pub options: RendererOptions,
    pub shaders: Shaders,
    pub variant: &'static Variant,
}

impl Setup {
    pub fn new(options: RendererOptions, shaders: Shaders, variant: &'static Variant) -> Self {
        Self {
            options: variant.applied_to(Choices { options, tuning: Tuning::default() }).options,
            shaders,
            variant,
        }
    }

    pub fn tuning(&self, gpu: &Gpu) -> Tuning {
        self.variant
            .applied_to(Choices { options: self.options.clone(), tuning: Tuning::for_adapter(&gpu.info) })
            .tuning
    }

    /// With what the variant needs.
    pub fn open(&self, adapter: &wgpu::Adapter) -> Result<Gpu> {
        Gpu::open_for(adapter, self.variant.makes_ray_queries())
    }

    pub fn renderer(&self, scene: &Scene) -> Result<Renderer> {
        if self.options.backend != Backend::Gpu {
            return Renderer::new(scene, &self.options);
        }
        let gpu = self.open(&gpu::choose_adapter(gpu::adapters(), self.options.adapter.as_deref())?)?;
        Ok(self.renderer_on(scene, Some(gpu)))
    }

    /// On `gpu`, or else on the CPU.
    pub fn renderer_on(&self, scene: &Scene, gpu: Option<Gpu>) -> Renderer {
        let tuning = gpu.as_ref().map(|gpu| self.tuning(gpu)).unwrap_or_default();
        Renderer::on_device(scene, gpu, &self.options).with_kernel(self.shaders.clone(), tuning)
    }
}

impl Default for Setup {
    fn default() -> Self {
        Self::new(RendererOptions::default(), Shaders::default(), DEFAULT_VARIANT)
    }
}
