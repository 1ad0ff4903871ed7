//! Decides whether the kernel shades a pixel as the oracle does.
//!
//! Shading jumps at the edges of shadows, and mirrors and lenses magnify every error. So a colour that differs is no
//! fault if rays close to the pixel's own span it on the oracle. Both ends of a shadow ray are moved a little too,
//! since it may graze a face. So are the random numbers, since rounding may tip a choice. Nor is it a fault if one of
//! those rays meets two surfaces within δ, since the kernel may show either.
//!
//! After several bounces, rounding may send a ray a way that none of those close rays takes. Such a pixel is a *stray*.
//! Rounding makes few of them, and does not make the same one again when its samples are moved and its random
//! numbers changed. A wrong kernel does.

use glam::{DVec2, DVec3, UVec2, Vec3};

use super::judge::{Judge, Verdict};
use crate::figure::Region;
use crate::geometry::{Focus, WorldRay, random_direction};
use crate::render::{Intersection, Job, Perturbation, PixelTracer, Sample};
use crate::renderer::Renderer;
use crate::scene::LightSource;
use crate::util::error::Result;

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

/// This angle, in radians, spreads the points of a spiral evenly.
const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;

/// A picture may have a few strays by chance, and another for each of this many samples.
const FEW_STRAYS: usize = 6;
const SAMPLES_PER_STRAY: usize = 20_000;

/// A stray is drawn again this many times, with its samples moved by this share of a pixel.
const RETRIALS: u32 = 5;
const RETRIAL_REACH: f64 = 1.0 / 16.0;

const WRONG_SHADING: Verdict = Verdict::Fault("the shading is wrong");

/// What the oracle gives for one sample, and for the rays close to it so far.
struct Traced<'a> {
    least: DVec3,
    most: DVec3,
    hits: Vec<(WorldRay, Intersection<'a>)>,
    /// Whether any of them met a second surface.
    has_bounced: bool,
}

impl<'a> Traced<'a> {
    fn new() -> Self {
        Self { least: DVec3::INFINITY, most: DVec3::NEG_INFINITY, hits: Vec::new(), has_bounced: false }
    }

    fn trace(&mut self, tracer: &mut PixelTracer<'a>, job: &Job, sample: Sample) {
        let (before, mut colors) = (self.hits.len(), [DVec3::ZERO]);
        tracer.trace_samples(job, &[sample], &mut colors, Some(&mut self.hits));
        (self.least, self.most) = (self.least.min(colors[0]), self.most.max(colors[0]));
        self.has_bounced |= self.hits.len() > before + 1;
    }
}

/// How far rounding may move a colour.
pub fn tolerance_at(color: DVec3) -> DVec3 {
    RELATIVE_TOLERANCE * color + ABSOLUTE_TOLERANCE
}

fn spans(samples: &[Traced<'_>], color: DVec3) -> bool {
    let mean = |end: fn(&Traced<'_>) -> DVec3| samples.iter().map(end).sum::<DVec3>() / samples.len() as f64;
    let (least, most) = (mean(|sample| sample.least), mean(|sample| sample.most));
    let tolerance = tolerance_at(most);
    (color.cmpge(least - tolerance) & color.cmple(most + tolerance)).all()
}

/// None for a stray.
pub fn judge_shading(judge: &mut Judge<'_>, job: &Job, pixel: UVec2, found: DVec3) -> Option<Verdict> {
    let mut tracer = PixelTracer::new(judge.oracle(), job);
    let mut samples: Vec<_> = job.samples.iter().map(|_| Traced::new()).collect();
    for (index, sample) in samples.iter_mut().enumerate() {
        sample.trace(&mut tracer, job, Sample { pixel, index });
    }
    if spans(&samples, found) {
        return Some(Verdict::Agrees);
    }

    let in_pixels = |&position: &DVec2| {
        let ray = job.view.ray(pixel.as_dvec2() + position);
        let (t, bound) = judge.first_bound(&ray);
        let half_height = job.view.half_height_at(t * ray.direction.dot(job.view.forward));
        REACH * bound * f64::from(job.view.size[1]) / (2.0 * half_height)
    };
    let reaches: Vec<f64> = job.samples.iter().map(in_pixels).collect();
    let ray = job.view.ray(pixel.as_dvec2() + 0.5);
    let (t, bound) = judge.first_bound(&ray);
    let seen = ray.origin + t * ray.direction;
    let (mut moved, mut random) = (job.clone(), fastrand::Rng::with_seed(0));
    for turn in (0..CLOSE_RAYS).map(f64::from) {
        let offset = LEAST_SHARE.powf(turn / f64::from(CLOSE_RAYS)) * DVec2::from_angle(GOLDEN_ANGLE * turn);
        moved.perturbation = Perturbation {
            nudge: REACH * DIRECTION_ERROR * offset.rotate(DVec2::from_angle(turn)),
            extra_step: REACH * bound * offset.length(),
        };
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
            sample.trace(&mut tracer, &moved, Sample { pixel, index });
        }
        if spans(&samples, found) {
            return Some(Verdict::Borderline);
        }
    }
    if samples.iter().flat_map(|sample| &sample.hits).any(|(ray, hit)| judge.is_backed(ray, hit)) {
        return Some(Verdict::Borderline);
    }
    (!samples.iter().any(|sample| sample.has_bounced)).then_some(WRONG_SHADING)
}

/// The verdict on each stray of a job's picture.
pub fn judge_strays(renderer: &mut Renderer, job: &Job, strays: &[UVec2]) -> Result<Vec<Verdict>> {
    if strays.len() > FEW_STRAYS + job.sample_count() as usize / SAMPLES_PER_STRAY {
        return Ok(vec![WRONG_SHADING; strays.len()]);
    }
    let focus = Focus::of(renderer.tracer.oracle(), &job.view);
    let verdict = |&pixel: &UVec2| {
        let mut repeats = 0;
        for turn in 0..RETRIALS {
            let offset = RETRIAL_REACH * DVec2::from_angle(GOLDEN_ANGLE * f64::from(turn));
            // Another pixel of the row sends the rays, so that they have other random numbers.
            let sender = pixel.with_x((pixel.x + 1 + turn) % job.view.size[0]);
            let offset = offset + pixel.as_dvec2() - sender.as_dvec2();
            let moved = Job {
                region: Region { x: sender.x, y: sender.y, width: 1, height: 1 },
                samples: job.samples.iter().map(|&sample| sample + offset).collect(),
                ..job.clone()
            };
            let found = Vec3::from(renderer.tracer.trace(&moved)?.0.pixel(0, 0)).as_dvec3();
            let verdict =
                judge_shading(&mut Judge::new(renderer.tracer.oracle(), focus, false), &moved, sender, found);
            repeats += u32::from(verdict.is_none_or(|verdict| verdict == WRONG_SHADING));
        }
        Ok(if 2 * repeats > RETRIALS { WRONG_SHADING } else { Verdict::Borderline })
    };
    strays.iter().map(verdict).collect()
}
