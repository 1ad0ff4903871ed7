//! How much to trace while the camera moves: a ladder of ever cheaper drafts, climbed by measured time.

use std::time::Duration;

use crate::render::Detail;

/// A draft may take two thirds of a frame at 30 a second. The rest of the frame puts it on the screen.
const BUDGET: Duration = Duration::from_millis(22);

/// A smaller draft is hard to read, so this size is kept unless it takes longer than `SLOWEST`.
const READABLE: [f64; 2] = [256.0, 144.0];
const SLOWEST: Duration = Duration::from_millis(100);

/// The ratio of one rung's pixels to the next's.
const STEP: f64 = 1.5;

/// Each frame multiplies every rung's recorded time by this, so that a rung that was too slow is tried again.
const FORGETTING: f64 = 0.995;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Draft {
    pub size: [u32; 2],
    pub max_depth: u32,
    pub detail: Detail,
}

struct Rung {
    draft: Draft,
    is_readable: bool,
    last_time: Duration,
}

pub struct Ladder {
    pub size: [u32; 2],
    rungs: Vec<Rung>,
    current: usize,
}

/// `size`, shrunk to about `pixels` pixels.
pub fn shrunk(size: [u32; 2], pixels: f64) -> [u32; 2] {
    let scale = (pixels / (f64::from(size[0]) * f64::from(size[1]))).sqrt().min(1.0);
    size.map(|side| ((f64::from(side) * scale).round() as u32).max(1))
}

impl Ladder {
    /// Starts at the cheapest readable draft: a fast adapter climbs from there within a few frames.
    pub fn new(size: [u32; 2]) -> Self {
        let mut pixels = f64::from(size[0]) * f64::from(size[1]);
        let scale = (READABLE[0] / f64::from(size[0])).max(READABLE[1] / f64::from(size[1]));
        let readable = pixels * scale.min(1.0).powi(2);
        // Each kind of draft loses resolution down to its floor, and then the next kind takes over.
        let kinds = [
            (u32::MAX, Detail::Draft, (pixels / 4.0).max(readable)),
            (3, Detail::Draft, (pixels / 6.0).max(readable)),
            (2, Detail::Draft, (pixels / 9.0).max(readable)),
            (1, Detail::Draft, readable),
            (1, Detail::Unshadowed, readable),
            (1, Detail::Unshadowed, readable / 64.0),
        ];
        let mut rungs: Vec<Rung> = Vec::new();
        for (max_depth, detail, floor) in kinds {
            loop {
                let draft = Draft { size: shrunk(size, pixels), max_depth, detail };
                if rungs.last().is_none_or(|rung| rung.draft != draft) {
                    rungs.push(Rung { draft, is_readable: pixels >= readable, last_time: Duration::ZERO });
                }
                if pixels <= floor {
                    break;
                }
                pixels = (pixels / STEP).max(floor);
            }
        }
        Self { size, current: rungs.iter().rposition(|rung| rung.is_readable).unwrap_or(0), rungs }
    }

    pub fn draft(&self) -> Draft {
        self.rungs[self.current].draft
    }

    /// The time within which a draft must come to stay on `rung`.
    fn allowance(&self, rung: usize) -> Duration {
        if self.rungs.get(rung + 1).is_some_and(|next| next.is_readable) { BUDGET } else { SLOWEST }
    }

    /// Takes the time of the draft just traced, and chooses the next.
    pub fn record(&mut self, time: Duration) {
        for rung in &mut self.rungs {
            rung.last_time = rung.last_time.mul_f64(FORGETTING);
        }
        let before = std::mem::replace(&mut self.rungs[self.current].last_time, time);
        // One slow draft may be a hiccup, so it takes two to leave a rung that has been timed before.
        let mut expected = if before.is_zero() { time } else { time.min(before) };
        let start = self.current;
        while self.current + 1 < self.rungs.len() && expected > self.allowance(self.current).mul_f64(1.2) {
            self.current += 1;
            expected = expected.div_f64(STEP);
        }
        if self.current == start && self.current > 0 {
            let above = self.current - 1;
            if time.mul_f64(STEP).max(self.rungs[above].last_time) < self.allowance(above).mul_f64(1.1) {
                self.current = above;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The draft that an adapter settles on, if a ray takes it `seconds`.
    fn settled(seconds: f64) -> (Draft, Duration) {
        let time = |draft: Draft| {
            let rays = draft.max_depth.min(5) * if draft.detail == Detail::Unshadowed { 1 } else { 4 };
            Duration::from_secs_f64(seconds * f64::from(draft.size[0] * draft.size[1] * rays))
        };
        let mut ladder = Ladder::new([1280, 720]);
        let mut drafts = Vec::new();
        for _ in 0..60 {
            drafts.push(ladder.draft());
            ladder.record(time(ladder.draft()));
        }
        assert!(drafts[40..].iter().all(|draft| *draft == ladder.draft()), "it flickers at {seconds}");
        (ladder.draft(), time(ladder.draft()))
    }

    #[test]
    fn one_slow_draft_changes_nothing() {
        let mut ladder = Ladder::new([952, 695]);
        for milliseconds in [60, 300, 60] {
            ladder.record(Duration::from_millis(milliseconds));
            assert_eq!(ladder.draft().size, [256, 187]);
        }
    }

    #[test]
    fn a_fast_adapter_gets_everything_and_a_slow_one_a_readable_picture() {
        assert_eq!(settled(1e-10).0, Draft { size: [1280, 720], max_depth: u32::MAX, detail: Detail::Draft });
        for seconds in [2e-9, 1e-8, 3e-8, 1e-7] {
            assert!((BUDGET / 3..=BUDGET.mul_f64(1.2)).contains(&settled(seconds).1), "{seconds}");
        }
        assert_eq!(settled(2e-6).0.size, [256, 144]);
        assert!(settled(5e-5).1 <= SLOWEST.mul_f64(1.2));
    }
}
