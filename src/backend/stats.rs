//! What a picture cost.

use std::time::Instant;

use serde::Serialize;

use crate::render::Counts;

/// What the last render took.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stats {
    pub seconds: Seconds,
    pub counts: Counts,
    /// Pixels that the CPU drew for the kernel: those that the driver skipped or cut short, or a whole close-up.
    pub cpu_finished_pixels: usize,
    /// How often the host blocked until the device had done a tile.
    pub waits: u64,
    /// The time by the device's own clock, if it was asked for and the device has one.
    pub device_seconds: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Seconds {
    pub load: f64,
    pub build: f64,
    pub compile: f64,
    pub trace: f64,
}

impl std::ops::AddAssign for Seconds {
    fn add_assign(&mut self, other: Self) {
        self.load += other.load;
        self.build += other.build;
        self.compile += other.compile;
        self.trace += other.trace;
    }
}

impl std::ops::AddAssign for Stats {
    fn add_assign(&mut self, other: Self) {
        self.seconds += other.seconds;
        self.counts += other.counts;
        self.cpu_finished_pixels += other.cpu_finished_pixels;
        self.waits += other.waits;
        self.device_seconds =
            [self.device_seconds, other.device_seconds].into_iter().flatten().reduce(|a, b| a + b);
    }
}

/// Runs `work`, and adds its wall time to `seconds`.
pub fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let result = work();
    *seconds += started.elapsed().as_secs_f64();
    result
}
