//! Records the dispatches that add samples to a band of a film.
//!
//! On a GPU each invocation traces one sample, so even a small picture fills it. A second, small shader adds them to the film.

use super::band::{Band, block_bytes, pixel_words};
use super::buffers::{Buffers, FOR_INPUT, Lease};
use super::device::Gpu;
use super::dispatch::Kernel;
use super::frame::{BlockGrid, Frame, LightRecord, frame_record, light_record};
use super::layout::{Accumulation, BLOCK_PIXELS};
use super::memory::{group, group_layout, storage_binding};
use super::pace::even_part;
use super::recording::Recording;
use super::shaders::Shaders;
use crate::render::{Channel, Channels, Job};
use crate::util::error::Result;

/// A dispatch has at most this many samples of a pixel, since `accumulate.wgsl` adds them in a loop.
const MAX_TURNS: u32 = 1024;

/// A submission has at most this many dispatches of the kernel.
const MAX_DISPATCHES: usize = 32;

/// A software adapter traces up to 2^2 samples of a pixel together: in neighbouring lanes or, if they are paths, in one lane.
const MAX_BUNDLE_BITS: u32 = 2;

/// The more paths a lane traces in turn, the more evenly the lanes end. But they share any limit on the turns of loops.
const MAX_LONG_BUNDLE_BITS: u32 = 5;

/// Compiles `accumulate.wgsl`, which serves every scene.
pub fn compile_accumulator(gpu: &Gpu) -> Result<wgpu::ComputePipeline> {
    let layout = group_layout(gpu, [true, true, false].map(storage_binding));
    let pipeline = gpu.pipeline("accumulate", &Shaders::helper("kernels/accumulate"), &[&layout]);
    Recording::warm_up(gpu, |recording| {
        let [samples, film] = [(); 2].map(|()| recording.buffers.take(size_of::<Frame>(), FOR_INPUT));
        // No pixel of a film of zeros is ready for a second sample, so nothing is added.
        let second = Accumulation { sample_index: 1, ..Accumulation::default() };
        accumulate(recording, &pipeline, second, [&samples, &film], 1);
    })?;
    Ok(pipeline)
}

fn accumulate(
    recording: &mut Recording<'_>,
    pipeline: &wgpu::ComputePipeline,
    accumulation: Accumulation,
    [samples, film]: [&Lease; 2],
    blocks: u32,
) {
    let accumulation = recording.gpu.storage("accumulation", bytemuck::bytes_of(&accumulation));
    let resources = [accumulation.as_entire_binding(), samples.binding(), film.binding()];
    let group = group(recording.gpu, &pipeline.get_bind_group_layout(0), resources);
    recording.dispatch(pipeline, [&group], blocks);
}

/// A band, with the buffer that holds it on the device.
pub struct DeviceBand<'a> {
    pub band: Band<'a>,
    pub film: Lease,
}

/// A job as a kernel traces it.
pub struct Exposure<'a> {
    pub job: &'a Job,
    pub grid: BlockGrid,
    /// The first block that is in no band yet.
    next_block: u32,
    kernel: Kernel,
    frame: Frame,
    samples_per_invocation: u32,
    lights: Lease,
    sample_positions: Lease,
}

impl<'a> Exposure<'a> {
    /// A picture that is shown as it refines must get its samples one at a time.
    pub fn new(kernel: Kernel, job: &'a Job, is_progressive: bool) -> Self {
        let mut lights = Vec::from_iter(job.lights.iter().map(|light| light_record(light, &kernel.space)));
        // A binding cannot be empty.
        lights.resize(lights.len().max(1), LightRecord::default());
        let positions = Vec::from_iter(job.samples.iter().map(|position| position.as_vec2()));
        let regenerates = kernel.tuning.regenerates(job.integrator, job.is_counting());
        let has_long_bundles = regenerates && kernel.tuning.allows_long_loops;
        let most_bits = if has_long_bundles { MAX_LONG_BUNDLE_BITS } else { MAX_BUNDLE_BITS };
        let has_bundles = kernel.tuning.is_for_software && !is_progressive;
        let bundle_bits = if has_bundles { job.samples.len().trailing_zeros().min(most_bits) } else { 0 };
        let grid = BlockGrid::of(job.region);
        job.progress.start(u64::from(grid.order.count()) * job.samples.len() as u64);
        Self {
            job,
            grid,
            next_block: 0,
            frame: Frame {
                bundle_bits,
                pixel_words: pixel_words(job) as u32,
                ..frame_record(job, &kernel.space, kernel.start)
            },
            samples_per_invocation: if regenerates { 1 << bundle_bits } else { 1 },
            lights: Lease::whole(kernel.gpu.storage("lights", bytemuck::cast_slice(&lights))),
            sample_positions: Lease::whole(kernel.gpu.storage("samples", bytemuck::cast_slice(&positions))),
            kernel,
        }
    }

