//! Samples of pixels.

use glam::DVec3;

use super::camera::Sample;
use super::channel::Channels;
use super::integrators::first_hit::measure_center;
use super::integrators::{Integrate, SampleBatch, new_integrator};
use super::intersection::Intersection;
use super::job::Job;
use super::options::Show;
use super::oracle::Oracle;
use super::sampler::sample_index_of;
use super::traverse::Traverser;
use super::visible::Visible;
use crate::geometry::WorldRay;

/// This many samples are traced together: enough to fill the packets of a second bounce, few enough for the cache.
const BATCH: usize = 128;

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
        let size = if job.show == Show::Cost { 1 } else { BATCH };
        let mut samples = samples.into_iter();
        let mut tagged: (Vec<T>, Vec<Sample>) = Default::default();
        let mut values = [DVec3::ZERO; BATCH];
        loop {
            tagged.extend(samples.by_ref().take(size));
            let (tags, batch) = &mut tagged;
            if batch.is_empty() || job.progress.is_cancelled() {
                return;
            }
            self.trace_samples(job, batch, &mut values[..batch.len()], None);
            for (at, tag) in tags.drain(..).enumerate() {
                take(tag, values[at], self.visible.get(at).unwrap_or(&Visible::NOTHING));
            }
            batch.clear();
        }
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
            let index_of =
                |sample: &Sample| sample_index_of(sample.pixel, sample.index as u32, job.sample_bits());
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
