//! The lines through a cell's boxes, and the spans of them that the cells and tiles above it hold.

use std::ops::Range;

use fastrand::Rng;
use glam::DVec3;

use super::classes::{Classes, Holding, boxes_of};
use super::flat::FlatUniverses;
use super::spokes::{Spoke, Spokes};
use crate::analysis::cover::tight_cover;
use crate::csg::{Content, Implicit, Model, Span, Trail, VOID};
use crate::geometry::{Bounds, ClipInterval, Plane, WorldRay};

/// 2⁶⁴ times 1/p and 1/p², where p³ = p + 1, and times the golden section. Their multiples cover a cube evenly.
const STEPS: [u64; 3] = [0xc13f_a9a9_02a6_328f, 0x91e1_0da5_c79e_7b1d, 0x9e37_79b9_7f4a_7c15];

/// 2⁶⁴ times √2 - 1, which moves the start of a spoke.
const SPOKE_STEP: u64 = 0x6a09_e667_f3bc_c909;

/// Each replicate has its own hub, within this share of a box's sides around its middle. So no foil lies along all spokes.
const HUB_SPREAD: f64 = 0.25;

/// The lines' directions are chosen by at most this many of a cell's surfaces.
const GUIDING_SURFACES: usize = 16;

/// A box in the cell's universe, for all the instances of one class.
#[derive(Clone, Copy)]
pub struct Stratum {
    pub class: u32,
    pub bounds: Bounds,
    /// The total volume of this box and all earlier boxes, over all their instances.
    pub volume: f64,
    pub layout: Layout,
}

/// How the lines of a box run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    Parallel,
    /// The lines are the spokes of one of the cell's surfaces.
    ToSurface,
    /// The lines are spokes to the faces of the box.
    ToFaces,
}

/// Some of the lines of one cell's replicate, by their numbers.
pub struct Batch {
    pub cell: u32,
    pub replicate: usize,
    pub lines: Range<u64>,
}

pub struct Lines<'a> {
    pub model: &'a Model,
    pub flat: &'a FlatUniverses,
    pub classes: &'a Classes,
    pub cuts: &'a [Plane],
    pub seed: u64,
    /// Whether this is a *glance*, whose lines are only to meet each cell, and not to measure it.
    pub is_glance: bool,
}

