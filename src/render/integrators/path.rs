//! Path tracing. At each surface a path takes the light that comes straight to it, and bounces on in one random direction.
//!
//! A shadow ray goes toward a light, an emitter or a panorama. A bounce may find the last two as well, so multiple importance
//! sampling weights each way by the power heuristic (Veach and Guibas, 1995).
//!
//! The paths of many samples go a step at a time, in packets. Each part of a step is a short loop over the packet,
//! so that the processor works on several paths at once. Between steps the paths are sorted by direction.

use std::f64::consts::PI;

use glam::DVec3;

use super::batch::{Integrate, SampleBatch};
use crate::bvh::{LANES, Lanes};
use crate::geometry::WorldRay;
use crate::render::bsdf::Bsdf;
use crate::render::camera::eye_rays;
use crate::render::coherence::sort_by_direction;
use crate::render::counts::RayCounts;
use crate::render::escaped::escaped_radiance;
use crate::render::eye::start_media;
use crate::render::instructions::with_best_instructions;
use crate::render::interaction::{ShadowRay, Spawned, SurfaceInteraction};
use crate::render::intersection::{Intersection, Leaf};
use crate::render::job::Job;
use crate::render::lights::emitter::{EmitterSample, emitter_pdf, sample_emitter};
use crate::render::lights::environment::{environment_light, sample_environment};
use crate::render::lights::point::toward_light;
use crate::render::media::{EyeMedia, MAX_TRANSMISSIONS, Media, boundary};
use crate::render::sampler::Samples;
use crate::render::shadow_rays::{LightSample, MOST_STEPS, ShadowRays, ShadowTarget};
use crate::render::texture::evaluate_material;
use crate::render::traverse::Traverser;
use crate::scene::{Emitters, RenderSettings, Scene, probability_of, sample_discrete};

/// Russian roulette: a path whose throughput falls below this survives with the probability that restores it to this.
const ROULETTE_THROUGHPUT: f64 = 0.75;

/// Russian roulette starts after this many bounces.
const SURE_BOUNCES: u32 = 1;

/// A shadow ray looks this share of a flat emitter's size beyond it.
const FLAT_MARGIN: f64 = 1e-2;

/// The sampler's dimensions at one step of a path. Each light has another after these.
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
    /// The product of η² over the refractions so far, which Russian roulette divides out of the throughput.
    eta_scale: f64,
    /// The pdf of the last bounce's direction, or 0 if no shadow ray could have taken it.
    pdf: f64,
    /// The distance from the last bounce to the ray's origin. It is 0 unless the ray has passed a surface since.
    travelled: f64,
    bounces: u32,
    /// The number of bounces that were at glass, which do not count toward the depth.
    free_bounces: u32,
    media: Media,
    /// The index of its sample.
    sample: u32,
}

/// The surfaces at which the paths of a packet scatter.
#[derive(Default)]
struct Vertices {
    /// The paths that have one.
    lanes: Lanes,
    /// Those of them whose BSDFs are wide enough for lights to be sampled.
    wide: Lanes,
    interactions: [SurfaceInteraction; LANES],
    bsdfs: [Bsdf; LANES],
}

/// A packet of paths, which have all met `number` surfaces before.
struct PathPacket<'a> {
    scene: &'a Scene,
    job: &'a Job,
    paths: &'a [PathState],
    number: u32,
    /// Each path's index in the sampler's sequence.
    sample_indices: [u32; LANES],
}

/// Room for the rays of some samples, which is kept from one batch to the next.
#[derive(Default)]
pub struct PathTracer {
    paths: Vec<PathState>,
    next: Vec<PathState>,
    vertices: Vertices,
    shadow_rays: ShadowRays,
    packet: Vec<Spawned>,
    samples: [Samples; 2],
}

impl Integrate for PathTracer {
    /// Paths end at random, and those that go on are sorted, so it takes many to fill the packets of a later bounce.
    fn batch_size(&self) -> usize {
        1024
    }

