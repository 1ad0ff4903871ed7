//! A cell's chords so far, and how many more it needs.
//!
//! Evenly spread lines are not independent, so their own spread says nothing of the error. The whole estimate is made
//! many times instead, each with its own direction and offset. The error is the standard deviation of those *replicates'* mean.

use std::collections::BTreeMap;

use super::lines::{Batch, Layout, Stratum};
use crate::csg::Span;
use crate::geometry::ROUNDING;

const REPLICATES: usize = 48;

/// A replicate gets its lines in batches of `BATCH_LINES`, and one batch in the first round. It gets at most
/// `MAX_LINES`, or `MAX_LINES_IN_VAIN` while no line has met the cell.
const BATCH_LINES: u64 = 256;
const MAX_LINES: u64 = 1 << 18;
const MAX_LINES_IN_VAIN: u64 = 1 << 13;

/// A cell that fills less than the share `SPARSE` of its boxes may get better boxes, if its first relative error is over
/// `ROUGH`. A foil fills little too, but most lines meet it, and they are spread more evenly over one box than over many.
const SPARSE: f64 = 0.02;
const ROUGH: f64 = 0.02;

/// A cell tries spokes to the faces of its boxes if its first error is this many times too great.
const WORTH_A_TRIAL: f64 = 4.0;

/// A cell keeps the spokes if they do better, and the two estimates are within this many errors of each other.
const AGREEING_ERRORS: f64 = 3.0;

/// Rounding may take this share of the error that is aimed for.
const ROUNDING_SHARE: f64 = 0.3;

/// An estimate of a volume, in the cube of the model's unit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Volume {
    /// The volume, which is infinite if the cell has no end.
    pub value: f64,
    /// The standard deviation of `value`.
    pub error: f64,
}

#[derive(Clone, Copy)]
pub struct Replicates {
    values: [f64; REPLICATES],
    /// How far rounding may have moved them all.
    rounding: f64,
}

impl Default for Replicates {
    fn default() -> Self {
        Self { values: [0.0; REPLICATES], rounding: 0.0 }
    }
}

impl std::ops::AddAssign for Replicates {
    fn add_assign(&mut self, other: Self) {
        self.values.iter_mut().zip(other.values).for_each(|(value, more)| *value += more);
        self.rounding += other.rounding;
    }
}

impl Replicates {
    pub const ENDLESS: Self = Self { values: [f64::INFINITY; REPLICATES], rounding: 0.0 };

    pub fn volume(&self) -> Volume {
        let count = REPLICATES as f64;
        let value = self.values.iter().sum::<f64>() / count;
        let variance = self.values.iter().map(|each| (each - value).powi(2)).sum::<f64>() / (count - 1.0);
        Volume {
            value,
            error: if value.is_finite() { (variance / count).sqrt().hypot(self.rounding) } else { 0.0 },
        }
    }
}

pub struct ChordTally {
    pub strata: Vec<Stratum>,
    /// How many lines each replicate has been given, and is to have.
    lines: u64,
    wanted: u64,
    /// By material, the sum over each replicate's lines of the share of the line that is in the cell.
    shares: BTreeMap<u32, [f64; REPLICATES]>,
    /// Two sums over the spans that met the cell: of their chords, and of the sizes of the numbers that gave the chords.
    chords: f64,
    magnitudes: f64,
    /// The relative error of a span's coordinates, in f32 or in f64.
    rounding: f64,
    is_tightened: bool,
    /// While spokes are on trial, the tally of the parallel lines.
    rival: Option<Box<Self>>,
}

impl ChordTally {
    pub fn new(strata: Vec<Stratum>, rounding: f64) -> Self {
        let wanted = if strata.is_empty() { 0 } else { BATCH_LINES };
        Self {
            strata,
            lines: 0,
            wanted,
            shares: BTreeMap::new(),
            chords: 0.0,
            magnitudes: 0.0,
            rounding,
            is_tightened: false,
            rival: None,
        }
    }

    pub fn is_in_f64(&self) -> bool {
        self.rounding == ROUNDING
    }

    /// Whether the cell was met, and had to be measured in f64.
    pub fn is_thin(&self) -> bool {
        self.is_in_f64() && self.chords > 0.0
    }

    pub fn next_round(&mut self, cell: u32) -> impl Iterator<Item = Batch> + use<> {
        let starts =
            (std::mem::replace(&mut self.lines, self.wanted)..self.wanted).step_by(BATCH_LINES as usize);
        starts.flat_map(move |start| {
            (0..REPLICATES).map(move |replicate| Batch { cell, replicate, lines: start..start + BATCH_LINES })
        })
    }

