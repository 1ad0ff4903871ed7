//! Sizes tiles by measured time, since Windows resets a GPU whose submission runs for 2 s.
//!
//! A tile is a run of the scattered order, so it is a fair sample of all the blocks. Two limits hold its size:
//!
//! - *What has been seen.* At the rate of the last tiles, it must fit the time that a tile may take.
//! - *What may have been missed.* If it has g times the blocks that have been timed, the odds that it has n blocks of a costly
//!   patch which they all missed are about (g / (g + 1))ⁿ. So g is 2, or more if the device is so fast or so wide that it can bear that.

use std::time::Duration;

/// Each new tile multiplies the weight of the earlier ones by this, so that luck is evened out and a stall is soon forgotten.
const REMEMBERED: f64 = 0.8;

/// A block of glass beads costs about this many blocks of sky.
const COST_RANGE: f64 = 20_000.0;

/// Blocks that nothing is known of may take this long, if each costs that much.
const BLIND_SECONDS: f64 = 0.5;

/// The odds that a tile has more than this many times g costly blocks, which all earlier tiles missed, are negligible.
const PATCH_BLOCKS: f64 = 12.0;

/// Two tiles are *level* if neither takes this many times as long as the other.
const LEVEL_RATIO: f64 = 1.15;

/// Level tiles show the floor once there are this many in a row, and the largest is this many times the smallest.
const CONVINCING_TILES: u32 = 4;
const CONVINCING_RATIO: f64 = 2.0;

/// A tile that is this many times as quick as a row of slow ones has merely missed the slow blocks, and does not end the row.
const LUCKY_RATIO: f64 = 8.0;

/// A tile may take this many times the floor while tiles are level, and half as long once they have lengthened.
const FLOORS_PER_TILE: f64 = 4.0;

/// Each tile that does not show the floor multiplies it by this, so that a floor which was seen by chance is forgotten.
const FLOOR_REMEMBERED: f64 = 0.95;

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
        growth: 2.0,
        first_blocks: 1.0,
    };

    /// Nothing resets a software adapter, and its threads wait for each other at the end of every tile.
    pub const SOFTWARE: Self =
        Self { usual: Duration::from_millis(200), growth: 8.0, first_blocks: 8.0, ..Self::HEADLESS };

    /// The window's draft is sized to take a fraction of this time, and so is one tile.
    pub const DRAFT: Self = Self { usual: Duration::from_millis(100), ..Self::HEADLESS };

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

/// The latest tiles that are level with each other.
#[derive(Clone, Copy, Debug, Default)]
struct Level {
    seconds: f64,
    tiles: u32,
    fewest_blocks: f64,
    most_blocks: f64,
}

impl Level {
    fn has(&self, seconds: f64) -> bool {
        seconds.max(self.seconds) < LEVEL_RATIO * seconds.min(self.seconds)
    }
}

#[derive(Clone, Debug)]
pub struct Pace {
    patience: Patience,
    /// How many blocks of this work have been timed.
    seen: f64,
    /// The latest tiles, from which the rate is taken.
    recent: Timing,
    last_blocks: f64,
    level: Level,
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
            last_blocks: 0.0,
            level: Level::default(),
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
        let growth = if self.is_at_floor() { growth.max(FLOORS_PER_TILE - 1.0) } else { growth };
        let unseen = (self.seen * growth.max(blind / PATCH_BLOCKS)).max(blind).max(first_blocks);
        if self.seen == 0.0 {
            return unseen as u32;
        }
        let floors = if self.is_at_floor() { FLOORS_PER_TILE } else { 0.5 * FLOORS_PER_TILE };
        let seconds = (floors * self.floor).clamp(usual.as_secs_f64(), longest.as_secs_f64());
        let fitting = self.recent.blocks * seconds / self.recent.seconds;
        (unseen.min(fitting).round() as u32).max(1)
    }

    /// Whether tiles take long, and no longer for being larger.
    fn is_at_floor(&self) -> bool {
        let Level { seconds, tiles, fewest_blocks, most_blocks } = self.level;
        // The time of a lone block is the floor, and needs no proof.
        let is_proved = fewest_blocks == 1.0
            || (tiles >= CONVINCING_TILES && most_blocks >= CONVINCING_RATIO * fewest_blocks);
        is_proved && self.is_slow(seconds)
    }

    fn is_slow(&self, seconds: f64) -> bool {
        FLOORS_PER_TILE * seconds > self.patience.usual.as_secs_f64()
    }

    /// Whether waiting for another time would hardly make the next tile larger.
    pub fn is_steady(&self) -> bool {
        self.seen > 0.0 && f64::from(self.tile_blocks()) < 2.0 * self.last_blocks
    }

    /// The blocks took the device this `time`, as far as the host can tell, and certainly no longer than `at_most`.
    pub fn record(&mut self, blocks: u32, time: Duration, at_most: Duration) {
        let tile = Timing { blocks: blocks.into(), seconds: time.as_secs_f64() };
        self.seen += tile.blocks;
        self.last_blocks = tile.blocks;
        // A coarse clock may not have moved at all.
        if !at_most.is_zero() {
            self.quickest = self.quickest.min(at_most.as_secs_f64() / tile.blocks);
        }
        self.extend_level(tile);
        let shows_floor = self.is_at_floor() && self.level.has(tile.seconds);
        self.floor = if shows_floor { self.level.seconds } else { FLOOR_REMEMBERED * self.floor };
        // At the floor, the times of smaller tiles say nothing of the rate.
        let is_alone = shows_floor && tile.blocks >= self.level.most_blocks;
        let kept = if is_alone { 0.0 } else { REMEMBERED };
        self.recent = Timing {
            blocks: kept * self.recent.blocks + tile.blocks,
            seconds: kept * self.recent.seconds + tile.seconds,
        };
    }

    fn extend_level(&mut self, Timing { blocks, seconds }: Timing) {
        let level = self.level;
        if level.has(seconds) {
            self.level.tiles += 1;
            self.level.fewest_blocks = level.fewest_blocks.min(blocks);
            self.level.most_blocks = level.most_blocks.max(blocks);
        } else if !(self.is_slow(level.seconds) && LUCKY_RATIO * seconds < level.seconds) {
            self.level = Level { seconds, tiles: 1, fewest_blocks: blocks, most_blocks: blocks };
        }
    }
}

/// The first of the fewest equal parts of `count` that are no larger than `most`. So the last is not too small to time.
pub fn even_part(count: u32, most: u32) -> u32 {
    count.div_ceil(count.div_ceil(most.max(1)))
}

#[cfg(test)]
mod tests;
