//! Draws a random picture again with other random numbers, and measures its noise from that.

use glam::{UVec2, Vec3};

use crate::picture::Picture;
use crate::render::Job;

/// The replicates of a picture that is no wider or higher than this share no random numbers at all.
pub const REPLICATE_SIDE: u32 = 128;

/// Replicates lie in a square of this many each way, so that the sampler's 32 bits have room for 256 samples of each pixel.
const REPLICATES_EACH_WAY: u32 = 32;

/// The job with the same eye rays, and with other random numbers for each `index`.
pub fn replicate(job: &Job, index: u32) -> Job {
    let shift = REPLICATE_SIDE * (UVec2::new(index, index / REPLICATES_EACH_WAY) % REPLICATES_EACH_WAY);
    Job { sampler_shift: shift, ..job.clone() }
}

/// The root mean square error of either of two replicates, over their pixels and channels: E (a − b)² = 2σ².
///
/// The variance of a pixel's own samples would overstate it, since they are stratified.
pub fn error_between(a: &Picture, b: &Picture) -> f64 {
    let squared =
        |(&a, &b): (&[f32; 3], &[f32; 3])| (Vec3::from(a) - Vec3::from(b)).as_dvec3().length_squared();
    let sum: f64 = a.pixels().iter().zip(b.pixels()).map(squared).sum();
    (sum / (2 * 3 * a.pixels().len()) as f64).sqrt()
}
