//! One variant while it is measured, and the figures that its runs add up to.

use super::check::cut_short;
use super::noise::error_between;
use super::rates::{RayKind, RaySets};
use super::results::{Measurement, RayRates, TestsPerRay, quartiles};
use crate::backend::Stats;
use crate::picture::Picture;
use crate::render::{Counts, Job};
use crate::renderer::Renderer;
use crate::util::error::Result;

#[derive(Default)]
pub struct Contender {
    /// Its name, and what its check found.
    pub checked: Measurement,
    /// A variant that is not to be timed has no renderer.
    pub renderer: Option<Renderer>,
    counts: Counts,
    runs: Vec<Stats>,
    /// If the picture is noisy, each run's error is measured against the picture of the run before it.
    last_picture: Option<Picture>,
    errors: Vec<f64>,
    /// For each kind of ray, how many there are, and what `RaySets::seconds` gave in each run.
    kind_counts: [u64; 3],
    kind_seconds: [Vec<Option<f64>>; 3],
}

impl Contender {
    pub fn new(checked: Measurement, mut renderer: Option<Renderer>, job: &Job) -> Result<Self> {
        let counts = match &mut renderer {
            Some(renderer) => renderer.tracer.expose(&Job { count: true, ..job.clone() })?.1.counts,
            None => Counts::default(),
        };
        Ok(Self { checked, renderer, counts, ..Self::default() })
    }

    pub fn draw(&mut self, job: &Job, is_noisy: bool, is_timed: bool) -> Result<()> {
        let Some(renderer) = &mut self.renderer else { return Ok(()) };
        let (picture, stats) = renderer.tracer.trace(job)?;
        if is_noisy {
            self.errors.extend(self.last_picture.as_ref().map(|last| error_between(last, &picture)));
            self.last_picture = Some(picture);
        }
        match cut_short(&stats) {
            _ if !is_timed => (),
            None => self.runs.push(stats),
            // The CPU finished some pixels, so the time is not the kernel's own.
            fault => {
                let checked = Measurement { fault, ..self.checked.clone() };
                *self = Self { checked, ..Self::default() };
            }
        }
        Ok(())
    }

    pub fn trace(&mut self, rays: &RaySets, kind: RayKind, is_timed: bool) -> Result<()> {
        let Some(renderer) = &mut self.renderer else { return Ok(()) };
        let seconds = rays.seconds(kind, renderer)?;
        self.kind_counts[kind as usize] = rays.count(kind);
        self.kind_seconds[kind as usize].extend(is_timed.then_some(seconds));
        Ok(())
    }

    pub fn measurement(self) -> Measurement {
        if self.runs.is_empty() {
            return self.checked;
        }
        let wall = Vec::from_iter(self.runs.iter().map(|run| run.seconds.trace));
        let device: Option<Vec<f64>> = self.runs.iter().map(|run| run.device_seconds).collect();
        let wall_median = quartiles(&wall)[1];
        let clock = if device.is_some() { "timestamps" } else { "wall" };
        let seconds = device.unwrap_or(wall);
        let [low, median, high] = quartiles(&seconds);
        let waits = Vec::from_iter(self.runs.iter().map(|run| run.waits as f64));
        let has_device = self.renderer.as_ref().is_some_and(|renderer| renderer.adapter().is_some());
        let (rays, tests) = (self.counts.rays.total(), self.counts.tests);
        let [boxes, polygon, quadric] =
            [tests.boxes, tests.polygon, tests.quadric].map(|count| count as f64 / rays as f64);
        let [eye, shadow, diffuse] = RayKind::ALL.map(|kind| self.rate(kind));
        let mean_square =
            self.errors.iter().map(|error| error * error).sum::<f64>() / self.errors.len() as f64;
        let error = mean_square.is_finite().then(|| mean_square.sqrt());
        Measurement {
            clock: clock.into(),
            seconds,
            median,
            spread: (high - low) / median,
            wall_median,
            waits: has_device.then(|| quartiles(&waits)[1].round() as u64),
            rays,
            rays_per_second: rays as f64 / median,
            rates: RayRates { eye, shadow, diffuse },
            tests_per_ray: TestsPerRay { boxes, polygon, quadric },
            error,
            errors: if error.is_some() { self.errors } else { Vec::new() },
            ..self.checked
        }
    }

    /// The time of shadow rays is a difference, which noise can swamp. There is no rate unless three quarters of the times are above 0.
    fn rate(&self, kind: RayKind) -> Option<f64> {
        let seconds: Option<Vec<f64>> = self.kind_seconds[kind as usize].iter().copied().collect();
        let [low, median, _] = quartiles(&seconds.filter(|seconds| !seconds.is_empty())?);
        (low > 0.0).then(|| self.kind_counts[kind as usize] as f64 / median)
    }
}
