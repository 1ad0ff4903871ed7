//! One eye ray's tree, ray by ray, for `explain`. It takes the same steps as `whitted`.

use glam::DVec3;

use super::branch::{Branch, pass_through, scatter, scatters};
use super::eye::start_media;
use super::interaction::{ShadowRay, Spawned, SurfaceInteraction};
use super::intersection::Intersection;
use super::job::Job;
use super::lights::point::toward_light;
use super::oracle::Oracle;
use super::texture::evaluate_material;
use super::traverse::Traverser;
use crate::bvh::LANES;
use crate::geometry::WorldRay;

/// Glass can double the rays at each level, and no reader follows more than this.
const MOST_RAYS: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RayRole {
    Eye,
    Mirror,
    Glass,
    /// What a dissolved face lets by.
    Passing,
    /// A ray toward the light of this index, with the share of its light that comes through.
    Shadow(usize, DVec3),
}

#[derive(Clone, Debug)]
pub struct TreeRay {
    pub role: RayRole,
    /// How many rays lie between it and the eye.
    pub generation: usize,
    pub ray: WorldRay,
    /// How much of the pixel rests on it, leaving colours aside.
    pub share: f64,
    /// The distance to the hit or the light. It is infinite if the ray leaves the scene.
    pub length: f64,
    /// The object that the ray hits, or that blocks it.
    pub object: Option<u32>,
}

/// Each ray comes after the one that spawned it.
#[derive(Clone, Debug, Default)]
pub struct RayTree {
    pub rays: Vec<TreeRay>,
    pub is_cut_short: bool,
}

impl Oracle<'_> {
    pub fn ray_tree(&self, job: &Job, eye_ray: WorldRay) -> RayTree {
        let (mut traverser, mut rays, mut hits) = (Traverser::new(*self), Vec::new(), [None; LANES]);
        let media = start_media(&mut traverser, job, &eye_ray);
        let mut waiting = vec![(RayRole::Eye, 0, Branch::root(eye_ray, media, 0, 0))];
        while rays.len() < MOST_RAYS
            && let Some((role, generation, mut branch)) = waiting.pop()
        {
            traverser.first_hits(&[branch.ray], &mut hits);
            let (ray, hit) = (branch.ray.ray, hits[0]);
            let (length, object) = (hit.map_or(f64::INFINITY, |hit| hit.t), hit.map(|hit| hit.object()));
            rays.push(TreeRay { role, generation, ray, share: branch.share, length, object });
            let Some(hit) = hit else { continue };
            let interaction = SurfaceInteraction::new(&ray, &hit);
            let material = &*evaluate_material(self.scene, job, &hit, &interaction, ray.direction);
            let lit = interaction.stepped_back(ray.direction, job);
            for (index, light) in job.lights.iter().enumerate().filter(|(_, light)| light.casts_shadows) {
                let (direction, distance) = toward_light(light, &lit);
                if distance > 0.0 && interaction.shading_normal.dot(direction) > 0.0 {
                    // With no ray, the face itself is in the way.
                    let (spawned, distance, (passed, blocker)) =
                        match traverser.shadow_ray(&lit, direction, distance) {
                            Some(ShadowRay { ray, distance }) => {
                                (ray, distance, shadow_of(&mut traverser, ray, distance))
                            }
                            None => (
                                interaction.spawn(direction),
                                0.0,
                                (DVec3::ZERO, Some(Intersection { t: 0.0, ..hit })),
                            ),
                        };
                    rays.push(TreeRay {
                        role: RayRole::Shadow(index, passed),
                        generation: generation + 1,
                        ray: spawned.ray,
                        share: branch.share,
                        length: blocker.map_or(distance, |hit| hit.t),
                        object: blocker.map(|hit| hit.object()),
                    });
                }
            }
            let passed = pass_through(&hit, &interaction, material, &mut branch);
            waiting.extend(passed.map(|passed| (RayRole::Passing, generation + 1, passed)));
            if scatters(job, material, &branch) {
                let (mut back, mut through) = (Vec::new(), Vec::new());
                scatter(self.scene, job, &hit, &interaction, material, &branch, [&mut back, &mut through]);
                // The ray through glass mostly carries more, so it comes first.
                waiting.extend(back.pop().map(|back| (RayRole::Mirror, generation + 1, back)));
                waiting.extend(through.pop().map(|through| (RayRole::Glass, generation + 1, through)));
            }
        }
        RayTree { rays, is_cut_short: !waiting.is_empty() }
    }
}

/// The share of the light that comes through, and if none does, the first thing in its way.
fn shadow_of<'a>(
    traverser: &mut Traverser<'a>,
    spawned: Spawned,
    distance: f64,
) -> (DVec3, Option<Intersection<'a>>) {
    let (passed, mut hits) = (traverser.transmittance(&[spawned], &[distance; LANES])[0], [None; LANES]);
    traverser.first_hits(&[spawned], &mut hits);
    (passed, hits[0].filter(|hit| passed == DVec3::ZERO && hit.t <= distance))
}
