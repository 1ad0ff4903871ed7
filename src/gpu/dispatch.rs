//! Runs the kernel over a picture, a tile at a time and one sample to a dispatch.
//!
//! Tiles are sized by measured time: Windows resets a GPU whose submission runs for 2 s.

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use super::device::{Gpu, is_software};
use super::frame::{Blocks, frame_record, light_record};
use super::layout::{BLOCK_PIXELS, Frame, PixelSum};
use super::memory::{group, group_layout, storage_binding};
use super::stopwatch::Stopwatch;
use crate::bvh::Space;
use crate::cpu::Unfinished;
use crate::error::Result;
use crate::job::{Counts, Job};

/// A tile may turn out 40 times as costly as the one before it, and still be safe.
const DISPATCH_TIME: Duration = Duration::from_millis(50);

pub const FIRST_TILE_BLOCKS: u32 = 64;

/// A million pixels: 16 MiB of sums, and a quarter of the default limit on workgroups.
pub const MAX_TILE_BLOCKS: u32 = 16_384;

/// A software driver has a thread for each core.
static SOFTWARE_THREADS: LazyLock<u32> =
    LazyLock::new(|| std::thread::available_parallelism().map_or(1, |cores| cores.get().min(32) as u32));

/// Where the kernel's flag follows the totals.
const CUT_SHORT_WORD: usize = 2 * Counts::NAMES.len();

/// A compiled variant, with the scene that it reads.
#[derive(Clone)]
pub struct Kernel {
    pub gpu: Gpu,
    pub pipeline: wgpu::ComputePipeline,
    pub scene: wgpu::BindGroup,
    pub space: Space,
    /// How far before the eye rays start.
    pub start: f64,
    pub workgroup_size: u32,
    /// The address of material 0.
    pub first_material: u32,
}

/// The buffers of group 0, for one job.
pub struct Bindings {
    frame: wgpu::Buffer,
    sums: wgpu::Buffer,
    totals: wgpu::Buffer,
    group: wgpu::BindGroup,
}

/// Zeros, with room for the sums of `blocks` blocks.
pub fn sums_buffer(gpu: &Gpu, blocks: u32) -> wgpu::Buffer {
    use wgpu::BufferUsages as Usage;
    let bytes = blocks as usize * BLOCK_PIXELS * size_of::<PixelSum>();
    gpu.buffer("sums", bytes, Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST)
}

impl Bindings {
    pub fn layout(gpu: &Gpu) -> wgpu::BindGroupLayout {
        group_layout(gpu, [true, true, false, false].map(storage_binding))
    }

    pub fn new(kernel: &Kernel, job: &Job, sums: wgpu::Buffer) -> Self {
        use wgpu::BufferUsages as Usage;
        let gpu = &kernel.gpu;
        let lights: Vec<_> = job.lights.iter().map(|light| light_record(light, &kernel.space)).collect();
        let lights = gpu.storage("lights", bytemuck::cast_slice(&lights));
        let frame = gpu.buffer("frame", size_of::<Frame>(), Usage::STORAGE | Usage::COPY_DST);
        let usage = Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST;
        let totals = gpu.buffer("totals", (CUT_SHORT_WORD + 1) * size_of::<u32>(), usage);
        let resources = [&frame, &lights, &sums, &totals].map(wgpu::Buffer::as_entire_binding);
        let group = group(gpu, &kernel.pipeline.get_bind_group_layout(0), resources);
        Self { frame, sums, totals, group }
    }

    /// Whether the driver has cut a sample short since this was last asked.
    pub fn take_cut_short(&self, gpu: &Gpu) -> Result<bool> {
        let is_set = gpu.read::<u32>(&self.totals, CUT_SHORT_WORD..CUT_SHORT_WORD + 1)?[0] != 0;
        if is_set {
            gpu.queue.write_buffer(&self.totals, (CUT_SHORT_WORD * size_of::<u32>()) as u64, &[0; 4]);
        }
        Ok(is_set)
    }

    pub fn counts(&self, gpu: &Gpu) -> Result<Counts> {
        let mut counts = Counts::default();
        let totals: Vec<[u32; 2]> = gpu.read(&self.totals, 0..Counts::NAMES.len())?;
        for (counter, [low, high]) in counts.counters().into_iter().zip(totals) {
            *counter = u64::from(high) << 32 | u64::from(low);
        }
        Ok(counts)
    }
}

