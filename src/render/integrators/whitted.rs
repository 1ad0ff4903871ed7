//! Whitted's shading: ambient, Lambert and Phong terms, shadows, reflection, refraction and dissolve.
//!
//! The ray trees of many samples are traced together, a level at a time, so that neighbouring rays fill each packet.

use glam::DVec3;

use super::batch::{Integrate, SampleBatch};
use crate::bvh::LANES;
use crate::geometry::{TINY, WorldRay};
use crate::render::branch::{Branch, pass_through, scatter, scatters};
use crate::render::camera::eye_rays;
use crate::render::escaped::escaped_radiance;
use crate::render::eye::start_media;
use crate::render::interaction::{Spawned, SurfaceInteraction};
use crate::render::job::{Detail, Job};
use crate::render::lights::environment::background;
use crate::render::lights::point::toward_light;
use crate::render::media::EyeMedia;
use crate::render::sampler::Samples;
use crate::render::texture::evaluate_material;
use crate::render::traverse::Traverser;
use crate::scene::SceneMaterial;

/// A highlight fades out as the sine of its light's elevation falls below this. Otherwise rounding
/// would switch it on and off where the light lies in the surface.
const HIGHLIGHT_FADE: f64 = 1.0 / 32.0;

/// A highlight is next to nothing where it has fallen to this share of its peak.
const LEAST_HIGHLIGHT: f64 = 1e-5;

/// What a branch has hit.
struct Shaded {
    interaction: SurfaceInteraction,
    /// The direction of the mirrored ray.
    mirror: DVec3,
    /// What the Lambert and Phong terms are multiplied by on their way to the pixel.
    diffuse: DVec3,
    highlight: DVec3,
    shininess: f64,
    is_diffuse: bool,
    depth: u32,
    sample: usize,
}

/// Room for the rays of some samples, which is kept from one batch to the next.
#[derive(Default)]
pub struct Whitted {
    level: Vec<Branch>,
    reflected: Vec<Branch>,
    refracted: Vec<Branch>,
    shaded: Vec<Shaded>,
    packet: Vec<Spawned>,
    interactions: [SurfaceInteraction; LANES],
    /// For each shaded surface, the direction toward one light and the distance, which is 0 if the light does not reach it.
    toward: Vec<(DVec3, f64)>,
}

impl Integrate for Whitted {
    fn radiance<'a>(
        &mut self,
        traverser: &mut Traverser<'a>,
        batch: SampleBatch<'_, 'a>,
        light: &mut [DVec3],
    ) {
        let SampleBatch { job, samples, sample_indices, visible, mut log } = batch;
        let Self { level, reflected, refracted, shaded, packet, interactions, toward } = self;
        let (scene, mut hits) = (traverser.oracle.scene, [None; LANES]);
        let EyeMedia { media, ceiling } = *traverser.oracle.eye_media(job);
        level.clear();
        eye_rays(job, samples, level, |ray, sample| {
            Branch::root(ray, media, sample, samples[sample as usize].index)
        });
        if ceiling.is_some() {
            level.iter_mut().for_each(|root| root.media = start_media(traverser, job, &root.ray.ray));
        }
        light.fill(DVec3::ZERO);
        while !level.is_empty() && !job.progress.is_cancelled() {
            for branches in level.chunks_mut(traverser.width()) {
                packet.clear();
                packet.extend(branches.iter().map(|branch| branch.ray));
                traverser.first_hits(packet, &mut hits);
                SurfaceInteraction::of_packet(packet, &hits, interactions);
                let rays = &mut traverser.counts().rays;
                for (lane, (branch, hit)) in branches.iter_mut().zip(&hits).enumerate() {
                    let (ray, sample) = (&packet[lane].ray, branch.sample as usize);
                    let visible = visible.get_mut(sample).filter(|_| branch.depth == 1);
                    let Some(hit) = hit else {
                        if let Some(visible) = visible {
                            visible.see_background(job, ray, branch.weight.x);
                        }
                        light[sample] += branch.weight * escaped_radiance(job, ray, branch.depth == 1);
                        continue;
                    };
                    let interaction = &interactions[lane];
                    rays.eye_hit += u64::from(branch.depth == 1 && branch.share == 1.0);
                    if let Some(log) = &mut log {
                        log.push((*ray, *hit));
                    }
                    let material = &*evaluate_material(scene, job, hit, interaction, ray.direction);
                    if let Some(passed) = pass_through(hit, interaction, material, branch) {
                        refracted.push(passed);
                    }
                    if let Some(visible) = visible {
                        visible.see_surface(job, ray, hit, material.color, branch.weight.x);
                    }
                    light[sample] += branch.weight * fill_light(job, interaction, material, ray.direction);

                    if scatters(job, material, branch) {
                        scatter(scene, job, hit, interaction, material, branch, [reflected, refracted]);
                    } else if job.detail != Detail::Full {
                        let tint =
                            material.reflect * material.specular_tint() + material.transmit * material.color;
                        light[sample] += branch.weight
                            * tint
                            * background(job, &ray.direction.reflect(interaction.shading_normal));
                    }
                    shaded.push(Shaded {
                        interaction: interaction.stepped_back(ray.direction, job),
                        mirror: ray.direction.reflect(interaction.shading_normal),
                        diffuse: branch.weight * material.diffuse * material.color,
                        highlight: branch.weight * material.highlight * material.specular_tint(),
                        shininess: material.shininess,
                        is_diffuse: material.diffuse > 0.0,
                        depth: branch.depth,
                        sample,
                    });
                }
            }
            traverser.counts().rays.reflect += reflected.len() as u64;
            traverser.counts().rays.refract += refracted.len() as u64;
            direct_light(traverser, toward, job, shaded, sample_indices, light);
            shaded.clear();
            level.clear();
            std::mem::swap(level, reflected);
            level.append(refracted);
        }
    }
}

