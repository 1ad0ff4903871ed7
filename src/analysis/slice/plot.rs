//! What OpenMC's plots show at some points, also at those that lie exactly on a surface.
//!
//! OpenMC gives each point a heading. A point on a surface is on the positive side if it heads there, and on the negative
//! side if it heads along the surface. So a plot in a z-plane shows what is below it, unless that was written upside down.

use std::f64::consts::FRAC_1_SQRT_2;

use glam::DVec3;

use super::cells::{BLANK, SlicedCells};
use super::options::PlotRules;
use crate::csg::{Cell, Content, Csg, FILLED, FaultKind, Fill, VOID};
use crate::geometry::Bounds;
use crate::scene::{Faults, Visibility};

const HEADING: DVec3 = DVec3::new(FRAC_1_SQRT_2, FRAC_1_SQRT_2, 0.0);

/// OpenMC takes a point to be on a surface if the surface's function is smaller than this there.
const ON_SURFACE: f64 = 1e-12;

/// The box around a group of points is grown by this share, so that it holds the surfaces that they lie on.
const MARGIN: f64 = 1e-6;

/// This many neighbouring points are looked up together.
const GROUP: usize = 256;

const WHITE: [u8; 3] = [255; 3];

#[derive(Clone, Copy)]
pub struct Plot<'a> {
    cells: &'a SlicedCells,
    /// The swatch of void, unless that is shown like any other cell.
    void: Option<u32>,
    /// The swatch of overlaps, if they are shown.
    overlap: Option<u32>,
    has_own_level: bool,
}

#[derive(Clone, Copy)]
struct Sample {
    index: usize,
    /// The point is in the frame of the universe or lattice that the sample has reached.
    point: DVec3,
    slot: u32,
}

/// What the samples of a group have in common.
#[derive(Clone, Copy)]
struct Way {
    heading: DVec3,
    depth: u32,
    /// The swatch that an outer cell has settled. It is shown only if an innermost cell is found too.
    shown: Option<u32>,
}

impl<'a> Plot<'a> {
    /// Adds the plot's own swatches to `colors`.
    pub fn new(
        rules: PlotRules,
        cells: &'a SlicedCells,
        visibility: &Visibility,
        colors: &mut Vec<[u8; 3]>,
    ) -> Self {
        let mut add = |color: [u8; 3]| {
            colors.push(color);
            colors.len() as u32 - 1
        };
        let is_void_white = !visibility.coloring.shows_void && visibility.faults != Faults::Alone;
        Self {
            cells,
            void: is_void_white.then(|| add(WHITE)),
            overlap: rules.overlap_color.map(add),
            has_own_level: rules.level.is_some() && rules.level == visibility.coloring.level,
        }
    }

    /// Whether OpenMC's rules are needed for every sample, and not only for the samples on a surface.
    pub fn settles_all(&self) -> bool {
        self.has_own_level || self.overlap.is_some()
    }

    pub fn is_overlap(&self, swatch: u32) -> bool {
        Some(swatch) == self.overlap
    }

    /// The swatch of the palette whose label `swatch` takes in the legend.
    pub fn named_as(&self, swatch: u32) -> u32 {
        match Some(swatch) {
            own if own == self.overlap => FaultKind::Overlap as u32,
            own if own == self.void => self.cells.swatches.palette.of_material(VOID),
            _ => swatch,
        }
    }

    pub fn swatch(&self, cell: u32, material: u32) -> u32 {
        self.void.filter(|_| material == VOID).unwrap_or_else(|| self.cells.swatch(cell, material))
    }

    /// The swatch of each point, by OpenMC's rules. Neighbouring points go down through the universes as a group.
    pub fn swatches(&self, points: &[DVec3]) -> Vec<u32> {
        let mut found = vec![BLANK; points.len()];
        for (group, found) in points.chunks(GROUP).zip(found.chunks_mut(GROUP)) {
            let samples = group.iter().enumerate().map(|(index, &point)| Sample { index, point, slot: 0 });
            let way = Way { heading: HEADING, depth: 0, shown: None };
            self.in_universe(self.cells.model.root, samples.collect(), way, found);
        }
        found
    }

