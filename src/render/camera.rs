//! The ray from the eye through one sample of a pixel.

use glam::UVec2;

use super::job::Job;
use crate::geometry::WorldRay;

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub pixel: UVec2,
    /// The index into the job's samples.
    pub index: usize,
}

#[inline(always)]
pub fn eye_ray(job: &Job, sample: &Sample) -> WorldRay {
    job.view.ray(sample.pixel.as_dvec2() + job.samples[sample.index])
}
