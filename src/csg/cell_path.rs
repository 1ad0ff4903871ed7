//! The universes and lattices that hold a point.

use glam::{DVec3, I64Vec3};

use super::Fill;

/// One universe or lattice on the path from the root to a point.
#[derive(Clone, Debug, PartialEq)]
pub struct Stage {
    pub fill: Fill,
    /// The point, in the frame of `fill`.
    pub point: DVec3,
    /// Every cell of a universe that holds the point. The first wins.
    pub cells: Vec<u32>,
    /// A lattice's tile: its indices, and whether it is one of the lattice's own.
    pub tile: Option<(I64Vec3, bool)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct CellPath {
    pub stages: Vec<Stage>,
    /// The innermost cell and its material, unless no cell is defined there.
    pub end: Option<(u32, u32)>,
}
