//! Path tracing. At each surface a path takes the light that comes straight to it, and bounces on in one random direction.
//!
//! A *probe* is a ray toward a light, an emitter or a panorama. A bounce may find the last two as well, so each way
//! is weighted by the power heuristic (Veach and Guibas, 1995). The paths of many samples go a step at a time, in packets.

use std::f64::consts::PI;

use glam::{DVec2, DVec3};

use super::aim::{aim_at, aim_density};
use super::bsdf::Bsdf;
use super::intersection::{Intersection, Leaf};
use super::media::{Media, boundary};
use super::paint::dressed;
use super::sequence::{random_pair, sphere_point};
use super::site::{Site, Spawned};
use super::sky::{backdrop, background, sample_sky, sky_light};
use super::walk::Walker;
use super::whitted::toward_light;
use crate::bvh::LANES;
use crate::geometry::WorldRay;
use crate::request::{Job, Layer};
use crate::scene::{Emitters, Scene, SceneMaterial, chance_of, pick};

/// Russian roulette: once a path's weight falls below this, it goes on with just the chance that restores it to this.
const ROULETTE_WEIGHT: f64 = 0.5;

/// So many bounces are spared that.
const SURE_BOUNCES: u32 = 2;

/// A ray ends after it has passed this many surfaces that are dissolved or cut out.
const MOST_STEPS: u32 = 1024;

/// The uses of random pairs at one step. Each light has another after these.
const FOR_DIRECTION: u32 = 0;
const FOR_CHOICES: u32 = 1;
const FOR_PASSING: u32 = 2;
const FOR_EMITTER: u32 = 3;
const FOR_SKY: u32 = 4;
const FOR_LIGHTS: u32 = 5;

#[derive(Clone, Copy)]
struct Path {
    ray: Spawned,
    /// What the light along the ray is multiplied by on its way to the pixel.
    weight: DVec3,
    /// The part of that which the ray will get back when it leaves the glass that it is in.
    squeeze: f64,
    /// That of the last bounce's direction, or 0 if no probe could have taken it.
    density: f64,
    /// From that bounce to the ray's origin, which differ if it has passed a surface since.
    travelled: f64,
    bounces: u32,
    /// How many surfaces it has met.
    step: u32,
    media: Media,
    /// The index of its sample, and that sample's place in the random sequence.
    sample: u32,
    place: u32,
}

#[derive(Clone, Copy)]
struct Probe {
    ray: Spawned,
    /// What it adds to the pixel if it arrives. Toward an emitter, that is for each unit of its radiance.
    light: DVec3,
    distance: f64,
    /// The emitter, if it is aimed at one.
    target: Leaf,
    sample: u32,
}

/// Room for the rays of some samples, which is kept from one batch to the next.
#[derive(Default)]
pub struct Paths {
    paths: Vec<Path>,
    next: Vec<Path>,
    probes: Vec<Probe>,
    packet: Vec<Spawned>,
}

