//! Whitted's shading: ambient, Lambert and Phong terms, shadows, reflection, refraction and dissolve.
//!
//! The ray trees of many samples are traced together, a level at a time, so that neighbouring rays fill each packet.

use glam::DVec3;

use super::batch::{Integrate, SampleBatch};
use crate::bvh::LANES;
use crate::geometry::{TINY, WorldRay};
use crate::render::camera::eye_rays;
use crate::render::escaped::escaped_radiance;
use crate::render::eye::start_media;
use crate::render::interaction::{Spawned, SurfaceInteraction};
use crate::render::intersection::Intersection;
use crate::render::job::{Detail, Job};
use crate::render::lights::environment::background;
use crate::render::lights::point::toward_light;
use crate::render::media::{EyeMedia, MAX_TRANSMISSIONS, Media, boundary, refraction};
use crate::render::sampler::{Samples, seed_of};
use crate::render::texture::evaluate_material;
use crate::render::traverse::Traverser;
use crate::scene::{RenderSettings, Scene, SceneMaterial};

/// Glass doubles the rays at each level. Down to this depth every one is traced.
const FULL_TREE_DEPTH: u32 = 8;

/// Below the full tree, glass ends a branch with less than this share of its pixel. A dissolved face does so at any depth.
const MIN_SHARE: f64 = 1.0 / 1024.0;

/// Beyond the job's depth, glass sends no second ray with less than this share of its pixel.
const LEAST_FORK: f64 = 1.0 / (1 << MOST_FORKS) as f64;

/// Beyond that depth, a ray goes on through glass while it has that share, less a margin for rounding.
const LEAST_FOLLOWED: f64 = 0.99 * LEAST_FORK;

/// The kernel traces the weaker of two rays first, so no more than this many wait.
pub const MOST_FORKS: u32 = 8;

/// The kernel keeps only these bits of a ray's seed.
const SEED_MASK: u32 = 0xff_ffff;

/// A draft sends a second ray only for this share.
const LEAST_DRAFT_FORK: f64 = 1.0 / 16.0;

/// A dissolved face passes no more of a ray's share than this, so that the ray ends after about 1,400
/// faces even if they cover nothing.
const MAX_PASSED_SHARE: f64 = 0.995;

/// A highlight fades out as the sine of its light's elevation falls below this. Otherwise rounding
/// would switch it on and off where the light lies in the surface.
const HIGHLIGHT_FADE: f64 = 1.0 / 32.0;

/// A highlight is next to nothing where it has fallen to this share of its peak.
const LEAST_HIGHLIGHT: f64 = 1e-5;

/// A ray of the tree.
#[derive(Clone, Copy)]
pub struct Branch {
    pub ray: Spawned,
    /// What the light along the ray is multiplied by on its way to the pixel.
    weight: DVec3,
    /// The ray's share of its pixel: the weight without colour, scaled so that the shares of one level add up to 1 at most.
    pub share: f64,
    pub depth: u32,
    /// How many of the surfaces that it came by were not glass.
    mirrors: u32,
    pub media: Media,
    /// This decides `roulette`. It follows from the ray's place in the tree, and is the same in every pixel, so there is no grain.
    seed: u32,
    /// The index of its sample.
    sample: u32,
}

impl Branch {
    /// The `index` is the sample's among those of its pixel.
    #[inline(always)]
    pub fn root(ray: WorldRay, media: Media, sample: u32, index: usize) -> Self {
        Self {
            ray: Spawned::from_nowhere(ray),
            weight: DVec3::ONE,
            share: 1.0,
            depth: 1,
            mirrors: 0,
            media,
            seed: index as u32 * MAX_TRANSMISSIONS,
            sample,
        }
    }
}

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

/// The part of a ray that a dissolved face does not cover. It keeps its depth, since it does not bounce.
/// `branch` is left with the rest. Where that part is too small to follow, the face covers all.
#[inline(always)]
pub fn pass_through(
    hit: &Intersection<'_>,
    interaction: &SurfaceInteraction,
    material: &SceneMaterial,
    branch: &mut Branch,
) -> Option<Branch> {
    let uncovered = 1.0 - material.coverage;
    let share = branch.share * uncovered.min(MAX_PASSED_SHARE);
    (share >= MIN_SHARE).then(|| {
        let passed = Branch {
            ray: interaction.spawn_beyond(&branch.ray, hit),
            weight: branch.weight * uncovered,
            share,
            ..*branch
        };
        branch.weight *= material.coverage;
        branch.share *= material.coverage;
        passed
    })
}

/// Whether a surface sends new rays.
#[inline(always)]
pub fn scatters(job: &Job, material: &SceneMaterial, branch: &Branch) -> bool {
    if branch.depth >= job.depth {
        let has_depth =
            material.is_transparent() || (material.reflect > 0.0 && branch.mirrors + 1 < job.depth);
        return job.follows_glass
            && has_depth
            && branch.share >= LEAST_FOLLOWED
            && branch.depth < MAX_TRANSMISSIONS;
    }
    if material.is_transparent() {
        return branch.depth <= FULL_TREE_DEPTH || branch.share >= MIN_SHARE;
    }
    material.reflect > 0.0 && (!material.is_dissolved() || branch.share >= MIN_SHARE)
}

