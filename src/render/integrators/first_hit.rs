//! The integrator that stops at the first hit of the ray through a pixel's centre, and measures its normal, distance and object.

use glam::DVec2;

use crate::bvh::LANES;
use crate::render::camera::Sample;
use crate::render::interaction::Spawned;
use crate::render::job::Job;
use crate::render::traverse::Traverser;
use crate::render::visible::Visible;

/// The ray goes with each pixel's first sample.
pub fn measure_center(traverser: &mut Traverser<'_>, job: &Job, samples: &[Sample], visible: &mut [Visible]) {
    let firsts = Vec::from_iter((0..samples.len()).filter(|&at| samples[at].index == 0));
    let center_ray = |&at: &usize| job.view.ray(samples[at].pixel.as_dvec2() + DVec2::splat(0.5));
    let rays = Vec::from_iter(firsts.iter().map(center_ray).map(Spawned::from_nowhere));
    traverser.counts().rays.eye += rays.len() as u64;
    let width = traverser.width();
    let mut hits = [None; LANES];
    for (rays, firsts) in rays.chunks(width).zip(firsts.chunks(width)) {
        traverser.visible_hits(rays, &mut hits);
        for ((Spawned { ray, .. }, hit), &at) in rays.iter().zip(&hits).zip(firsts) {
            if let Some(hit) = hit {
                traverser.counts().rays.eye_hit += 1;
                visible[at].measure_hit(job, ray, hit);
            }
        }
    }
}
