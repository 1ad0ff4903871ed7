//! Sizes tiles by measured time, since Windows resets a GPU whose submission runs for 2 s.
//!
//! A tile is a run of the scattered order, so it is a fair sample of all the blocks. The first has one
//! block, and none has more than twice as many as have been timed. A costly patch that every tile so
//! far has missed is then small: the odds that the next has n of its blocks are about (2/3)ⁿ at worst.

use std::ops::Range;
use std::time::Duration;

/// A tile has at most a million pixels: 16 MiB of sums, and a quarter of the default limit on workgroups.
pub const MAX_TILE_BLOCKS: u32 = 16_384;

/// Earlier tiles count as this much work at most, so that one stall is soon forgotten.
const REMEMBERED_SECONDS: f64 = 0.1;

/// A tile of a few blocks may take this long. A GPU traces them side by side, so fewer would
/// take no less time.
const FEW_BLOCKS_TIME: Duration = Duration::from_millis(150);

/// The size of the next tile. Each picture or list starts anew, since the last one's costs say nothing of it.
#[derive(Clone, Debug)]
pub struct Scheduler {
    tile_time: Duration,
    few_blocks: u32,
    /// A tile has at most this many times the blocks that have been timed.
    growth: f64,
    /// The sample that the next tile is sized from.
    timed_blocks: f64,
    timed_seconds: f64,
}

impl Scheduler {
    pub const HEADLESS: Self = Self {
        tile_time: Duration::from_millis(50),
        few_blocks: 64,
        growth: 2.0,
        timed_blocks: 0.0,
        timed_seconds: 0.0,
    };

    /// Nothing resets a software adapter, and its threads wait for each other at the end of every tile.
    pub const SOFTWARE: Self = Self { tile_time: Duration::from_millis(200), growth: 6.0, ..Self::HEADLESS };

    /// The window draws on the same queue, behind at most two tiles.
    pub const INTERACTIVE: Self =
        Self { tile_time: Duration::from_millis(15), few_blocks: 4, ..Self::HEADLESS };

    /// The first tile of `rest`. The tiles are made equally large, so that the last is not too small to time.
    pub fn next_tile(&self, rest: Range<u32>) -> Range<u32> {
        let count = rest.end - rest.start;
        rest.start..rest.start + count.div_ceil(count.div_ceil(self.tile_blocks()))
    }

    pub fn record(&mut self, tile: &Range<u32>, time: Duration) {
        let kept = (REMEMBERED_SECONDS / self.timed_seconds).min(1.0);
        self.timed_blocks = kept * self.timed_blocks + tile.len() as f64;
        self.timed_seconds = kept * self.timed_seconds + time.as_secs_f64();
    }

    fn tile_blocks(&self) -> u32 {
        let fitting = |allowed: Duration| {
            (self.timed_blocks * (allowed.as_secs_f64() / self.timed_seconds).min(self.growth)).ceil() as u32
        };
        fitting(self.tile_time).max(fitting(FEW_BLOCKS_TIME).min(self.few_blocks)).clamp(1, MAX_TILE_BLOCKS)
    }
}

#[cfg(test)]
mod tests;
