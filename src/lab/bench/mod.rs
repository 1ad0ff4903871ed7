//! Kernel variants side by side: each is checked against the oracle, warmed up, and timed in turns.

pub mod plot;
mod results;
mod sweep;
pub mod table;
mod variant;

pub use results::{Results, SceneResults, SweepPoint, VERSION};
pub use sweep::Sweep;
pub use variant::{DEFAULT, EDITED, Setup, VARIANTS, Variant};

use super::{Plan, Verdict, verify};
use crate::gpu::{Gpu, Shaders};
use crate::renderer::first_view;
use crate::renderer::{Backend, Renderer, Stats};
use crate::request::{Counts, Job, Picture, RenderOptions};
use crate::scene::Scene;
use crate::support::error::Result;
use results::{Measurement, TestsPerRay, quartiles};

/// First hits are verified on a picture of this size, and on this many aimed rays.
const VERIFIED_SIZE: [u32; 2] = [128, 128];
const VERIFIED_RAYS: u64 = 4000;

/// Two pixels differ if a channel is off by this much.
const VISIBLE: f32 = 0.02;

/// Mirrors magnify rounding, so even the shipped kernel may differ from the oracle in this share of pixels.
const MOST_DIFFERING: f64 = 0.05;

/// A variant may differ in twice as many as that does, and this share more.
const MORE_DIFFERING: f64 = 0.001;

pub struct Bench {
    /// None if only the CPU runs.
    pub gpu: Option<Gpu>,
    pub base: Setup,
    pub edited: Shaders,
    pub picture: RenderOptions,
    pub runs: u32,
}

struct Contender {
    renderer: Renderer,
    counts: Counts,
    /// By the wall clock, and by the device's.
    times: Vec<(f64, Option<f64>)>,
    /// Why one of those times is not the kernel's own.
    fault: Option<String>,
}

impl Bench {
    /// `progress` hears what is being done.
    pub fn run(
        &self,
        name: &str,
        scene: &Scene,
        variants: &[&Variant],
        progress: &dyn Fn(String),
    ) -> Result<SceneResults> {
        let job = Job::new(scene, &self.picture)?;
        let mut oracle = Renderer::on_device(scene, None, &self.base.options);
        let expected = oracle.run(&job)?.0;

        let mut allowed = MOST_DIFFERING;
        let mut contenders: Vec<Result<Contender, String>> = Vec::new();
        for variant in variants {
            progress(format!("{name}: checking {}", variant.name));
            let mut renderer = self.renderer(&oracle, variant);
            contenders.push(match self.check(&mut renderer, &job, &expected, allowed)? {
                Err(fault) => Err(fault),
                Ok(share) => {
                    if variant.name == DEFAULT {
                        allowed = 2.0 * share + MORE_DIFFERING;
                    }
                    let counts = renderer.run(&Job { count: true, ..job.clone() })?.1.counts;
                    Ok(Contender { renderer, counts, times: Vec::new(), fault: None })
                }
            });
        }

        // Taking turns spreads the machine's changes of pace over all of them. Round 0 is a warm-up.
        let mut timed: Vec<&mut Contender> = contenders.iter_mut().flatten().collect();
        for round in 0..=self.runs {
            progress(format!("{name}: run {round} of {}", self.runs));
            for contender in &mut timed {
                let stats = contender.renderer.run(&job)?.1;
                contender.fault = contender.fault.take().or(cut_short(&stats).filter(|_| round > 0));
                contender.times.extend((round > 0).then_some((stats.seconds.trace, stats.device_seconds)));
            }
            let turn = timed.len().min(1);
            timed.rotate_left(turn);
        }

        let measure = |(variant, contender): (&&Variant, Result<Contender, String>)| Measurement {
            name: variant.name.into(),
            ..contender
                .and_then(|timed| timed.measurement())
                .unwrap_or_else(|fault| Measurement { fault: Some(fault), ..Measurement::default() })
        };
        let variants = variants.iter().zip(contenders).map(measure).collect();
        Ok(SceneResults {
            name: name.into(),
            sweep: None,
            size: job.view.size,
            samples: job.samples.len(),
            depth: job.depth,
            view: [first_view::camera_flags(&self.picture), first_view::flags(&scene.visibility)].concat(),
            variants,
        })
    }

    fn renderer(&self, oracle: &Renderer, variant: &Variant) -> Renderer {
        let mut setup = self.base.clone();
        (variant.change)(&mut setup);
        if variant.name == EDITED {
            setup.shaders = self.edited.clone();
        }
        let gpu = self.gpu.clone().filter(|_| setup.options.backend != Backend::Cpu);
        oracle.sibling(gpu, &setup.options).with_shaders(setup.shaders).for_timing(setup.tuning)
    }

    /// The share of pixels that differ from the oracle's, or else why the variant is not to be timed.
    fn check(
        &self,
        renderer: &mut Renderer,
        job: &Job,
        expected: &Picture,
        allowed: f64,
    ) -> Result<Result<f64, String>> {
        let (picture, stats) = renderer.run(job)?;
        if let Some(fault) = cut_short(&stats) {
            return Ok(Err(fault));
        }
        let is_alike =
            |(a, b): &(&[f32; 3], &[f32; 3])| glam::Vec3::from(**a).abs_diff_eq((**b).into(), VISIBLE);
        let share = 1.0
            - picture.pixels().iter().zip(expected.pixels()).filter(is_alike).count() as f64
                / job.pixel_count() as f64;
        if share > allowed {
            return Ok(Err(format!("{:.2}% of its pixels differ from the oracle's", 100.0 * share)));
        }
        let picture = RenderOptions { size: Some(VERIFIED_SIZE), ..self.picture.clone() };
        let report = verify(renderer, &Plan { picture, rays: VERIFIED_RAYS, seed: 1, worst: 1 })?;
        Ok(match report.worst.first().map(|worst| worst.verdict) {
            Some(Verdict::Fault(fault)) => Err(format!(
                "{} rays fail verify, such as one where {fault}",
                report.pixels.faults + report.rays.faults
            )),
            _ => Ok(share),
        })
    }
}

fn cut_short(stats: &Stats) -> Option<String> {
    (stats.cpu_finished_pixels > 0)
        .then(|| format!("the driver cut {} pixels short", stats.cpu_finished_pixels))
}

impl Contender {
    fn measurement(&self) -> Result<Measurement, String> {
        self.fault.clone().map_or(Ok(()), Err)?;
        let wall: Vec<f64> = self.times.iter().map(|times| times.0).collect();
        let device: Option<Vec<f64>> = self.times.iter().map(|times| times.1).collect();
        let (wall_median, clock) =
            (quartiles(&wall)[1], if device.is_some() { "timestamps" } else { "wall" });
        let seconds = device.unwrap_or(wall);
        let [low, median, high] = quartiles(&seconds);
        let (rays, tests) = (self.counts.rays.total(), self.counts.tests);
        let [boxes, polygon, quadric] =
            [tests.boxes, tests.polygon, tests.quadric].map(|count| count as f64 / rays as f64);
        Ok(Measurement {
            clock: clock.into(),
            seconds,
            median,
            spread: (high - low) / median,
            wall_median,
            rays,
            rays_per_second: rays as f64 / median,
            tests_per_ray: TestsPerRay { boxes, polygon, quadric },
            ..Measurement::default()
        })
    }
}
