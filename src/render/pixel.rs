//! Samples of pixels.

use glam::{DVec3, UVec2};

use super::integrators::path::{self, Paths};
use super::integrators::whitted::{self, RayTrees};
use super::interaction::Spawned;
use super::intersection::Intersection;
use super::job::Job;
use super::options::Show;
use super::oracle::Oracle;
use super::sampler::sample_index_of;
use super::traverse::Traverser;
use crate::bvh::LANES;
use crate::geometry::WorldRay;

/// So many samples are traced together: enough to fill the packets of a second bounce, few enough for the cache.
const BATCH: usize = 128;

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub pixel: UVec2,
    /// Into the job's samples.
    pub index: usize,
}

/// One thread's means to trace samples.
pub struct PixelTracer<'a> {
    pub traverser: Traverser<'a>,
    trees: RayTrees,
    paths: Paths,
    /// Of each sample, in the random sequence.
    sample_indices: Vec<u32>,
}

impl<'a> PixelTracer<'a> {
    pub fn new(oracle: Oracle<'a>, job: &Job) -> Self {
        let traverser = if job.count || job.show == Show::Cost {
            Traverser::counting(oracle)
        } else {
            Traverser::new(oracle)
        };
        Self { traverser, trees: RayTrees::default(), paths: Paths::default(), sample_indices: Vec::new() }
    }

    /// Gives `take` each sample's value in turn, with its tag. Neighbours in the picture should follow each other.
    /// It stops early if the job is cancelled.
    pub fn trace<T>(
        &mut self,
        job: &Job,
        samples: impl IntoIterator<Item = (T, Sample)>,
        mut take: impl FnMut(T, DVec3),
    ) {
        let (mut samples, size) = (samples.into_iter(), if job.show == Show::Cost { 1 } else { BATCH });
        let (mut batch, mut values): ((Vec<T>, Vec<Sample>), _) = (Default::default(), [DVec3::ZERO; BATCH]);
        loop {
            batch.extend(samples.by_ref().take(size));
            if batch.1.is_empty() || job.progress.is_cancelled() {
                return;
            }
            self.trace_samples(job, &batch.1, &mut values[..batch.1.len()]);
            batch.0.drain(..).zip(&values).for_each(|(tag, &value)| take(tag, value));
            batch.1.clear();
        }
    }

    fn trace_samples(&mut self, job: &Job, samples: &[Sample], values: &mut [DVec3]) {
        self.traverser.counts().rays.eye += samples.len() as u64;
        if job.integrator.is_some() {
            let tests_before = self.traverser.counts().tests.total();
            self.shade(job, samples, values, |_, _| ());
            if job.show == Show::Cost {
                values.fill(DVec3::splat((self.traverser.counts().tests.total() - tests_before) as f64));
            }
            return;
        }
        let (rays, width): (Vec<_>, _) = (
            samples.iter().map(|sample| Spawned::from_nowhere(eye_ray(job, sample))).collect(),
            self.traverser.width(),
        );
        let mut hits = [None; LANES];
        for (rays, values) in rays.chunks(width).zip(values.chunks_mut(width)) {
            self.traverser.visible_hits(rays, &mut hits);
            for ((Spawned { ray, .. }, hit), value) in rays.iter().zip(&hits).zip(values) {
                self.traverser.counts().rays.eye_hit += u64::from(hit.is_some());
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

    /// `on_hit` hears of each hit.
    pub fn shade(
        &mut self,
        job: &Job,
        samples: &[Sample],
        light: &mut [DVec3],
        on_hit: impl FnMut(&WorldRay, &Intersection<'a>),
    ) {
        self.sample_indices.clear();
        if job.is_random() {
            self.sample_indices.extend(
                samples
                    .iter()
                    .map(|sample| sample_index_of(sample.pixel, sample.index as u32, job.sample_bits())),
            );
        }
        let eye_rays = samples.iter().map(|sample| eye_ray(job, sample));
        if job.is_path_traced() {
            path::radiance(
                &mut self.traverser,
                &mut self.paths,
                job,
                eye_rays,
                &self.sample_indices,
                light,
                on_hit,
            );
        } else {
            whitted::radiance(
                &mut self.traverser,
                &mut self.trees,
                job,
                eye_rays,
                &self.sample_indices,
                light,
                on_hit,
            );
        }
    }
}

#[inline(always)]
fn eye_ray(job: &Job, sample: &Sample) -> WorldRay {
    job.view.ray(sample.pixel.as_dvec2() + job.samples[sample.index])
}
