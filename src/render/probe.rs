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

impl Oracle<'_> {
    /// The rays and tests of one sample in each cell of a coarse grid.
    pub fn probe(&self, job: &Job) -> Counts {
        let job = &Job { count: true, ..job.clone() };
        let corner = UVec2::new(job.region.x, job.region.y);
        let size = UVec2::new(job.region.width, job.region.height);
        let probe_row = |row: u32| {
            let pixels =
                (0..SIDE).map(|column| corner + (2 * UVec2::new(column, row) + 1) * size / (2 * SIDE));
            let mut tracer = PixelTracer::new(*self, job);
            tracer.trace(job, pixels.map(|pixel| ((), Sample { pixel, index: 0 })), |(), _, _| ());
            *tracer.traverser.counts()
        };
        (0..SIDE).into_par_iter().map(probe_row).sum()
    }

    /// The tests of some evenly spaced rays of a list.
    pub fn probe_rays(&self, rays: &[WorldRay]) -> Counts {
        let mut traverser = Traverser::counting(*self);
        // The stride is odd, so that rays which take turns between two places are sampled at both.
        for ray in rays.iter().step_by((rays.len() / PROBE_SIZE as usize) | 1) {
            traverser.first_hit(ray);
        }
        *traverser.counts()
    }
}
