//! Textures that show a film in a screen's colours, and the two ways to paint one.

use glam::UVec2;
use rayon::prelude::*;

use super::band::{Band, pixel_words, value_of};
use super::buffers::Lease;
use super::device::Gpu;
use super::exposure::DeviceBand;
use super::layout::{BLOCK_PIXELS, BLOCK_SIDE, Conversion};
use super::memory::{group, group_layout, storage_binding};
use super::recording::Recording;
use super::shaders::Shaders;
use crate::geometry::Word;
use crate::picture::Picture;
use crate::render::{Channel, Job, Show};
use crate::scene::Tone;

/// A texture holds sRGB values, in a format that does not decode them. It is transparent where nothing is traced yet.
pub const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

/// How the converter is given its texture.
pub const PICTURE_BINDING: wgpu::BindingType = wgpu::BindingType::StorageTexture {
    access: wgpu::StorageTextureAccess::WriteOnly,
    format: FORMAT,
    view_dimension: wgpu::TextureViewDimension::D2,
};

/// The default limit on a dispatch's workgroups.
const MAX_WORKGROUPS: u32 = 65_535;

/// The compiled `display.wgsl`.
#[derive(Clone)]
pub struct Converter(wgpu::ComputePipeline);

impl Converter {
    pub fn new(gpu: &Gpu) -> Self {
        let layout = group_layout(
            gpu,
            [storage_binding(true), storage_binding(true), PICTURE_BINDING, storage_binding(false)],
        );
        Self(gpu.pipeline("convert", &Shaders::helper("kernels/display"), &[&layout]))
    }
}

/// A texture on the kernel's own device, so that no pixel leaves it.
pub struct DeviceScreen {
    pub converter: Converter,
    /// It has the size of the job's region.
    pub texture: wgpu::TextureView,
}

impl DeviceScreen {
    pub fn new(gpu: &Gpu, converter: &Converter, job: &Job) -> Self {
        let usage = wgpu::TextureUsages::STORAGE_BINDING | wgpu::TextureUsages::TEXTURE_BINDING;
        let texture = gpu.texture("film", [job.region.width, job.region.height], FORMAT, usage);
        Self { converter: converter.clone(), texture: texture.create_view(&Default::default()) }
    }

    /// Records the painting of a band. Returns the buffer that `is_painted` is to judge.
    pub fn paint(&self, recording: &mut Recording<'_>, DeviceBand { band, film }: &DeviceBand<'_>) -> Lease {
        let (gpu, job, Converter(pipeline)) = (recording.gpu, band.job, &self.converter);
        let size = band.blocks.len() as u32;
        // A new buffer holds zeros, so what the driver skips cannot pass for painted.
        let pixels_shown = Lease::whole(gpu.buffer(
            "pixels shown",
            band.blocks.len() * size_of::<u32>(),
            gpu.usage_for_results(),
        ));
        for first_slot in (0..size).step_by(MAX_WORKGROUPS as usize) {
            let conversion = Conversion {
                grid: band.grid.order.grid,
                scatter_steps: band.grid.order.steps,
                first_texel: (band.grid.first * BLOCK_SIDE)
                    .wrapping_sub(UVec2::new(job.region.x, job.region.y)),
                first_index: band.blocks.start,
                first_slot,
                samples_done: band.samples as u32,
                next_index: band.next,
                stamp: band.stamp,
                pixel_words: pixel_words(job) as u32,
                word: shown_word(job) as u32,
                samples: job.samples.len() as f32,
                show: job.show as u32,
                near: job.depth_range.0 as f32,
                far: job.depth_range.1 as f32,
                gain: job.settings.gain(),
                is_film: (job.settings.tone() == Tone::Film).into(),
                gap: 0,
            };
            let conversion = gpu.storage("conversion", bytemuck::bytes_of(&conversion));
            let picture = wgpu::BindingResource::TextureView(&self.texture);
            let resources = [conversion.as_entire_binding(), film.binding(), picture, pixels_shown.binding()];
            let group = group(gpu, &pipeline.get_bind_group_layout(0), resources);
            recording.dispatch(pipeline, [&group], MAX_WORKGROUPS.min(size - first_slot));
        }
        pixels_shown
    }

    /// Whether every pixel had all its samples, and now shows them.
    pub fn is_painted(pixels_shown: &[u8]) -> bool {
        bytemuck::cast_slice(pixels_shown).iter().all(|&count: &u32| count as usize == BLOCK_PIXELS)
    }
}

/// A texture that the host paints, for a film that the oracle or another device traces.
pub struct HostScreen {
    gpu: Gpu,
    pub texture: wgpu::Texture,
    pixels: Vec<[u8; 4]>,
    /// How many samples of each block it shows.
    shown: Vec<usize>,
}

impl HostScreen {
    pub fn new(gpu: &Gpu, job: &Job) -> Self {
        let usage = wgpu::TextureUsages::COPY_DST | wgpu::TextureUsages::TEXTURE_BINDING;
        let texture = gpu.texture("film", [job.region.width, job.region.height], FORMAT, usage);
        Self { gpu: gpu.clone(), texture, pixels: vec![[0; 4]; job.pixel_count()], shown: Vec::new() }
    }

    /// Paints the blocks that have gained samples. The band has all the blocks of a job that has no region of its own.
    pub fn paint(&mut self, band: &Band<'_>, words: &[Word]) {
        let job = band.job;
        let (width, word) = (job.region.width, shown_word(job));
        let display = Picture::display_for(job);
        self.shown.resize(band.blocks.len(), 0);
        let strips = self.pixels.par_chunks_mut((BLOCK_SIDE * width) as usize).enumerate();
        strips.for_each(|(row, strip)| {
            let blocks = band.grid.order.indices_in_row(row as u32, band.blocks.clone());
            for block in blocks.filter(|&block| band.samples_of(block) > self.shown[block as usize]) {
                let growth = job.samples.len() as f32 / band.samples_of(block) as f32;
                let scale = if job.show == Show::Variance { growth * growth } else { growth };
                for (words, pixel) in
                    band.words_of(words, block).chunks(pixel_words(job)).zip(band.grid.pixels(block))
                {
                    if let Some(at) = band.in_region(pixel) {
                        strip[(at.y % BLOCK_SIDE * width + at.x) as usize] =
                            display(scale * value_of(&words[word]));
                    }
                }
            }
        });
        self.shown = band.blocks.clone().map(|block| band.samples_of(block)).collect();
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * width), ..Default::default() };
        self.gpu.queue.write_texture(
            self.texture.as_image_copy(),
            self.pixels.as_flattened(),
            layout,
            self.texture.size(),
        );
        self.gpu.submit([]);
    }
}

fn shown_word(job: &Job) -> usize {
    job.channels.index_of(Channel::of(job.show)).unwrap_or(0)
}
