//! The swatches that one of OpenMC's plots gives its samples.

use glam::DVec3;

use crate::analysis::PlotRules;
use crate::csg::{FaultKind, Plotted, Plotter, VOID};
use crate::scene::{Faults, SlicedCells, Visibility};

/// So many neighbouring points are looked up together.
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

    /// Whether every sample needs OpenMC's rules, and not only those on a surface.
    pub fn settles_all(&self) -> bool {
        self.has_own_level || self.overlap.is_some()
    }

    pub fn is_overlap(&self, swatch: Option<u32>) -> bool {
        swatch.is_some() && swatch == self.overlap
    }

    /// The palette's swatch whose label this one has.
    pub fn named_as(&self, swatch: u32) -> u32 {
        match Some(swatch) {
            own if own == self.overlap => FaultKind::Overlap as u32,
            own if own == self.void => self.cells.palette().of_material(VOID),
            _ => swatch,
        }
    }

    pub fn swatch(&self, cell: u32, material: u32) -> Option<u32> {
        self.void.filter(|_| material == VOID).or_else(|| self.cells.swatch(cell, material))
    }

    /// By OpenMC's rules.
    pub fn swatches(&self, points: &[DVec3]) -> Vec<Option<u32>> {
        let plotter = Plotter {
            model: self.cells.model(),
            filter: self.cells,
            shows_overlaps: self.overlap.is_some(),
            shows_shallow_cells: !self.has_own_level,
        };
        let swatch = |plotted: Plotted| match plotted {
            Plotted::Nothing => None,
            Plotted::Overlap => self.overlap,
            Plotted::Cell(cell, material) => self.swatch(cell, material),
        };
        points.chunks(GROUP).flat_map(|group| plotter.plot(group)).map(swatch).collect()
    }
}