impl Lines<'_> {
    pub fn strata(&self, index: u32) -> Vec<Stratum> {
        let cell = &self.model.cells[index as usize];
        let within = |class: usize| cell.bounds.intersection(self.classes.all[class].bounds);
        let classes = self.classes.of_universe[cell.universe as usize].clone();
        self.summed(
            index,
            classes.flat_map(|class| {
                boxes_of(self.model, cell, within(class), self.is_glance)
                    .map(move |bounds| (class as u32, bounds))
            }),
        )
    }

    /// Some of the surfaces that a cell lies on one side of, with that side.
    fn guides(&self, cell: u32) -> impl Iterator<Item = (&Implicit, bool)> + Clone {
        let halves = self.model.cells[cell as usize].region.outer_halves().take(GUIDING_SURFACES);
        halves.map(|(index, side)| (&self.model.surfaces[index as usize], side))
    }

    fn summed(&self, cell: u32, boxes: impl Iterator<Item = (u32, Bounds)>) -> Vec<Stratum> {
        let spokes = Spokes::through(self.guides(cell));
        let mut volume = 0.0;
        let stratum = |(class, bounds): (u32, Bounds)| {
            // In a glance all boxes get as many lines, however small they are.
            let instances = self.classes.all[class as usize].count();
            volume += if self.is_glance { 1.0 } else { instances * bounds.size().element_product() };
            let has_spokes = spokes.as_ref().is_some_and(|spokes| spokes.suit(bounds));
            Stratum {
                class,
                bounds,
                volume,
                layout: if has_spokes { Layout::ToSurface } else { Layout::Parallel },
            }
        };
        boxes.filter(|(_, bounds)| bounds.has_volume()).map(stratum).collect()
    }

    /// Covers a cell with many small boxes, which fit a slanted wire or scattered parts better. Returns None if
    /// they gain little.
    pub fn tightened(&self, cell: u32, strata: &[Stratum]) -> Option<Vec<Stratum>> {
        let region = &self.model.cells[cell as usize].region;
        let boxes = Vec::from_iter(strata.iter().map(|stratum| stratum.bounds));
        let cover = tight_cover(&self.model.surfaces, region, &boxes);
        let tight = self.summed(cell, cover.map(|(whole, bounds)| (strata[whole].class, bounds)));
        let total = |strata: &[Stratum]| strata.last().map_or(0.0, |last| last.volume);
        (total(&tight) < 0.1 * total(strata)).then_some(tight)
    }

    /// A line runs from one face of a box to the opposite one. Where it leaves by a side it comes back by the other, so that
    /// all lines are equally long and every point is equally likely. A replicate's lines are parallel, and to no axis.
    pub fn spans(&self, trail: &mut Trail, strata: &[Stratum], batch: &Batch, is_in_f64: bool) -> Vec<Span> {
        // Seeds that are close together give related numbers, and so would understate the error.
        let scrambled = |seed: u64| Rng::with_seed(seed).u64(..);
        let mut random = Rng::with_seed(scrambled(
            scrambled(self.seed) ^ (u64::from(batch.cell) << 8 | batch.replicate as u64),
        ));
        let (shifts, total) =
            ([(); 3].map(|()| random.u64(..)), strata.last().map_or(0.0, |last| last.volume));
        let slopes = DVec3::new(0.3 + 0.6 * random.f64(), 0.3 + 0.6 * random.f64(), 1.0);
        let signs = DVec3::from([(); 3].map(|()| if random.bool() { 1.0 } else { -1.0 }));
        let (spokes, spoke_shift) = (Spokes::through(self.guides(batch.cell)), random.u64(..));
        let hub = 0.5 + HUB_SPREAD * (DVec3::from([(); 3].map(|()| random.f64())) - 0.5);
        // The lines head across a slanted wall, since few lines that ran along a thin wedge would meet it.
        let wall = self.guides(batch.cell).map(|half| half.0).find(|wall| wall.is_slanted());
        let signs = wall
            .map_or(signs, |wall| DVec3::select(wall.linear.cmpeq(DVec3::ZERO), signs, wall.linear.signum()));
        let turned =
            |vector: DVec3| signs * DVec3::from([0, 1, 2].map(|axis| vector[(axis + batch.replicate) % 3]));
        let (mut spans, mut holdings, mut parts) = (Vec::new(), Vec::new(), [Vec::new(), Vec::new()]);
        for line in batch.lines.clone() {
            let share = |shift: u64, step: u64| {
                (shift.wrapping_add(line.wrapping_mul(step)) >> 11) as f64 / 2f64.powi(53)
            };
            let [u, v, choice] = [0, 1, 2].map(|axis| share(shifts[axis], STEPS[axis]));
            let index =
                strata.partition_point(|stratum| stratum.volume <= choice * total).min(strata.len() - 1);
            let (Stratum { class, bounds, volume, layout }, before) =
                (strata[index], index.checked_sub(1).map_or(0.0, |before| strata[before].volume));
            holdings.clear();
            holdings.extend(self.classes.holdings(class, (choice * total - before) / (volume - before)));

            let material = self.material(batch.cell, &holdings);
            let mut add = |origin: DVec3, direction: DVec3, length: f64, weight: f64, from_hub| {
                let whole = Span { origin, direction, length, cell: batch.cell, material, weight, from_hub };
                self.clip(trail, &whole, &holdings, &mut parts);
                spans.extend(parts[0].iter().map(|&part| self.part_for(batch.cell, &whole, part)));
            };
            let numbers = [u, v, share(spoke_shift, SPOKE_STEP)];
            let spoke = match layout {
                Layout::Parallel => None,
                Layout::ToSurface => spokes.as_ref().map(|spokes| spokes.spoke(numbers, bounds)),
                Layout::ToFaces => Some(Spoke::to_face(numbers, hub, bounds, is_in_f64)),
            };
            if let Some(Spoke { origin, direction, length, area, is_whole }) = spoke {
                if length > 0.0 {
                    add(
                        origin,
                        direction,
                        length,
                        area / bounds.size().element_product(),
                        is_whole.then_some(0.0),
                    );
                }
                continue;
            }

            let (direction, length) = (bounds.size() * turned(slopes)).normalize_and_length();
            let start = DVec3::new(u, v, 0.0);
            let wraps = ((1.0 - start) / slopes).min(DVec3::ONE);
            let ends = [0.0, wraps.x.min(wraps.y), wraps.x.max(wraps.y), 1.0];
            for ends in ends.windows(2).filter(|ends| ends[0] < ends[1]) {
                let in_cube = start + ends[0] * slopes
                    - (start + ends[0].midpoint(ends[1]) * slopes).floor().with_z(0.0);
                let origin = bounds.center() + bounds.size() * turned(in_cube - 0.5);
                add(origin, direction, length * (ends[1] - ends[0]), length.recip(), None);
            }
        }
        spans
    }

    /// A part of a `span` that is in the frame of `cell`, as that cell's steps measure it.
    fn part_for(&self, cell: u32, span: &Span, (start, end): (f64, f64)) -> Span {
        let origin = span.origin - self.flat.origins[cell as usize] + start * span.direction;
        Span { origin, length: end - start, cell, from_hub: span.from_hub.map(|hub| hub + start), ..*span }
    }

    /// Leaves in `parts[0]` what the holdings and the cuts keep of a span.
    fn clip(
        &self,
        trail: &mut Trail,
        span: &Span,
        holdings: &[Holding],
        [parts, kept]: &mut [Vec<(f64, f64)>; 2],
    ) {
        let narrow = |parts: &mut Vec<(f64, f64)>, span: &Span, planes: &[Plane]| {
            let ClipInterval { enter, leave } =
                ClipInterval::of(&WorldRay::new(span.origin, span.direction), planes);
            parts.iter_mut().for_each(|part| *part = (part.0.max(enter.t), part.1.min(leave.t)));
            parts.retain(|part| part.0 < part.1);
        };
        let slab = |normal: DVec3, half: f64| [normal, -normal].map(|normal| Plane { normal, offset: -half });
        parts.clear();
        parts.push((0.0, span.length));
        let mut span = *span;
        for &holding in holdings {
            match holding {
                Holding::Tile { lattice, tile } => {
                    let grid = &self.model.lattices[lattice as usize].grid;
                    // A class's box is larger than the tile if it was merged with that of a cell's fill.
                    let half = grid.tile_bounds().max;
                    let reach = span.origin.abs().max((span.origin + span.length * span.direction).abs());
                    for axis in (0..3).filter(|&axis| reach[axis] > half[axis]) {
                        narrow(parts, &span, &slab(DVec3::AXES[axis], half[axis]));
                    }
                    for family in [0, 1, 3].into_iter().filter(|_| grid.is_hexagonal) {
                        let (normal, bands) = grid.wall_normal(family).normalize_and_length();
                        narrow(parts, &span, &slab(normal, bands.recip()));
                    }
                    span.origin += grid.center(tile.as_dvec3());
                }
                Holding::Cell(cell) => {
                    if let Some(placement) = self.model.cells[cell as usize].placement() {
                        (span.origin, span.direction) = placement.outer_ray(span.origin, span.direction);
                    }
                    for part in parts.drain(..) {
                        self.part_for(cell, &span, part).for_each_part(
                            &self.flat.solid,
                            trail,
                            |start, end| match kept.last_mut() {
                                Some(last) if last.1 == part.0 + start => last.1 = part.0 + end,
                                _ => kept.push((part.0 + start, part.0 + end)),
                            },
                        );
                    }
                    std::mem::swap(parts, kept);
                }
            }
        }
        narrow(parts, &span, self.cuts);
    }

    fn material(&self, cell: u32, holdings: &[Holding]) -> u32 {
        let slot = |holding: &Holding| match *holding {
            Holding::Cell(cell) => self.model.cells[cell as usize].slot,
            Holding::Tile { lattice, tile } => self.model.lattices[lattice as usize].slot_at(tile.as_dvec3()),
        };
        let cell = &self.model.cells[cell as usize];
        match cell.content {
            Content::Material(material) => material,
            Content::Listed(_) => {
                self.model.slots[(cell.slot + holdings.iter().map(slot).sum::<u32>()) as usize].1
            }
            Content::Filled(_) => VOID,
        }
    }
}