    pub fn has_more_bands(&self) -> bool {
        self.next_block < self.grid.order.count()
    }

    /// Begins the next band, of at most so many `blocks`.
    pub fn next_band(&mut self, recording: &mut Recording<'_>, blocks: u32) -> DeviceBand<'a> {
        let first = self.next_block;
        self.next_block += even_part(self.grid.order.count() - first, blocks);
        let stamp = recording.buffers.stamps(self.job.samples.len() as u32 + 1);
        let band = Band::new(self.job, self.grid, first..self.next_block, stamp);
        DeviceBand { film: recording.buffers.take(band.bytes(), recording.gpu.usage_for_results()), band }
    }

    /// Records dispatches for about so many `blocks` of a band that is not whole, and returns how many they have.
    /// They are a part of one pass, or else whole passes.
    pub fn trace(
        &self,
        recording: &mut Recording<'_>,
        target: &mut DeviceBand<'_>,
        blocks: u32,
    ) -> Result<u32> {
        self.job.progress.fail_if_cancelled()?;
        let bundle = 1 << self.frame.bundle_bits;
        let most = recording.buffers.max_blocks(block_bytes(self.job));
        let band = &target.band;
        let size = band.blocks.len() as u32;
        let rest = band.blocks.end - band.next;
        // Each run is some blocks, and the number of samples that it gives them.
        let mut runs = Vec::new();
        let mut passes =
            (blocks / size).min((self.job.samples.len() - band.samples) as u32) / bundle * bundle;
        if rest < size || passes == 0 {
            let part = even_part(rest, blocks / bundle);
            runs.push((part, bundle));
            passes = 0;
        }
        while passes > 0 && runs.len() < MAX_DISPATCHES {
            let turns = 1 << passes.min(MAX_TURNS).min(most / size).max(bundle).ilog2();
            runs.push((size, turns));
            passes -= turns;
        }
        let mut traced = 0;
        for (mut count, turns) in runs {
            traced += count * turns;
            while count > 0 {
                let part = even_part(count, most / turns);
                self.dispatch(recording, target, part, turns);
                count -= part;
            }
        }
        self.job.progress.advance(traced.into());
        Ok(traced)
    }

    /// Room for the samples of so many `blocks`. Dispatches grow, so the buffer is made at once for the largest that the job may have.
    fn samples_buffer(&self, buffers: &mut Buffers, blocks: u32) -> Lease {
        let block_bytes = block_bytes(self.job);
        let all = self.grid.order.count().saturating_mul(self.job.samples.len() as u32);
        let most = all.min(buffers.max_blocks(block_bytes)).max(blocks);
        let whole = buffers.take(most as usize * block_bytes, wgpu::BufferUsages::STORAGE);
        Lease { bytes: u64::from(blocks) * block_bytes as u64, ..whole }
    }

    /// Gives the band's next `blocks` so many more samples, which is a power of two.
    fn dispatch(
        &self,
        recording: &mut Recording<'_>,
        DeviceBand { band, film }: &mut DeviceBand<'_>,
        blocks: u32,
        turns: u32,
    ) {
        let first_slot = (band.next - band.blocks.start) * BLOCK_PIXELS as u32;
        let frame = Frame {
            sample_index: band.samples as u32,
            turn_bits: turns.ilog2(),
            first_index: band.next,
            block_count: blocks,
            ..self.frame
        };
        let trace_into = |recording: &mut Recording<'_>, frame: Frame, samples: &Lease| {
            self.kernel.dispatch(
                recording,
                frame,
                &[&self.lights, samples, &self.sample_positions],
                blocks * turns / self.samples_per_invocation,
            );
        };
        match &self.kernel.accumulator {
            // A lone sample is its own mean, so it goes straight to the film.
            None => trace_into(recording, Frame { first_slot, stamp: band.stamp + 1, ..frame }, film),
            Some(accumulator) => {
                let stamp = recording.buffers.stamps(1);
                let samples = self.samples_buffer(recording.buffers, blocks * turns);
                trace_into(recording, Frame { stamp, ..frame }, &samples);
                let channels = self.job.channels;
                let accumulation = Accumulation {
                    first_slot,
                    sample_index: frame.sample_index,
                    turn_bits: frame.turn_bits,
                    bundle_bits: frame.bundle_bits,
                    sample_stamp: stamp,
                    film_stamp: band.stamp,
                    count: self.job.samples.len() as f32,
                    means_end: channels.among(Channels::MEANS).count() as u32,
                    centered_end: channels.index_of(Channel::Variance).unwrap_or(channels.count()) as u32,
                    variance_end: channels.count() as u32,
                    pixel_words: frame.pixel_words,
                };
                accumulate(recording, accumulator, accumulation, [&samples, film], blocks);
                recording.buffers.give_back(samples);
            }
        }
        band.advance(blocks, turns as usize);
    }
}
