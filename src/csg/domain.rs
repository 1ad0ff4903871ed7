//! The space that a universe is compiled for.

use super::solid::implicit::Implicit;
use super::solid::lattice::Grid;
use crate::geometry::Bounds;

/// The part of a frame that a ray can be in.
#[derive(Clone, Debug)]
pub struct Domain {
    pub bounds: Bounds,
    /// The walls of a hexagonal tile, each of which is negative inside.
    pub walls: Vec<Implicit>,
}

impl Domain {
    pub fn of(bounds: Bounds) -> Self {
        Self { bounds, walls: Vec::new() }
    }

    pub fn of_tile(grid: &Grid) -> Self {
        let walls =
            [0, 1, 3].into_iter().filter(|_| grid.is_hexagonal).map(|family| grid.wall_normal(family));
        let walls = walls.flat_map(|normal| [normal, -normal]).map(|normal| Implicit::plane(normal, 1.0));
        Self { bounds: grid.tile_bounds(), walls: walls.collect() }
    }

    pub fn is_like(&self, other: &Self) -> bool {
        let holds = |a: Bounds, b: Bounds| a.union(b.interior()) == a;
        let is_same_wall = |(a, b): (&Implicit, &Implicit)| a.anchor == b.anchor;
        holds(self.bounds, other.bounds)
            && holds(other.bounds, self.bounds)
            && self.walls.len() == other.walls.len()
            && self.walls.iter().zip(&other.walls).all(is_same_wall)
    }
}
