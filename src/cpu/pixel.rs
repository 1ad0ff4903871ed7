//! One sample of one pixel.

use glam::{DVec3, UVec2};

use super::site::Site;
use super::walk::{Intersection, Walker};
use super::whitted::radiance;
use crate::request::{Integrator, Job, Show};

pub fn trace_sample(walker: &mut Walker<'_>, job: &Job, pixel: UVec2, sample: usize) -> DVec3 {
    walker.counts.rays.eye += 1;
    if job.integrator == Integrator::Whitted {
        let tests_before = walker.counts.tests.total();
        let light = shade_sample(walker, job, pixel, sample, |_, _| ());
        let cost = (walker.counts.tests.total() - tests_before) as f64;
        return if job.show == Show::Cost { DVec3::splat(cost) } else { light };
    }
    let ray = job.view.ray(pixel.as_dvec2() + job.samples[sample]);
    let Some(hit) = walker.first_hit(&ray) else {
        return if job.show == Show::Id { DVec3::NEG_ONE } else { DVec3::ZERO };
    };
    walker.counts.rays.eye_hit += 1;
    match job.show {
        Show::Normal => Site::new(&ray, &hit).normal,
        Show::Depth => DVec3::splat(hit.t),
        _ => DVec3::splat(hit.object().into()),
    }
}

/// `on_hit` is as in `radiance`.
pub fn shade_sample(
    walker: &mut Walker<'_>,
    job: &Job,
    pixel: UVec2,
    sample: usize,
    on_hit: impl FnMut(&Intersection<'_>, &Site),
) -> DVec3 {
    let random = if job.is_random() { random_direction(pixel, sample as u32) } else { DVec3::ZERO };
    radiance(walker, job, &job.view.ray(pixel.as_dvec2() + job.samples[sample]), random, on_hit)
}

/// A point of the unit sphere. A pixel's samples follow Roberts's R2 sequence, and neighbouring
/// pixels start far apart in it, which keeps the noise fine. Integers make both back ends agree.
fn random_direction(pixel: UVec2, sample: u32) -> DVec3 {
    let steps = |step: [u32; 2], count: u32| UVec2::from(step).wrapping_mul(UVec2::splat(count));
    let start =
        steps([0x8e42_ae20, 0xc13f_a9a9], pixel.x).wrapping_add(steps([0x4f2b_f5c0, 0x91e1_0da5], pixel.y));
    let square =
        (start.wrapping_add(steps([0xc13f_a9a9, 0x91e1_0da5], sample)) >> 8u32).as_dvec2() / 16_777_216.0;
    let z = 1.0 - 2.0 * square.x;
    let (sin, cos) = (std::f64::consts::TAU * (square.y - 0.5)).sin_cos();
    let radius = (1.0 - z * z).sqrt();
    DVec3::new(radius * cos, radius * sin, z)
}
