//! The path tracer's shadow rays, which wait in a queue so that they fill whole packets.
//!
//! A dissolved surface dims a shadow ray. Glass stops one toward an emitter or a panorama, since the light that it bends is a
//! bounce's to find. No bounce can find a light, so toward one the shadow ray goes straight on, dimmed and tinted.

use glam::DVec3;

use super::interaction::{Spawned, SurfaceInteraction};
use super::intersection::{Intersection, Leaf};
use super::job::Job;
use super::media::{Media, boundary};
use super::texture::evaluate_material;
use super::traverse::Traverser;
use crate::bvh::LANES;
use crate::scene::{Scene, SceneMaterial};

/// A ray ends after it has passed this many surfaces that are dissolved or cut out.
pub const MOST_STEPS: u32 = 1024;

/// Shadow rays are traced once this many wait, so that they stay in the cache however many lights there are.
const MOST_QUEUED: usize = 512;

#[derive(Clone, Copy)]
pub struct LightSample {
    pub ray: Spawned,
    /// What it adds to the pixel if it arrives. Toward an emitter, that is for each unit of its radiance.
    pub light: DVec3,
    /// How far it looks: to the light, or to somewhere beyond the emitter.
    pub limit: f64,
    pub target: ShadowTarget,
    pub sample: u32,
}

/// What a shadow ray goes toward.
#[derive(Clone, Copy)]
pub enum ShadowTarget {
    /// A shadow ray toward a light goes through glass, so it keeps track of the media that it is in.
    Light(Media),
    Emitter(Leaf),
    Environment,
}

#[derive(Default)]
pub struct ShadowRays {
    queue: Vec<LightSample>,
    packet: Vec<Spawned>,
}

impl ShadowRays {
    #[inline(always)]
    pub fn push(&mut self, sample: LightSample) {
        self.queue.push(sample);
    }

    pub fn is_full(&self) -> bool {
        self.queue.len() >= MOST_QUEUED
    }

    /// Adds what arrives along each ray to its sample's radiance, and empties the queue.
    #[inline(never)]
    pub fn trace_shadow_rays(&mut self, traverser: &mut Traverser<'_>, job: &Job, radiances: &mut [DVec3]) {
        let (mut hits, mut limits) = ([None; LANES], [0.0; LANES]);
        for _ in (0..MOST_STEPS).take_while(|_| !job.progress.is_cancelled()) {
            let count = self.queue.len();
            traverser.counts().rays.shadow += count as u64;
            for start in (0..count).step_by(traverser.width()) {
                let indices = start..count.min(start + traverser.width());
                self.packet.clear();
                for (limit, shadow_ray) in limits.iter_mut().zip(&self.queue[indices.clone()]) {
                    *limit = shadow_ray.limit;
                    self.packet.push(shadow_ray.ray);
                }
                traverser.first_hits_within(&self.packet, &limits, &mut hits);
                for (index, hit) in indices.zip(&hits) {
                    self.arrive(traverser.oracle.scene, job, index, hit.as_ref(), radiances);
                }
            }
            self.queue.drain(..count);
            if self.queue.is_empty() {
                break;
            }
        }
        self.queue.clear();
    }

    /// Adds the light of the queue's ray at `index`, unless its `hit` is in the way.
    #[inline(always)]
    fn arrive(
        &mut self,
        scene: &Scene,
        job: &Job,
        index: usize,
        hit: Option<&Intersection<'_>>,
        radiances: &mut [DVec3],
    ) {
        let LightSample { light, limit, target, sample, .. } = self.queue[index];
        let emitter = if let ShadowTarget::Emitter(leaf) = target { leaf } else { Leaf::NONE };
        // A surface that a light lies on casts no shadow.
        let Some(hit) = hit.filter(|hit| emitter != Leaf::NONE || hit.t + hit.t_error < limit) else {
            radiances[sample as usize] += if emitter == Leaf::NONE { light } else { DVec3::ZERO };
            return;
        };
        let plain = &scene.objects.materials[hit.material()];
        let is_plain = plain.is_opaque() && plain.maps.is_none();
        let emit = if is_plain { plain.emit } else { self.pass_surface(scene, job, index, hit) };
        if hit.leaf == emitter {
            radiances[sample as usize] += light * emit;
        }
    }

    /// Queues what is left of a shadow ray beyond its hit, if anything. Returns the radiance that the surface gives off there.
    #[inline(never)]
    fn pass_surface(&mut self, scene: &Scene, job: &Job, index: usize, hit: &Intersection<'_>) -> DVec3 {
        let before = self.queue[index];
        let ray = before.ray.ray;
        let mut go_on = |passed: DVec3, target: ShadowTarget| {
            if passed != DVec3::ZERO {
                let ray = before.ray.beyond(hit);
                self.queue.push(LightSample { ray, light: passed * before.light, target, ..before });
            }
        };
        let plain = &scene.objects.materials[hit.material()];
        let is_target = matches!(before.target, ShadowTarget::Emitter(leaf) if leaf == hit.leaf);
        if plain.is_dissolved() || (plain.maps.is_some() && is_target) {
            let interaction = SurfaceInteraction::new(&ray, hit);
            let SceneMaterial { emit, coverage, .. } =
                *evaluate_material(scene, job, hit, &interaction, ray.direction);
            go_on(DVec3::splat(1.0 - coverage), before.target);
            return coverage * emit;
        }
        if let ShadowTarget::Light(media) = before.target
            && plain.is_transparent()
        {
            let interaction = SurfaceInteraction::new(&ray, hit);
            let crossed = boundary(scene, media, hit, interaction.is_entering);
            let passed = crossed.straight_through(plain, ray.direction, interaction.normal);
            go_on(passed, ShadowTarget::Light(crossed.beyond));
        }
        plain.emit
    }
}
