//! What is known of a frame's or a batch's cost before the device sees it, so that a scheduler can tell whether its last pace holds.

use super::dispatch::Kernel;
use super::frame::BlockGrid;
use crate::render::{Counts, Job, Oracle};
use crate::scene::View;

/// A probe may find this many times the last one's tests, and the work still counts as alike.
const MAX_RISE: f64 = 3.0;

/// A camera has moved little if nothing of it has changed by more than this share of the view's scale, or this many radians.
const SMALL_MOVE: f64 = 0.2;

pub struct Load {
    pub pipeline: wgpu::ComputePipeline,
    /// The number of different blocks.
    pub blocks: u32,
    /// A costly patch that is too small for a probe seldom comes into sight unless the camera jumps.
    pub view: Option<View>,
    /// The tests that the oracle's probe made. None if work of this kind can never be trusted to be like the last.
    pub tests: Option<u64>,
}

impl Load {
    pub fn of_job(kernel: &Kernel, oracle: Oracle<'_>, job: &Job) -> Self {
        Self::probed(kernel, job, Self::tests_for(kernel, || oracle.probe(job)))
    }

    pub fn probed(kernel: &Kernel, job: &Job, tests: u64) -> Self {
        let blocks = BlockGrid::of(job.region).order.count();
        Self { pipeline: kernel.pipeline.clone(), blocks, view: Some(job.view), tests: Some(tests) }
    }

    /// Nothing resets a software adapter, and a probe would take its cores, so it gets none.
    pub fn tests_for(kernel: &Kernel, probe: impl FnOnce() -> Counts) -> u64 {
        if kernel.tuning.is_for_software { 0 } else { probe().tests.total() }
    }

    pub fn resembles(&self, last: &Self) -> bool {
        let is_as_cheap = |(tests, last): (u64, u64)| tests as f64 <= MAX_RISE * last as f64;
        self.pipeline == last.pipeline
            && self.tests.zip(last.tests).is_some_and(is_as_cheap)
            && self.view.zip(last.view).is_none_or(|(view, last)| is_near(&view, &last))
    }
}

fn is_near(view: &View, last: &View) -> bool {
    let distance = last.eye.distance(last.look_at);
    let zoom = view.half_height_at(distance) / last.half_height_at(distance);
    let changes =
        [view.eye.distance(last.eye) / distance, view.forward.distance(last.forward), zoom.ln().abs()];
    changes.iter().all(|&change| change <= SMALL_MOVE)
}
