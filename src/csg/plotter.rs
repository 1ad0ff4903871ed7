//! What OpenMC's plots show at some points, also at those that lie exactly on a surface.
//!
//! OpenMC gives each point a heading. A point on a surface is on the positive side if it heads there, and on the negative
//! side if it heads along the surface. So a plot in a z-plane shows what is below it, unless that was written upside down.

use std::f64::consts::FRAC_1_SQRT_2;

use glam::DVec3;

use super::{Cell, CellFilter, Content, Csg, FILLED, Fill, Model, NO_TILE};
use crate::geometry::Bounds;

const HEADING: DVec3 = DVec3::new(FRAC_1_SQRT_2, FRAC_1_SQRT_2, 0.0);

/// OpenMC takes a point to be on a surface if the surface's function is smaller than this there.
const ON_SURFACE: f64 = 1e-12;

/// The box around a group of points is grown by this share, so that it holds the surfaces that they lie on.
const MARGIN: f64 = 1e-6;

/// What a plot shows at a point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Plotted {
    Nothing,
    Overlap,
    /// A cell and its material.
    Cell(u32, u32),
}

pub struct Plotter<'a, F> {
    pub model: &'a Model,
    /// It gives the level, and the filled cells that are hidden.
    pub filter: &'a F,
    pub shows_overlaps: bool,
    /// Whether a cell with a material is shown if it lies above the level.
    pub shows_shallow_cells: bool,
}

#[derive(Clone, Copy)]
struct Sample {
    index: usize,
    /// In the frame that it has come to.
    point: DVec3,
    slot: u32,
}

/// What the samples of a group have in common.
#[derive(Clone, Copy)]
struct Way {
    heading: DVec3,
    depth: u32,
    /// What an outer cell has settled. It is shown only if an innermost cell is found too.
    shown: Option<Plotted>,
}

impl<F: CellFilter> Plotter<'_, F> {
    /// Points that lie close together are quickest, since they go down through the universes as a group.
    pub fn plot(&self, points: &[DVec3]) -> Vec<Plotted> {
        let mut found = vec![Plotted::Nothing; points.len()];
        let samples = points.iter().enumerate().map(|(index, &point)| Sample { index, point, slot: 0 });
        let way = Way { heading: HEADING, depth: 0, shown: None };
        self.in_universe(self.model.root, samples.collect(), way, &mut found);
        found
    }

    fn in_universe(&self, universe: u32, mut samples: Vec<Sample>, way: Way, found: &mut [Plotted]) {
        let reach = Bounds::of_points(samples.iter().map(|sample| sample.point));
        let reach = reach.grown(DVec3::splat(MARGIN * (1.0 + reach.magnitude().max_element())));
        let mut taken: Vec<Sample> = Vec::new();
        for (index, cell) in self.model.cells_of(universe) {
            if cell.bounds.intersection(reach).is_empty() {
                continue;
            }
            let region = cell.region.given(&|surface| self.model.surfaces[surface as usize].side_of(reach));
            let holds = |sample: &Sample| self.holds(index, &region, sample.point, way.heading);
            for sample in taken.iter().filter(|sample| holds(sample)) {
                found[sample.index] = Plotted::Overlap;
            }
            let inside = Vec::from_iter(samples.extract_if(.., |sample| holds(sample)));
            if self.shows_overlaps {
                taken.extend(&inside);
            }
            if !inside.is_empty() {
                self.in_cell(index, cell, inside, way, found);
            }
            if samples.is_empty() && taken.is_empty() {
                return;
            }
        }
    }

    fn holds(&self, cell: u32, region: &Csg, point: DVec3, heading: DVec3) -> bool {
        match region {
            &Csg::Half { surface, is_positive } => {
                let implicit = &self.model.surfaces[surface as usize];
                let value = implicit.value(point);
                let lean =
                    if value.abs() < ON_SURFACE { implicit.gradient(point).dot(heading) } else { value };
                let side =
                    if lean == 0.0 { self.model.label_in(&[cell], surface).is_reversed } else { lean > 0.0 };
                side == is_positive
            }
            Csg::All(parts) => parts.iter().all(|part| self.holds(cell, part, point, heading)),
            Csg::Any(parts) => parts.iter().any(|part| self.holds(cell, part, point, heading)),
        }
    }

    fn in_cell(&self, index: u32, cell: &Cell, mut samples: Vec<Sample>, way: Way, found: &mut [Plotted]) {
        let level = self.filter.level();
        let Content::Filled(placement) = &cell.content else {
            let is_shown = self.shows_shallow_cells || level.is_none_or(|level| way.depth >= level);
            for sample in samples.iter().filter(|_| is_shown) {
                let material = match cell.content {
                    Content::Material(material) => material,
                    _ => self.model.slots[(sample.slot + cell.slot) as usize].1,
                };
                found[sample.index] = way.shown.unwrap_or(Plotted::Cell(index, material));
            }
            return;
        };
        let is_hidden = !self.filter.shows_fill_of(index);
        let own = if is_hidden { Plotted::Nothing } else { Plotted::Cell(index, FILLED) };
        let way = Way {
            heading: placement.written_rotation * way.heading,
            depth: way.depth + 1,
            shown: way.shown.or((is_hidden || level == Some(way.depth)).then_some(own)),
        };
        for sample in &mut samples {
            (sample.point, sample.slot) = (placement.local(sample.point), sample.slot + cell.slot);
        }
        match placement.fill {
            Fill::Universe(universe) => self.in_universe(universe, samples, way, found),
            Fill::Lattice(lattice) => self.in_lattice(lattice, samples, way, found),
        }
    }

    /// A point on a wall is in the tile that it heads for, or else in the lower one.
    fn in_lattice(&self, index: u32, samples: Vec<Sample>, way: Way, found: &mut [Plotted]) {
        let lattice = &self.model.lattices[index as usize];
        let grid = &lattice.grid;
        let signs = way.heading.map(|part| if part > 0.0 { 1.0 } else { -1.0 });
        let lean = if grid.is_hexagonal { way.heading.with_z(signs.z) } else { signs };
        let pitch = grid.steps.to_cols_array_2d().map(|step| step[0].hypot(step[1]));
        let nudge = ON_SURFACE * lean * DVec3::new(pitch[0], pitch[1], grid.height);
        let enter = |sample: Sample| {
            let (tile, _) = grid.tile_at(sample.point + nudge, DVec3::ZERO, 0.0, &Bounds::ALL);
            let place = grid.place(tile).filter(|&place| lattice.tiles[place] != NO_TILE);
            let slot = sample.slot + place.and_then(|place| lattice.slots.get(place)).unwrap_or(&0);
            let universe = place.map(|place| lattice.tiles[place]).or(lattice.outer)?;
            Some((universe, Sample { point: sample.point - grid.center(tile), slot, ..sample }))
        };
        let mut entered = Vec::from_iter(samples.into_iter().filter_map(enter));
        entered.sort_by_key(|entry| entry.0);
        for group in entered.chunk_by(|a, b| a.0 == b.0) {
            self.in_universe(group[0].0, group.iter().map(|entry| entry.1).collect(), way, found);
        }
    }
}