    fn radiance<'a>(
        &mut self,
        traverser: &mut Traverser<'a>,
        batch: SampleBatch<'_, 'a>,
        light: &mut [DVec3],
    ) {
        with_best_instructions!(self.trace(traverser, batch, light));
    }
}

impl PathTracer {
    #[inline(always)]
    fn trace<'a>(&mut self, traverser: &mut Traverser<'a>, batch: SampleBatch<'_, 'a>, light: &mut [DVec3]) {
        let SampleBatch { job, samples, sample_indices, visible, mut log } = batch;
        let Self { paths, next, vertices, shadow_rays, packet, samples: [choices, directions] } = self;
        let (scene, mut hits) = (traverser.oracle.scene, [None; LANES]);
        let EyeMedia { media, ceiling } = *traverser.oracle.eye_media(job);
        paths.clear();
        eye_rays(job, samples, paths, |ray, sample| PathState {
            ray: Spawned::from_nowhere(ray),
            throughput: DVec3::ONE,
            eta_scale: 1.0,
            pdf: 0.0,
            travelled: 0.0,
            bounces: 0,
            free_bounces: 0,
            media,
            sample,
        });
        if ceiling.is_some() {
            paths.iter_mut().for_each(|path| path.media = start_media(traverser, job, &path.ray.ray));
        }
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
                let (step, rays) =
                    (PathPacket { scene, job, paths, number, sample_indices }, &mut traverser.counts().rays);
                SurfaceInteraction::of_packet(packet, &hits, &mut vertices.interactions);
                (vertices.lanes, vertices.wide) = (Lanes(0), Lanes(0));
                for (lane, (path, hit)) in paths.iter().zip(&hits).enumerate() {
                    let (ray, sum) = (&path.ray.ray, &mut light[path.sample as usize]);
                    let visible = visible.get_mut(path.sample as usize).filter(|_| path.bounces == 0);
                    let Some(hit) = hit else {
                        if let Some(visible) = visible {
                            visible.see_background(job, ray, 1.0);
                        }
                        *sum += path.throughput * weighted_escaped_radiance(job, path);
                        continue;
                    };
                    rays.eye_hit += u64::from(number == 0);
                    let interaction = &vertices.interactions[lane];
                    if let Some(log) = &mut log {
                        log.push((*ray, *hit));
                    }
                    let material = &*evaluate_material(scene, job, hit, interaction, ray.direction);
                    if material.emit != DVec3::ZERO {
                        *sum += path.throughput
                            * material.emit
                            * (material.coverage * emitter_mis_weight(&scene.objects.emitters, path, hit));
                    }
                    let mut passes = || {
                        step.sample_2d::<false>(FOR_PASSING, choices);
                        choices.pair(lane).x >= material.coverage
                    };
                    if material.coverage < 1.0 && number < MOST_STEPS && passes() {
                        rays.refract += 1;
                        next.push(PathState {
                            ray: interaction.spawn_beyond(&path.ray, hit),
                            travelled: path.travelled + if hit.rank_beneath == 0 { hit.t } else { 0.0 },
                            ..*path
                        });
                        continue;
                    }
                    if let Some(visible) = visible {
                        visible.see_surface(job, ray, hit, material.color, 1.0);
                    }
                    if path.bounces - path.free_bounces < job.depth {
                        vertices.bsdfs[lane] = Bsdf::new(interaction, material, ray.direction, path.pdf);
                        vertices.lanes.add_if(lane, true);
                        vertices.wide.add_if(lane, vertices.bsdfs[lane].is_wide());
                    }
                }
                if vertices.lanes.is_empty() {
                    continue;
                }
                step.sample_2d::<false>(FOR_CHOICES, choices);
                step.sample_2d::<true>(FOR_DIRECTION, directions);
                with_best_instructions!(step.bounce(vertices, &hits, (choices, directions), next, rays));
                for lane in vertices.wide.iter() {
                    let interaction = &mut vertices.interactions[lane];
                    interaction.point = interaction.stepped_back(paths[lane].ray.ray.direction, job).point;
                }
                with_best_instructions!(step.sample_lights(
                    traverser,
                    vertices,
                    directions,
                    shadow_rays,
                    light
                ));
                if shadow_rays.is_full() {
                    shadow_rays.trace_shadow_rays(traverser, job, light);
                }
            }
            shadow_rays.trace_shadow_rays(traverser, job, light);
            sort_by_direction(next, |path| path.ray.ray.direction, paths);
        }
    }
}

