//! What a ray sees if it hits nothing.

use glam::DVec3;

use super::channel::Channel;
use super::grid_lines::wall_ink;
use super::job::Job;
use super::lights::environment::background;
use crate::geometry::WorldRay;

/// The lines on the walls of a graph's box, where an eye ray passes them.
pub struct Ink {
    pub color: DVec3,
    pub share: f64,
}

#[inline(always)]
pub fn ink_of(job: &Job, ray: &WorldRay) -> Ink {
    match &job.graph {
        Some(graph) => Ink { color: DVec3::splat(graph.ink), share: wall_ink(graph, &job.view, ray) },
        None => Ink { color: DVec3::ZERO, share: 0.0 },
    }
}

/// An eye ray sees the walls of a graph's box, and behind them the background, which is black in a transparent picture.
#[inline(always)]
pub fn escaped_radiance(job: &Job, ray: &WorldRay, is_eye_ray: bool) -> DVec3 {
    let is_transparent = job.channels.has(Channel::Background);
    if !is_eye_ray || (job.graph.is_none() && !is_transparent) {
        return background(job, &ray.direction);
    }
    let behind = if is_transparent { DVec3::ZERO } else { background(job, &ray.direction) };
    let ink = ink_of(job, ray);
    behind.lerp(ink.color, ink.share)
}
