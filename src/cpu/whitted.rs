//! Whitted's shading: ambient, Lambert and Phong terms, shadows, reflection, refraction and dissolve.

use glam::DVec3;

use super::site::Site;
use super::walk::{Intersection, Leaf, Spawned, Walker};
use crate::geometry::WorldRay;
use crate::request::{Detail, Job};
use crate::scene::{LightSource, SceneMaterial};

/// Glass doubles the rays at each level. Down to this depth every one is traced.
const FULL_TREE_DEPTH: u32 = 8;

/// Deeper than that, glass ends a branch with less than this share of its pixel. A dissolved face does
/// so at any depth.
const MIN_SHARE: f64 = 1.0 / 1024.0;

/// A dissolved face passes no more of a ray's share than this, so that the ray ends after about 1,400
/// faces even if they cover nothing.
const MAX_PASSED_SHARE: f64 = 0.995;

/// A highlight fades out as the sine of its light's elevation falls below this. Otherwise rounding
/// would switch it on and off where the light lies in the surface.
const HIGHLIGHT_FADE: f64 = 1.0 / 32.0;

/// A ray of the tree.
#[derive(Clone, Copy)]
struct Branch {
    ray: Spawned,
    /// What the light along the ray is multiplied by on its way to the pixel.
    weight: DVec3,
    /// The same without colour, scaled so that the shares of one level add up to 1 at most.
    share: f64,
    depth: u32,
}

