//! A whole picture that stays on the device: the kernel's sums, and the texture that shows them.

use std::ops::Range;

use glam::{UVec2, Vec3};
use rayon::prelude::*;

use super::device::Gpu;
use super::dispatch::{Bindings, Kernel, sums_buffer};
use super::frame::{BlockGrid, frame_record};
use super::kernel::display_source;
use super::layout::{BLOCK_PIXELS, BLOCK_SIDE, Conversion, Frame, PixelSum};
use super::memory::{group, group_layout, storage_binding};
use super::pace::MAX_TILE_BLOCKS;
use crate::cpu::{Oracle, Walker, trace_sample};
use crate::request::Job;
use crate::support::error::Result;

pub const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

/// How the converter is given its texture.
pub const PICTURE_BINDING: wgpu::BindingType = wgpu::BindingType::StorageTexture {
    access: wgpu::StorageTextureAccess::WriteOnly,
    format: FORMAT,
    view_dimension: wgpu::TextureViewDimension::D2,
};

/// A device that skips the same work this often is given up.
const MAX_ATTEMPTS: usize = 3;

/// The compiled `display.wgsl`.
pub struct Converter {
    pub gpu: Gpu,
    pipeline: wgpu::ComputePipeline,
}

impl Converter {
    pub fn new(gpu: &Gpu) -> Self {
        let layout = group_layout(
            gpu,
            [storage_binding(true), storage_binding(true), PICTURE_BINDING, storage_binding(false)],
        );
        Self { gpu: gpu.clone(), pipeline: gpu.pipeline("convert", &display_source(), &[&layout]) }
    }

    /// The most pixels that a canvas can have, with room to spare for partly filled blocks.
    pub fn max_pixels(&self) -> f64 {
        let limits = self.gpu.device.limits();
        let pixels =
            limits.max_storage_buffer_binding_size.min(limits.max_buffer_size) / size_of::<PixelSum>() as u64;
        pixels as f64 - 4.0 * f64::from(BLOCK_SIDE) * (pixels as f64).sqrt()
    }
}

/// It is traced in passes, each of which adds one sample to every block, in the scattered order.
pub struct Canvas<'a> {
    converter: &'a Converter,
    job: &'a Job,
    blocks: BlockGrid,
    /// None if the oracle does all the tracing.
    kernel: Option<(Kernel, Bindings)>,
    sums: wgpu::Buffer,
    /// The sample that this pass adds.
    sample: usize,
    /// The places of the blocks that have that sample, and do not show it yet.
    waiting: Range<u32>,
    /// sRGB values, in a format that does not decode them. It is transparent where nothing is traced yet.
    pub texture: wgpu::TextureView,
    /// The picture's pixel that the texture has at its top left.
    corner: UVec2,
    /// How many samples the oracle has traced.
    pub cpu_samples: usize,
}

impl<'a> Canvas<'a> {
    pub fn new(converter: &'a Converter, kernel: Option<Kernel>, job: &'a Job) -> Self {
        let usage = wgpu::TextureUsages::STORAGE_BINDING | wgpu::TextureUsages::TEXTURE_BINDING;
        let texture = converter.gpu.texture("canvas", job.view.size, FORMAT, usage);
        Self::onto(converter, kernel, job, texture.create_view(&Default::default()), UVec2::ZERO)
    }

    /// Draws the blocks that touch the job's region, as far as `texture` reaches.
    pub fn onto(
        converter: &'a Converter,
        kernel: Option<Kernel>,
        job: &'a Job,
        texture: wgpu::TextureView,
        corner: UVec2,
    ) -> Self {
        let blocks = BlockGrid::of(job.region);
        let sums = sums_buffer(&converter.gpu, blocks.order.count());
        let kernel = kernel.map(|kernel| {
            let bindings = Bindings::new(&kernel, job, sums.clone());
            (kernel, bindings)
        });
        Self {
            converter,
            job,
            blocks,
            kernel,
            sums,
            sample: 0,
            waiting: 0..0,
            texture,
            corner,
            cpu_samples: 0,
        }
    }

    pub fn gpu(&self) -> &Gpu {
        &self.converter.gpu
    }

    pub fn is_on_cpu(&self) -> bool {
        self.kernel.is_none()
    }

    /// How many samples of every pixel the texture shows.
    pub fn samples_shown(&self) -> usize {
        self.sample
    }

    /// How many passes have been traced, with the share of this one.
    pub fn passes(&self) -> f64 {
        self.sample as f64 + f64::from(self.waiting.end) / f64::from(self.blocks.order.count())
    }

