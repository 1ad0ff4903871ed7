//! What a ray sees if it hits nothing.

use glam::DVec3;

use super::grid_lines::wall_ink;
use super::job::{Job, Layer};
use super::lights::environment::background;
use crate::geometry::WorldRay;

/// An eye ray sees the walls of a graph's box, and behind them the background or what its layer has instead.
#[inline(always)]
pub fn escaped_radiance(job: &Job, ray: &WorldRay, is_eye_ray: bool) -> DVec3 {
    if !is_eye_ray || (job.graph.is_none() && job.layer == Layer::Whole) {
        return background(job, ray.direction);
    }
    let ink = DVec3::splat(job.graph.as_ref().map_or(0.0, |graph| graph.ink));
    let ink_share = job.graph.as_ref().map_or(0.0, |graph| wall_ink(graph, &job.view, ray));
    match job.layer {
        Layer::Whole => background(job, ray.direction).lerp(ink, ink_share),
        Layer::Foreground => ink_share * ink,
        Layer::Matte => DVec3::splat(1.0 - ink_share),
    }
}
