//! Path tracing. At each surface a path takes the light that comes straight to it, and bounces on in one random direction.
//!
//! A *probe* is a ray toward a light, an emitter or a panorama. A bounce may find the last two as well, so each way
//! is weighted by the power heuristic (Veach and Guibas, 1995).
//!
//! The paths of many samples go a step at a time, in packets. Each part of a step is a short loop over the packet,
//! so that the processor works on several paths at once.

use std::f64::consts::PI;

use glam::DVec3;

use super::aim::{aim_at, aim_density};
use super::bsdf::Bsdf;
use super::intersection::{Intersection, Leaf};
use super::media::{Media, boundary};
use super::paint::dressed;
use super::sequence::Draws;
use super::site::{ShadowRay, Site, Spawned};
use super::sky::{backdrop, background, sample_sky, sky_light};
use super::walk::Walker;
use super::whitted::{MOST_LAYERS, toward_light};
use crate::bvh::LANES;
use crate::geometry::WorldRay;
use crate::request::{Job, Layer, RayCounts};
use crate::scene::{Emitters, Scene, SceneMaterial, Settings, chance_of, pick};

/// Russian roulette: once a path's weight falls below this, it goes on with just the chance that restores it to this.
const ROULETTE_WEIGHT: f64 = 0.75;

/// This many bounces are spared that.
const SURE_BOUNCES: u32 = 1;

/// A ray ends after it has passed this many surfaces that are dissolved or cut out.
const MOST_STEPS: u32 = 1024;

/// A probe looks this share of a flat emitter's size beyond it.
const FLAT_MARGIN: f64 = 1e-2;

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
    /// Those of them that were at glass, and do not count toward the depth.
    free_bounces: u32,
    media: Media,
    /// The index of its sample.
    sample: u32,
}

#[derive(Clone, Copy)]
struct Probe {
    ray: Spawned,
    /// What it adds to the pixel if it arrives. Toward an emitter, that is for each unit of its radiance.
    light: DVec3,
    /// How far it looks: to the light, or to somewhere beyond the emitter.
    limit: f64,
    target: Target,
    sample: u32,
}

/// What a probe is aimed at.
#[derive(Clone, Copy)]
enum Target {
    /// A probe toward one goes through glass, so it keeps track of the media that it is in.
    Light(Media),
    Emitter(Leaf),
    Sky,
}

/// A surface at which the path in one lane of a packet scatters.
struct Vertex {
    lane: usize,
    site: Site,
    bsdf: Bsdf,
}

/// A packet of paths, which have all met `number` surfaces before.
struct Stride<'a> {
    scene: &'a Scene,
    job: &'a Job,
    paths: &'a [Path],
    number: u32,
    /// Their samples' places in the random sequence.
    places: [u32; LANES],
}

/// Room for the rays of some samples, which is kept from one batch to the next.
#[derive(Default)]
pub struct Paths {
    paths: Vec<Path>,
    next: Vec<Path>,
    vertices: Vec<Vertex>,
    probes: Vec<Probe>,
    packet: Vec<Spawned>,
}