/// Sets the `light` that comes back along each eye ray, which has one of the `places` in the sequence. `on_hit` hears of each hit.
pub fn radiance(
    walker: &mut Walker<'_>,
    Paths { paths, next, probes, packet }: &mut Paths,
    job: &Job,
    eye_rays: impl Iterator<Item = WorldRay>,
    places: &[u32],
    light: &mut [DVec3],
    mut on_hit: impl FnMut(&Intersection<'_>, &Site),
) {
    let (scene, mut hits) = (walker.oracle.scene, [None; LANES]);
    paths.clear();
    paths.extend(eye_rays.zip(places).zip(0..).map(|((ray, &place), sample)| Path {
        ray: Spawned::from_nowhere(ray),
        weight: DVec3::ONE,
        squeeze: 1.0,
        density: 0.0,
        travelled: 0.0,
        bounces: 0,
        step: 0,
        media: Media::AIR,
        sample,
        place,
    }));
    light.fill(DVec3::ZERO);
    while !paths.is_empty() && !job.progress.is_cancelled() {
        for paths in paths.chunks(walker.width()) {
            packet.clear();
            packet.extend(paths.iter().map(|path| path.ray));
            walker.first_hits(packet, &mut hits);
            let rays = &mut walker.counts().rays;
            for (path, hit) in paths.iter().zip(&hits) {
                let (ray, sum) = (&path.ray.ray, &mut light[path.sample as usize]);
                let Some(hit) = hit else {
                    *sum += path.weight * light_from_afar(job, path);
                    continue;
                };
                rays.eye_hit += u64::from(path.step == 0);
                let site = Site::new(ray, hit);
                on_hit(hit, &site);
                let material = dressed(scene, job, hit, &site, ray.direction);
                if material.emit != DVec3::ZERO && job.layer != Layer::Matte {
                    *sum += path.weight
                        * material.emit
                        * (material.coverage * glow_share(&scene.emitters, path, hit));
                }
                if material.coverage < 1.0
                    && path.step < MOST_STEPS
                    && draw(job, path, FOR_PASSING).x >= material.coverage
                {
                    rays.refract += 1;
                    next.push(Path {
                        ray: site.spawn(ray.direction),
                        travelled: path.travelled + hit.t,
                        step: path.step + 1,
                        ..*path
                    });
                } else if path.bounces < job.depth && job.layer != Layer::Matte {
                    let bsdf = Bsdf::new(&site, &material, ray.direction, path.density);
                    if bsdf.is_wide() {
                        *sum += send_probes(scene, job, path, &site, &bsdf, probes);
                    }
                    if let Some((bounced, is_through)) =
                        bounce(scene, job, path, (hit, &site), &material, &bsdf)
                    {
                        *(if is_through { &mut rays.refract } else { &mut rays.reflect }) += 1;
                        next.push(bounced);
                    }
                }
            }
        }
        follow_probes(walker, packet, job, probes, light);
        paths.clear();
        std::mem::swap(paths, next);
    }
}

#[inline(always)]
fn draw(job: &Job, path: &Path, purpose: u32) -> DVec2 {
    let pair = random_pair(path.place, path.step * (FOR_LIGHTS + job.lights.len() as u32) + purpose);
    if job.nudge == DVec2::ZERO {
        pair
    } else {
        (pair + job.nudge).clamp(DVec2::ZERO, DVec2::splat(1.0 - 1e-9))
    }
}

/// The weight of a way to find some light, given its density and that of the other way.
#[inline(always)]
fn power_heuristic(own: f64, other: f64) -> f64 {
    own * own / (own * own + other * other)
}

#[inline(always)]
fn light_from_afar(job: &Job, path: &Path) -> DVec3 {
    let ray = &path.ray.ray;
    match &job.panorama {
        Some(panorama) if path.density > 0.0 => {
            let sky = sky_light(job, panorama, ray.direction);
            sky.radiance * power_heuristic(path.density, sky.density)
        }
        _ if path.bounces == 0 => backdrop(job, ray),
        _ => background(job, ray.direction),
    }
}

/// How much of an emitter's light is left to the bounce that found it.
fn glow_share(emitters: &Emitters, path: &Path, hit: &Intersection<'_>) -> f64 {
    let key = (hit.leaf.primitive, hit.leaf.piece);
    let found =
        || emitters.list.binary_search_by_key(&key, |emitter| (emitter.primitive, emitter.piece)).ok();
    let Some(index) = (path.density > 0.0).then(found).flatten() else { return 1.0 };
    let WorldRay { origin, direction, .. } = path.ray.ray;
    let density = aim_density(&emitters.list[index], origin - path.travelled * direction, direction);
    power_heuristic(path.density, chance_of(&emitters.sums, index) * density)
}

/// One toward each light, one toward an emitter and one toward a panorama. Returns the light that needs none.
#[inline(always)]
fn send_probes(
    scene: &Scene,
    job: &Job,
    path: &Path,
    site: &Site,
    bsdf: &Bsdf,
    probes: &mut Vec<Probe>,
) -> DVec3 {
    let mut send = |direction: DVec3, distance: f64, light: DVec3, target: Leaf| {
        if light != DVec3::ZERO {
            let ray = site.spawn_toward(direction, distance);
            probes.push(Probe { ray, light: path.weight * light, distance, target, sample: path.sample });
        }
    };
    let weighted = |direction: DVec3, density: f64| {
        let response = bsdf.response(direction);
        response.value * (density / (density * density + response.density * response.density))
    };
    let mut unblocked = DVec3::ZERO;
    for (light, index) in job.lights.iter().zip(0..) {
        let (mut direction, distance) = toward_light(light, site);
        if light.spread > 0.0 {
            direction =
                (direction + light.spread * sphere_point(draw(job, path, FOR_LIGHTS + index))).normalize();
        }
        let reflected = PI * light.color * bsdf.response(direction).value;
        match light.casts_shadows {
            true if distance > 0.0 => send(direction, distance, reflected, Leaf::NONE),
            false if path.bounces == 0 => unblocked += path.weight * reflected,
            _ => (),
        }
    }
    if !scene.emitters.list.is_empty() {
        let random = draw(job, path, FOR_EMITTER);
        let picked = pick(&scene.emitters.sums, random.x);
        let emitter = &scene.emitters.list[picked.index];
        if let Some(aim) = aim_at(emitter, site.point, random.with_x(picked.rest)) {
            let target = Leaf { primitive: emitter.primitive, piece: emitter.piece };
            send(aim.direction, aim.distance, weighted(aim.direction, picked.chance * aim.density), target);
        }
    }
    if let Some(panorama) = &job.panorama {
        let sky = sample_sky(job, panorama, draw(job, path, FOR_SKY));
        send(sky.direction, f64::INFINITY, sky.radiance * weighted(sky.direction, sky.density), Leaf::NONE);
    }
    unblocked
}

/// Glass stops a probe, since the light that it bends is a bounce's to find. A dissolved surface only dims it.
fn follow_probes(
    walker: &mut Walker<'_>,
    packet: &mut Vec<Spawned>,
    job: &Job,
    probes: &mut Vec<Probe>,
    sums: &mut [DVec3],
) {
    let (scene, mut hits) = (walker.oracle.scene, [None; LANES]);
    for _ in (0..MOST_STEPS).take_while(|_| !job.progress.is_cancelled()) {
        let count = probes.len();
        walker.counts().rays.shadow += count as u64;
        for start in (0..count).step_by(walker.width()) {
            packet.clear();
            packet.extend(probes[start..count.min(start + walker.width())].iter().map(|probe| probe.ray));
            walker.first_hits(packet, &mut hits);
            for (index, hit) in (start..start + packet.len()).zip(&hits) {
                let Probe { ray: Spawned { ray, .. }, light, distance, target, sample } = probes[index];
                // A surface that a light lies on casts no shadow.
                let Some(hit) =
                    hit.as_ref().filter(|hit| target != Leaf::NONE || hit.t + hit.slack < distance)
                else {
                    sums[sample as usize] += if target == Leaf::NONE { light } else { DVec3::ZERO };
                    continue;
                };
                walker.crossed.iter_mut().for_each(|crossed| crossed.push(hit.leaf));
                let plain = &scene.materials[hit.material()];
                let (mut emit, mut coverage) = (plain.emit, 1.0);
                if plain.is_dissolved() || (plain.maps.is_some() && hit.leaf == target) {
                    let site = Site::new(&ray, hit);
                    SceneMaterial { emit, coverage, .. } = *dressed(scene, job, hit, &site, ray.direction);
                    if coverage < 1.0 {
                        let (ray, light) = (site.spawn(ray.direction), (1.0 - coverage) * light);
                        probes.push(Probe { ray, light, distance: distance - hit.t, target, sample });
                    }
                }
                if hit.leaf == target {
                    sums[sample as usize] += coverage * light * emit;
                }
            }
        }
        probes.drain(..count);
        if probes.is_empty() {
            break;
        }
    }
    probes.clear();
}

/// The path after it has scattered, unless it ends here, and whether it went through the surface.
#[inline(always)]
fn bounce(
    scene: &Scene,
    job: &Job,
    path: &Path,
    (hit, site): (&Intersection<'_>, &Site),
    material: &SceneMaterial,
    bsdf: &Bsdf,
) -> Option<(Path, bool)> {
    // A matte surface needs these only for the roulette.
    let choices = || draw(job, path, FOR_CHOICES);
    let drawn = (!bsdf.is_matte()).then(choices);
    let survives = |weight: DVec3, squeeze: f64| {
        let (most, least) =
            (weight.max_element(), if path.bounces < SURE_BOUNCES { 0.0 } else { squeeze * ROULETTE_WEIGHT });
        if most > least {
            Some(weight)
        } else {
            (drawn.unwrap_or_else(choices).y * least < most).then(|| weight * (least / most))
        }
    };
    let crossed = || boundary(scene, path.media, hit, site.is_entering);
    let bounce = bsdf.sample(
        drawn.map_or(0.0, |drawn| drawn.x),
        draw(job, path, FOR_DIRECTION),
        material.color,
        crossed,
    )?;
    let (eta, media) = bounce.through.unwrap_or((1.0, path.media));
    let squeeze = path.squeeze * eta * eta;
    survives(path.weight * bounce.weight, squeeze).map(|weight| {
        let side = if bounce.through.is_some() { -1.0 } else { 1.0 };
        let is_on_side = bsdf.is_matte() && site.shading_normal == site.normal;
        let bounced = Path {
            ray: site.spawn(if is_on_side {
                bounce.direction
            } else {
                site.keep_on_side(bounce.direction, side)
            }),
            weight,
            squeeze,
            density: bounce.density,
            travelled: 0.0,
            bounces: path.bounces + 1,
            step: path.step + 1,
            media,
            ..*path
        };
        (bounced, side < 0.0)
    })
}
