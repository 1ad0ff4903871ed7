//! Draws the traced picture under the interface. egui could, but its shader takes a software
//! adapter several times as long as tracing a draft does.

use super::event::TracedPicture;
use crate::figure::Region;
use crate::gpu::{self, Gpu};

pub struct Backdrop {
    opaque: wgpu::RenderPipeline,
    /// This pipeline draws a picture that is not yet whole. A software adapter takes longer over it.
    blended: wgpu::RenderPipeline,
    /// The last whole picture, and over it the first blocks of the next.
    textures: Vec<(TracedPicture, wgpu::BindGroup)>,
}

impl Backdrop {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let module =
            &gpu.device.create_shader_module(wgpu::include_wgsl!("../../shaders/viewer/backdrop.wgsl"));
        let pipeline = |blend| {
            gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some("backdrop"),
                layout: None,
                vertex: wgpu::VertexState {
                    module,
                    entry_point: None,
                    compilation_options: Default::default(),
                    buffers: &[],
                },
                fragment: Some(wgpu::FragmentState {
                    module,
                    entry_point: None,
                    compilation_options: Default::default(),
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
        Self { opaque: pipeline(None), blended, textures: Vec::new() }
    }

    fn pipeline(&self, picture: &TracedPicture) -> &wgpu::RenderPipeline {
        if picture.is_whole() { &self.opaque } else { &self.blended }
    }

    pub fn latest(&self) -> Option<&TracedPicture> {
        self.textures.last().map(|(picture, _)| picture)
    }

    pub fn show(&mut self, picture: TracedPicture) {
        self.textures.retain(|(old, _)| old.is_whole() && !picture.is_whole());
        let filter = if picture.is_draft() { wgpu::FilterMode::Linear } else { wgpu::FilterMode::Nearest };
        let descriptor =
            wgpu::SamplerDescriptor { mag_filter: filter, min_filter: filter, ..Default::default() };
        let sampler = picture.gpu.device.create_sampler(&descriptor);
        let resources =
            [wgpu::BindingResource::TextureView(&picture.texture), wgpu::BindingResource::Sampler(&sampler)];
        let group = gpu::group(&picture.gpu, &self.pipeline(&picture).get_bind_group_layout(0), resources);
        self.textures.push((picture, group));
    }

    /// `region` must lie within the pass's target.
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>, region: Region) {
        let [x, y, width, height] =
            [region.x, region.y, region.width, region.height].map(|pixels| pixels as f32);
        pass.set_viewport(x, y, width, height, 0.0, 1.0);
        pass.set_scissor_rect(region.x, region.y, region.width, region.height);
        for (picture, group) in &self.textures {
            pass.set_pipeline(self.pipeline(picture));
            pass.set_bind_group(0, group, &[]);
            pass.draw(0..3, 0..1);
        }
    }
}