/// The light that comes back along an eye ray. `random` is a unit vector, for soft shadows and occlusion.
/// `on_hit` hears of each hit of the ray tree.
pub fn radiance(
    walker: &mut Walker<'_>,
    job: &Job,
    eye_ray: &WorldRay,
    random: DVec3,
    mut on_hit: impl FnMut(&Intersection<'_>, &Site),
) -> DVec3 {
    let mut light = DVec3::ZERO;
    let mut waiting: Vec<Branch> = Vec::new();
    let mut next = Some(Branch {
        ray: Spawned { ray: *eye_ray, left: Leaf::NONE },
        weight: DVec3::ONE,
        share: 1.0,
        depth: 1,
    });
    while let Some(mut branch) = next.take().or_else(|| waiting.pop()) {
        let ray = branch.ray.ray;
        let Some(hit) = walker.next_hit(&branch.ray) else {
            light += branch.weight * background(job, ray.direction);
            continue;
        };
        walker.counts.rays.eye_hit += u64::from(branch.depth == 1 && branch.share == 1.0);
        let site = Site::new(&ray, &hit);
        on_hit(&hit, &site);
        let material = &walker.oracle.scene.materials[hit.material()];
        let tinted =
            site.tint.map(|tint| SceneMaterial { name: None, color: tint * material.color, ..*material });
        let material = tinted.as_ref().unwrap_or(material);
        if let Some(passed) = pass_through(&site, material, &branch) {
            walker.counts.rays.refract += 1;
            waiting.push(passed);
            branch.weight *= material.coverage;
            branch.share *= material.coverage;
        }
        light += branch.weight * direct_light(walker, job, &site, material, ray.direction, random);

        if branch.depth < job.depth && scatters(material, &branch) {
            let neighbour = hit.neighbour.map(|index| &walker.oracle.scene.materials[index as usize]);
            let (reflected, refracted) = scatter(&site, material, neighbour, &branch);
            walker.counts.rays.reflect += 1;
            walker.counts.rays.refract += u64::from(refracted.is_some());
            waiting.extend(refracted);
            next = Some(reflected);
        } else if job.detail != Detail::Full {
            let tint = material.reflect * specular_tint(material) + material.transmit * material.color;
            light += branch.weight * tint * background(job, ray.direction.reflect(site.shading_normal));
        }
    }
    light
}

fn background(job: &Job, direction: DVec3) -> DVec3 {
    let haze = (1.0 - direction.dot(job.zenith).max(0.0)).powi(4);
    job.environment.sky.lerp(job.environment.background, haze)
}

fn specular_tint(material: &SceneMaterial) -> DVec3 {
    DVec3::ONE.lerp(material.color, material.metallic)
}

fn direct_light(
    walker: &mut Walker<'_>,
    job: &Job,
    site: &Site,
    material: &SceneMaterial,
    direction: DVec3,
    random: DVec3,
) -> DVec3 {
    let n = site.shading_normal;
    let mirror = direction.reflect(n);
    let diffuse = material.diffuse * material.color;

    let mut sum = diffuse * job.environment.ambient;
    if job.occlusion_reach > 0.0 && material.diffuse > 0.0 {
        // A unit sphere that rests on the surface is hit with density cos θ.
        walker.counts.rays.occlusion += 1;
        sum *= walker.transmission(&site.spawn((site.normal + random).normalize_or(n)), job.occlusion_reach);
    }
    sum += diffuse * job.headlight * (-n.dot(job.view.forward)).max(0.0);
    for light in &job.lights {
        let (center, distance) = match light.source {
            LightSource::Position(position) => (position - site.point).normalize_and_length(),
            LightSource::Toward(direction) => (direction, f64::INFINITY),
        };
        let l = if light.spread > 0.0 { (center + light.spread * random).normalize() } else { center };
        if distance > 0.0 && n.dot(l) > 0.0 {
            let mut passed = DVec3::ONE;
            if job.detail != Detail::Unshadowed {
                walker.counts.rays.shadow += 1;
                passed = walker.transmission(&site.spawn(l), distance - site.clearance);
            }
            if passed != DVec3::ZERO {
                let highlight = phong(material, mirror.dot(l), n.dot(l)) * specular_tint(material);
                sum += passed * light.color * (diffuse * n.dot(l) + highlight);
            }
        }
    }
    sum
}

fn phong(material: &SceneMaterial, cosine: f64, elevation: f64) -> f64 {
    if cosine > 0.0 && material.highlight > 0.0 {
        material.highlight * cosine.powf(material.shininess) * (elevation / HIGHLIGHT_FADE).min(1.0)
    } else {
        0.0
    }
}

/// The part of a ray that a dissolved face does not cover. It keeps its depth, since it does not bounce.
/// Where that part is too small to follow, the face covers all.
fn pass_through(site: &Site, material: &SceneMaterial, branch: &Branch) -> Option<Branch> {
    let uncovered = 1.0 - material.coverage;
    let share = branch.share * uncovered.min(MAX_PASSED_SHARE);
    (share >= MIN_SHARE).then(|| Branch {
        ray: site.spawn(branch.ray.ray.direction),
        weight: branch.weight * uncovered,
        share,
        depth: branch.depth,
    })
}

fn scatters(material: &SceneMaterial, branch: &Branch) -> bool {
    if material.is_transparent() {
        return branch.depth <= FULL_TREE_DEPTH || branch.share >= MIN_SHARE;
    }
    material.reflect > 0.0 && (!material.is_dissolved() || branch.share >= MIN_SHARE)
}

/// `side` is 1 for a ray that stays on the side that was hit, and -1 for one that goes through.
fn child_branch(
    site: &Site,
    material: &SceneMaterial,
    branch: &Branch,
    (direction, side): (DVec3, f64),
    tint: DVec3,
    share: f64,
) -> Branch {
    Branch {
        ray: site.spawn(site.keep_on_side(direction, side)),
        weight: branch.weight * tint,
        share: branch.share * share / (material.reflect + material.transmit).max(1.0),
        depth: branch.depth + 1,
    }
}

/// The reflected ray, and the refracted one if there is one. `neighbour` is the glass outside, if that is not air.
fn scatter(
    site: &Site,
    material: &SceneMaterial,
    neighbour: Option<&SceneMaterial>,
    branch: &Branch,
) -> (Branch, Option<Branch>) {
    let d = branch.ray.ray.direction;
    let n = if site.shading_normal.dot(d) < 0.0 { site.shading_normal } else { site.normal };
    let child =
        |direction, side, tint, share| child_branch(site, material, branch, (direction, side), tint, share);

    // Snell's law: sin θt = η sin θi. Without a solution, reflection is total.
    let (outer_ior, outer_tint) =
        neighbour.map_or((1.0, DVec3::ONE), |outer| (outer.ior, outer.transmit * outer.color));
    let eta = if site.is_entering { outer_ior / material.ior } else { material.ior / outer_ior };
    let cos_in = -d.dot(n);
    let cos_out_squared = 1.0 - eta * eta * (1.0 - cos_in * cos_in);
    let mut mirrored = material.transmit;
    let mut refracted = None;
    if material.is_transparent() && cos_out_squared > 0.0 {
        let cos_out = cos_out_squared.sqrt();
        mirrored *= fresnel(eta, cos_in, cos_out);
        let passed = material.transmit - mirrored;
        refracted = Some(child(
            eta * d + (eta * cos_in - cos_out) * n,
            -1.0,
            passed * material.color * outer_tint,
            passed,
        ));
    }
    let tint = material.reflect * specular_tint(material) + mirrored;
    (child(d.reflect(n), 1.0, tint, material.reflect + mirrored), refracted)
}

/// The share of unpolarised light that a dielectric reflects.
fn fresnel(eta: f64, cos_in: f64, cos_out: f64) -> f64 {
    let across = (eta * cos_in - cos_out) / (eta * cos_in + cos_out);
    let along = (cos_in - eta * cos_out) / (cos_in + eta * cos_out);
    0.5 * (across * across + along * along)
}
