//! Path tracing. At each surface a path takes the light that comes straight to it, and bounces on in one random direction.
//!
//! A *probe* is a ray toward a light, an emitter or a panorama. A bounce may find the last two as well, so each way
//! is weighted by the power heuristic (Veach and Guibas, 1995).
//!
//! The paths of many samples go a step at a time, in packets. Each part of a step is a short loop over the packet,
//! so that the processor works on several paths at once.

use std::f64::consts::PI;

use glam::DVec3;

use super::whitted::{MOST_LAYERS, toward_light};
use crate::bvh::LANES;
use crate::geometry::WorldRay;
use crate::render::bsdf::Bsdf;
use crate::render::counts::RayCounts;
use crate::render::interaction::{ShadowRay, Spawned, SurfaceInteraction};
use crate::render::intersection::{Intersection, Leaf};
use crate::render::job::{Job, Layer};
use crate::render::lights::emitter::{emitter_pdf, sample_emitter};
use crate::render::lights::environment::{backdrop, background, environment_light, sample_environment};
use crate::render::media::{Media, boundary};
use crate::render::sampler::Samples;
use crate::render::texture::evaluate_material;
use crate::render::traverse::Traverser;
use crate::scene::{Emitters, Scene, SceneMaterial, Settings, probability_of, sample_discrete};

/// Russian roulette: once a path's weight falls below this, it goes on with just the chance that restores it to this.
const ROULETTE_THROUGHPUT: f64 = 0.75;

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
const FOR_ENVIRONMENT: u32 = 4;
const FOR_LIGHTS: u32 = 5;

#[derive(Clone, Copy)]
struct PathState {
    ray: Spawned,
    /// What the light along the ray is multiplied by on its way to the pixel.
    throughput: DVec3,
    /// The part of that which the ray will get back when it leaves the glass that it is in.
    eta_scale: f64,
    /// That of the last bounce's direction, or 0 if no probe could have taken it.
    pdf: f64,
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
struct PendingShadowRay {
    ray: Spawned,
    /// What it adds to the pixel if it arrives. Toward an emitter, that is for each unit of its radiance.
    light: DVec3,
    /// How far it looks: to the light, or to somewhere beyond the emitter.
    limit: f64,
    target: ShadowTarget,
    sample: u32,
}

/// What a probe is aimed at.
#[derive(Clone, Copy)]
enum ShadowTarget {
    /// A probe toward one goes through glass, so it keeps track of the media that it is in.
    Light(Media),
    Emitter(Leaf),
    Environment,
}

/// A surface at which the path in one lane of a packet scatters.
struct Vertex {
    lane: usize,
    interaction: SurfaceInteraction,
    bsdf: Bsdf,
}

/// A packet of paths, which have all met `number` surfaces before.
struct PathPacket<'a> {
    scene: &'a Scene,
    job: &'a Job,
    paths: &'a [PathState],
    number: u32,
    /// Their samples' places in the random sequence.
    sample_indices: [u32; LANES],
}

/// Room for the rays of some samples, which is kept from one batch to the next.
#[derive(Default)]
pub struct Paths {
    paths: Vec<PathState>,
    next: Vec<PathState>,
    vertices: Vec<Vertex>,
    shadow_rays: Vec<PendingShadowRay>,
    packet: Vec<Spawned>,
}

