//! Kernel variants side by side: each is checked against the oracle, warmed up, and timed in turns.

mod check;
pub mod plot;
mod results;
mod sweep;
pub mod table;

pub use results::{Results, SceneResults, SweepPoint, VERSION};
pub use sweep::Sweep;

use super::Setup;
use super::explain::follows_glass;
use crate::backend::Backend;
use crate::gpu::{Gpu, Stopwatch};
use crate::picture::Picture;
use crate::render::{Counts, Job, RenderOptions};
use crate::renderer::Renderer;
use crate::scene::Scene;
use crate::showing::options::ShowingOptions;
use crate::util::error::Result;
use crate::util::options::Options;
use check::{check, cut_short};
use results::{Measurement, TestsPerRay, quartiles};

/// Mirrors magnify rounding, so even the shipped kernel may differ from the oracle in this share of pixels.
const MOST_DIFFERING: f64 = 0.05;

/// A variant may differ in twice as many pixels as the default does, and in this share more.
const MORE_DIFFERING: f64 = 0.001;

pub struct Bench {
    /// There is no GPU if only the CPU runs.
    pub gpu: Option<Gpu>,
    pub picture: RenderOptions,
    pub runs: u32,
    /// Whether a variant that fails its check is timed all the same.
    pub times_failures: bool,
    /// Whether each kernel's source is wanted.
    pub shows_sources: bool,
}

/// A variant to measure. The first of a list is the default.
#[derive(Clone)]
pub struct Entrant {
    pub name: String,
    pub setup: Setup,
}

/// The files that can be written for one variant.
pub struct Evidence<'a> {
    pub name: &'a str,
    /// A variant that has failed its check has a difference picture.
    pub difference: Option<&'a Picture>,
    pub source: Option<&'a str>,
}

#[derive(Default)]
struct Contender {
    name: String,
    /// A variant that is not to be timed has no renderer.
    renderer: Option<Renderer>,
    counts: Counts,
    /// Each run's seconds by the wall clock, and by the device's clock if it has one.
    times: Vec<(f64, Option<f64>)>,
    fault: Option<String>,
}

impl Bench {
    /// Measures the entrants on one scene. `progress` is told of each step.
    pub fn run(
        &self,
        name: &str,
        scene: &Scene,
        entrants: &[Entrant],
        progress: &dyn Fn(String),
        mut on_evidence: impl FnMut(&Evidence<'_>) -> Result<()>,
    ) -> Result<SceneResults> {
        let job = Job::new(scene, &self.picture)?;
        let mut oracle = entrants[0].setup.renderer_on(scene, None);
        let expected = oracle.run(&job)?.0;

        let mut allowed = MOST_DIFFERING;
        let mut contenders = Vec::new();
        for Entrant { name: variant, setup } in entrants {
            progress(format!("{name}: checking {variant}"));
            let mut renderer = self.renderer(&oracle, setup);
            let checked = check(&mut renderer, &job, &self.picture, &expected, allowed)?;
            if contenders.is_empty() && checked.fault.is_none() {
                allowed = 2.0 * checked.differing + MORE_DIFFERING;
            }
            let source = if self.shows_sources { renderer.tracer.kernel_source(&job)? } else { None };
            let difference = checked.fault.as_ref().map(|_| &checked.difference);
            on_evidence(&Evidence { name: variant, difference, source: source.as_deref() })?;
            let is_timed = checked.fault.is_none() || self.times_failures || !setup.variant.is_exact();
            let mut contender =
                Contender { name: variant.clone(), fault: checked.fault, ..Contender::default() };
            if is_timed {
                contender.counts = renderer.run(&Job { count: true, ..job.clone() })?.1.counts;
                contender.renderer = Some(renderer);
            }
            contenders.push(contender);
        }

        // The variants take turns, so that changes in the machine's speed affect them all. Round 0 is a warm-up.
        let count = contenders.len();
        for round in 0..=self.runs {
            progress(format!("{name}: run {round} of {}", self.runs));
            for turn in 0..count {
                contenders[(round as usize + turn) % count].take_turn(&job, round > 0)?;
            }
        }

        // The results have fields of their own for size, samples and depth. Exposure and tone take no time.
        let shaping = RenderOptions {
            size: None,
            samples: None,
            depth: None,
            exposure: None,
            tone: None,
            ..self.picture.clone()
        };
        Ok(SceneResults {
            name: name.into(),
            fingerprint: None,
            sweep: None,
            size: job.view.size,
            samples: job.samples.len(),
            depth: job.depth,
            follows_glass: follows_glass(scene, &job),
            view: joined_flags(
                &[shaping.flags(), ShowingOptions::of(&scene.presentation.visibility).flags()].concat(),
            ),
            variants: contenders.into_iter().map(Contender::measurement).collect(),
        })
    }

    fn renderer(&self, oracle: &Renderer, setup: &Setup) -> Renderer {
        let gpu = self.gpu.clone().filter(|_| setup.options.backend != Backend::Cpu);
        let mut sibling = oracle.tracer.sibling(gpu, &setup.options);
        if let Some(tracer) = &mut sibling.gpu {
            setup.equip(tracer);
            tracer.scheduler.stopwatch = Stopwatch::new(&tracer.gpu);
        }
        Renderer::with_tracer(sibling)
    }
}

impl Contender {
    fn take_turn(&mut self, job: &Job, is_timed: bool) -> Result<()> {
        let Some(renderer) = &mut self.renderer else { return Ok(()) };
        let stats = renderer.run(job)?.1;
        match cut_short(&stats) {
            _ if !is_timed => (),
            None => self.times.push((stats.seconds.trace, stats.device_seconds)),
            // The CPU finished some pixels, so the time is not the kernel's own.
            Some(fault) => (self.renderer, self.times, self.fault) = (None, Vec::new(), Some(fault)),
        }
        Ok(())
    }

    fn measurement(self) -> Measurement {
        if self.times.is_empty() {
            return Measurement { name: self.name, fault: self.fault, ..Measurement::default() };
        }
        let wall: Vec<f64> = self.times.iter().map(|times| times.0).collect();
        let device: Option<Vec<f64>> = self.times.iter().map(|times| times.1).collect();
        let wall_median = quartiles(&wall)[1];
        let clock = if device.is_some() { "timestamps" } else { "wall" };
        let seconds = device.unwrap_or(wall);
        let [low, median, high] = quartiles(&seconds);
        let (rays, tests) = (self.counts.rays.total(), self.counts.tests);
        let [boxes, polygon, quadric] =
            [tests.boxes, tests.polygon, tests.quadric].map(|count| count as f64 / rays as f64);
        Measurement {
            name: self.name,
            fault: self.fault,
            clock: clock.into(),
            seconds,
            median,
            spread: (high - low) / median,
            wall_median,
            rays,
            rays_per_second: rays as f64 / median,
            tests_per_ray: TestsPerRay { boxes, polygon, quadric },
        }
    }
}

/// The results store each flag as one word, such as `--show=depth`.
fn joined_flags(words: &[String]) -> Vec<String> {
    words.chunk_by(|_, next| !next.starts_with("--")).map(|flag| flag.join("=")).collect()
}
