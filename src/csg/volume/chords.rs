//! The parts of a line that are in one cell, in that cell's own universe.

use std::sync::Arc;

use glam::DVec3;

use crate::csg::Model;
use crate::csg::compile::{CellFilter, compile_each_cell};
use crate::csg::solid::{Interior, Solid, Trail};

/// Every universe by itself. A filled cell is an interior here, like any other.
pub struct FlatUniverses {
    /// Its slots hold the first step for each cell.
    pub solid: Arc<Solid>,
    /// What each cell's steps measure from.
    pub origins: Vec<DVec3>,
}

struct OwnCells;

impl CellFilter for OwnCells {
    fn is_enclosed(&self) -> bool {
        true
    }

    fn cell(&self, cell: u32, _: u32) -> Option<Interior> {
        Some(Interior { object: cell, material: 0, model_material: 0 })
    }

    fn level(&self) -> Option<u32> {
        Some(0)
    }
}

impl FlatUniverses {
    pub fn new(model: &Model) -> Self {
        let (solid, cells) = compile_each_cell(model, &OwnCells);
        let (slots, origins) = cells.into_iter().unzip();
        Self { solid: Arc::new(Solid { slots, ..solid }), origins }
    }
}

/// The points origin + t direction from t = 0 to `length`, measured as the steps of `cell` measure.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub origin: DVec3,
    pub direction: DVec3,
    pub length: f64,
    pub cell: u32,
    /// What this instance of the cell holds.
    pub material: u32,
    /// The share of its box that a unit of its length stands for.
    pub weight: f64,
    /// For a whole spoke, how far `origin` is from the hub. Each unit of length then counts with the square of that distance.
    pub from_hub: Option<f64>,
}

impl Span {
    /// Gives `found` the two ends of each part that is in the cell.
    #[inline]
    pub fn for_each_part(&self, solid: &Solid, trail: &mut Trail, mut found: impl FnMut(f64, f64)) {
        let (mut t, root) = (0.0, solid.slots[self.cell as usize]);
        let mut link = solid.start_from(trail, root, self.origin, self.direction, t);
        loop {
            let end = trail.nearest().until.min(self.length);
            if solid.interior(link).is_some_and(|interior| interior.object == self.cell) {
                found(t, end);
            }
            if end >= self.length {
                return;
            }
            (t, link) = (end, solid.advance(trail));
        }
    }

    /// The length of all those parts, or for a whole spoke the integral of r² along them.
    pub fn chord(&self, solid: &Solid, trail: &mut Trail) -> f64 {
        let mut chord = 0.0;
        self.for_each_part(solid, trail, |start, end| {
            let mean_square = |hub: f64| (hub + start) * (hub + end) + (end - start).powi(2) / 3.0;
            chord += (end - start) * self.from_hub.map_or(1.0, mean_square);
        });
        chord
    }
}
