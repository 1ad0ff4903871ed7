//! What `bench` measured, in the form that it is stored in, and what can be concluded from it.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::formats::Source;
use crate::gpu::{Gpu, describe_adapter, is_software};
use crate::lab::{Report, Tally};
use crate::util::error::Result;

/// Later versions add fields only with a default, or else migrate in `Results::read`.
const VERSION: u32 = 1;

/// A difference counts only if its z score is above this, which chance gives less than once in 50 times.
const SIGNIFICANT_Z: f64 = 2.326;
/// A difference of less than this share never counts.
const NEGLIGIBLE: f64 = 0.02;

/// Runs that spread by more than this share are noisy.
pub const NOISY_SPREAD: f64 = 0.1;
/// Noisy runs are compared with earlier ones only if those are this many times as fast or as slow.
const BEYOND_ANY_NOISE: f64 = 10.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Results {
    pub version: u32,
    /// The program's own version.
    pub quadray: String,
    /// The adapter and its driver are None if only the CPU ran.
    pub adapter: Option<String>,
    pub driver: Option<String>,
    /// Whether the adapter is a program on the CPU.
    #[serde(default)]
    pub is_software: Option<bool>,
    /// The operating system and the processor's architecture.
    #[serde(default)]
    pub system: Option<String>,
    pub cpu_threads: usize,
    /// Only a report on a GPU has this.
    #[serde(default)]
    pub report: Option<ReportSummary>,
    pub scenes: Vec<SceneResults>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ReportSummary {
    /// Whether the device kept working, and every scene that was begun passed its check.
    pub passed: bool,
    /// The error that ended the work, if one did.
    pub failure: Option<String>,
    /// The scenes that were not begun.
    pub skipped: Vec<String>,
    pub seconds: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SceneResults {
    pub name: String,
    /// A hash of the files that it was read from.
    #[serde(default)]
    pub fingerprint: Option<String>,
    pub sweep: Option<SweepPoint>,
    pub size: [u32; 2],
    pub samples: usize,
    pub depth: u32,
    /// Whether rays went on through glass beyond `depth`, as they do when no depth is stated and the scene has glass.
    #[serde(default)]
    pub follows_glass: bool,
    /// The other flags that shaped the picture.
    #[serde(default)]
    pub view: Vec<String>,
    /// The other variants are compared with the first.
    pub variants: Vec<Measurement>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SweepPoint {
    pub over: String,
    pub value: u32,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Measurement {
    pub name: String,
    /// Why the variant failed its check, if it did. It is then timed only on request.
    pub fault: Option<String>,
    /// The clock is `timestamps` or `wall`.
    pub clock: String,
    /// The time of each run, in order.
    pub seconds: Vec<f64>,
    pub median: f64,
    /// The interquartile range, as a share of the median.
    pub spread: f64,
    /// The median by the wall clock, which includes reading the picture back.
    pub wall_median: f64,
    pub rays: u64,
    pub rays_per_second: f64,
    pub tests_per_ray: TestsPerRay,
    /// How often the host waited for the device in one run, as the median. The CPU has None.
    #[serde(default)]
    pub waits: Option<u64>,
    #[serde(default)]
    pub rates: RayRates,
    /// The root mean square of the picture's noise, in linear light, if it has any.
    #[serde(default)]
    pub error: Option<f64>,
    /// What each run gave for that error.
    #[serde(default)]
    pub errors: Vec<f64>,
    /// Only a variant that was judged by its mean has this.
    #[serde(default)]
    pub mean_shift: Option<MeanShift>,
    #[serde(default)]
    pub verified: Option<Verified>,
}

/// Rays a second, for each kind of ray that could be timed by itself.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct RayRates {
    pub eye: Option<f64>,
    pub shadow: Option<f64>,
    pub diffuse: Option<f64>,
}

/// How much more light a variant's picture has than the default's. Both numbers are shares of the default's light.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct MeanShift {
    pub share: f64,
    pub standard_error: f64,
}

/// What `verify` counted.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Verified {
    pub pixels: Tally,
    pub shading: Tally,
    pub aimed_rays: Tally,
    pub unfinished: u64,
}

impl Verified {
    pub fn of(report: &Report) -> Self {
        // JSON has no infinity.
        let [pixels, shading, aimed_rays] = [report.pixels, report.shading, report.rays]
            .map(|tally| Tally { error: tally.error.min(f64::MAX), ..tally });
        Self { pixels, shading, aimed_rays, unfinished: report.unfinished }
    }
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct TestsPerRay {
    #[serde(rename = "box")]
    pub boxes: f64,
    pub polygon: f64,
    pub quadric: f64,
}

/// How much faster one measurement is than another.
#[derive(Clone, Copy, Debug)]
pub struct SpeedRatio {
    pub speed: f64,
    pub is_noise: bool,
}

impl SpeedRatio {
    fn new(speed: f64, is_chance: bool) -> Self {
        Self { speed, is_noise: is_chance || (speed - 1.0).abs() < NEGLIGIBLE }
    }
}

impl Results {
    /// Describes this machine, and has no scenes yet.
    pub fn new(gpu: Option<&Gpu>) -> Self {
        Self {
            version: VERSION,
            quadray: env!("CARGO_PKG_VERSION").into(),
            adapter: gpu.map(|gpu| gpu.info.name.clone()),
            driver: gpu.map(|gpu| describe_adapter(&gpu.info)),
            is_software: gpu.map(|gpu| is_software(&gpu.info)),
            system: Some(format!("{}-{}", std::env::consts::OS, std::env::consts::ARCH)),
            cpu_threads: rayon::current_num_threads(),
            report: None,
            scenes: Vec::new(),
        }
    }

    pub fn read(source: &Source) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let error = |error| source.json_error(&error, "this is no result of `quadray bench`");
        if serde_json::from_str::<Versioned>(&source.text).map_err(error)?.version > VERSION {
            return Err(source
                .error(0, format!("these results need a newer quadray; this one reads version {VERSION}")));
        }
        let results: Self = serde_json::from_str(&source.text).map_err(error)?;
        if results.scenes.iter().any(|scene| scene.variants.is_empty()) {
            return Err(source.error(0, "this is no result of `quadray bench`: a scene has no variants"));
        }
        Ok(results)
    }

    /// Finds the results for the same scene, drawn in the same way. The scene's file may have moved to another folder.
    pub fn counterpart(&self, other: &SceneResults) -> Option<&SceneResults> {
        let file_name =
            |scene: &SceneResults| std::path::Path::new(&scene.name).file_name().map(ToOwned::to_owned);
        let mut alike = self.scenes.iter().filter(|scene| scene.sorted_flags() == other.sorted_flags());
        let namesake = alike.clone().find(|scene| scene.name == other.name);
        namesake.or_else(|| alike.find(|scene| file_name(scene) == file_name(other)))
    }
}

impl SceneResults {
    /// The flags that would draw this picture.
    pub fn picture(&self) -> String {
        let [width, height] = self.size;
        let mut flags = vec![format!("--size {width}x{height} --samples {}", self.samples)];
        flags.extend((!self.follows_glass).then(|| format!("--depth {}", self.depth)));
        [flags.as_slice(), &self.view].concat().join(" ")
    }

    /// The flags of `picture`, in a form that does not depend on their order.
    fn sorted_flags(&self) -> BTreeSet<String> {
        self.picture().split("--").map(|flag| flag.trim().to_owned()).collect()
    }

    /// The depth, as the titles of tables and plots give it.
    pub fn depth_text(&self) -> String {
        format!("depth {}{}", self.depth, if self.follows_glass { ", not counting glass" } else { "" })
    }

    /// Whether the fingerprints show that `other` was read from different files.
    pub fn has_changed_from(&self, other: &Self) -> bool {
        self.fingerprint.as_ref().zip(other.fingerprint.as_ref()).is_some_and(|(own, other)| own != other)
    }
}

impl Measurement {
    /// Whether it or `other`, which was measured at another time, is too noisy for their speeds to be compared.
    pub fn is_too_noisy_beside(&self, other: &Self) -> bool {
        let is_near = |found: SpeedRatio| found.speed.max(found.speed.recip()) < BEYOND_ANY_NOISE;
        self.spread.max(other.spread) > NOISY_SPREAD && self.compared_with(other).is_some_and(is_near)
    }

    pub fn is_timed(&self) -> bool {
        self.median > 0.0 && !self.seconds.is_empty()
    }

    /// Compares with a measurement that took turns with this one. Each round gives a ratio, so a change in the machine's speed
    /// does not matter. Wilcoxon's signed-rank test judges the ratios.
    pub fn compared_in_turns(&self, other: &Self) -> Option<SpeedRatio> {
        let apart = self.compared_with(other)?;
        if self.clock != other.clock || self.seconds.len() != other.seconds.len() {
            return Some(apart);
        }
        let mut gains: Vec<f64> =
            self.seconds.iter().zip(&other.seconds).map(|(own, other)| (other / own).ln()).collect();
        gains.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
        let (n, speed) = (gains.len() as f64, quartiles(&gains)[1].exp());
        let ranks: f64 = gains.iter().zip(1..).map(|(gain, rank)| f64::from(rank).copysign(*gain)).sum();
        let z = ranks / (n * (n + 1.0) * (2.0 * n + 1.0) / 6.0).sqrt();
        let is_chance = apart.is_noise && z.abs() < SIGNIFICANT_Z;
        Some(SpeedRatio::new(speed, is_chance))
    }

    /// How many times as efficient it is as a measurement that took turns with it. Efficiency is 1 / (error² × time).
    pub fn efficiency_against(&self, other: &Self) -> Option<SpeedRatio> {
        let gain = Some((other.error? / self.error?).powi(2)).filter(|gain| gain.is_normal())?;
        let is_chance = self.weighted_by_errors()?.compared_in_turns(&other.weighted_by_errors()?)?.is_noise;
        Some(SpeedRatio::new(gain * self.compared_in_turns(other)?.speed, is_chance))
    }

    /// The measurement with each time multiplied by the square of its error.
    fn weighted_by_errors(&self) -> Option<Self> {
        let square = self.error?.powi(2);
        let seconds = self.seconds.iter().zip(&self.errors).map(|(seconds, error)| seconds * error * error);
        Some(Self {
            seconds: seconds.collect(),
            median: self.median * square,
            wall_median: self.wall_median * square,
            ..self.clone()
        })
    }

    /// Compares by Mann and Whitney's rank test, which no single slow run can sway.
    pub fn compared_with(&self, other: &Self) -> Option<SpeedRatio> {
        if !self.is_timed() || !other.is_timed() {
            return None;
        }
        let (m, n) = (self.seconds.len() as f64, other.seconds.len() as f64);
        let score =
            |a: f64| other.seconds.iter().map(|&b| f64::from(i8::from(a < b) - i8::from(a > b))).sum::<f64>();
        let z =
            0.5 * self.seconds.iter().map(|&a| score(a)).sum::<f64>() / (m * n * (m + n + 1.0) / 12.0).sqrt();
        let speed = if self.clock == other.clock {
            other.median / self.median
        } else {
            other.wall_median / self.wall_median
        };
        let is_chance = z.abs() < SIGNIFICANT_Z || (z > 0.0) != (speed > 1.0);
        Some(SpeedRatio::new(speed, is_chance))
    }
}

/// The first quartile, the median and the third, of at least one value.
pub fn quartiles(values: &[f64]) -> [f64; 3] {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    [0.25, 0.5, 0.75].map(|share| {
        let rank = share * (sorted.len() - 1) as f64;
        let (below, above) = (sorted[rank.floor() as usize], sorted[rank.ceil() as usize]);
        below + rank.fract() * (above - below)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn measured(seconds: &[f64]) -> Measurement {
        Measurement { seconds: seconds.to_vec(), median: quartiles(seconds)[1], ..Measurement::default() }
    }

    #[test]
    fn half_the_error_in_twice_the_time_is_twice_as_efficient() {
        let noisy = |seconds: f64, error: f64| Measurement {
            error: Some(error),
            errors: vec![error; 7],
            ..measured(&[seconds; 7])
        };
        let found = noisy(2.0, 0.5).efficiency_against(&noisy(1.0, 1.0)).unwrap();
        assert!((found.speed - 2.0).abs() < 1e-12 && !found.is_noise);
        assert!(noisy(4.0, 0.5).efficiency_against(&noisy(1.0, 1.0)).unwrap().is_noise);
        assert!(noisy(1.0, 0.0).efficiency_against(&noisy(1.0, 0.0)).is_none());
    }

    #[test]
    fn only_runs_that_stand_apart_are_a_difference() {
        assert_eq!(quartiles(&[4.0, 1.0, 3.0, 2.0]), [1.75, 2.5, 3.25]);
        let base = measured(&[1.0, 1.02, 0.98, 1.01, 0.99, 1.03, 0.97]);
        let compare = |seconds: &[f64]| {
            measured(seconds).compared_with(&base).map(|found| (found.speed, found.is_noise))
        };
        assert_eq!(compare(&[0.5, 0.51, 0.49, 0.5, 0.52, 0.48, 0.5]), Some((2.0, false)));
        assert_eq!(compare(&[0.5, 1.5, 0.49, 1.4, 0.4, 1.6, 0.5]), Some((2.0, true)));
        assert_eq!(compare(&[0.5]), Some((2.0, true)));

        let drifting = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
        let (slower, faster) = (measured(&drifting.map(|seconds| 1.1 * seconds)), measured(&drifting));
        let in_turns = faster.compared_in_turns(&slower).unwrap();
        assert!(
            faster.compared_with(&slower).unwrap().is_noise
                && !in_turns.is_noise
                && (in_turns.speed - 1.1).abs() < 1e-12
        );
    }
}
