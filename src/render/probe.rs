//! Estimates what a job will cost, from a few of its samples.

use glam::UVec2;
use rayon::prelude::*;

use super::camera::Sample;
use super::counts::Counts;
use super::job::Job;
use super::oracle::Oracle;
use super::pixel::PixelTracer;
use super::traverse::Traverser;
use crate::geometry::WorldRay;

/// A probe takes this many pixels each way.
const SIDE: u32 = 8;

/// A probe traces this many samples or rays.
pub const PROBE_SIZE: u32 = SIDE * SIDE;

/// About `PROBE_SIZE` evenly spaced rays of a list.
pub fn probed_rays(rays: &[WorldRay]) -> impl Iterator<Item = &WorldRay> {
    // The stride is odd, so that rays which take turns between two places are sampled at both.
    rays.iter().step_by((rays.len() / PROBE_SIZE as usize) | 1)
}

impl Oracle<'_> {
    /// The rays and tests of one sample in each cell of a coarse grid.
    pub fn probe(&self, job: &Job) -> Counts {
        let job = &Job { count: true, ..job.clone() };
        let pixels = job.grid_pixels(UVec2::splat(SIDE));
        let probe_row = |row: &[UVec2]| {
            let mut tracer = PixelTracer::new(*self, job);
            tracer.trace(job, row.iter().map(|&pixel| ((), Sample { pixel, index: 0 })), |(), _, _| ());
            *tracer.traverser.counts()
        };
        pixels.par_chunks(SIDE as usize).map(probe_row).sum()
    }

    /// The tests of some evenly spaced rays of a list.
    pub fn probe_rays(&self, rays: &[WorldRay]) -> Counts {
        let mut traverser = Traverser::counting(*self);
        for ray in probed_rays(rays) {
            traverser.first_hit(ray);
        }
        *traverser.counts()
    }
}
