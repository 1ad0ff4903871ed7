//! A whole picture that stays on the device: the kernel's sums, and the texture that shows them.

use std::ops::Range;
use std::time::Instant;

use glam::UVec2;
use rayon::prelude::*;

use super::device::Gpu;
use super::dispatch::{Bindings, Kernel, sums_buffer};
use super::frame::{BlockGrid, Frame, frame_record};
use super::kernel::display_source;
use super::layout::{BLOCK_PIXELS, BLOCK_SIDE, Conversion, PixelSum};
use super::memory::{group, group_layout, storage_binding};
use super::reading::Reading;
use super::scheduler::{MAX_TILE_BLOCKS, Scheduler};
use super::shaders::Shaders;
use crate::render::{Job, Oracle, PixelTracer, Sample};
use crate::scene::Tone;
use crate::util::error::Result;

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
        Self {
            gpu: gpu.clone(),
            pipeline: gpu.pipeline("convert", &display_source(&Shaders::default().modules()), &[&layout]),
        }
    }

    /// The most pixels that a film can have, with room to spare for partly filled blocks.
    pub fn max_pixels(&self) -> f64 {
        let limits = self.gpu.device.limits();
        let pixels =
            limits.max_storage_buffer_binding_size.min(limits.max_buffer_size) / size_of::<PixelSum>() as u64;
        pixels as f64 - 4.0 * f64::from(BLOCK_SIDE) * (pixels as f64).sqrt()
    }
}

/// A film is traced in passes, each of which adds one sample to every block, in the scattered order.
pub struct Film<'a> {
    pub converter: &'a Converter,
    job: &'a Job,
    blocks: BlockGrid,
    /// There is no kernel if the oracle does all the tracing.
    kernel: Option<(Kernel, Bindings)>,
    /// The kernel's device, which need not be the converter's.
    gpu: Gpu,
    sums: wgpu::Buffer,
    /// A copy of the sums on the converter's device, or else the same buffer.
    shown_sums: wgpu::Buffer,
    scheduler: Scheduler,
    /// How many blocks have been given to be traced, over all the passes, and how many of those the texture shows.
    traced: u64,
    shown: u64,
    /// The tile that the device may still be tracing, and when it was submitted.
    running: Option<(wgpu::SubmissionIndex, Range<u32>, Instant)>,
    /// sRGB values, in a format that does not decode them. It is transparent where nothing is traced yet.
    pub texture: wgpu::TextureView,
    /// The picture's pixel that the texture has at its top left.
    corner: UVec2,
    /// How many samples the oracle has traced.
    pub cpu_samples: usize,
}

impl<'a> Film<'a> {
    pub fn new(converter: &'a Converter, kernel: Option<Kernel>, job: &'a Job) -> Self {
        let usage = wgpu::TextureUsages::STORAGE_BINDING | wgpu::TextureUsages::TEXTURE_BINDING;
        let texture = converter.gpu.texture("film", job.view.size, FORMAT, usage);
        Self::onto(
            converter,
            kernel,
            job,
            texture.create_view(&Default::default()),
            UVec2::ZERO,
            Scheduler::INTERACTIVE,
        )
    }

    /// Draws the blocks that touch the job's region, as far as `texture` reaches.
    pub fn onto(
        converter: &'a Converter,
        kernel: Option<Kernel>,
        job: &'a Job,
        texture: wgpu::TextureView,
        corner: UVec2,
        scheduler: Scheduler,
    ) -> Self {
        let blocks = BlockGrid::of(job.region);
        let gpu = kernel.as_ref().map_or(&converter.gpu, |kernel| &kernel.gpu).clone();
        let sums = sums_buffer(&gpu, blocks.order.count());
        let shown_sums = if gpu.is_same(&converter.gpu) {
            sums.clone()
        } else {
            sums_buffer(&converter.gpu, blocks.order.count())
        };
        let kernel = kernel.map(|kernel| {
            let bindings = Bindings::new(&kernel, &job.lights, sums.clone());
            (kernel, bindings)
        });
        Self {
            converter,
            job,
            blocks,
            kernel,
            gpu,
            sums,
            shown_sums,
            scheduler,
            traced: 0,
            shown: 0,
            running: None,
            texture,
            corner,
            cpu_samples: 0,
        }
    }

    /// Waits for all work on the converter's device, unless that would be to wait for a tile.
    pub fn wait_for_window(&self) -> Result<()> {
        let gpu = &self.converter.gpu;
        if self.running.is_some() && self.gpu.is_same(gpu) { Ok(()) } else { gpu.wait(gpu.submit([])) }
    }

    /// How many samples of every pixel the texture shows.
    pub fn samples_shown(&self) -> usize {
        self.pass_and_index(self.shown).0
    }

    /// How many passes have been traced, with the share of this one.
    pub fn passes(&self) -> f64 {
        self.traced as f64 / f64::from(self.blocks.order.count())
    }

    fn pass_and_index(&self, blocks: u64) -> (usize, u32) {
        let count = u64::from(self.blocks.order.count());
        ((blocks / count) as usize, (blocks % count) as u32)
    }