/// Sets the `light` that comes back along each eye ray, which has one of the `places` in the sequence. `on_hit` hears of each hit.
pub fn radiance<'a>(
    walker: &mut Walker<'a>,
    Paths { paths, next, vertices, probes, packet }: &mut Paths,
    job: &Job,
    eye_rays: impl Iterator<Item = WorldRay>,
    places: &[u32],
    light: &mut [DVec3],
    mut on_hit: impl FnMut(&WorldRay, &Intersection<'a>),
) {
    let (scene, mut hits) = (walker.oracle.scene, [None; LANES]);
    let media = walker.oracle.eye_media(job);
    paths.clear();
    paths.extend(eye_rays.zip(0..).map(|(ray, sample)| Path {
        ray: Spawned::from_nowhere(ray),
        weight: DVec3::ONE,
        squeeze: 1.0,
        density: 0.0,
        travelled: 0.0,
        bounces: 0,
        free_bounces: 0,
        media,
        sample,
    }));
    light.fill(DVec3::ZERO);
    for number in 0.. {
        if paths.is_empty() || job.progress.is_cancelled() {
            break;
        }
        for paths in paths.chunks(walker.width()) {
            packet.clear();
            packet.extend(paths.iter().map(|path| path.ray));
            walker.first_hits(packet, &mut hits);
            let places =
                std::array::from_fn(|lane| paths.get(lane).map_or(0, |path| places[path.sample as usize]));
            let (stride, rays) = (Stride { scene, job, paths, number, places }, &mut walker.counts().rays);
            vertices.clear();
            for (lane, (path, hit)) in paths.iter().zip(&hits).enumerate() {
                let (ray, sum) = (&path.ray.ray, &mut light[path.sample as usize]);
                let Some(hit) = hit else {
                    *sum += path.weight * light_from_afar(job, path);
                    continue;
                };
                rays.eye_hit += u64::from(number == 0);
                let site = Site::new(ray, hit);
                on_hit(ray, hit);
                let material = dressed(scene, job, hit, &site, ray.direction);
                if material.emit != DVec3::ZERO && job.layer != Layer::Matte {
                    *sum += path.weight
                        * material.emit
                        * (material.coverage * glow_share(&scene.emitters, path, hit));
                }
                if material.coverage < 1.0
                    && number < MOST_STEPS
                    && stride.draw::<false>(FOR_PASSING).pair(lane).x >= material.coverage
                {
                    rays.refract += 1;
                    next.push(Path {
                        ray: site.spawn(ray.direction),
                        travelled: path.travelled + hit.t,
                        ..*path
                    });
                } else if path.bounces - path.free_bounces < job.depth && job.layer != Layer::Matte {
                    vertices.push(Vertex {
                        lane,
                        bsdf: Bsdf::new(&site, &material, ray.direction, path.density),
                        site,
                    });
                }
            }
            stride.bounce(vertices, &hits, next, rays);
            for vertex in vertices.iter_mut() {
                vertex.site = vertex.site.stepped_back(paths[vertex.lane].ray.ray.direction, job);
            }
            stride.send_probes(walker, vertices, probes, light);
        }
        follow_probes(walker, packet, job, probes, light);
        paths.clear();
        std::mem::swap(paths, next);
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

impl Stride<'_> {
    fn draw<const WITH_POINTS: bool>(&self, purpose: u32) -> Draws {
        let dimension = self.number * (FOR_LIGHTS + self.job.lights.len() as u32) + purpose;
        Draws::new::<WITH_POINTS>(&self.places, dimension, self.job.nudge)
    }

    /// From each vertex, one toward each light, one toward an emitter and one toward a panorama. Light that nothing
    /// can block goes straight into the `sums`.
    #[inline(never)]
    fn send_probes(
        &self,
        walker: &mut Walker<'_>,
        vertices: &[Vertex],
        probes: &mut Vec<Probe>,
        sums: &mut [DVec3],
    ) {
        let (job, emitters) = (self.job, &*self.scene.emitters);
        let wide = || vertices.iter().filter(|vertex| vertex.bsdf.is_wide());
        for (light, index) in job.lights.iter().zip(0..) {
            let draws = (light.spread > 0.0).then(|| self.draw::<true>(FOR_LIGHTS + index));
            for vertex in wide() {
                let ((center, distance), path) =
                    (toward_light(light, &vertex.site), &self.paths[vertex.lane]);
                let direction = draws
                    .as_ref()
                    .map_or(center, |draws| (center + light.spread * draws.point(vertex.lane)).normalize());
                let reflected = PI * light.color * vertex.bsdf.response(direction).value;
                match light.casts_shadows {
                    true if distance > 0.0 => self.send(
                        walker,
                        probes,
                        vertex,
                        (direction, distance, 0.0),
                        reflected,
                        Target::Light(path.media),
                    ),
                    false if path.bounces == 0 => sums[path.sample as usize] += path.weight * reflected,
                    _ => (),
                }
            }
        }
        if !emitters.list.is_empty() {
            let draws = self.draw::<false>(FOR_EMITTER);
            for vertex in wide() {
                let random = draws.pair(vertex.lane);
                let picked = pick(&emitters.sums, random.x);
                let emitter = &emitters.list[picked.index];
                let Some(aim) = aim_at(emitter, vertex.site.point, random.with_x(picked.rest)) else {
                    continue;
                };
                let light = weighted(&vertex.bsdf, aim.direction, picked.chance * aim.density);
                let target = Target::Emitter(Leaf { primitive: emitter.primitive, piece: emitter.piece });
                // A shape may lie anywhere in its box or ball.
                let beyond = if emitter.is_flat() { FLAT_MARGIN * emitter.size } else { f64::INFINITY };
                self.send(walker, probes, vertex, (aim.direction, aim.distance, beyond), light, target);
            }
        }
        if let Some(panorama) = &job.panorama {
            let draws = self.draw::<false>(FOR_SKY);
            for vertex in wide() {
                let sky = sample_sky(job, panorama, draws.pair(vertex.lane));
                let light = sky.radiance * weighted(&vertex.bsdf, sky.direction, sky.density);
                self.send(walker, probes, vertex, (sky.direction, f64::INFINITY, 0.0), light, Target::Sky);
            }
        }
    }

    /// The probe is aimed at the point at `distance`, and looks `beyond` that.
    #[inline(always)]
    fn send(
        &self,
        walker: &mut Walker<'_>,
        probes: &mut Vec<Probe>,
        vertex: &Vertex,
        (direction, distance, beyond): (DVec3, f64, f64),
        light: DVec3,
        target: Target,
    ) {
        if light != DVec3::ZERO
            && let Some(ShadowRay { ray, distance }) = walker.shadow_ray(&vertex.site, direction, distance)
        {
            let Path { weight, sample, .. } = self.paths[vertex.lane];
            probes.push(Probe { ray, light: weight * light, limit: distance + beyond, target, sample });
        }
    }

    /// Adds to `next` each path that goes on after it has scattered.
    #[inline(never)]
    fn bounce(
        &self,
        vertices: &[Vertex],
        hits: &[Option<Intersection<'_>>],
        next: &mut Vec<Path>,
        rays: &mut RayCounts,
    ) {
        let (choices, directions) = (self.draw::<false>(FOR_CHOICES), self.draw::<true>(FOR_DIRECTION));
        for &Vertex { lane, ref site, ref bsdf } in vertices {
            let (path, choices, Some(hit)) = (&self.paths[lane], choices.pair(lane), &hits[lane]) else {
                continue;
            };
            let crossed = || boundary(self.scene, path.media, hit, site.is_entering);
            let Some(bounce) =
                bsdf.sample(choices.x, (directions.pair(lane), directions.point(lane)), crossed)
            else {
                continue;
            };
            let (eta, media) = bounce.through.unwrap_or((1.0, path.media));
            let (weight, squeeze) = (path.weight * bounce.weight, path.squeeze * eta * eta);
            let (most, least) = (
                weight.max_element(),
                if path.bounces < SURE_BOUNCES { 0.0 } else { squeeze * ROULETTE_WEIGHT },
            );
            if choices.y * least >= most {
                continue;
            }
            let (side, count) =
                if bounce.through.is_some() { (-1.0, &mut rays.refract) } else { (1.0, &mut rays.reflect) };
            *count += 1;
            let most_free = if bounce.through.is_some() { MOST_LAYERS } else { Settings::MAX_DEPTH };
            let is_free = self.job.follows_glass
                && bounce.density == 0.0
                && path.free_bounces < most_free
                && self.scene.materials[hit.material()].is_transparent();
            let is_on_side = bsdf.is_matte() && site.shading_normal == site.normal;
            next.push(Path {
                ray: site.spawn(if is_on_side {
                    bounce.direction
                } else {
                    site.keep_on_side(bounce.direction, side)
                }),
                weight: weight * (least / most).max(1.0),
                squeeze,
                density: bounce.density,
                travelled: 0.0,
                bounces: path.bounces + 1,
                free_bounces: path.free_bounces + u32::from(is_free),
                media,
                sample: path.sample,
            });
        }
    }
}

/// What a surface sends on of the light from a direction that was chosen with this density, as far as that is a probe's to find.
#[inline(always)]
fn weighted(bsdf: &Bsdf, direction: DVec3, density: f64) -> DVec3 {
    let response = bsdf.response(direction);
    response.value * (density / (density * density + response.density * response.density))
}

/// A dissolved surface dims a probe. Glass stops one toward an emitter or a panorama, since the light that it bends is a
/// bounce's to find. No bounce can find a light, so toward one the probe goes straight on, dimmed and tinted.
fn follow_probes(
    walker: &mut Walker<'_>,
    packet: &mut Vec<Spawned>,
    job: &Job,
    probes: &mut Vec<Probe>,
    sums: &mut [DVec3],
) {
    let (scene, mut hits, mut limits) = (walker.oracle.scene, [None; LANES], [0.0; LANES]);
    for _ in (0..MOST_STEPS).take_while(|_| !job.progress.is_cancelled()) {
        let count = probes.len();
        walker.counts().rays.shadow += count as u64;
        for start in (0..count).step_by(walker.width()) {
            packet.clear();
            for (limit, probe) in limits.iter_mut().zip(&probes[start..count.min(start + walker.width())]) {
                *limit = probe.limit;
                packet.push(probe.ray);
            }
            walker.first_hits_within(packet, &limits, &mut hits);
            for (index, hit) in (start..start + packet.len()).zip(&hits) {
                let Probe { ray: Spawned { ray, left }, light, limit, target, sample } = probes[index];
                let emitter = if let Target::Emitter(leaf) = target { leaf } else { Leaf::NONE };
                // A surface that a light lies on casts no shadow.
                let Some(hit) = hit.as_ref().filter(|hit| emitter != Leaf::NONE || hit.t + hit.slack < limit)
                else {
                    sums[sample as usize] += if emitter == Leaf::NONE { light } else { DVec3::ZERO };
                    continue;
                };
                let plain = &scene.materials[hit.material()];
                let mut go_on = |passed: DVec3, target: Target| {
                    if passed != DVec3::ZERO {
                        let ray = Spawned { ray: WorldRay { t_min: hit.t, ..ray }, left };
                        probes.push(Probe { ray, light: passed * light, limit, target, sample });
                    }
                };
                let (mut emit, mut coverage) = (plain.emit, 1.0);
                if plain.is_dissolved() || (plain.maps.is_some() && hit.leaf == emitter) {
                    let site = Site::new(&ray, hit);
                    SceneMaterial { emit, coverage, .. } = *dressed(scene, job, hit, &site, ray.direction);
                    go_on(DVec3::splat(1.0 - coverage), target);
                } else if let Target::Light(media) = target
                    && plain.is_transparent()
                {
                    let site = Site::new(&ray, hit);
                    let crossed = boundary(scene, media, hit, site.is_entering);
                    let passed = crossed.straight_through(plain, ray.direction, site.normal);
                    go_on(passed, Target::Light(crossed.beyond));
                }
                if hit.leaf == emitter {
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
