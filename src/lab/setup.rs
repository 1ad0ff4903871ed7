//! All that a renderer is made from besides the scene, when the kernel need not be the one that is shipped.

use super::variant::{Choices, DEFAULT_VARIANT, Variant};
use crate::backend::{Backend, RendererOptions};
use crate::gpu::{self, Gpu, GpuTracer, Shaders, Tuning};
use crate::renderer::Renderer;
use crate::scene::Scene;
use crate::util::error::Result;

#[derive(Clone, Debug)]
pub struct Setup {
    /// The options, with the variant's changes.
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

    /// Gives a new tracer these shaders, and the variant's tuning for its adapter.
    pub fn equip(&self, tracer: &mut GpuTracer) {
        let usual = Choices { options: self.options.clone(), tuning: Tuning::for_adapter(&tracer.gpu.info) };
        tracer.shaders = self.shaders.clone();
        tracer.tuning = self.variant.applied_to(usual).tuning;
    }

    /// Opens a device with what the variant needs.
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
        let mut renderer = Renderer::on_device(scene, gpu, &self.options);
        renderer.tracer.gpu.iter_mut().for_each(|tracer| self.equip(tracer));
        renderer
    }
}

impl Default for Setup {
    fn default() -> Self {
        Self::new(RendererOptions::default(), Shaders::default(), DEFAULT_VARIANT)
    }
}
