//! What a ray sees if it hits nothing, and the choice of a bright direction of a panorama.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3, IVec2};

use super::graph::wall_ink;
use crate::geometry::WorldRay;
use crate::request::{Job, Layer};
use crate::scene::{Panorama, RadianceMap, chance_of, pick};

/// A direction's density stops growing this near to a pole.
const LEAST_SINE: f64 = 1e-6;

/// The light from one direction of a panorama, and the density with which `sample_sky` chooses that.
pub struct SkyLight {
    pub direction: DVec3,
    pub radiance: DVec3,
    pub density: f64,
}

#[inline(always)]
pub fn background(job: &Job, direction: DVec3) -> DVec3 {
    if let Some(panorama) = &job.panorama {
        return smooth_panorama(job, panorama, direction);
    }
    let haze = (1.0 - direction.dot(job.zenith).max(0.0)).powi(4);
    job.environment.sky.lerp(job.environment.background, haze)
}

/// What an eye ray sees behind the scene: the background, or what its layer has instead, behind a graph's walls.
pub fn backdrop(job: &Job, ray: &WorldRay) -> DVec3 {
    let (ink, share) = job
        .graph
        .as_ref()
        .map_or((DVec3::ZERO, 0.0), |graph| (DVec3::splat(graph.ink), wall_ink(graph, &job.view, ray)));
    match job.layer {
        Layer::Whole => background(job, ray.direction).lerp(ink, share),
        Layer::Foreground => share * ink,
        Layer::Matte => DVec3::splat(1.0 - share),
    }
}

/// From 0 to 1, to the right and down. The middle of the picture is to the north.
fn place_in_sky(job: &Job, direction: DVec3) -> DVec2 {
    let level = DVec2::new(direction.dot(job.zenith.cross(job.east)), direction.dot(job.east));
    DVec2::new(0.5 + level.to_angle() / TAU, level.length().atan2(direction.dot(job.zenith)) / PI)
}

fn sky_texel(panorama: &Panorama, at: IVec2) -> DVec3 {
    let (map, size) = (&panorama.map, panorama.map.size.as_ivec2());
    let index = at.y.clamp(0, size.y - 1) * size.x + at.x.rem_euclid(size.x);
    panorama.intensity * map.scale * RadianceMap::decoded(map.texels[index as usize])
}

#[inline(never)]
fn smooth_panorama(job: &Job, panorama: &Panorama, direction: DVec3) -> DVec3 {
    let position = place_in_sky(job, direction) * panorama.map.size.as_dvec2() - 0.5;
    let (at, share) = (position.floor().as_ivec2(), position - position.floor());
    let row = |at: IVec2| sky_texel(panorama, at).lerp(sky_texel(panorama, at + IVec2::X), share.x);
    row(at).lerp(row(at + IVec2::Y), share.y)
}

/// As a light, each texel is evenly bright, so that it is chosen in exact proportion to its radiance.
pub fn sky_light(job: &Job, panorama: &Panorama, direction: DVec3) -> SkyLight {
    let (map, place) = (&panorama.map, place_in_sky(job, direction));
    let at = (place * map.size.as_dvec2()).as_uvec2().min(map.size - 1);
    let chance =
        chance_of(&map.rows, at.y as usize) * chance_of(map.columns_of(at.y as usize), at.x as usize);
    let density = sky_density(map, chance, (PI * place.y).sin());
    SkyLight { direction, radiance: sky_texel(panorama, at.as_ivec2()), density }
}

pub fn sample_sky(job: &Job, panorama: &Panorama, random: DVec2) -> SkyLight {
    let (map, row) = (&panorama.map, pick(&panorama.map.rows, random.y));
    let column = pick(map.columns_of(row.index), random.x);
    let at = IVec2::new(column.index as i32, row.index as i32);
    let place = (at.as_dvec2() + DVec2::new(column.rest, row.rest)) / map.size.as_dvec2();
    let (level, (sine, cosine)) = (DVec2::from_angle(TAU * (place.x - 0.5)), (PI * place.y).sin_cos());
    SkyLight {
        direction: (sine * (level.x * job.zenith.cross(job.east) + level.y * job.east) + cosine * job.zenith)
            .normalize(),
        radiance: sky_texel(panorama, at),
        density: sky_density(map, row.chance * column.chance, sine),
    }
}

/// A texel at the angle θ from the zenith spans the solid angle 2π² sin θ, over the number of texels.
fn sky_density(map: &RadianceMap, chance: f64, sine: f64) -> f64 {
    chance * f64::from(map.size.element_product()) / (2.0 * PI * PI * sine.max(LEAST_SINE))
}
