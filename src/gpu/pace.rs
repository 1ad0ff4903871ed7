//! Sizes tiles by measured time, since Windows resets a GPU whose submission runs for 2 s.
//!
//! A tile is a run of the scattered order, so it is a fair sample of all the blocks. Two limits hold its size:
//!
//! - *What has been seen.* At the rate of the last tiles, it must fit the time that a tile may take.
//! - *What may have been missed.* If it has g times the blocks that have been timed, the odds that it has n blocks of a costly
//!   patch which they all missed are about (g / (g + 1))ⁿ. So g is 3, or more if the device is so fast that it can bear that.

use std::time::Duration;

/// Earlier tiles count as this much work at most, so that one stall is soon forgotten.
const REMEMBERED_SECONDS: f64 = 0.1;

/// A block of glass beads costs about this many blocks of sky.
const COST_RANGE: f64 = 20_000.0;

/// Blocks that nothing is known of may take this long, if each costs that much.
const BLIND_SECONDS: f64 = 0.5;

/// The odds that a tile has more than this many times g costly blocks, which all earlier tiles missed, are negligible.
const PATCH_BLOCKS: f64 = 12.0;

/// Two tiles show whether size matters if one is this many times as large as the other.
const TELLING_RATIO: f64 = 1.5;

/// A tile may take this many times the floor, so that the floor wastes little.
const FLOORS_PER_TILE: f64 = 4.0;

/// What one use of a device can put up with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Patience {
    /// A tile should take this long.
    usual: Duration,
    /// A tile may take this long, if a smaller one would be little quicker.
    longest: Duration,
    /// The least g.
    growth: f64,
    /// The first tile has at least this many blocks.
    first_blocks: f64,
}

impl Patience {
    pub const HEADLESS: Self = Self {
        usual: Duration::from_millis(50),
        longest: Duration::from_millis(300),
        growth: 3.0,
        first_blocks: 1.0,
    };

    /// Nothing resets a software adapter, and its threads wait for each other at the end of every tile.
    pub const SOFTWARE: Self =
        Self { usual: Duration::from_millis(200), growth: 8.0, first_blocks: 8.0, ..Self::HEADLESS };

    /// The window's draft is sized to take a fraction of this time, and so is one tile.
    pub const DRAFT: Self = Self { usual: Duration::from_millis(150), ..Self::HEADLESS };

    /// While a picture is refined, the window draws on the same queue, behind at most two tiles.
    pub const INTERACTIVE: Self =
        Self { usual: Duration::from_millis(15), longest: Duration::from_millis(100), ..Self::HEADLESS };

    /// The oracle has no floor, and traces for the window in tiles only so that it can be interrupted.
    pub const ORACLE: Self =
        Self { longest: Self::INTERACTIVE.usual, first_blocks: 4.0, ..Self::INTERACTIVE };
}

/// Some blocks, and the time that they took.
#[derive(Clone, Copy, Debug, Default)]
struct Timing {
    blocks: f64,
    seconds: f64,
}

#[derive(Clone, Debug)]
pub struct Pace {
    patience: Patience,
    /// How many blocks of this work have been timed.
    seen: f64,
    /// The latest tiles, from which the rate is taken.
    recent: Timing,
    /// The tile that the next of a clearly different size is compared with.
    reference: Option<Timing>,
    /// The *floor* is the seconds that a tile takes however small it is. A GPU traces many blocks side by side.
    floor: f64,
    /// The least seconds for a block in any work so far. A block of sky takes the device no longer.
    quickest: f64,
}

impl Pace {
    pub fn new(patience: Patience) -> Self {
        Self {
            patience,
            seen: 0.0,
            recent: Timing::default(),
            reference: None,
            floor: 0.0,
            quickest: f64::INFINITY,
        }
    }

    /// Prepares for work whose costs may be anything. Only the device's speed is remembered.
    pub fn restart(&mut self) {
        *self = Self { quickest: self.quickest, ..Self::new(self.patience) };
    }

    /// Prepares for work that costs about as much as the last, which had this many different `blocks`.
    pub fn resume(&mut self, blocks: u32) {
        self.seen = self.seen.min(blocks.into());
    }

    /// The most blocks that the next tile may have.
    pub fn tile_blocks(&self) -> u32 {
        let Patience { usual, longest, growth, first_blocks } = self.patience;
        let blind = BLIND_SECONDS / (COST_RANGE * self.quickest);
        let unseen = (self.seen * growth.max(blind / PATCH_BLOCKS)).max(blind).max(first_blocks);
        if self.seen == 0.0 {
            return unseen as u32;
        }
        let seconds = (FLOORS_PER_TILE * self.floor).clamp(usual.as_secs_f64(), longest.as_secs_f64());
        let fitting = self.recent.blocks * seconds / self.recent.seconds;
        (unseen.min(fitting).round() as u32).max(1)
    }

    /// Whether waiting for another time would hardly make the next tile larger.
    pub fn is_steady(&self) -> bool {
        self.reference.is_some_and(|tile| f64::from(self.tile_blocks()) <= 2.0 * tile.blocks)
    }

    /// The blocks took the device this `time`, as far as the host can tell, and certainly no longer than `at_most`.
    pub fn record(&mut self, blocks: u32, time: Duration, at_most: Duration) {
        let tile = Timing { blocks: blocks.into(), seconds: time.as_secs_f64() };
        self.seen += tile.blocks;
        // A coarse clock may not have moved at all.
        if !at_most.is_zero() {
            self.quickest = self.quickest.min(at_most.as_secs_f64() / tile.blocks);
        }
        // A tile that outweighs all those before it is the best guide alone, since the floor is least of its time.
        let is_largest = tile.blocks >= TELLING_RATIO * self.recent.blocks;
        let kept = if is_largest { 0.0 } else { (REMEMBERED_SECONDS / self.recent.seconds).min(1.0) };
        self.recent = Timing {
            blocks: kept * self.recent.blocks + tile.blocks,
            seconds: kept * self.recent.seconds + tile.seconds,
        };
        self.find_floor(tile);
    }

    /// Time is at its floor if it grows more slowly than the square root of the size.
    fn find_floor(&mut self, tile: Timing) {
        let Some(reference) = self.reference else {
            self.floor = tile.seconds;
            self.reference = Some(tile);
            return;
        };
        let (small, large) =
            if tile.blocks < reference.blocks { (tile, reference) } else { (reference, tile) };
        let ratio = large.blocks / small.blocks;
        if ratio >= TELLING_RATIO {
            let quicker = small.seconds.min(large.seconds);
            let is_at_floor = large.seconds < ratio.sqrt() * small.seconds;
            self.floor = if is_at_floor { quicker } else { self.floor.min(quicker) };
            self.reference = Some(tile);
        }
    }
}

/// The first of the fewest equal parts of `count` that are no larger than `most`. So the last is not too small to time.
pub fn even_part(count: u32, most: u32) -> u32 {
    count.div_ceil(count.div_ceil(most.max(1)))
}

#[cfg(test)]
mod tests;
