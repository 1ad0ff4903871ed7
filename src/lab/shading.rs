//! Decides whether the kernel shades a pixel as the oracle does.
//!
//! Shading jumps at the edges of shadows, and mirrors and lenses magnify every error. So a colour that
//! differs is no fault if rays close to the pixel's own span it on the oracle. Nor is it if they meet
//! other faces, because a ray from within δ of an inner corner may pass through the other face.
//! The lights are moved a little too, since a shadow ray may graze a face or pass through a seam.
//! So are a path's random numbers, since rounding may tip one of its choices.

use glam::{DVec2, DVec3, UVec2};

use super::judge::{Judge, Verdict};
use crate::cpu::{Leaf, Sample, Sampler};
use crate::geometry::random_direction;
use crate::request::Job;
use crate::scene::LightSource;

/// Colours agree to this share of their value, plus the second number. Both are under half an 8-bit step.
const RELATIVE_TOLERANCE: f64 = 2e-3;
const ABSOLUTE_TOLERANCE: f64 = 1e-4;

/// Every bounce adds an error of up to δ, so the close rays lie up to this many δ away,
const REACH: f64 = 16.0;
/// and down to this share of that, since a magnified image may be much smaller than δ.
const LEAST_SHARE: f64 = 1e-4;
const CLOSE_RAYS: u32 = 256;

/// In radians. A light is moved by up to `REACH` times this, as seen from the first hit.
const DIRECTION_ERROR: f64 = 2e-5;

/// The normals of close rays are further apart than this only across an edge.
const CREASE_COSINE: f64 = 0.99;

/// In radians. It spreads the points of a spiral evenly.
const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;

/// What the oracle gives for one sample, and for the rays close to it so far.
struct Traced {
    least: DVec3,
    most: DVec3,
    /// The leaf, object and normal at each hit of its own ray tree.
    hits: Vec<((Leaf, u32), DVec3)>,
    /// What its shadow rays cross.
    crossed: Option<Vec<Leaf>>,
}

impl Traced {
    fn trace(sampler: &mut Sampler<'_>, job: &Job, pixel: UVec2, index: usize) -> Self {
        let (mut hits, mut colors) = (Vec::new(), [DVec3::ZERO]);
        sampler.walker.crossed = Some(Vec::new());
        sampler.shade(job, &[Sample { pixel, index }], &mut colors, |hit, site| {
            hits.push(((hit.leaf, hit.object()), site.normal))
        });
        Self { least: colors[0], most: colors[0], hits, crossed: sampler.walker.crossed.take() }
    }

    fn meets_the_same_faces(&self, other: &Self) -> bool {
        let is_same = |(a, b): (&(_, DVec3), &(_, DVec3))| a.0 == b.0 && a.1.dot(b.1) > CREASE_COSINE;
        self.crossed == other.crossed
            && self.hits.len() == other.hits.len()
            && self.hits.iter().zip(&other.hits).all(is_same)
    }
}

fn spans(samples: &[Traced], color: DVec3) -> bool {
    let mean = |end: fn(&Traced) -> DVec3| samples.iter().map(end).sum::<DVec3>() / samples.len() as f64;
    let (least, most) = (mean(|sample| sample.least), mean(|sample| sample.most));
    let tolerance = RELATIVE_TOLERANCE * most + ABSOLUTE_TOLERANCE;
    (color.cmpge(least - tolerance) & color.cmple(most + tolerance)).all()
}

pub fn judge_shading(judge: &mut Judge<'_>, job: &Job, pixel: UVec2, found: DVec3) -> Verdict {
    let mut sampler = Sampler::new(judge.oracle(), job);
    let mut samples: Vec<Traced> =
        (0..job.samples.len()).map(|index| Traced::trace(&mut sampler, job, pixel, index)).collect();
    if spans(&samples, found) {
        return Verdict::Agrees;
    }

    let in_pixels = |&position: &DVec2| {
        let ray = job.view.ray(pixel.as_dvec2() + position);
        let (t, bound) = judge.first_bound(&ray);
        let half_height = job.view.half_height_at(t * ray.direction.dot(job.view.forward));
        REACH * bound * f64::from(job.view.size[1]) / (2.0 * half_height)
    };
    let reaches: Vec<f64> = job.samples.iter().map(in_pixels).collect();
    let ray = job.view.ray(pixel.as_dvec2() + 0.5);
    let seen = ray.origin + judge.first_bound(&ray).0 * ray.direction;
    let (mut moved, mut random) = (job.clone(), fastrand::Rng::with_seed(0));
    for turn in (0..CLOSE_RAYS).map(f64::from) {
        let offset = LEAST_SHARE.powf(turn / f64::from(CLOSE_RAYS)) * DVec2::from_angle(GOLDEN_ANGLE * turn);
        moved.nudge = REACH * DIRECTION_ERROR * offset.rotate(DVec2::from_angle(turn));
        for (moved, light) in moved.lights.iter_mut().zip(&job.lights) {
            let step = REACH * DIRECTION_ERROR * offset.length() * random_direction(&mut random);
            moved.source = match light.source {
                LightSource::Position(position) => {
                    LightSource::Position(position + position.distance(seen) * step)
                }
                LightSource::Toward(direction) => LightSource::Toward((direction + step).normalize()),
            };
        }
        for (index, sample) in samples.iter_mut().enumerate() {
            moved.samples[index] = job.samples[index] + reaches[index] * offset;
            let close = Traced::trace(&mut sampler, &moved, pixel, index);
            if !sample.meets_the_same_faces(&close) {
                return Verdict::Borderline;
            }
            (sample.least, sample.most) = (sample.least.min(close.least), sample.most.max(close.most));
        }
        if spans(&samples, found) {
            return Verdict::Borderline;
        }
    }
    Verdict::Fault("the shading is wrong")
}
