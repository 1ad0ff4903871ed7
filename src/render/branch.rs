//! A ray of Whitted's tree, and the rays that a mirror, glass or a dissolved face makes of it.

use glam::DVec3;

use super::interaction::{Spawned, SurfaceInteraction};
use super::intersection::Intersection;
use super::job::{Detail, Job};
use super::media::{MAX_TRANSMISSIONS, Media, boundary, refraction};
use super::sampler::seed_of;
use crate::geometry::{TINY, WorldRay};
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

/// A ray of the tree.
#[derive(Clone, Copy)]
pub struct Branch {
    pub ray: Spawned,
    /// What the light along the ray is multiplied by on its way to the pixel.
    pub weight: DVec3,
    /// The ray's share of its pixel: the weight without colour, scaled so that the shares of one level add up to 1 at most.
    pub share: f64,
    pub depth: u32,
    /// How many of the surfaces that it came by were not glass.
    mirrors: u32,
    pub media: Media,
    /// This decides `roulette`. It follows from the ray's place in the tree, and is the same in every pixel, so there is no grain.
    seed: u32,
    /// The index of its sample.
    pub sample: u32,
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
