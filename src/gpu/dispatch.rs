//! A compiled kernel with its scene, and one dispatch of it.

use super::buffers::{FOR_INPUT, Lease};
use super::device::Gpu;
use super::frame::{Frame, LightRecord};
use super::kernel::Task;
use super::layout::{BLOCK_PIXELS, CastHit, CastRay, Located, PointRecord, Tables};
use super::memory::{binding_of, group_at, group_layout_at};
use super::recording::Recording;
use super::tuning::Tuning;
use crate::bvh::Space;
use crate::geometry::Word;
use crate::util::error::Result;

/// A compiled variant, with the scene that it reads.
#[derive(Clone)]
pub struct Kernel {
    pub gpu: Gpu,
    pub task: Task,
    pub pipeline: wgpu::ComputePipeline,
    /// `accumulate.wgsl`, if the job has several samples.
    pub accumulator: Option<wgpu::ComputePipeline>,
    /// The groups from 1 on.
    pub scene: Vec<wgpu::BindGroup>,
    pub space: Space,
    /// How far before the eye rays start.
    pub start: f64,
    /// The list of the media that eye rays start in.
    pub eye_media: u32,
    /// In a split view, the height at which that list holds, in the space's units.
    pub eye_ceiling: f32,
    pub tuning: Tuning,
    pub tables: Tables,
}

/// How many pixels, rays or points the kernel did not mark done.
#[derive(Clone, Copy, Debug, Default)]
pub struct Undone {
    pub count: usize,
    /// How many of them are in blocks of which nothing was done. A driver's limit on loops cuts only the longest traversals short.
    pub skipped: usize,
}

impl Undone {
    /// `count` of a block's `size` items are not done.
    pub fn in_block(count: usize, size: usize) -> Self {
        Self { count, skipped: if count == size { count } else { 0 } }
    }
}

impl std::ops::AddAssign for Undone {
    fn add_assign(&mut self, other: Self) {
        self.count += other.count;
        self.skipped += other.skipped;
    }
}

impl Task {
    pub fn entry_point(self) -> &'static str {
        match self {
            Self::Pixels => "render",
            Self::Rays => "find_hits",
            Self::Chords => "find_chords",
            Self::Points => "find_cells",
        }
    }

    /// The number and the type of each buffer of group 0. The first is the frame.
    fn bindings(self) -> Vec<(u32, wgpu::BindingType)> {
        let frame = (0, binding_of::<Frame>(true));
        match self {
            Self::Pixels => vec![
                frame,
                (1, binding_of::<LightRecord>(true)),
                (2, binding_of::<Word>(false)),
                (3, binding_of::<glam::Vec2>(true)),
            ],
            Self::Rays | Self::Chords => {
                vec![frame, (4, binding_of::<CastRay>(true)), (5, binding_of::<CastHit>(false))]
            }
            Self::Points => {
                vec![frame, (4, binding_of::<PointRecord>(true)), (5, binding_of::<Located>(false))]
            }
        }
    }

    pub fn layout(self, gpu: &Gpu) -> wgpu::BindGroupLayout {
        group_layout_at(gpu, self.bindings())
    }
}

impl Kernel {
    /// Records a dispatch of so many `blocks`. The `buffers` are those of the task's bindings after the frame.
    pub fn dispatch(&self, recording: &mut Recording<'_>, frame: Frame, buffers: &[&Lease], blocks: u32) {
        let Tables { root, media, panorama, emitters, emitter_count, .. } = self.tables;
        let Self { eye_media, eye_ceiling, .. } = *self;
        let frame =
            Frame { root, media, panorama, emitters, emitter_count, eye_media, eye_ceiling, two: 2, ..frame };
        let frame = self.gpu.storage("frame", bytemuck::bytes_of(&frame));
        let resources =
            std::iter::once(frame.as_entire_binding()).chain(buffers.iter().map(|lease| lease.binding()));
        let numbers = self.task.bindings().into_iter().map(|(number, _)| number);
        let group = group_at(&self.gpu, &self.pipeline.get_bind_group_layout(0), numbers.zip(resources));
        let workgroups = (blocks * BLOCK_PIXELS as u32).div_ceil(self.tuning.workgroup_size);
        recording.dispatch(&self.pipeline, std::iter::once(&group).chain(&self.scene), workgroups);
    }

    /// Makes a dispatch whose frame has no blocks, so that a driver which compiles at the first one has done so.
    pub fn warm_up(&self) -> Result<()> {
        Recording::warm_up(&self.gpu, |recording| {
            let bindings = self.task.bindings();
            let buffers = Vec::from_iter(
                bindings[1..].iter().map(|_| recording.buffers.take(size_of::<Frame>(), FOR_INPUT)),
            );
            self.dispatch(recording, Frame::default(), &Vec::from_iter(&buffers), 1);
        })
    }
}
