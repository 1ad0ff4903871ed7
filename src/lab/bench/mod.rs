//! Kernel variants side by side: each is checked against the oracle, warmed up, and timed in turns.

mod check;
mod contender;
mod fingerprint;
mod mean;
mod noise;
pub mod plot;
mod rates;
mod report;
mod results;
mod sweep;
pub mod table;

pub use fingerprint::fingerprint;
pub use report::{STANDARD_SET, report_on};
pub use results::{Results, SceneResults, SweepPoint};
pub use sweep::Sweep;

use super::explain::follows_glass;
use super::{Plan, Setup};
use crate::backend::Backend;
use crate::gpu::{Gpu, Stopwatch};
use crate::picture::Picture;
use crate::render::{Job, RenderOptions, Show};
use crate::renderer::Renderer;
use crate::scene::Scene;
use crate::showing::options::ShowingOptions;
use crate::util::error::Result;
use crate::util::options::Options;
use check::{Checked, Checker};
use contender::Contender;
use noise::replicate;
use rates::{RayKind, RaySets};
use results::Measurement;

pub const DEFAULT_RUNS: u32 = 7;

/// By default, each variant is verified on a picture of this size, and on this many aimed rays.
const VERIFIED_SIZE: [u32; 2] = [128, 128];
const VERIFIED_RAYS: u64 = 4000;

pub struct Bench {
    /// There is no GPU if only the CPU runs.
    pub gpu: Option<Gpu>,
    pub picture: RenderOptions,
    /// How each variant is verified.
    pub plan: Plan,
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

impl Bench {
    pub fn new(gpu: Option<Gpu>, picture: RenderOptions) -> Self {
        let verified = RenderOptions { size: Some(VERIFIED_SIZE), region: None, ..picture.clone() };
        let plan = Plan { picture: verified, rays: VERIFIED_RAYS, seed: 1, worst: 1 };
        Self { gpu, picture, plan, runs: DEFAULT_RUNS, times_failures: false, shows_sources: false }
    }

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
        let mut checker = Checker::new(&mut oracle, &job, &self.picture, &self.plan)?;

        let mut contenders: Vec<Contender> = Vec::new();
        for Entrant { name: variant, setup } in entrants {
            progress(format!("{name}: checking {variant}"));
            let mut renderer = self.renderer(&oracle, setup);
            let Checked { fault, mean_shift, verified } = match contenders.first_mut() {
                None => checker.check_default(&mut renderer)?,
                Some(_) if setup.variant.is_the_oracle() => Checked::default(),
                // A default that has passed draws the oracle's samples, and on a GPU it draws them far sooner.
                Some(default) => {
                    let passed = default.renderer.as_mut().filter(|_| default.checked.fault.is_none());
                    checker.check_variant(&mut renderer, passed.unwrap_or(&mut oracle))?
                }
            };
            let (fault, difference) = fault.unzip();
            let source = if self.shows_sources { renderer.tracer.kernel_source(&job)? } else { None };
            on_evidence(&Evidence {
                name: variant,
                difference: difference.as_ref(),
                source: source.as_deref(),
            })?;
            let is_timed = fault.is_none() || self.times_failures || !setup.variant.is_exact();
            let checked =
                Measurement { name: variant.clone(), fault, mean_shift, verified, ..Measurement::default() };
            contenders.push(Contender::new(checked, is_timed.then_some(renderer), &job)?);
        }

        // Each round draws a noisy picture with other random numbers, so the timed pictures give its error too.
        let is_noisy = job.show == Show::Shaded && job.is_random();
        self.in_turns(&mut contenders, name, progress, |contender, round| {
            contender.draw(&replicate(&job, if is_noisy { round } else { 0 }), is_noisy, round > 0)
        })?;
        if contenders.iter().any(|contender| contender.renderer.is_some()) {
            let rays = RaySets::new(&mut oracle, &self.picture)?;
            for kind in RayKind::ALL.into_iter().filter(|&kind| rays.count(kind) > 0) {
                let subject = format!("{name}, {} rays", kind.name());
                self.in_turns(&mut contenders, &subject, progress, |contender, round| {
                    contender.trace(&rays, kind, round > 0)
                })?;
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
            view: [shaping.joined_flags(), ShowingOptions::of(&scene.presentation.visibility).joined_flags()]
                .concat(),
            variants: contenders.into_iter().map(Contender::measurement).collect(),
        })
    }

    /// The variants take turns, so that changes in the machine's speed affect them all. Round 0 is a warm-up.
    fn in_turns(
        &self,
        contenders: &mut [Contender],
        subject: &str,
        progress: &dyn Fn(String),
        take_turn: impl Fn(&mut Contender, u32) -> Result<()>,
    ) -> Result<()> {
        let count = contenders.len();
        for round in 0..=self.runs {
            progress(format!("{subject}: run {round} of {}", self.runs));
            for turn in 0..count {
                take_turn(&mut contenders[(round as usize + turn) % count], round)?;
            }
        }
        Ok(())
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
