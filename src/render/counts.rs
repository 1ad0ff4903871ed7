//! The rays and tests that a render took.

use std::iter::Sum;
use std::ops::AddAssign;

use serde::Serialize;

/// The work that a render took.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Counts {
    pub rays: RayCounts,
    pub tests: TestCounts,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct RayCounts {
    pub eye: u64,
    pub eye_hit: u64,
    pub reflect: u64,
    pub refract: u64,
    pub shadow: u64,
    pub occlusion: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct TestCounts {
    #[serde(rename = "box")]
    pub boxes: u64,
    pub polygon: u64,
    pub quadric: u64,
}

impl RayCounts {
    pub fn total(&self) -> u64 {
        self.eye + self.reflect + self.refract + self.shadow + self.occlusion
    }
}

impl TestCounts {
    pub fn total(&self) -> u64 {
        self.boxes + self.polygon + self.quadric
    }
}

impl Counts {
    /// The counters' names in the kernel, in the order of `counters`.
    pub const NAMES: [&str; 9] =
        ["EYE", "EYE_HIT", "REFLECT", "REFRACT", "SHADOW", "OCCLUSION", "BOX", "POLYGON", "QUADRIC"];

    pub fn counters(&mut self) -> [&mut u64; 9] {
        let RayCounts { eye, eye_hit, reflect, refract, shadow, occlusion } = &mut self.rays;
        let TestCounts { boxes, polygon, quadric } = &mut self.tests;
        [eye, eye_hit, reflect, refract, shadow, occlusion, boxes, polygon, quadric]
    }
}

impl Sum for Counts {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        let mut total = Self::default();
        parts.for_each(|part| total += part);
        total
    }
}

impl AddAssign for Counts {
    fn add_assign(&mut self, mut other: Self) {
        for (total, part) in self.counters().into_iter().zip(other.counters()) {
            *total += *part;
        }
    }
}
