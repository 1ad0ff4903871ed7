//! The light from beyond the scene, which is a gradient or a panorama, and the sampling of a panorama.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3, IVec2};

use crate::render::job::Job;
use crate::scene::{Panorama, RadianceMap, probability_of, sample_discrete};

/// A direction's pdf stops growing this near to a pole.
const LEAST_SINE: f64 = 1e-6;

/// The light from one direction of a panorama, and the pdf with which `sample_environment` chooses that.
pub struct EnvironmentSample {
    pub direction: DVec3,
    pub radiance: DVec3,
    pub pdf: f64,
}

#[inline(always)]
pub fn background(job: &Job, direction: &DVec3) -> DVec3 {
    if let Some(panorama) = &job.panorama {
        return smooth_panorama(job, panorama, direction);
    }
    let haze = (1.0 - direction.dot(job.zenith).max(0.0)).powi(4);
    job.environment.sky.lerp(job.environment.background, haze)
}

/// A direction's point in the panorama, from 0 to 1, to the right and down. The middle of the picture is to the north.
fn environment_uv(job: &Job, direction: DVec3) -> DVec2 {
    let level = DVec2::new(direction.dot(job.zenith.cross(job.east)), direction.dot(job.east));
    DVec2::new(0.5 + level.to_angle() / TAU, level.length().atan2(direction.dot(job.zenith)) / PI)
}

fn environment_texel(panorama: &Panorama, at: IVec2) -> DVec3 {
    let (map, size) = (&panorama.map, panorama.map.size.as_ivec2());
    let index = at.y.clamp(0, size.y - 1) * size.x + at.x.rem_euclid(size.x);
    panorama.intensity * map.scale * RadianceMap::decoded(map.texels[index as usize])
}

#[inline(never)]
fn smooth_panorama(job: &Job, panorama: &Panorama, &direction: &DVec3) -> DVec3 {
    let position = environment_uv(job, direction) * panorama.map.size.as_dvec2() - 0.5;
    let (at, share) = (position.floor().as_ivec2(), position - position.floor());
    let row =
        |at: IVec2| environment_texel(panorama, at).lerp(environment_texel(panorama, at + IVec2::X), share.x);
    row(at).lerp(row(at + IVec2::Y), share.y)
}

/// As a light, each texel is evenly bright, so that it is chosen in exact proportion to its radiance.
pub fn environment_light(job: &Job, panorama: &Panorama, direction: DVec3) -> EnvironmentSample {
    let (map, uv) = (&panorama.map, environment_uv(job, direction));
    let at = (uv * map.size.as_dvec2()).as_uvec2().min(map.size - 1);
    let probability = probability_of(&map.rows, at.y as usize)
        * probability_of(map.columns_of(at.y as usize), at.x as usize);
    let pdf = environment_pdf(map, probability, (PI * uv.y).sin());
    EnvironmentSample { direction, radiance: environment_texel(panorama, at.as_ivec2()), pdf }
}

pub fn sample_environment(job: &Job, panorama: &Panorama, random: DVec2) -> EnvironmentSample {
    let (map, row) = (&panorama.map, sample_discrete(&panorama.map.rows, random.y));
    let column = sample_discrete(map.columns_of(row.index), random.x);
    let at = IVec2::new(column.index as i32, row.index as i32);
    let uv = (at.as_dvec2() + DVec2::new(column.rest, row.rest)) / map.size.as_dvec2();
    let (level, (sine, cosine)) = (DVec2::from_angle(TAU * (uv.x - 0.5)), (PI * uv.y).sin_cos());
    EnvironmentSample {
        direction: (sine * (level.x * job.zenith.cross(job.east) + level.y * job.east) + cosine * job.zenith)
            .normalize(),
        radiance: environment_texel(panorama, at),
        pdf: environment_pdf(map, row.probability * column.probability, sine),
    }
}

/// A texel at the angle θ from the zenith spans the solid angle 2π² sin θ, over the number of texels.
fn environment_pdf(map: &RadianceMap, probability: f64, sine: f64) -> f64 {
    probability * f64::from(map.size.element_product()) / (2.0 * PI * PI * sine.max(LEAST_SINE))
}