    pub fn add(&mut self, replicate: usize, spans: &[Span], chords: &[f64]) {
        for (span, &chord) in spans.iter().zip(chords).filter(|(_, chord)| **chord > 0.0) {
            self.shares.entry(span.material).or_insert([0.0; REPLICATES])[replicate] += span.weight * chord;
            self.chords += chord / span.from_hub.map_or(1.0, |hub| (hub + span.length).powi(2));
            self.magnitudes += span.origin.abs().max_element() + span.length;
        }
    }

    fn box_volume(&self) -> f64 {
        self.strata.last().map_or(0.0, |last| last.volume)
    }

    /// The relative error that rounding gives the chords. It is infinite while no line has met the cell.
    fn relative_rounding(&self) -> f64 {
        if self.chords > 0.0 { self.rounding * self.magnitudes / self.chords } else { f64::INFINITY }
    }

    /// The estimate for each material that has been met.
    pub fn estimates(&self) -> impl Iterator<Item = (u32, Replicates)> {
        // If no spoke has started within a very thin shell, the replicates agree and yet may be off by one line's worth.
        let has_spokes = self.strata.iter().any(|stratum| stratum.layout != Layout::Parallel);
        let unseen = if has_spokes { (REPLICATES as f64 * self.lines as f64).recip() } else { 0.0 };
        self.shares.iter().map(move |(&material, shares)| {
            let values = shares.map(|share| share * self.box_volume() / self.lines as f64);
            (
                material,
                Replicates {
                    values,
                    rounding: (self.relative_rounding() + unseen) * values.iter().sum::<f64>()
                        / REPLICATES as f64,
                },
            )
        })
    }

    fn total(&self) -> Volume {
        let mut total = Replicates::default();
        self.estimates().for_each(|(_, estimate)| total += estimate);
        total.volume()
    }

    /// Goes back to the parallel lines, unless the spokes did better.
    fn end_trial(&mut self, rival: Self) {
        let [spokes, parallel] = [self.total(), rival.total()];
        let agrees =
            (spokes.value - parallel.value).abs() <= AGREEING_ERRORS * spokes.error.hypot(parallel.error);
        if !(agrees && spokes.value > 0.0 && spokes.error < parallel.error) {
            *self = rival;
        }
    }

    fn start_trial(&mut self) {
        let strata =
            self.strata.iter().map(|&stratum| Stratum { layout: Layout::ToFaces, ..stratum }).collect();
        let spokes = Self { is_tightened: true, ..Self::new(strata, self.rounding) };
        self.rival = Some(Box::new(std::mem::replace(self, spokes)));
    }

    /// Decides on the next round. `tighten` may give better boxes.
    pub fn plan(&mut self, precision: f64, tighten: impl FnOnce(&[Stratum]) -> Option<Vec<Stratum>>) {
        if self.strata.is_empty() {
            return;
        }
        let rival = self.rival.take();
        let may_try = rival.is_none()
            && self.lines == BATCH_LINES
            && self.strata.iter().all(|stratum| stratum.layout == Layout::Parallel);
        if let Some(rival) = rival {
            self.end_trial(*rival);
        }
        let volumes = Vec::from_iter(self.estimates().map(|(_, estimate)| estimate.volume()));
        let is_sparse = volumes.iter().map(|volume| volume.value).sum::<f64>() < SPARSE * self.box_volume();
        let is_first = !std::mem::replace(&mut self.is_tightened, true);
        let is_rough = volumes.iter().all(|volume| volume.error > ROUGH.max(precision) * volume.value);
        let tight = (is_first && is_sparse && is_rough).then(|| tighten(&self.strata)).flatten();
        let is_too_thin = !self.is_in_f64() && self.relative_rounding() > ROUNDING_SHARE * precision;
        if tight.is_some() || is_too_thin {
            let strata = tight.unwrap_or_else(|| std::mem::take(&mut self.strata));
            *self = Self {
                is_tightened: true,
                ..Self::new(strata, if is_too_thin { ROUNDING } else { self.rounding })
            };
        } else if volumes.is_empty() {
            self.wanted = (4 * self.lines).min(MAX_LINES_IN_VAIN);
        } else if may_try && self.total().error > WORTH_A_TRIAL * precision * self.total().value {
            self.start_trial();
        } else if volumes.iter().any(|volume| volume.error > precision * volume.value) {
            self.wanted = (2 * self.lines).min(MAX_LINES);
        }
    }
}
