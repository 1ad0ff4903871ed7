//! What tracing needs of a graph: its box, and the grid lines on its walls and surfaces.

use glam::{DMat3, DVec3};

use crate::geometry::{Bounds, Plane};
use crate::util::number::round_step;

/// The kernel has room for this many sets of grid lines. Further surfaces take the box's own.
pub const MAX_GRID_LINES: usize = 8;

/// An axis has at most this many steps, and at least 0.4 times as many.
const MOST_STEPS: f64 = 11.0;

#[derive(Clone, Debug)]
pub struct Graph {
    pub bounds: Bounds,
    /// Grid lines and numbers are at multiples of the step.
    pub step: DVec3,
    /// The grey of the axes.
    pub ink: f64,
    /// The box's own lines come first, and then those of the surfaces that have their own.
    pub grid_lines: Vec<GridLines>,
}

impl Graph {
    pub fn new(bounds: Bounds, background: DVec3) -> Self {
        let is_on_paper = background.element_sum() > 0.55;
        let step = (bounds.size() / MOST_STEPS).map(round_step);
        let ink = if is_on_paper { 0.02 } else { 0.8 };
        Self { bounds, step, ink, grid_lines: vec![GridLines::across(DVec3::AXES, bounds, step)] }
    }

    /// The cuts that leave the box.
    pub fn walls(&self) -> impl Iterator<Item = Plane> {
        let normals = DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]);
        normals.map(|normal| Plane { normal, offset: -self.bounds.range_along(normal).1 })
    }
}

/// Lines are where a coordinate of q = `rows` x + `offset` is whole, for x measured from the box's centre.
/// A row of zeros gives none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GridLines {
    pub rows: DMat3,
    pub offset: DVec3,
    /// Whether the first two coordinates give meridians instead, at equal steps of their angle.
    pub is_polar: bool,
}

impl GridLines {
    /// Planes across these directions, at the multiples of the `step` of the axis that each is nearest to.
    pub fn across(directions: [DVec3; 3], bounds: Bounds, step: DVec3) -> Self {
        let [x, y, z] = directions.map(|direction| direction / step[direction.abs().max_position()]);
        let rows = DMat3::from_cols(x, y, z).transpose();
        Self { rows, offset: (rows * bounds.center()).fract(), is_polar: false }
    }
}
