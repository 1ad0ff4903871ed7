//! Draws the traced picture under the interface. egui could, but its shader takes a software
//! adapter several times as long as tracing a draft does.

use super::tracer::Progress;
use crate::gpu::{self, Gpu};
use crate::job::Region;

struct Layer {
    group: wgpu::BindGroup,
    progress: Progress,
}

pub struct Backdrop {
    pipeline: wgpu::RenderPipeline,
    /// The last whole picture, and over it the first rows of the next.
    layers: Vec<Layer>,
}

impl Backdrop {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let module = &gpu.device.create_shader_module(wgpu::include_wgsl!("../../shaders/backdrop.wgsl"));
        let compilation_options = wgpu::PipelineCompilationOptions::default;
        let pipeline = gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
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
                targets: &[Some(format.into())],
            }),
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });
        Self { pipeline, layers: Vec::new() }
    }

    pub fn latest(&self) -> Option<&Progress> {
        self.layers.last().map(|layer| &layer.progress)
    }

    pub fn show(&mut self, progress: Progress) {
        let is_whole = |progress: &Progress| progress.rows == progress.size[1];
        self.layers.retain(|layer| !is_whole(&progress) && is_whole(&layer.progress));
        let filter = if progress.is_draft() { wgpu::FilterMode::Linear } else { wgpu::FilterMode::Nearest };
        let descriptor =
            wgpu::SamplerDescriptor { mag_filter: filter, min_filter: filter, ..Default::default() };
        let sampler = progress.gpu.device.create_sampler(&descriptor);
        let resources =
            [wgpu::BindingResource::TextureView(&progress.texture), wgpu::BindingResource::Sampler(&sampler)];
        let group = gpu::group(&progress.gpu, &self.pipeline.get_bind_group_layout(0), resources);
        self.layers.push(Layer { group, progress });
    }

    /// `place` must lie within the pass's target.
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>, place: Region) {
        pass.set_pipeline(&self.pipeline);
        pass.set_viewport(place.x as f32, place.y as f32, place.width as f32, place.height as f32, 0.0, 1.0);
        let mut covered = 0;
        for Layer { group, progress } in self.layers.iter().rev() {
            let rows = place.height * progress.rows / progress.size[1];
            if rows > covered {
                pass.set_scissor_rect(place.x, place.y + covered, place.width, rows - covered);
                pass.set_bind_group(0, group, &[]);
                pass.draw(0..3, 0..1);
                covered = rows;
            }
        }
    }
}
