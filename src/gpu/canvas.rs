//! A whole picture that stays on the device: the kernel's sums, and the texture that shows them.

use std::ops::Range;

use glam::Vec3;
use rayon::prelude::*;

use super::device::Gpu;
use super::dispatch::{Bindings, Kernel, sums_buffer};
use super::frame::{Blocks, frame_record};
use super::kernel::display_source;
use super::layout::{BLOCK_PIXELS, BLOCK_SIDE, Conversion, Frame, PixelSum};
use super::memory::{group, group_layout, storage_binding};
use crate::cpu::{Oracle, Walker, trace_sample};
use crate::error::Result;
use crate::job::Job;

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

/// The compiled `display.wgsl`.
pub struct Converter {
    pub gpu: Gpu,
    pipeline: wgpu::ComputePipeline,
}

impl Converter {
    pub fn new(gpu: &Gpu) -> Self {
        let picture = wgpu::BindingType::StorageTexture {
            access: wgpu::StorageTextureAccess::WriteOnly,
            format: FORMAT,
            view_dimension: wgpu::TextureViewDimension::D2,
        };
        let layout = group_layout(gpu, [storage_binding(true), storage_binding(true), picture]);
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

pub struct Canvas<'a> {
    converter: &'a Converter,
    job: &'a Job,
    blocks: Blocks,
    /// None if the oracle does all the tracing.
    kernel: Option<(Kernel, Bindings)>,
    sums: wgpu::Buffer,
    conversion: wgpu::Buffer,
    group: wgpu::BindGroup,
    /// sRGB values, in a format that does not decode them.
    pub texture: wgpu::TextureView,
}

impl<'a> Canvas<'a> {
    pub fn new(converter: &'a Converter, kernel: Option<Kernel>, job: &'a Job) -> Self {
        let gpu = &converter.gpu;
        let blocks = Blocks::of(job.region);
        let sums = sums_buffer(gpu, blocks.count);
        let conversion = gpu.storage("conversion", bytemuck::bytes_of(&Conversion::default()));
        let usage = wgpu::TextureUsages::STORAGE_BINDING | wgpu::TextureUsages::TEXTURE_BINDING;
        let texture = gpu.texture("canvas", job.view.size, FORMAT, usage).create_view(&Default::default());
        let resources = [
            conversion.as_entire_binding(),
            sums.as_entire_binding(),
            wgpu::BindingResource::TextureView(&texture),
        ];
        let group = group(gpu, &converter.pipeline.get_bind_group_layout(0), resources);
        let kernel = kernel.map(|kernel| {
            let bindings = Bindings::new(&kernel, job, sums.clone());
            (kernel, bindings)
        });
        Self { converter, job, blocks, kernel, sums, conversion, group, texture }
    }

    pub fn gpu(&self) -> &Gpu {
        &self.converter.gpu
    }

    pub fn is_on_cpu(&self) -> bool {
        self.kernel.is_none()
    }

    pub fn block_count(&self) -> u32 {
        self.blocks.count
    }

    /// How many whole rows of pixels the blocks before `block` cover.
    pub fn rows_before(&self, block: u32) -> u32 {
        (block / self.blocks.across * BLOCK_SIDE).min(self.job.view.size[1])
    }

    /// Adds one sample to a tile, and waits until the texture shows it.
    pub fn trace(&self, oracle: Oracle<'_>, tile: Range<u32>, sample: usize) -> Result<()> {
        let gpu = &self.converter.gpu;
        if let Some((kernel, bindings)) = &self.kernel {
            let frame = Frame {
                first_slot: tile.start,
                ..frame_record(self.job, &kernel.space, kernel.start, sample, tile.start)
            };
            kernel.submit(bindings, frame, tile.len() as u32, None);
            self.convert(&tile);
            if !bindings.take_cut_short(gpu)? {
                return Ok(());
            }
        }
        self.catch_up(oracle, &tile, sample)?;
        gpu.wait(self.convert(&tile))
    }

    /// Has the oracle trace `sample` for the pixels that lack it.
    fn catch_up(&self, oracle: Oracle<'_>, tile: &Range<u32>, sample: usize) -> Result<()> {
        let (gpu, job) = (&self.converter.gpu, self.job);
        let pixels = tile.start as usize * BLOCK_PIXELS..tile.end as usize * BLOCK_PIXELS;
        let mut sums: Vec<PixelSum> = gpu.read(&self.sums, pixels.clone())?;
        sums.par_chunks_mut(BLOCK_PIXELS).zip(tile.clone()).for_each(|(sums, block)| {
            let mut walker = Walker::new(oracle);
            for (sum, pixel) in sums
                .iter_mut()
                .zip(self.blocks.pixels(block))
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

    fn convert(&self, tile: &Range<u32>) -> wgpu::SubmissionIndex {
        let conversion = Conversion {
            first_block: tile.start,
            blocks_across: self.blocks.across,
            samples: self.job.samples.len() as f32,
            show: self.job.show as u32,
            near: self.job.depth_range.0 as f32,
            far: self.job.depth_range.1 as f32,
        };
        let gpu = &self.converter.gpu;
        gpu.queue.write_buffer(&self.conversion, 0, bytemuck::bytes_of(&conversion));
        gpu.dispatch(&self.converter.pipeline, &[&self.group], [tile.len() as u32, 1], None)
    }
}
