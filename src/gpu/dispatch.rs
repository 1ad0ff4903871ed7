//! Runs the kernel over a picture, a tile and a sample to each dispatch, or a few samples on a software adapter.

use std::ops::Range;
use std::time::Instant;

use super::device::Gpu;
use super::frame::{BlockGrid, Frame, LightRecord, frame_record, light_record};
use super::layout::{BLOCK_PIXELS, PixelSum, SAMPLES_AT_ONCE, Tables};
use super::memory::{binding_of, group, group_layout};
use super::reading::Reading;
use super::scheduler::{MAX_TILE_BLOCKS, Scheduler};
use super::stopwatch::Stopwatch;
use super::tuning::Tuning;
use crate::bvh::Space;
use crate::render::{Counts, Job, Unfinished};
use crate::scene::Light;
use crate::util::error::{Error, Result};

/// A compiled variant, with the scene that it reads.
#[derive(Clone)]
pub struct Kernel {
    pub gpu: Gpu,
    pub pipeline: wgpu::ComputePipeline,
    /// The groups from 1 on.
    pub scene: Vec<wgpu::BindGroup>,
    pub space: Space,
    /// How far before the eye rays start.
    pub start: f64,
    /// The list of the media that eye rays start in.
    pub eye_media: u32,
    pub tuning: Tuning,
    pub tables: Tables,
}

type Totals = [u64; Counts::NAMES.len()];

/// The buffers of group 0, for some blocks of one job.
pub struct Bindings {
    frame: wgpu::Buffer,
    sums: wgpu::Buffer,
    totals: wgpu::Buffer,
    group: wgpu::BindGroup,
}

/// Zeros, with room for the sums of `blocks` blocks.
pub fn sums_buffer(gpu: &Gpu, blocks: u32) -> wgpu::Buffer {
    gpu.results("sums", blocks as usize * BLOCK_PIXELS * size_of::<PixelSum>())
}

impl Bindings {
    pub fn layout(gpu: &Gpu) -> wgpu::BindGroupLayout {
        group_layout(
            gpu,
            [
                binding_of::<Frame>(true),
                binding_of::<LightRecord>(true),
                binding_of::<PixelSum>(false),
                binding_of::<Totals>(false),
            ],
        )
    }

    pub fn new(kernel: &Kernel, lights: &[Light], sums: wgpu::Buffer) -> Self {
        use wgpu::BufferUsages as Usage;
        let gpu = &kernel.gpu;
        let mut lights: Vec<_> = lights.iter().map(|light| light_record(light, &kernel.space)).collect();
        // A binding cannot be empty.
        lights.resize(lights.len().max(1), LightRecord::default());
        let lights = gpu.storage("lights", bytemuck::cast_slice(&lights));
        let frame = gpu.buffer("frame", size_of::<Frame>(), Usage::STORAGE | Usage::COPY_DST);
        let totals = gpu.results("totals", size_of::<Totals>());
        let resources = [&frame, &lights, &sums, &totals].map(wgpu::Buffer::as_entire_binding);
        let group = group(gpu, &kernel.pipeline.get_bind_group_layout(0), resources);
        Self { frame, sums, totals, group }
    }

    pub fn counts(&self, gpu: &Gpu) -> Result<Counts> {
        let mut counts = Counts::default();
        let totals: Vec<[u32; 2]> = Reading::of(gpu, &self.totals, 0..Counts::NAMES.len()).into_vec()?;
        for (counter, [low, high]) in counts.counters().into_iter().zip(totals) {
            *counter = u64::from(high) << 32 | u64::from(low);
        }
        Ok(counts)
    }
}

impl Kernel {
    pub fn scheduler(&self) -> Scheduler {
        if self.tuning.is_for_software { Scheduler::SOFTWARE } else { Scheduler::HEADLESS }
    }

    pub fn submit(
        &self,
        bindings: &Bindings,
        frame: Frame,
        tile: &Range<u32>,
        lap: Option<wgpu::ComputePassTimestampWrites<'_>>,
    ) -> wgpu::SubmissionIndex {
        let Tables { media, panorama, emitters, emitter_count, .. } = self.tables;
        let (first_index, block_count) = (tile.start, tile.end - tile.start);
        let eye_media = self.eye_media;
        let frame =
            Frame { first_index, block_count, media, panorama, emitters, emitter_count, eye_media, ..frame };
        self.gpu.queue.write_buffer(&bindings.frame, 0, bytemuck::bytes_of(&frame));
        let workgroups = (frame.block_count * BLOCK_PIXELS as u32).div_ceil(self.tuning.workgroup_size);
        self.gpu.dispatch(
            &self.pipeline,
            std::iter::once(&bindings.group).chain(&self.scene),
            workgroups.max(1),
            lap,
        )
    }

    /// Some drivers compile at the first dispatch. This one traces no pixel.
    pub fn warm_up(&self) -> Result<()> {
        self.gpu.check()?;
        let bindings = Bindings::new(self, &[], sums_buffer(&self.gpu, 1));
        self.gpu.wait(self.submit(&bindings, Frame::default(), &(0..0), None))
    }

