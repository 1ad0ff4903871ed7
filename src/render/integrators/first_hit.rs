//! The integrator that stops at the first hit, and shows its normal, its distance or its object.

use glam::DVec3;

use super::batch::{Integrate, SampleBatch};
use crate::bvh::LANES;
use crate::render::camera::eye_ray;
use crate::render::interaction::Spawned;
use crate::render::options::Show;
use crate::render::traverse::Traverser;

pub struct FirstHit;

impl Integrate for FirstHit {
    fn radiance<'a>(
        &mut self,
        traverser: &mut Traverser<'a>,
        batch: SampleBatch<'_, 'a>,
        values: &mut [DVec3],
    ) {
        let SampleBatch { job, samples, .. } = batch;
        let rays: Vec<_> = samples.iter().map(|sample| Spawned::from_nowhere(eye_ray(job, sample))).collect();
        let width = traverser.width();
        let mut hits = [None; LANES];
        for (rays, values) in rays.chunks(width).zip(values.chunks_mut(width)) {
            traverser.visible_hits(rays, &mut hits);
            for ((Spawned { ray, .. }, hit), value) in rays.iter().zip(&hits).zip(values) {
                traverser.counts().rays.eye_hit += u64::from(hit.is_some());
                *value = match (hit, job.show) {
                    (None, Show::Id) => DVec3::NEG_ONE,
                    (None, _) => DVec3::ZERO,
                    (Some(hit), Show::Normal) => hit.normal(ray),
                    (Some(hit), Show::Depth) => DVec3::splat(hit.t),
                    (Some(hit), _) => DVec3::splat(hit.object().into()),
                };
            }
        }
    }
}