#[inline(always)]
fn child_share(material: &SceneMaterial, branch: &Branch, share: f64) -> f64 {
    branch.share * share / (material.reflect + material.transmit).max(1.0)
}

/// The least share for which glass sends a second ray.
#[inline(always)]
fn least_fork(job: &Job, branch: &Branch) -> f64 {
    // Up to four samples of a pixel divide the work, since each draws other lots.
    let pooled = LEAST_FORK * f64::from(1 << job.sample_bits().min(2));
    let least = if job.detail == Detail::Full { pooled } else { LEAST_DRAFT_FORK };
    if branch.depth < job.depth { 0.0 } else { least }
}

/// Russian roulette between the two rays of glass, which would have these `shares`. Returns what each is multiplied by.
///
/// If the weaker is too weak to trace, it gets a larger stake or nothing, at odds that keep its mean. The stronger gets the rest,
/// so no light is lost. In a draft the stronger always wins.
#[inline(always)]
fn roulette(job: &Job, branch: &Branch, shares: [f64; 2]) -> [f64; 2] {
    let (weaker, stronger) = (shares[0].min(shares[1]), shares[0].max(shares[1]));
    let least = least_fork(job, branch);
    if weaker >= least {
        return [1.0; 2];
    }
    let total = weaker + stronger;
    let stake = if total < 2.0 * least { total } else { least };
    let random = f64::from(seed_of(branch.seed & SEED_MASK) >> 8) / 16_777_216.0;
    let won = if job.detail == Detail::Full && random * stake < weaker { stake } else { 0.0 };
    let factors = [won / weaker.max(TINY), (total - won) / stronger];
    if shares[0] < shares[1] { factors } else { [factors[1], factors[0]] }
}

/// `side` is 1 for a ray that stays on the side that was hit, and -1 for one that goes through.
#[inline(always)]
fn child_branch(
    interaction: &SurfaceInteraction,
    material: &SceneMaterial,
    branch: &Branch,
    (direction, side): (DVec3, f64),
    tint: DVec3,
    share: f64,
) -> Branch {
    Branch {
        ray: interaction.spawn(interaction.keep_on_side(direction, side)),
        weight: branch.weight * tint,
        share: child_share(material, branch, share),
        depth: branch.depth + 1,
        mirrors: branch.mirrors + u32::from(!material.is_transparent()),
        seed: if side > 0.0 { seed_of(branch.seed & SEED_MASK) } else { branch.seed.wrapping_add(1) },
        ..*branch
    }
}

/// Adds the reflected ray to the first list, and the refracted one to the second.
#[inline(always)]
pub fn scatter(
    scene: &Scene,
    job: &Job,
    hit: &Intersection<'_>,
    interaction: &SurfaceInteraction,
    material: &SceneMaterial,
    branch: &Branch,
    [reflected, refracted]: [&mut Vec<Branch>; 2],
) {
    let d = branch.ray.ray.direction;
    let n =
        if interaction.shading_normal.dot(d) < 0.0 { interaction.shading_normal } else { interaction.normal };
    if !material.is_transparent() {
        let tint = material.reflect * material.specular_tint();
        return reflected.push(child_branch(
            interaction,
            material,
            branch,
            (d.reflect(n), 1.0),
            tint,
            material.reflect,
        ));
    }
    let crossed = boundary(scene, branch.media, hit, interaction.is_entering);
    let (reflectance, bent) = refraction(d, n, crossed.eta);
    let mirrored = material.transmit * reflectance;
    let through = material.transmit - mirrored;
    // A mirror on the glass takes no part in the roulette, since only glass is followed to any depth.
    let coated = material.reflect + mirrored;
    let is_faint = coated < through && child_share(material, branch, coated) < least_fork(job, branch);
    let coat = if is_faint { 0.0 } else { material.reflect };
    let back = coat + mirrored;
    let [back_factor, through_factor] =
        roulette(job, branch, [back, through].map(|share| child_share(material, branch, share)));

    let is_trapped = back > through && branch.depth >= RenderSettings::MAX_DEPTH;
    if back_factor > 0.0 && !is_trapped {
        let tint = back_factor * (coat * material.specular_tint() + mirrored);
        reflected.push(child_branch(
            interaction,
            material,
            branch,
            (d.reflect(n), 1.0),
            tint,
            back_factor * back,
        ));
    }
    if through_factor > 0.0 && bent != DVec3::ZERO {
        let passed = through_factor * through;
        let tint = passed * material.color * crossed.tint();
        let child = child_branch(interaction, material, branch, (bent, -1.0), tint, passed);
        refracted.push(Branch { media: crossed.beyond, ..child });
    }
}