    /// The places of the blocks that this pass has yet to trace. Once there are none, `show` begins the next.
    pub fn rest_of_pass(&self) -> Range<u32> {
        self.waiting.end..self.blocks.order.count()
    }

    /// Traces a tile from the start of `rest_of_pass`, and waits for it.
    pub fn trace(&mut self, oracle: Oracle<'_>, tile: &Range<u32>) -> Result<()> {
        self.waiting.end = tile.end;
        let Some((kernel, bindings)) = &self.kernel else { return self.catch_up(oracle, tile) };
        let frame = frame_record(self.job, &kernel.space, kernel.start, self.sample);
        self.gpu().wait(kernel.submit(bindings, Frame { first_slot: tile.start, ..frame }, tile, None))
    }

    /// Makes the texture show all that has been traced.
    pub fn show(&mut self, oracle: Oracle<'_>) -> Result<()> {
        while !self.waiting.is_empty() {
            let tile = self.waiting.start..self.waiting.end.min(self.waiting.start + MAX_TILE_BLOCKS);
            self.show_tile(oracle, &tile)?;
            self.waiting.start = tile.end;
        }
        if self.rest_of_pass().is_empty() {
            (self.sample, self.waiting) = (self.sample + 1, 0..0);
        }
        Ok(())
    }

    fn show_tile(&mut self, oracle: Oracle<'_>, tile: &Range<u32>) -> Result<()> {
        for _ in 0..MAX_ATTEMPTS {
            if self.convert(tile)? {
                return Ok(());
            }
            self.catch_up(oracle, tile)?;
        }
        Err(self.gpu().fail("it keeps skipping work"))
    }

    /// Has the oracle trace this pass's sample for the pixels that lack it.
    fn catch_up(&mut self, oracle: Oracle<'_>, tile: &Range<u32>) -> Result<()> {
        let (gpu, job, sample) = (&self.converter.gpu, self.job, self.sample);
        let pixels = tile.start as usize * BLOCK_PIXELS..tile.end as usize * BLOCK_PIXELS;
        let mut sums: Vec<PixelSum> = gpu.read(&self.sums, pixels.clone())?;
        self.cpu_samples += sums.iter().filter(|sum| sum.samples_done as usize == sample).count();
        sums.par_chunks_mut(BLOCK_PIXELS).zip(tile.clone()).for_each(|(sums, place)| {
            let mut walker = Walker::new(oracle);
            for (sum, pixel) in sums
                .iter_mut()
                .zip(self.blocks.pixels(place))
                .filter(|(sum, _)| sum.samples_done as usize == sample)
            {
                let value: Vec3 = trace_sample(&mut walker, job, pixel, sample).as_vec3();
                *sum = PixelSum {
                    value: sum.value + value / job.samples.len() as f32,
                    samples_done: sum.samples_done + 1,
                };
            }
        });
        gpu.queue.write_buffer(
            &self.sums,
            (pixels.start * size_of::<PixelSum>()) as u64,
            bytemuck::cast_slice(&sums),
        );
        Ok(())
    }

    /// Whether every pixel of the tile had this pass's sample, and now shows it.
    fn convert(&self, tile: &Range<u32>) -> Result<bool> {
        let conversion = Conversion {
            scatter_steps: self.blocks.order.steps,
            first_texel: self.blocks.corner().wrapping_sub(self.corner),
            first_place: tile.start,
            grid: self.blocks.order.grid,
            samples_done: self.sample as u32 + 1,
            samples: self.job.samples.len() as f32,
            show: self.job.show as u32,
            near: self.job.depth_range.0 as f32,
            far: self.job.depth_range.1 as f32,
        };
        let Converter { gpu, pipeline } = self.converter;
        let conversion = gpu.storage("conversion", bytemuck::bytes_of(&conversion));
        let pixels_shown = gpu.results("pixels shown", tile.len() * size_of::<u32>());
        let resources = [
            conversion.as_entire_binding(),
            self.sums.as_entire_binding(),
            wgpu::BindingResource::TextureView(&self.texture),
            pixels_shown.as_entire_binding(),
        ];
        let group = group(gpu, &pipeline.get_bind_group_layout(0), resources);
        gpu.dispatch(pipeline, &[&group], tile.len() as u32, None);
        gpu.read_with(&pixels_shown, 0..tile.len(), |counts: &[u32]| {
            counts.iter().all(|&count| count as usize == BLOCK_PIXELS)
        })
    }
}