    /// Traces the next tile, and returns its number of blocks. It is queued before the wait for the last one, so
    /// that the device is never idle.
    pub fn trace(&mut self, oracle: Oracle<'_>) -> Result<usize> {
        let (sample, order_index) = self.pass_and_index(self.traced);
        let (tile, started) =
            (self.scheduler.next_tile(order_index..self.blocks.order.count()), Instant::now());
        let blocks = tile.len();
        self.traced += blocks as u64;
        if let Some((kernel, bindings)) = &self.kernel {
            let frame = frame_record(self.job, &kernel.space, kernel.start, sample..sample + 1);
            let submission = kernel.submit(bindings, Frame { first_slot: tile.start, ..frame }, &tile, None);
            self.finish()?;
            self.running = Some((submission, tile, Instant::now()));
        } else {
            self.catch_up(oracle, &tile, sample + 1)?;
            self.scheduler.record(&tile, started.elapsed());
        }
        Ok(blocks)
    }

    fn finish(&mut self) -> Result<()> {
        let Some((submission, tile, since)) = self.running.take() else { return Ok(()) };
        self.gpu.wait(submission).map(|()| self.scheduler.record(&tile, since.elapsed()))
    }

    /// Makes the texture show all that has been traced.
    pub fn show(&mut self, oracle: Oracle<'_>) -> Result<()> {
        self.finish()?;
        let count = self.blocks.order.count();
        self.shown = self.shown.max(self.traced.saturating_sub(count.into()));
        while self.shown < self.traced {
            let (sample, order_index) = self.pass_and_index(self.shown);
            let blocks = ((self.traced - self.shown) as u32).min(count - order_index).min(MAX_TILE_BLOCKS);
            self.show_tile(oracle, &(order_index..order_index + blocks), sample + 1)?;
            self.shown += u64::from(blocks);
        }
        Ok(())
    }

    /// Shows a tile whose pixels are to have this many `samples`.
    fn show_tile(&mut self, oracle: Oracle<'_>, tile: &Range<u32>, samples: usize) -> Result<()> {
        for _ in 0..MAX_ATTEMPTS {
            if self.shown_sums != self.sums {
                Reading::of(&self.gpu, &self.sums, slots_of(tile))
                    .with(|sums| write_sums(&self.converter.gpu, &self.shown_sums, tile, sums))?;
            }
            if self.convert(tile, samples)? {
                return Ok(());
            }
            self.catch_up(oracle, tile, samples)?;
        }
        Err(self.converter.gpu.fail("it keeps skipping work"))
    }

    /// Has the oracle trace whatever the tile's pixels lack of this many `samples`.
    fn catch_up(&mut self, oracle: Oracle<'_>, tile: &Range<u32>, samples: usize) -> Result<()> {
        let mut sums: Vec<PixelSum> = Reading::of(&self.gpu, &self.sums, slots_of(tile)).into_vec()?;
        let (job, lacking) = (self.job, |sum: &PixelSum| sum.samples_done as usize..samples);
        self.cpu_samples += sums.iter().map(|sum| lacking(sum).len()).sum::<usize>();
        sums.par_chunks_mut(BLOCK_PIXELS).zip(tile.clone()).for_each_init(
            || PixelTracer::new(oracle, job),
            |tracer, (sums, order_index)| {
                let wanted = sums.iter().zip(self.blocks.pixels(order_index)).enumerate();
                let wanted = wanted.flat_map(|(at, (sum, pixel))| {
                    lacking(sum).map(move |index| (at, Sample { pixel, index }))
                });
                tracer.trace(job, wanted.collect::<Vec<_>>(), |at, value| {
                    sums[at].value += value.as_vec3() / job.samples.len() as f32;
                    sums[at].samples_done += 1;
                });
            },
        );
        write_sums(&self.gpu, &self.sums, tile, &sums);
        job.progress.fail_if_cancelled()
    }

    /// Whether every pixel of the tile had this many `samples`, and now shows them.
    fn convert(&self, tile: &Range<u32>, samples: usize) -> Result<bool> {
        let conversion = Conversion {
            scatter_steps: self.blocks.order.steps,
            first_texel: self.blocks.corner().wrapping_sub(self.corner),
            first_index: tile.start,
            grid: self.blocks.order.grid,
            samples_done: samples as u32,
            samples: self.job.samples.len() as f32,
            show: self.job.show as u32,
            near: self.job.depth_range.0 as f32,
            far: self.job.depth_range.1 as f32,
            gain: self.job.settings.gain(),
            is_film: (self.job.settings.tone() == Tone::Film).into(),
        };
        let Converter { gpu, pipeline } = self.converter;
        let conversion = gpu.storage("conversion", bytemuck::bytes_of(&conversion));
        let pixels_shown = gpu.results("pixels shown", tile.len() * size_of::<u32>());
        let resources = [
            conversion.as_entire_binding(),
            self.shown_sums.as_entire_binding(),
            wgpu::BindingResource::TextureView(&self.texture),
            pixels_shown.as_entire_binding(),
        ];
        let group = group(gpu, &pipeline.get_bind_group_layout(0), resources);
        gpu.dispatch(pipeline, [&group], tile.len() as u32, None);
        Reading::of(gpu, &pixels_shown, 0..tile.len())
            .with(|counts: &[u32]| counts.iter().all(|&count| count as usize == BLOCK_PIXELS))
    }
}

impl Drop for Film<'_> {
    /// Some drivers crash if the process ends while they work.
    fn drop(&mut self) {
        let _ = self.finish();
    }
}

fn slots_of(tile: &Range<u32>) -> Range<usize> {
    tile.start as usize * BLOCK_PIXELS..tile.end as usize * BLOCK_PIXELS
}

fn write_sums(gpu: &Gpu, buffer: &wgpu::Buffer, tile: &Range<u32>, sums: &[PixelSum]) {
    gpu.queue.write_buffer(
        buffer,
        (slots_of(tile).start * size_of::<PixelSum>()) as u64,
        bytemuck::cast_slice(sums),
    );
}
