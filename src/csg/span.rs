//! The parts of a line that lie in one cell, in that cell's own universe. Volumes are measured from these.

use glam::DVec3;

use super::solid::{Solid, Trail};

/// The points origin + t direction from t = 0 to `length`, measured as the steps of `cell` measure.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub origin: DVec3,
    pub direction: DVec3,
    pub length: f64,
    pub cell: u32,
    /// The model's material that this instance of the cell holds.
    pub material: u32,
    /// The share of its box that a unit of its length stands for.
    pub weight: f64,
    /// For a whole spoke, how far `origin` is from the hub. Each unit of length then counts with the square of that distance.
    pub from_hub: Option<f64>,
}

impl Span {
    /// Calls `found` with the two ends of each part that is in the cell.
    #[inline]
    pub fn for_each_part(&self, solid: &Solid, trail: &mut Trail, mut found: impl FnMut(f64, f64)) {
        let first = solid.slots[self.cell as usize];
        for stretch in solid.stretches(trail, first, self.origin, self.direction, 0.0..self.length) {
            if solid.interior(stretch.interior).is_some_and(|interior| interior.object == self.cell) {
                found(stretch.enter, stretch.leave);
            }
        }
    }

    /// The length of the parts in the cell, or for a whole spoke the integral of r² along them.
    pub fn chord(&self, solid: &Solid, trail: &mut Trail) -> f64 {
        let mut chord = 0.0;
        self.for_each_part(solid, trail, |start, end| {
            let mean_square = |hub: f64| (hub + start) * (hub + end) + (end - start).powi(2) / 3.0;
            chord += (end - start) * self.from_hub.map_or(1.0, mean_square);
        });
        chord
    }
}
