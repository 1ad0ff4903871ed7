//! A graph's box, and the steps of its axes.

use glam::DVec3;

use super::grid_lines::GridLines;
use crate::geometry::{Bounds, Plane};
use crate::util::number::round_step;

/// The kernel has room for this many. Further surfaces take the box's own.
pub const MAX_GRID_LINES: usize = 8;

/// An axis has at most this many steps, and at least 0.4 times as many.
const MOST_STEPS: f64 = 11.0;

#[derive(Clone, Debug)]
pub struct Graph {
    pub bounds: Bounds,
    /// Grid lines and numbers are at its multiples.
    pub step: DVec3,
    /// The grey of the axes.
    pub ink: f64,
    /// The first is that of the box.
    pub grid_lines: Vec<GridLines>,
}

impl Graph {
    pub fn new(bounds: Bounds, background: DVec3) -> Self {
        let is_on_paper = background.element_sum() > 0.55;
        let step = (bounds.size() / MOST_STEPS).map(round_step);
        let ink = if is_on_paper { 0.02 } else { 0.8 };
        Self { bounds, step, ink, grid_lines: vec![GridLines::of_box(bounds, step)] }
    }

    /// The cuts that leave the box.
    pub fn walls(&self) -> impl Iterator<Item = Plane> {
        let normals = DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]);
        normals.map(|normal| Plane { normal, offset: -self.bounds.range_along(normal).1 })
    }
}