/// The light that nothing can block, and the surface's own.
#[inline]
fn fill_light(
    job: &Job,
    interaction: &SurfaceInteraction,
    material: &SceneMaterial,
    direction: DVec3,
) -> DVec3 {
    let ambient = if job.occlusion_reach > 0.0 { DVec3::ZERO } else { job.environment.ambient };
    material.diffuse
        * material.color
        * (ambient + job.headlight * (-interaction.shading_normal.dot(direction)).max(0.0))
        + material.emit
}

/// Adds what each surface sends back of the lights, and of the ambient light that may be blocked.
#[inline(never)]
fn direct_light(
    traverser: &mut Traverser<'_>,
    toward: &mut Vec<(DVec3, f64)>,
    job: &Job,
    shaded: &[Shaded],
    sample_indices: &[u32],
    radiances: &mut [DVec3],
) {
    toward.resize(shaded.len(), (DVec3::ZERO, 0.0));
    let mut random = Vec::new();
    if job.occlusion_reach > 0.0 {
        draw_points(&mut random, job, shaded, sample_indices, job.lights.len());
        for ((toward, Shaded { interaction, is_diffuse, .. }), point) in
            toward.iter_mut().zip(shaded).zip(&random)
        {
            // A unit sphere that rests on the surface is hit with pdf cos θ.
            let direction = (interaction.normal + point).normalize_or(interaction.shading_normal);
            *toward = (direction, if *is_diffuse { job.occlusion_reach } else { 0.0 });
        }
        traverser.counts().rays.occlusion +=
            trace_shadow_rays(traverser, shaded, toward, |one, _, passed| {
                radiances[one.sample] += passed * one.diffuse * job.environment.ambient;
            });
    }
    for (index, light) in job.lights.iter().enumerate() {
        for (toward, one) in toward.iter_mut().zip(shaded) {
            *toward = toward_light(light, &one.interaction);
        }
        if light.spread > 0.0 {
            draw_points(&mut random, job, shaded, sample_indices, index);
            for ((l, _), point) in toward.iter_mut().zip(&random) {
                *l = (*l + light.spread * point).normalize();
            }
        }
        for ((l, distance), one) in toward.iter_mut().zip(shaded) {
            let is_needless = one.depth > job.depth && is_dark(one, one.mirror.dot(*l));
            *distance =
                if one.interaction.shading_normal.dot(*l) > 0.0 && !is_needless { *distance } else { 0.0 };
        }
        if job.detail == Detail::Unshadowed || !light.casts_shadows {
            for (one, &(l, _)) in shaded.iter().zip(&*toward).filter(|(_, (_, distance))| *distance > 0.0) {
                radiances[one.sample] += light.color * reflected(one, l);
            }
        } else {
            traverser.counts().rays.shadow +=
                trace_shadow_rays(traverser, shaded, toward, |one, l, passed| {
                    radiances[one.sample] += passed * light.color * reflected(one, l);
                });
        }
    }
}

