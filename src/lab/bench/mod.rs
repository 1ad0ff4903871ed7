//! Kernel variants side by side: each is checked against the oracle, warmed up, and timed in turns.

mod check;
pub mod plot;
mod results;
mod sweep;
pub mod table;

pub use results::{Results, SceneResults, SweepPoint, VERSION};
pub use sweep::Sweep;

use super::Setup;
use crate::backend::Backend;
use crate::gpu::Gpu;
use crate::picture::Picture;
use crate::render::{Counts, Job, RenderOptions};
use crate::renderer::Renderer;
use crate::scene::Scene;
use crate::showing::first_view;
use crate::util::error::Result;
use check::{check, cut_short};
use results::{Measurement, TestsPerRay, quartiles};

/// Mirrors magnify rounding, so even the shipped kernel may differ from the oracle in this share of pixels.
const MOST_DIFFERING: f64 = 0.05;

/// A variant may differ in twice as many as that does, and this share more.
const MORE_DIFFERING: f64 = 0.001;

pub struct Bench {
    /// None if only the CPU runs.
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

/// What there is to look at of one variant.
pub struct Evidence<'a> {
    pub name: &'a str,
    /// If it has failed its check.
    pub difference: Option<&'a Picture>,
    pub source: Option<&'a str>,
}

struct Contender {
    /// None if it is not to be timed.
    renderer: Option<Renderer>,
    counts: Counts,
    /// By the wall clock, and by the device's.
    times: Vec<(f64, Option<f64>)>,
    fault: Option<String>,
}

impl Bench {
    /// `progress` hears what is being done.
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

        let (mut allowed, mut contenders) = (MOST_DIFFERING, Vec::new());
        for Entrant { name: variant, setup } in entrants {
            progress(format!("{name}: checking {variant}"));
            let mut renderer = self.renderer(&oracle, setup);
            let checked = check(&mut renderer, &job, &self.picture, &expected, allowed)?;
            if contenders.is_empty() && checked.fault.is_none() {
                allowed = 2.0 * checked.differing + MORE_DIFFERING;
            }
            let source = if self.shows_sources { renderer.kernel_source(&job)? } else { None };
            let difference = checked.fault.as_ref().map(|_| &checked.difference);
            on_evidence(&Evidence { name: variant, difference, source: source.as_deref() })?;
            let is_timed = checked.fault.is_none() || self.times_failures || !setup.variant.is_exact();
            let counts = if is_timed {
                renderer.run(&Job { count: true, ..job.clone() })?.1.counts
            } else {
                Counts::default()
            };
            contenders.push(Contender {
                renderer: is_timed.then_some(renderer),
                counts,
                times: Vec::new(),
                fault: checked.fault,
            });
        }

        // Taking turns spreads the machine's changes of pace over all of them. Round 0 is a warm-up.
        let mut timed: Vec<&mut Contender> = contenders.iter_mut().collect();
        for round in 0..=self.runs {
            progress(format!("{name}: run {round} of {}", self.runs));
            for contender in &mut timed {
                contender.take_turn(&job, round > 0)?;
            }
            let turn = timed.len().min(1);
            timed.rotate_left(turn);
        }

        let measure = |(entrant, contender): (&Entrant, Contender)| Measurement {
            name: entrant.name.clone(),
            ..contender.measurement()
        };
        Ok(SceneResults {
            name: name.into(),
            fingerprint: None,
            sweep: None,
            size: job.view.size,
            samples: job.samples.len(),
            depth: job.depth,
            view: [
                first_view::camera_flags(&self.picture),
                first_view::flags(&scene.presentation.visibility),
                first_view::picture_flags(&self.picture, &scene.presentation.visibility),
            ]
            .concat(),
            variants: entrants.iter().zip(contenders).map(measure).collect(),
        })
    }

    fn renderer(&self, oracle: &Renderer, setup: &Setup) -> Renderer {
        let gpu = self.gpu.clone().filter(|_| setup.options.backend != Backend::Cpu);
        oracle.sibling(gpu, &setup.options).with_kernel(|tracer| setup.equip(tracer)).with_stopwatch()
    }
}

impl Contender {
    fn take_turn(&mut self, job: &Job, is_timed: bool) -> Result<()> {
        let Some(renderer) = &mut self.renderer else { return Ok(()) };
        let stats = renderer.run(job)?.1;
        match cut_short(&stats) {
            _ if !is_timed => (),
            None => self.times.push((stats.seconds.trace, stats.device_seconds)),
            // That time is not the kernel's own.
            Some(fault) => (self.renderer, self.times, self.fault) = (None, Vec::new(), Some(fault)),
        }
        Ok(())
    }

    fn measurement(self) -> Measurement {
        if self.times.is_empty() {
            return Measurement { fault: self.fault, ..Measurement::default() };
        }
        let wall: Vec<f64> = self.times.iter().map(|times| times.0).collect();
        let device: Option<Vec<f64>> = self.times.iter().map(|times| times.1).collect();
        let (wall_median, clock) =
            (quartiles(&wall)[1], if device.is_some() { "timestamps" } else { "wall" });
        let seconds = device.unwrap_or(wall);
        let [low, median, high] = quartiles(&seconds);
        let (rays, tests) = (self.counts.rays.total(), self.counts.tests);
        let [boxes, polygon, quadric] =
            [tests.boxes, tests.polygon, tests.quadric].map(|count| count as f64 / rays as f64);
        Measurement {
            fault: self.fault,
            clock: clock.into(),
            seconds,
            median,
            spread: (high - low) / median,
            wall_median,
            rays,
            rays_per_second: rays as f64 / median,
            tests_per_ray: TestsPerRay { boxes, polygon, quadric },
            ..Measurement::default()
        }
    }
}
