//! What `bench` measured, in the form that it is stored in, and what can be concluded from it.

use serde::{Deserialize, Serialize};

use crate::formats::Source;
use crate::util::error::Result;

/// Later versions add fields only with a default, or else migrate in `Results::read`.
pub const VERSION: u32 = 1;

/// A difference counts if chance would give it less than once in 50 times,
const SIGNIFICANT_Z: f64 = 2.326;
/// and it is larger than this share.
const NEGLIGIBLE: f64 = 0.02;

/// Runs that spread by more than this share are noisy. They say nothing of another day's, unless those are this many times as fast or as slow.
pub const NOISY_SPREAD: f64 = 0.1;
const BEYOND_ANY_NOISE: f64 = 10.0;

/// The back ends, and releases, count the rays of one picture alike to within this share.
const SAME_RAYS: f64 = 0.01;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Results {
    pub version: u32,
    /// The program's own version.
    pub quadray: String,
    /// None if only the CPU ran.
    pub adapter: Option<String>,
    pub driver: Option<String>,
    pub cpu_threads: usize,
    pub scenes: Vec<SceneResults>,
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
    /// The other flags that shaped the picture.
    #[serde(default)]
    pub view: Vec<String>,
    /// The first is what the others are compared with.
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
    /// Why it failed its check, if it did. It is then timed only on request.
    pub fault: Option<String>,
    /// `timestamps` or `wall`.
    pub clock: String,
    /// Each run's, in order.
    pub seconds: Vec<f64>,
    pub median: f64,
    /// The interquartile range, as a share of the median.
    pub spread: f64,
    /// The median by the wall clock, which includes reading the picture back.
    pub wall_median: f64,
    pub rays: u64,
    pub rays_per_second: f64,
    pub tests_per_ray: TestsPerRay,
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

impl Results {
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

    /// The same scene, drawn in the same way.
    pub fn counterpart(&self, other: &SceneResults) -> Option<&SceneResults> {
        let file_name =
            |scene: &SceneResults| std::path::Path::new(&scene.name).file_name().map(ToOwned::to_owned);
        let alike = self.scenes.iter().filter(|scene| {
            (scene.size, scene.samples, scene.depth, &scene.view)
                == (other.size, other.samples, other.depth, &other.view)
        });
        alike
            .clone()
            .find(|scene| scene.name == other.name)
            .or_else(|| alike.clone().find(|scene| file_name(scene) == file_name(other)))
    }
}

impl SceneResults {
    /// Whether `other`, which has the same name and flags, was of another scene. Without a fingerprint, the rays may still tell.
    pub fn has_changed_from(&self, other: &Self) -> bool {
        let [own, theirs] = [self, other].map(|scene| scene.variants[0].rays as f64);
        match (&self.fingerprint, &other.fingerprint) {
            (Some(own), Some(theirs)) => own != theirs,
            _ => own.min(theirs) > 0.0 && (own / theirs - 1.0).abs() > SAME_RAYS,
        }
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

    /// With one that took turns with it. Each round gives a ratio, so a machine that changes its pace
    /// does not matter, and Wilcoxon's signed-rank test judges those.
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
        Some(SpeedRatio {
            speed,
            is_noise: (apart.is_noise && z.abs() < SIGNIFICANT_Z) || (speed - 1.0).abs() < NEGLIGIBLE,
        })
    }

    /// By Mann and Whitney's rank test, which no single slow run can sway.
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
        Some(SpeedRatio {
            speed,
            is_noise: z.abs() < SIGNIFICANT_Z
                || (speed - 1.0).abs() < NEGLIGIBLE
                || (z > 0.0) != (speed > 1.0),
        })
    }
}

/// The first quartile, the median and the third, of at least one value.
pub fn quartiles(values: &[f64]) -> [f64; 3] {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    [0.25, 0.5, 0.75].map(|share| {
        let place = share * (sorted.len() - 1) as f64;
        let (below, above) = (sorted[place.floor() as usize], sorted[place.ceil() as usize]);
        below + place.fract() * (above - below)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn measured(seconds: &[f64]) -> Measurement {
        Measurement { seconds: seconds.to_vec(), median: quartiles(seconds)[1], ..Measurement::default() }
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