    fn in_universe(&self, universe: u32, mut samples: Vec<Sample>, way: Way, found: &mut [u32]) {
        let reach = Bounds::of_points(samples.iter().map(|sample| sample.point));
        let reach = reach.grown(DVec3::splat(MARGIN * (1.0 + reach.magnitude().max_element())));
        let mut taken: Vec<Sample> = Vec::new();
        for (index, cell) in self.cells.model.cells_of(universe) {
            if cell.bounds.intersection(reach).is_empty() {
                continue;
            }
            let region =
                cell.region.given(&|surface| self.cells.model.surfaces[surface as usize].side_of(reach));
            let holds = |sample: &Sample| self.holds(index, &region, sample.point, way.heading);
            for sample in taken.iter().filter(|sample| holds(sample)) {
                found[sample.index] = self.overlap.unwrap_or(BLANK);
            }
            let inside = Vec::from_iter(samples.extract_if(.., |sample| holds(sample)));
            if self.overlap.is_some() {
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
                let implicit = &self.cells.model.surfaces[surface as usize];
                let value = implicit.value(point);
                let lean =
                    if value.abs() < ON_SURFACE { implicit.gradient(point).dot(heading) } else { value };
                let side = if lean == 0.0 {
                    self.cells.model.label_in(&[cell], surface).is_reversed
                } else {
                    lean > 0.0
                };
                side == is_positive
            }
            Csg::All(parts) => parts.iter().all(|part| self.holds(cell, part, point, heading)),
            Csg::Any(parts) => parts.iter().any(|part| self.holds(cell, part, point, heading)),
        }
    }

    fn in_cell(&self, index: u32, cell: &Cell, mut samples: Vec<Sample>, way: Way, found: &mut [u32]) {
        let level = self.cells.swatches.visibility.coloring.level;
        let Content::Filled(placement) = &cell.content else {
            let is_shown = !self.has_own_level || level.is_none_or(|level| way.depth >= level);
            for sample in samples.iter().filter(|_| is_shown) {
                let material = match cell.content {
                    Content::Material(material) => material,
                    _ => self.cells.model.slots[(sample.slot + cell.slot) as usize].1,
                };
                found[sample.index] = way.shown.unwrap_or_else(|| self.swatch(index, material));
            }
            return;
        };
        let is_hidden = self.cells.swatches.hidden.cells[index as usize];
        let own = if is_hidden { BLANK } else { self.swatch(index, FILLED) };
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
    fn in_lattice(&self, index: u32, samples: Vec<Sample>, way: Way, found: &mut [u32]) {
        let lattice = &self.cells.model.lattices[index as usize];
        let grid = &lattice.grid;
        let signs = way.heading.map(|part| if part > 0.0 { 1.0 } else { -1.0 });
        let lean = if grid.is_hexagonal { way.heading.with_z(signs.z) } else { signs };
        let pitch = grid.steps.to_cols_array_2d().map(|step| step[0].hypot(step[1]));
        let nudge = ON_SURFACE * lean * DVec3::new(pitch[0], pitch[1], grid.height);
        let enter = |sample: Sample| {
            let (tile, _) = grid.tile_at(sample.point + nudge, DVec3::ZERO, 0.0, &Bounds::ALL);
            let slot = sample.slot + lattice.slot_at(tile);
            let universe = lattice.universe_at(tile)?;
            Some((universe, Sample { point: sample.point - grid.center(tile), slot, ..sample }))
        };
        let mut entered = Vec::from_iter(samples.into_iter().filter_map(enter));
        entered.sort_by_key(|entry| entry.0);
        for group in entered.chunk_by(|a, b| a.0 == b.0) {
            self.in_universe(group[0].0, group.iter().map(|entry| entry.1).collect(), way, found);
        }
    }
}