impl Kernel {
    pub fn submit(
        &self,
        bindings: &Bindings,
        frame: Frame,
        block_count: u32,
        lap: Option<wgpu::ComputePassTimestampWrites<'_>>,
    ) -> wgpu::SubmissionIndex {
        let threads = if is_software(&self.gpu.info) { *SOFTWARE_THREADS } else { 1 };
        self.gpu.queue.write_buffer(&bindings.frame, 0, bytemuck::bytes_of(&Frame { block_count, ..frame }));
        let workgroups = (block_count * BLOCK_PIXELS as u32).div_ceil(self.workgroup_size);
        self.gpu.dispatch(
            &self.pipeline,
            &[&bindings.group, &self.scene],
            [workgroups.div_ceil(threads).max(1), threads],
            lap,
        )
    }

    /// Some drivers compile at the first dispatch. This one traces no pixel.
    pub fn warm_up(&self, job: &Job) -> Result<()> {
        self.gpu.check()?;
        self.gpu.wait(self.submit(
            &Bindings::new(self, job, sums_buffer(&self.gpu, 1)),
            Frame { blocks_across: 1, ..Frame::default() },
            0,
            None,
        ))
    }

    /// Fills the job's region. `progress` hears how many samples were just traced.
    /// Returns the counts, and the pixels that the driver cut short.
    pub fn render(
        &self,
        job: &Job,
        pixels: &mut [[f32; 3]],
        progress: &dyn Fn(u64),
        mut stopwatch: Option<&mut Stopwatch>,
    ) -> Result<(Counts, Vec<Unfinished>)> {
        let blocks = Blocks::of(job.region);
        let bindings = Bindings::new(self, job, sums_buffer(&self.gpu, blocks.count.min(MAX_TILE_BLOCKS)));
        let samples_before =
            |block: u32| job.pixel_count() as u64 * u64::from(block) / u64::from(blocks.count);
        let (mut unfinished, mut tile_blocks) = (Vec::new(), FIRST_TILE_BLOCKS);
        // Pixels are read back only when the buffer of sums is full.
        for start in (0..blocks.count).step_by(MAX_TILE_BLOCKS as usize) {
            let (mut first, end) = (start, blocks.count.min(start + MAX_TILE_BLOCKS));
            let (mut running, mut since) = (None, Instant::now());
            while first < end {
                let count = tile_blocks.min(end - first);
                for sample in 0..job.samples.len() {
                    let frame = Frame {
                        first_slot: first - start,
                        ..frame_record(job, &self.space, self.start, sample, first)
                    };
                    let lap =
                        stopwatch.as_deref_mut().map(|stopwatch| stopwatch.lap(&self.gpu)).transpose()?;
                    // The next dispatch is queued before the wait, so that the device is never idle.
                    if let Some((previous, blocks)) =
                        running.replace((self.submit(&bindings, frame, count, lap), count))
                    {
                        self.gpu.wait(previous)?;
                        tile_blocks =
                            next_tile_blocks(blocks, std::mem::replace(&mut since, Instant::now()).elapsed());
                    }
                    progress(samples_before(first + count) - samples_before(first));
                }
                first += count;
            }
            let store = |sums: &[PixelSum]| {
                for (block, sums) in (start..).zip(sums.chunks(BLOCK_PIXELS)) {
                    store_block(job, blocks.pixels(block).zip(sums), pixels, &mut unfinished);
                }
            };
            self.gpu.read_with(&bindings.sums, 0..(end - start) as usize * BLOCK_PIXELS, store)?;
        }
        Ok((if job.count { bindings.counts(&self.gpu)? } else { Counts::default() }, unfinished))
    }
}

pub fn next_tile_blocks(blocks: u32, dispatch_time: Duration) -> u32 {
    let growth = DISPATCH_TIME.div_duration_f64(dispatch_time).min(4.0);
    ((f64::from(blocks) * growth) as u32).clamp(FIRST_TILE_BLOCKS, MAX_TILE_BLOCKS)
}

fn store_block<'a>(
    job: &Job,
    sums: impl Iterator<Item = (glam::UVec2, &'a PixelSum)>,
    pixels: &mut [[f32; 3]],
    unfinished: &mut Vec<Unfinished>,
) {
    let region = job.region;
    for (pixel, sum) in sums {
        let (x, y) = (pixel.x.wrapping_sub(region.x), pixel.y.wrapping_sub(region.y));
        if x < region.width && y < region.height {
            let index = y as usize * region.width as usize + x as usize;
            pixels[index] = sum.value.into();
            if (sum.samples_done as usize) < job.samples.len() {
                unfinished.push(Unfinished { index, samples_done: sum.samples_done as usize });
            }
        }
    }
}
