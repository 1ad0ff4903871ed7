//! Samples of pixels.

use std::ops::ControlFlow::{self, Break, Continue};

use glam::DVec3;

use super::camera::Sample;
use super::channel::Channels;
use super::integrators::first_hit::measure_center;
use super::integrators::{Integrate, SampleBatch, USUAL_BATCH_SIZE, new_integrator};
use super::intersection::Intersection;
use super::job::Job;
use super::options::Show;
use super::oracle::Oracle;
use super::sampler::sample_index_of;
use super::traverse::Traverser;
use super::visible::Visible;
use crate::geometry::WorldRay;

/// One thread's means to trace samples, for jobs that have one integrator.
pub struct PixelTracer<'a> {
    pub traverser: Traverser<'a>,
    integrator: Option<Box<dyn Integrate>>,
    sample_indices: Vec<u32>,
    /// What each sample of the last batch saw. It is empty if the film has only colour.
    visible: Vec<Visible>,
}

impl<'a> PixelTracer<'a> {
    pub fn new(oracle: Oracle<'a>, job: &Job) -> Self {
        let traverser = if job.is_counting() { Traverser::counting(oracle) } else { Traverser::new(oracle) };
        Self {
            traverser,
            integrator: job.integrator.map(new_integrator),
            sample_indices: Vec::new(),
            visible: Vec::new(),
        }
    }

    /// Gives `take` each sample's tag, its colour and what it saw, in turn. Neighbours in the picture should follow each other.
    /// It stops early if the job is cancelled.
    pub fn trace<T>(
        &mut self,
        job: &Job,
        samples: impl IntoIterator<Item = (T, Sample)>,
        mut take: impl FnMut(T, DVec3, &Visible),
    ) {
        let wanted = self.integrator.as_ref().map_or(USUAL_BATCH_SIZE, |integrator| integrator.batch_size());
        let size = if job.show == Show::Cost { 1 } else { wanted };
        let mut tags = Vec::with_capacity(size);
        let mut batch = Vec::with_capacity(size);
        let ending = samples.into_iter().try_for_each(|(tag, sample)| {
            tags.push(tag);
            batch.push(sample);
            if batch.len() < size {
                Continue(())
            } else {
                self.trace_batch(job, &mut tags, &mut batch, &mut take)
            }
        });
        if ending.is_continue() && !batch.is_empty() {
            _ = self.trace_batch(job, &mut tags, &mut batch, &mut take);
        }
    }

    /// Empties both lists, or breaks if the job is cancelled.
    #[inline(never)]
    fn trace_batch<T>(
        &mut self,
        job: &Job,
        tags: &mut Vec<T>,
        batch: &mut Vec<Sample>,
        take: &mut impl FnMut(T, DVec3, &Visible),
    ) -> ControlFlow<()> {
        if job.progress.is_cancelled() {
            return Break(());
        }
        let mut values = vec![DVec3::ZERO; batch.len()];
        self.trace_samples(job, batch, &mut values, None);
        for (at, tag) in tags.drain(..).enumerate() {
            take(tag, values[at], self.visible.get(at).unwrap_or(&Visible::NOTHING));
        }
        batch.clear();
        Continue(())
    }

    /// Sets each sample's colour, and adds each surface that is shaded to the `log`.
    pub fn trace_samples(
        &mut self,
        job: &Job,
        samples: &[Sample],
        values: &mut [DVec3],
        log: Option<&mut Vec<(WorldRay, Intersection<'a>)>>,
    ) {
        self.sample_indices.clear();
        if job.is_random() {
            let index_of = |sample: &Sample| {
                sample_index_of(sample.pixel + job.sampler_shift, sample.index as u32, job.sample_bits())
            };
            self.sample_indices.extend(samples.iter().map(index_of));
        }
        self.visible.clear();
        if job.channels != Channels::COLOR {
            self.visible.resize(samples.len(), Visible::NOTHING);
        }
        let tests_before = self.traverser.counts().tests.total();
        if let Some(integrator) = &mut self.integrator {
            self.traverser.counts().rays.eye += samples.len() as u64;
            let visible = &mut self.visible;
            let batch = SampleBatch { job, samples, sample_indices: &self.sample_indices, visible, log };
            integrator.radiance(&mut self.traverser, batch, values);
        }
        if job.show == Show::Cost {
            values.fill(DVec3::splat((self.traverser.counts().tests.total() - tests_before) as f64));
        }
        if job.has_center_ray {
            measure_center(&mut self.traverser, job, samples, &mut self.visible);
        }
    }
}