/// The weight of one sampling strategy, given its pdf and the other strategy's.
#[inline(always)]
fn power_heuristic(own: f64, other: f64) -> f64 {
    own * own / (own * own + other * other)
}

/// A panorama is sampled as a light too, so a bounce that finds it takes only its share.
#[inline(always)]
fn weighted_escaped_radiance(job: &Job, path: &PathState) -> DVec3 {
    let ray = &path.ray.ray;
    match &job.panorama {
        Some(panorama) if path.pdf > 0.0 => {
            let environment = environment_light(job, panorama, ray.direction);
            environment.radiance * power_heuristic(path.pdf, environment.pdf)
        }
        _ => escaped_radiance(job, ray, path.bounces == 0),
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
    power_heuristic(path.pdf, probability_of(&emitters.cdf, index) * pdf)
}

impl PathPacket<'_> {
    #[inline(always)]
    fn sample_2d<const WITH_POINTS: bool>(&self, purpose: u32, samples: &mut Samples) {
        let dimension = self.number * (FOR_LIGHTS + self.job.lights.len() as u32) + purpose;
        samples.draw::<WITH_POINTS>(&self.sample_indices, dimension, self.job.perturbation.nudge);
    }

    /// Queues a shadow ray from each vertex toward each light, one toward an emitter and one toward a panorama. Light that
    /// nothing can block goes straight into the `radiances`.
    #[inline(always)]
    fn sample_lights(
        &self,
        traverser: &mut Traverser<'_>,
        vertices: &Vertices,
        samples: &mut Samples,
        shadow_rays: &mut ShadowRays,
        radiances: &mut [DVec3],
    ) {
        let (job, emitters) = (self.job, &*self.scene.objects.emitters);
        let Vertices { wide, interactions, bsdfs, .. } = vertices;
        for (light, index) in job.lights.iter().zip(0..) {
            if light.spread > 0.0 {
                self.sample_2d::<true>(FOR_LIGHTS + index, samples);
            }
            for lane in wide.iter() {
                let ((center, distance), path) =
                    (toward_light(light, &interactions[lane]), &self.paths[lane]);
                let direction = if light.spread > 0.0 {
                    (center + light.spread * samples.point(lane)).normalize()
                } else {
                    center
                };
                let reflected = PI * light.color * bsdfs[lane].eval(direction).value;
                match light.casts_shadows {
                    true if distance > 0.0 => self.send(
                        traverser,
                        shadow_rays,
                        (lane, &interactions[lane]),
                        (direction, distance, 0.0),
                        reflected,
                        ShadowTarget::Light(path.media),
                    ),
                    false if path.bounces == 0 => {
                        radiances[path.sample as usize] += path.throughput * reflected
                    }
                    _ => (),
                }
            }
        }
        if !emitters.list.is_empty() {
            self.sample_2d::<false>(FOR_EMITTER, samples);
            let mut sampled = Lanes(0);
            let mut emitter_samples = [(0, EmitterSample::default()); LANES];
            for lane in wide.iter() {
                let random = samples.pair(lane);
                let chosen = sample_discrete(&emitters.cdf, random.x);
                let origin = interactions[lane].point;
                if let Some(sample) =
                    sample_emitter(&emitters.list[chosen.index], origin, random.with_x(chosen.rest))
                {
                    emitter_samples[lane] =
                        (chosen.index, EmitterSample { pdf: chosen.probability * sample.pdf, ..sample });
                    sampled.add_if(lane, true);
                }
            }
            let mut lights = [DVec3::ZERO; LANES];
            for lane in sampled.iter() {
                let EmitterSample { direction, pdf, .. } = emitter_samples[lane].1;
                lights[lane] = weighted(&bsdfs[lane], direction, pdf);
            }
            for lane in sampled.iter() {
                let (index, emitter_sample) = emitter_samples[lane];
                let emitter = &emitters.list[index];
                let target =
                    ShadowTarget::Emitter(Leaf { primitive: emitter.primitive, piece: emitter.piece });
                // A shape may lie anywhere in its box or ball.
                let beyond = if emitter.is_flat() { FLAT_MARGIN * emitter.size } else { f64::INFINITY };
                self.send(
                    traverser,
                    shadow_rays,
                    (lane, &interactions[lane]),
                    (emitter_sample.direction, emitter_sample.distance, beyond),
                    lights[lane],
                    target,
                );
            }
        }
        if let Some(panorama) = &job.panorama {
            self.sample_2d::<false>(FOR_ENVIRONMENT, samples);
            for lane in wide.iter() {
                let environment = sample_environment(job, panorama, samples.pair(lane));
                let light =
                    environment.radiance * weighted(&bsdfs[lane], environment.direction, environment.pdf);
                self.send(
                    traverser,
                    shadow_rays,
                    (lane, &interactions[lane]),
                    (environment.direction, f64::INFINITY, 0.0),
                    light,
                    ShadowTarget::Environment,
                );
            }
        }
    }

    /// Queues a shadow ray toward the point at `distance`, which looks `beyond` that.
    #[inline(always)]
    fn send(
        &self,
        traverser: &mut Traverser<'_>,
        shadow_rays: &mut ShadowRays,
        (lane, interaction): (usize, &SurfaceInteraction),
        (direction, distance, beyond): (DVec3, f64, f64),
        light: DVec3,
        target: ShadowTarget,
    ) {
        if light != DVec3::ZERO
            && let Some(ShadowRay { ray, distance }) = traverser.shadow_ray(interaction, direction, distance)
        {
            let PathState { throughput, sample, .. } = self.paths[lane];
            shadow_rays.push(LightSample {
                ray,
                light: throughput * light,
                limit: distance + beyond,
                target,
                sample,
            });
        }
    }

    /// Adds to `next` each path that goes on after it has scattered.
    #[inline(always)]
    fn bounce(
        &self,
        vertices: &Vertices,
        hits: &[Option<Intersection<'_>>],
        (choices, directions): (&Samples, &Samples),
        next: &mut Vec<PathState>,
        rays: &mut RayCounts,
    ) {
        let mut lambert_directions = [DVec3::ZERO; LANES];
        for lane in vertices.lanes.iter() {
            lambert_directions[lane] = vertices.bsdfs[lane].lambert_direction(directions.point(lane));
        }
        for lane in vertices.lanes.iter() {
            let (interaction, bsdf) = (&vertices.interactions[lane], &vertices.bsdfs[lane]);
            let (path, choices, Some(hit)) = (&self.paths[lane], choices.pair(lane), &hits[lane]) else {
                continue;
            };
            let crossed = || boundary(self.scene, path.media, hit, interaction.is_entering);
            let Some(bounce) =
                bsdf.sample(choices.x, (directions.pair(lane), lambert_directions[lane]), crossed)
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
            let most_free =
                if bounce.through.is_some() { MAX_TRANSMISSIONS } else { RenderSettings::MAX_DEPTH };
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

/// f cos θ / pdf for a direction toward a light, times its weight by the power heuristic.
#[inline(always)]
fn weighted(bsdf: &Bsdf, direction: DVec3, pdf: f64) -> DVec3 {
    let eval = bsdf.eval(direction);
    eval.value * (pdf / (pdf * pdf + eval.pdf * eval.pdf))
}
