//! Whether a variant draws what the oracle does, and a picture of where it does not.

use glam::Vec3;

use super::mean::{Judged, Trial, marked};
use super::results::{MeanShift, Verified};
use crate::backend::Stats;
use crate::lab::{Plan, Verdict, verify};
use crate::picture::Picture;
use crate::render::{Job, RenderOptions, Show};
use crate::renderer::Renderer;
use crate::scene::Integrator;
use crate::util::error::Result;

/// Two pixels differ if a channel is off by this much, or for a distance by this share.
const VISIBLE: f32 = 0.02;

/// Mirrors magnify rounding, so even the shipped kernel may differ from the oracle in this share of pixels.
const MOST_DIFFERING: f64 = 0.05;

/// A variant may differ in twice as many pixels as the default does, and in this share more.
const MORE_DIFFERING: f64 = 0.001;

/// Checks the variants on one scene, the default first.
pub struct Checker<'a> {
    job: &'a Job,
    plan: &'a Plan,
    /// The oracle's picture of the job.
    expected: Picture,
    /// The share of pixels that may differ from that picture.
    allowed: f64,
    /// If the light is random, the first trial is of that. A second is of the albedo, which a dissolved surface makes random.
    trials: Vec<Trial>,
}

#[derive(Default)]
pub struct Checked {
    /// Why the variant fails, if it does, and the scene in dim grey with what is wrong in red.
    pub fault: Option<(String, Picture)>,
    /// A variant that was judged by its mean has this.
    pub mean_shift: Option<MeanShift>,
    /// A variant whose picture is plainly wrong is not verified.
    pub verified: Option<Verified>,
}

impl<'a> Checker<'a> {
    /// `job` was made from `options`, and `plan` says how each variant is verified.
    pub fn new(oracle: &mut Renderer, job: &'a Job, options: &RenderOptions, plan: &'a Plan) -> Result<Self> {
        let mut trials = Vec::new();
        for show in std::iter::once(Show::Shaded).chain((job.show == Show::Albedo).then_some(Show::Albedo)) {
            trials.extend(Trial::new(oracle.tracer.scene(), options, job.view.size, show)?);
        }
        Ok(Self { job, plan, expected: oracle.tracer.trace(job)?.0, allowed: MOST_DIFFERING, trials })
    }

    /// The default must follow the oracle sample by sample.
    pub fn check_default(&mut self, renderer: &mut Renderer) -> Result<Checked> {
        let (differing, fault) = self.check_pixels(renderer)?;
        if fault.is_some() {
            return Ok(Checked { fault, ..Checked::default() });
        }
        self.allowed = 2.0 * differing + MORE_DIFFERING;
        verified(renderer, self.plan)
    }

    /// Another variant may draw samples of its own, if they have the mean of the `reference`, which is known to be right.
    pub fn check_variant(&self, renderer: &mut Renderer, reference: &mut Renderer) -> Result<Checked> {
        let has_own_samples = match self.trials.first() {
            Some(trial) => trial.tells_apart(renderer, reference)?,
            None => false,
        };
        if !(has_own_samples && self.job.show.is_sampled())
            && let (_, fault @ Some(_)) = self.check_pixels(renderer)?
        {
            return Ok(Checked { fault, ..Checked::default() });
        }
        if !has_own_samples {
            return verified(renderer, self.plan);
        }
        let mut mean_shift = None;
        for trial in &self.trials {
            let Judged { shift, fault } = trial.judge(renderer, reference)?;
            mean_shift = mean_shift.or(shift);
            if fault.is_some() {
                return Ok(Checked { fault, mean_shift, verified: None });
            }
        }
        // `verify` follows samples one by one, so it gets a picture in which nothing is random.
        let picture = RenderOptions {
            integrator: Some(Integrator::Whitted),
            samples: Some(1),
            occlusion: Some(false),
            ..self.plan.picture.clone()
        };
        Ok(Checked { mean_shift, ..verified(renderer, &Plan { picture, ..*self.plan })? })
    }

    /// The share of pixels that differ from the oracle's, and the fault if they are too many.
    fn check_pixels(&self, renderer: &mut Renderer) -> Result<(f64, Option<(String, Picture)>)> {
        let (picture, stats) = renderer.tracer.trace(self.job)?;
        let mut difference = Picture::blank(&Job { show: Show::Shaded, ..self.job.clone() })?;
        let mut count = 0;
        let pairs = picture.pixels().iter().zip(self.expected.pixels());
        for (shown, (&found, &expected)) in difference.pixels_mut().iter_mut().zip(pairs) {
            let is_wrong = !is_alike(self.job.show, found.into(), expected.into());
            count += usize::from(is_wrong);
            *shown = marked(expected, is_wrong);
        }
        let differing = count as f64 / self.job.pixel_count() as f64;
        let too_many = format!("{:.2}% of its pixels differ from the oracle's", 100.0 * differing);
        let cause = cut_short(&stats).or((differing > self.allowed).then_some(too_many));
        Ok((differing, cause.map(|cause| (cause, difference))))
    }
}

fn is_alike(show: Show, found: Vec3, expected: Vec3) -> bool {
    match show {
        // The back ends need not make the same tests.
        Show::Cost => true,
        Show::Depth => found.abs_diff_eq(expected, VISIBLE * expected.x.abs()),
        // The square root of a variance is in the units of light.
        Show::Variance => found.map(f32::sqrt).abs_diff_eq(expected.map(f32::sqrt), VISIBLE),
        Show::Shaded | Show::Normal | Show::Id | Show::Albedo => found.abs_diff_eq(expected, VISIBLE),
    }
}

fn verified(renderer: &mut Renderer, plan: &Plan) -> Result<Checked> {
    let report = verify(renderer, plan)?;
    let cause = match report.worst.first().map(|worst| worst.verdict) {
        Some(Verdict::Fault(fault)) => {
            Some(format!("{} rays fail verify, such as one where {fault}", report.faults()))
        }
        _ if report.unfinished > 0 => {
            Some(format!("the driver cut {} of verify's rays short", report.unfinished))
        }
        _ => None,
    };
    let verified = Some(Verified::of(&report));
    Ok(Checked { fault: cause.map(|cause| (cause, report.difference)), mean_shift: None, verified })
}

pub fn cut_short(stats: &Stats) -> Option<String> {
    (stats.cpu_finished_pixels > 0)
        .then(|| format!("the driver cut {} pixels short", stats.cpu_finished_pixels))
}