/// The Lambert and Phong terms, for a light in the direction `l`.
#[inline(always)]
fn reflected(shaded: &Shaded, l: DVec3) -> DVec3 {
    let elevation = shaded.interaction.shading_normal.dot(l);
    shaded.diffuse * elevation + phong(shaded, shaded.mirror.dot(l), elevation)
}

/// A point of the unit sphere for each surface, for one light.
fn draw_points(points: &mut Vec<DVec3>, job: &Job, shaded: &[Shaded], sample_indices: &[u32], light: usize) {
    points.clear();
    points.reserve(shaded.len());
    let mut samples = Samples::default();
    for packet in shaded.chunk_by(|a, b| a.depth == b.depth).flat_map(|run| run.chunks(LANES)) {
        let sample_indices =
            std::array::from_fn(|lane| packet.get(lane).map_or(0, |one| sample_indices[one.sample]));
        samples.draw::<true>(
            &sample_indices,
            dimension_of(job, packet[0].depth, light),
            job.perturbation.nudge,
        );
        points.extend((0..packet.len()).map(|lane| samples.point(lane)));
    }
}

/// Each light has its own dimension of the sampler at each depth. The ambient light comes after the last.
fn dimension_of(job: &Job, depth: u32, light: usize) -> u32 {
    depth * (job.lights.len() as u32 + 1) + light as u32
}

/// Traces a ray from each surface whose distance in `toward` is positive, and returns their number.
/// `on_light` hears of those along which light passes, with the direction and the share.
#[inline(always)]
fn trace_shadow_rays(
    traverser: &mut Traverser<'_>,
    shaded: &[Shaded],
    toward: &[(DVec3, f64)],
    mut on_light: impl FnMut(&Shaded, DVec3, DVec3),
) -> u64 {
    let mut packet = [Spawned::from_nowhere(WorldRay::new(DVec3::ZERO, DVec3::ZERO)); LANES];
    let mut distances = [0.0; LANES];
    let mut indices = [0; LANES];
    let mut surfaces = shaded.iter().zip(toward).enumerate();
    let mut count = 0;
    let width = traverser.width();
    loop {
        let mut lanes = 0;
        while lanes < width
            && let Some((index, (one, &(direction, distance)))) = surfaces.next()
        {
            if distance > 0.0
                && let Some(shadow) = traverser.shadow_ray(&one.interaction, direction, distance)
            {
                packet[lanes] = shadow.ray;
                distances[lanes] = shadow.distance;
                indices[lanes] = index;
                lanes += 1;
            }
        }
        if lanes == 0 {
            return count;
        }
        count += lanes as u64;
        let passed = traverser.transmittance(&packet[..lanes], &distances);
        for (&index, &passed) in indices[..lanes].iter().zip(&passed) {
            if passed != DVec3::ZERO {
                on_light(&shaded[index], toward[index].0, passed);
            }
        }
    }
}

/// Whether a surface would show next to nothing of a light, as clear glass does away from its highlight. Beyond the job's depth
/// it then sends no shadow ray, which in a stack of panes would cross them all.
#[inline(never)]
fn is_dark(shaded: &Shaded, cosine: f64) -> bool {
    !shaded.is_diffuse
        && (shaded.highlight == DVec3::ZERO || cosine.max(TINY).powf(shaded.shininess) < LEAST_HIGHLIGHT)
}

#[inline(always)]
fn phong(shaded: &Shaded, cosine: f64, elevation: f64) -> DVec3 {
    if shaded.highlight != DVec3::ZERO && cosine > 0.0 {
        shaded.highlight * (cosine.powf(shaded.shininess) * (elevation / HIGHLIGHT_FADE).min(1.0))
    } else {
        DVec3::ZERO
    }
}
