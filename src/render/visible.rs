//! What one sample sees before any bounce. An integrator reports it, for the film's channels other than colour.

use glam::DVec3;

use super::channel::{Channel, Channels};
use super::escaped::ink_of;
use super::intersection::Intersection;
use super::job::Job;
use crate::geometry::WorldRay;

#[derive(Clone, Copy, Debug)]
pub struct Visible {
    pub albedo: DVec3,
    /// The share of the sample that reaches the background.
    pub background: f64,
    pub normal: DVec3,
    pub depth: f64,
    pub id: f64,
}

impl Visible {
    pub const NOTHING: Self =
        Self { albedo: DVec3::ZERO, background: 0.0, normal: DVec3::ZERO, depth: 0.0, id: -1.0 };

    /// A surface of this colour stops a `share` of the eye ray.
    pub fn see_surface(
        &mut self,
        job: &Job,
        ray: &WorldRay,
        hit: &Intersection<'_>,
        color: DVec3,
        share: f64,
    ) {
        self.albedo += share * color;
        if job.channels.has_any(Channels::CENTERED) && !job.has_center_ray {
            self.measure_hit(job, ray, hit);
        }
    }

    /// A `share` of the eye ray hits nothing.
    pub fn see_background(&mut self, job: &Job, ray: &WorldRay, share: f64) {
        self.background += share * (1.0 - ink_of(job, ray).share);
    }

    /// Records the hit of the ray through the pixel's centre.
    pub fn measure_hit(&mut self, job: &Job, ray: &WorldRay, hit: &Intersection<'_>) {
        if job.channels.has(Channel::Normal) {
            self.normal = hit.normal(ray);
        }
        self.depth = hit.t;
        self.id = hit.object().into();
    }
}