    /// Fills the job's region.
    /// Returns the counts, the pixels that the kernel did not mark done, and how many of those are in blocks that it skipped whole.
    pub fn render(
        &self,
        job: &Job,
        pixels: &mut [[f32; 3]],
        mut stopwatch: Option<&mut Stopwatch>,
    ) -> Result<(Counts, Vec<Unfinished>, usize)> {
        if self.tuning.is_for_software && job.samples.len() > 1 {
            let (counts, unfinished, _) =
                self.render_in_turns(job, pixels, SAMPLES_AT_ONCE, stopwatch.as_deref_mut())?;
            // Samples that are traced at once share the driver's limit on loops, which each alone may keep within.
            if unfinished.is_empty() {
                return Ok((counts, unfinished, 0));
            }
        }
        self.render_in_turns(job, pixels, 1, stopwatch)
    }

    /// The sums are the same however many samples are traced `at_once`.
    fn render_in_turns(
        &self,
        job: &Job,
        pixels: &mut [[f32; 3]],
        at_once: usize,
        mut stopwatch: Option<&mut Stopwatch>,
    ) -> Result<(Counts, Vec<Unfinished>, usize)> {
        let blocks = BlockGrid::of(job.region);
        let block_count = blocks.order.count();
        let pixels_before =
            |order_index: u32| job.pixel_count() as u64 * u64::from(order_index) / u64::from(block_count);
        let (mut counts, mut unfinished, mut scheduler) = (Counts::default(), Vec::new(), self.scheduler());
        let mut skipped = 0;
        job.progress.start(job.sample_count());
        // Pixels are read back only when a buffer of sums is full.
        for start in (0..block_count).step_by(MAX_TILE_BLOCKS as usize) {
            let end = block_count.min(start + MAX_TILE_BLOCKS);
            let bindings = Bindings::new(self, &job.lights, sums_buffer(&self.gpu, end - start));
            let (mut running, mut since) = (None, Instant::now());
            for sample in (0..job.samples.len()).step_by(at_once) {
                let samples = sample..job.samples.len().min(sample + at_once);
                let (frame, mut first) = (frame_record(job, &self.space, self.start, samples.clone()), start);
                while first < end {
                    if job.progress.is_cancelled() {
                        // The device is left idle, since some drivers crash if the process ends while they work.
                        running.map_or(Ok(()), |(submission, _)| self.gpu.wait(submission))?;
                        return Err(Error::Cancelled);
                    }
                    let tile = scheduler.next_tile(first..end);
                    let lap =
                        stopwatch.as_deref_mut().map(|stopwatch| stopwatch.lap(&self.gpu)).transpose()?;
                    let submission =
                        self.submit(&bindings, Frame { first_slot: first - start, ..frame }, &tile, lap);
                    job.progress
                        .advance((pixels_before(tile.end) - pixels_before(first)) * samples.len() as u64);
                    first = tile.end;
                    // The next dispatch is queued before the wait, so that the device is never idle.
                    if let Some((submission, tile)) = running.replace((submission, tile)) {
                        self.gpu.wait(submission)?;
                        scheduler.record(&tile, std::mem::replace(&mut since, Instant::now()).elapsed());
                    }
                }
            }
            let store = |sums: &[PixelSum]| {
                for (order_index, sums) in (start..).zip(sums.chunks(BLOCK_PIXELS)) {
                    let before = unfinished.len();
                    let size =
                        store_block(job, blocks.pixels(order_index).zip(sums), pixels, &mut unfinished);
                    if unfinished.len() - before == size {
                        skipped += size;
                    }
                }
            };
            Reading::of(&self.gpu, &bindings.sums, 0..(end - start) as usize * BLOCK_PIXELS).with(store)?;
            if job.count {
                counts += bindings.counts(&self.gpu)?;
            }
        }
        Ok((counts, unfinished, skipped))
    }
}

/// How many pixels or rays the kernel did not mark done.
#[derive(Clone, Copy, Debug, Default)]
pub struct Undone {
    pub count: usize,
    /// How many of them are in blocks of which nothing was done. A driver's limit on loops cuts only the longest traversals short.
    pub skipped: usize,
}

/// Returns how many of the block's pixels are in the region.
fn store_block<'a>(
    job: &Job,
    sums: impl Iterator<Item = (glam::UVec2, &'a PixelSum)>,
    pixels: &mut [[f32; 3]],
    unfinished: &mut Vec<Unfinished>,
) -> usize {
    let region = job.region;
    let mut size = 0;
    for (pixel, sum) in sums {
        let (x, y) = (pixel.x.wrapping_sub(region.x), pixel.y.wrapping_sub(region.y));
        if x < region.width && y < region.height {
            let index = y as usize * region.width as usize + x as usize;
            pixels[index] = sum.value.into();
            size += 1;
            if (sum.samples_done as usize) < job.samples.len() {
                unfinished.push(Unfinished { index, samples_done: sum.samples_done as usize });
            }
        }
    }
    size
}
