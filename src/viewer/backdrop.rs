//! Draws the traced picture under the interface. egui could, but its shader takes a software
//! adapter several times as long as tracing a draft does.

use super::event::TracedPicture;
use crate::figure::Region;
use crate::gpu::{self, Gpu};

struct BackdropTexture {
    group: wgpu::BindGroup,
    progress: TracedPicture,
}

pub struct Backdrop {
    opaque: wgpu::RenderPipeline,
    /// For a picture that is not yet whole. A software adapter takes longer over it.
    blended: wgpu::RenderPipeline,
    /// The last whole picture, and over it the first blocks of the next.
    layers: Vec<BackdropTexture>,
}

impl Backdrop {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let module =
            &gpu.device.create_shader_module(wgpu::include_wgsl!("../../shaders/viewer/backdrop.wgsl"));
        let compilation_options = wgpu::PipelineCompilationOptions::default;
        let pipeline = |blend| {
            gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some("backdrop"),
                layout: None,
                vertex: wgpu::VertexState {
                    module,
                    entry_point: None,
                    compilation_options: compilation_options(),
                    buffers: &[],
                },
                fragment: Some(wgpu::FragmentState {
                    module,
                    entry_point: None,
                    compilation_options: compilation_options(),
                    targets: &[Some(wgpu::ColorTargetState { blend, ..format.into() })],
                }),
                primitive: Default::default(),
                depth_stencil: None,
                multisample: Default::default(),
                multiview_mask: None,
                cache: None,
            })
        };
        let blended = pipeline(Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING));
        Self { opaque: pipeline(None), blended, layers: Vec::new() }
    }

    fn pipeline(&self, progress: &TracedPicture) -> &wgpu::RenderPipeline {
        if progress.is_whole() { &self.opaque } else { &self.blended }
    }

    pub fn latest(&self) -> Option<&TracedPicture> {
        self.layers.last().map(|layer| &layer.progress)
    }

    pub fn show(&mut self, progress: TracedPicture) {
        self.layers.retain(|layer| !progress.is_whole() && layer.progress.is_whole());
        let filter = if progress.is_draft() { wgpu::FilterMode::Linear } else { wgpu::FilterMode::Nearest };
        let descriptor =
            wgpu::SamplerDescriptor { mag_filter: filter, min_filter: filter, ..Default::default() };
        let sampler = progress.gpu.device.create_sampler(&descriptor);
        let resources =
            [wgpu::BindingResource::TextureView(&progress.texture), wgpu::BindingResource::Sampler(&sampler)];
        let group = gpu::group(&progress.gpu, &self.pipeline(&progress).get_bind_group_layout(0), resources);
        self.layers.push(BackdropTexture { group, progress });
    }

    /// `place` must lie within the pass's target.
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>, place: Region) {
        pass.set_viewport(place.x as f32, place.y as f32, place.width as f32, place.height as f32, 0.0, 1.0);
        pass.set_scissor_rect(place.x, place.y, place.width, place.height);
        for BackdropTexture { group, progress } in &self.layers {
            pass.set_pipeline(self.pipeline(progress));
            pass.set_bind_group(0, group, &[]);
            pass.draw(0..3, 0..1);
        }
    }
}