/// Sets the `light` that comes back along each eye ray, which has one of the `sample_indices` in the sequence. `on_hit` hears of each hit.
pub fn radiance<'a>(
    traverser: &mut Traverser<'a>,
    Paths { paths, next, vertices, shadow_rays, packet }: &mut Paths,
    job: &Job,
    eye_rays: impl Iterator<Item = WorldRay>,
    sample_indices: &[u32],
    light: &mut [DVec3],
    mut on_hit: impl FnMut(&WorldRay, &Intersection<'a>),
) {
    let (scene, mut hits) = (traverser.oracle.scene, [None; LANES]);
    let media = traverser.oracle.eye_media(job);
    paths.clear();
    paths.extend(eye_rays.zip(0..).map(|(ray, sample)| PathState {
        ray: Spawned::from_nowhere(ray),
        throughput: DVec3::ONE,
        eta_scale: 1.0,
        pdf: 0.0,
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
        for paths in paths.chunks(traverser.width()) {
            packet.clear();
            packet.extend(paths.iter().map(|path| path.ray));
            traverser.first_hits(packet, &mut hits);
            let sample_indices = std::array::from_fn(|lane| {
                paths.get(lane).map_or(0, |path| sample_indices[path.sample as usize])
            });
            let (stride, rays) =
                (PathPacket { scene, job, paths, number, sample_indices }, &mut traverser.counts().rays);
            vertices.clear();
            for (lane, (path, hit)) in paths.iter().zip(&hits).enumerate() {
                let (ray, sum) = (&path.ray.ray, &mut light[path.sample as usize]);
                let Some(hit) = hit else {
                    *sum += path.throughput * escaped_radiance(job, path);
                    continue;
                };
                rays.eye_hit += u64::from(number == 0);
                let interaction = SurfaceInteraction::new(ray, hit);
                on_hit(ray, hit);
                let material = evaluate_material(scene, job, hit, &interaction, ray.direction);
                if material.emit != DVec3::ZERO && job.layer != Layer::Matte {
                    *sum += path.throughput
                        * material.emit
                        * (material.coverage * emitter_mis_weight(&scene.objects.emitters, path, hit));
                }
                if material.coverage < 1.0
                    && number < MOST_STEPS
                    && stride.draw::<false>(FOR_PASSING).pair(lane).x >= material.coverage
                {
                    rays.refract += 1;
                    next.push(PathState {
                        ray: interaction.spawn(ray.direction),
                        travelled: path.travelled + hit.t,
                        ..*path
                    });
                } else if path.bounces - path.free_bounces < job.depth && job.layer != Layer::Matte {
                    vertices.push(Vertex {
                        lane,
                        bsdf: Bsdf::new(&interaction, &material, ray.direction, path.pdf),
                        interaction,
                    });
                }
            }
            stride.bounce(vertices, &hits, next, rays);
            for vertex in vertices.iter_mut() {
                vertex.interaction =
                    vertex.interaction.stepped_back(paths[vertex.lane].ray.ray.direction, job);
            }
            stride.sample_lights(traverser, vertices, shadow_rays, light);
        }
        trace_shadow_rays(traverser, packet, job, shadow_rays, light);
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
fn escaped_radiance(job: &Job, path: &PathState) -> DVec3 {
    let ray = &path.ray.ray;
    match &job.panorama {
        Some(panorama) if path.pdf > 0.0 => {
            let sky = environment_light(job, panorama, ray.direction);
            sky.radiance * power_heuristic(path.pdf, sky.pdf)
        }
        _ if path.bounces == 0 => backdrop(job, ray),
        _ => background(job, ray.direction),
    }
}

/// How much of an emitter's light is left to the bounce that found it.
fn emitter_mis_weight(emitters: &Emitters, path: &PathState, hit: &Intersection<'_>) -> f64 {
    let key = (hit.leaf.primitive, hit.leaf.piece);
    let found =
        || emitters.list.binary_search_by_key(&key, |emitter| (emitter.primitive, emitter.piece)).ok();
    let Some(index) = (path.pdf > 0.0).then(found).flatten() else { return 1.0 };
    let WorldRay { origin, direction, .. } = path.ray.ray;
    let pdf = emitter_pdf(&emitters.list[index], origin - path.travelled * direction, direction);
    power_heuristic(path.pdf, probability_of(&emitters.sums, index) * pdf)
}

impl PathPacket<'_> {
    fn draw<const WITH_POINTS: bool>(&self, purpose: u32) -> Samples {
        let dimension = self.number * (FOR_LIGHTS + self.job.lights.len() as u32) + purpose;
        Samples::new::<WITH_POINTS>(&self.sample_indices, dimension, self.job.nudge)
    }

    /// From each vertex, one toward each light, one toward an emitter and one toward a panorama. Light that nothing
    /// can block goes straight into the `sums`.
    #[inline(never)]
    fn sample_lights(
        &self,
        traverser: &mut Traverser<'_>,
        vertices: &[Vertex],
        shadow_rays: &mut Vec<PendingShadowRay>,
        sums: &mut [DVec3],
    ) {
        let (job, emitters) = (self.job, &*self.scene.objects.emitters);
        let wide = || vertices.iter().filter(|vertex| vertex.bsdf.is_wide());
        for (light, index) in job.lights.iter().zip(0..) {
            let samples = (light.spread > 0.0).then(|| self.draw::<true>(FOR_LIGHTS + index));
            for vertex in wide() {
                let ((center, distance), path) =
                    (toward_light(light, &vertex.interaction), &self.paths[vertex.lane]);
                let direction = samples.as_ref().map_or(center, |samples| {
                    (center + light.spread * samples.point(vertex.lane)).normalize()
                });
                let reflected = PI * light.color * vertex.bsdf.eval(direction).value;
                match light.casts_shadows {
                    true if distance > 0.0 => self.send(
                        traverser,
                        shadow_rays,
                        vertex,
                        (direction, distance, 0.0),
                        reflected,
                        ShadowTarget::Light(path.media),
                    ),
                    false if path.bounces == 0 => sums[path.sample as usize] += path.throughput * reflected,
                    _ => (),
                }
            }
        }
        if !emitters.list.is_empty() {
            let samples = self.draw::<false>(FOR_EMITTER);
            for vertex in wide() {
                let random = samples.pair(vertex.lane);
                let chosen = sample_discrete(&emitters.sums, random.x);
                let emitter = &emitters.list[chosen.index];
                let Some(emitter_sample) =
                    sample_emitter(emitter, vertex.interaction.point, random.with_x(chosen.rest))
                else {
                    continue;
                };
                let light =
                    weighted(&vertex.bsdf, emitter_sample.direction, chosen.probability * emitter_sample.pdf);
                let target =
                    ShadowTarget::Emitter(Leaf { primitive: emitter.primitive, piece: emitter.piece });
                // A shape may lie anywhere in its box or ball.
                let beyond = if emitter.is_flat() { FLAT_MARGIN * emitter.size } else { f64::INFINITY };
                self.send(
                    traverser,
                    shadow_rays,
                    vertex,
                    (emitter_sample.direction, emitter_sample.distance, beyond),
                    light,
                    target,
                );
            }
        }
        if let Some(panorama) = &job.panorama {
            let samples = self.draw::<false>(FOR_ENVIRONMENT);
            for vertex in wide() {
                let sky = sample_environment(job, panorama, samples.pair(vertex.lane));
                let light = sky.radiance * weighted(&vertex.bsdf, sky.direction, sky.pdf);
                self.send(
                    traverser,
                    shadow_rays,
                    vertex,
                    (sky.direction, f64::INFINITY, 0.0),
                    light,
                    ShadowTarget::Environment,
                );
            }
        }
    }

    /// The probe is aimed at the point at `distance`, and looks `beyond` that.
    #[inline(always)]
    fn send(
        &self,
        traverser: &mut Traverser<'_>,
        shadow_rays: &mut Vec<PendingShadowRay>,
        vertex: &Vertex,
        (direction, distance, beyond): (DVec3, f64, f64),
        light: DVec3,
        target: ShadowTarget,
    ) {
        if light != DVec3::ZERO
            && let Some(ShadowRay { ray, distance }) =
                traverser.shadow_ray(&vertex.interaction, direction, distance)
        {
            let PathState { throughput, sample, .. } = self.paths[vertex.lane];
            shadow_rays.push(PendingShadowRay {
                ray,
                light: throughput * light,
                limit: distance + beyond,
                target,
                sample,
            });
        }
    }

    /// Adds to `next` each path that goes on after it has scattered.
    #[inline(never)]
    fn bounce(
        &self,
        vertices: &[Vertex],
        hits: &[Option<Intersection<'_>>],
        next: &mut Vec<PathState>,
        rays: &mut RayCounts,
    ) {
        let (choices, directions) = (self.draw::<false>(FOR_CHOICES), self.draw::<true>(FOR_DIRECTION));
        for &Vertex { lane, ref interaction, ref bsdf } in vertices {
            let (path, choices, Some(hit)) = (&self.paths[lane], choices.pair(lane), &hits[lane]) else {
                continue;
            };
            let crossed = || boundary(self.scene, path.media, hit, interaction.is_entering);
            let Some(bounce) =
                bsdf.sample(choices.x, (directions.pair(lane), directions.point(lane)), crossed)
            else {
                continue;
            };
            let (eta, media) = bounce.through.unwrap_or((1.0, path.media));
            let (throughput, eta_scale) = (path.throughput * bounce.weight, path.eta_scale * eta * eta);
            let (most, least) = (
                throughput.max_element(),
                if path.bounces < SURE_BOUNCES { 0.0 } else { eta_scale * ROULETTE_THROUGHPUT },
            );
            if choices.y * least >= most {
                continue;
            }
            let (side, count) =
                if bounce.through.is_some() { (-1.0, &mut rays.refract) } else { (1.0, &mut rays.reflect) };
            *count += 1;
            let most_free = if bounce.through.is_some() { MOST_LAYERS } else { Settings::MAX_DEPTH };
            let is_free = self.job.follows_glass
                && bounce.pdf == 0.0
                && path.free_bounces < most_free
                && self.scene.objects.materials[hit.material()].is_transparent();
            let is_on_side = bsdf.is_matte() && interaction.shading_normal == interaction.normal;
            next.push(PathState {
                ray: interaction.spawn(if is_on_side {
                    bounce.direction
                } else {
                    interaction.keep_on_side(bounce.direction, side)
                }),
                throughput: throughput * (least / most).max(1.0),
                eta_scale,
                pdf: bounce.pdf,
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
fn weighted(bsdf: &Bsdf, direction: DVec3, pdf: f64) -> DVec3 {
    let eval = bsdf.eval(direction);
    eval.value * (pdf / (pdf * pdf + eval.pdf * eval.pdf))
}

/// A dissolved surface dims a probe. Glass stops one toward an emitter or a panorama, since the light that it bends is a
/// bounce's to find. No bounce can find a light, so toward one the probe goes straight on, dimmed and tinted.
fn trace_shadow_rays(
    traverser: &mut Traverser<'_>,
    packet: &mut Vec<Spawned>,
    job: &Job,
    shadow_rays: &mut Vec<PendingShadowRay>,
    sums: &mut [DVec3],
) {
    let (scene, mut hits, mut limits) = (traverser.oracle.scene, [None; LANES], [0.0; LANES]);
    for _ in (0..MOST_STEPS).take_while(|_| !job.progress.is_cancelled()) {
        let count = shadow_rays.len();
        traverser.counts().rays.shadow += count as u64;
        for start in (0..count).step_by(traverser.width()) {
            packet.clear();
            for (limit, shadow_ray) in
                limits.iter_mut().zip(&shadow_rays[start..count.min(start + traverser.width())])
            {
                *limit = shadow_ray.limit;
                packet.push(shadow_ray.ray);
            }
            traverser.first_hits_within(packet, &limits, &mut hits);
            for (index, hit) in (start..start + packet.len()).zip(&hits) {
                let PendingShadowRay { ray: Spawned { ray, left }, light, limit, target, sample } =
                    shadow_rays[index];
                let emitter = if let ShadowTarget::Emitter(leaf) = target { leaf } else { Leaf::NONE };
                // A surface that a light lies on casts no shadow.
                let Some(hit) =
                    hit.as_ref().filter(|hit| emitter != Leaf::NONE || hit.t + hit.t_error < limit)
                else {
                    sums[sample as usize] += if emitter == Leaf::NONE { light } else { DVec3::ZERO };
                    continue;
                };
                let plain = &scene.objects.materials[hit.material()];
                let mut go_on = |passed: DVec3, target: ShadowTarget| {
                    if passed != DVec3::ZERO {
                        let ray = Spawned { ray: WorldRay { t_min: hit.t, ..ray }, left };
                        shadow_rays.push(PendingShadowRay {
                            ray,
                            light: passed * light,
                            limit,
                            target,
                            sample,
                        });
                    }
                };
                let (mut emit, mut coverage) = (plain.emit, 1.0);
                if plain.is_dissolved() || (plain.maps.is_some() && hit.leaf == emitter) {
                    let interaction = SurfaceInteraction::new(&ray, hit);
                    SceneMaterial { emit, coverage, .. } =
                        *evaluate_material(scene, job, hit, &interaction, ray.direction);
                    go_on(DVec3::splat(1.0 - coverage), target);
                } else if let ShadowTarget::Light(media) = target
                    && plain.is_transparent()
                {
                    let interaction = SurfaceInteraction::new(&ray, hit);
                    let crossed = boundary(scene, media, hit, interaction.is_entering);
                    let passed = crossed.straight_through(plain, ray.direction, interaction.normal);
                    go_on(passed, ShadowTarget::Light(crossed.beyond));
                }
                if hit.leaf == emitter {
                    sums[sample as usize] += coverage * light * emit;
                }
            }
        }
        shadow_rays.drain(..count);
        if shadow_rays.is_empty() {
            break;
        }
    }
    shadow_rays.clear();
}
