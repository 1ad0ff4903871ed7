//! The report on a GPU: the shipped kernel, verified and timed on the standard scenes.
//!
//! It reads no file and is told no path, so its results hold nothing private.

use std::time::{Duration, Instant};

use super::results::{ReportSummary, Results, SceneResults};
use super::{Bench, Entrant, fingerprint};
use crate::backend::{Backend, RendererOptions};
use crate::formats::Origin;
use crate::gpu::{Gpu, Shaders, is_software};
use crate::lab::variant::{DEFAULT, DEFAULT_VARIANT};
use crate::lab::{Plan, Setup};
use crate::render::RenderOptions;
use crate::util::error::Result;

/// The scenes that show most come first, since a slow adapter may have no time for the last.
pub const STANDARD_SET: [&str; 9] =
    ["polygons", "quadrics", "knot", "reactor", "hall", "glass", "solids", "flake", "showpiece"];

/// No scene is begun that would end after this time, if it took as long as the longest so far.
const TIME_ALLOWED: Duration = Duration::from_secs(100);

/// A small picture would not fill a GPU, and a large one would take a software adapter too long.
const HARDWARE_SIZE: [u32; 2] = [1280, 720];
const SOFTWARE_SIZE: [u32; 2] = [320, 240];

const RUNS: u32 = 5;

const VERIFIED_SIZE: [u32; 2] = [240, 135];
const VERIFIED_RAYS: u64 = 20_000;

/// Verifies and times the built-in `scenes`. `progress` is told of each step, and `on_scene` of each result.
///
/// A device that fails ends the work, and the results then say so.
pub fn report_on(
    gpu: &Gpu,
    scenes: &[&str],
    progress: &dyn Fn(String),
    mut on_scene: impl FnMut(&SceneResults) -> Result<()>,
) -> Result<Results> {
    let started = Instant::now();
    let mut results = Results::new(Some(gpu));
    let mut summary = ReportSummary::default();
    let mut longest = Duration::ZERO;
    for &name in scenes {
        let before = started.elapsed();
        if summary.failure.is_some() || before + longest > TIME_ALLOWED {
            summary.skipped.push(name.into());
            continue;
        }
        match measure(gpu, name, progress) {
            Ok(scene) => on_scene(&scene).map(|()| results.scenes.push(scene))?,
            Err(error) => summary.failure = Some(format!("{name}: {error}")),
        }
        longest = longest.max(started.elapsed() - before);
    }
    let has_fault = results.scenes.iter().any(|scene| scene.variants[0].fault.is_some());
    summary.passed = summary.failure.is_none() && !has_fault;
    summary.seconds = started.elapsed().as_secs_f64();
    Ok(Results { report: Some(summary), ..results })
}

fn measure(gpu: &Gpu, name: &str, progress: &dyn Fn(String)) -> Result<SceneResults> {
    progress(format!("{name}: loading"));
    let origin = Origin::Gallery(name.into());
    let scene = origin.read(&[])?.scene;
    let size = if is_software(&gpu.info) { SOFTWARE_SIZE } else { HARDWARE_SIZE };
    let timed = RenderOptions { size: Some(size), samples: Some(1), ..RenderOptions::default() };
    // With no samples stated, `verify` takes two, and so checks soft shadows and occlusion too.
    let verified = RenderOptions { size: Some(VERIFIED_SIZE), ..RenderOptions::default() };
    let bench = Bench {
        plan: Plan { picture: verified, rays: VERIFIED_RAYS, seed: 1, worst: 1 },
        runs: RUNS,
        ..Bench::new(Some(gpu.clone()), timed)
    };
    let options = RendererOptions { backend: Backend::Gpu, ..RendererOptions::default() };
    let setup = Setup::new(options, Shaders::default(), DEFAULT_VARIANT);
    let measured =
        bench.run(name, &scene, &[Entrant { name: DEFAULT.into(), setup }], progress, |_| Ok(()))?;
    Ok(SceneResults { fingerprint: fingerprint(&origin, &scene), ..measured })
}
