//! The way from the root to a point, found by asking every cell in turn.
//!
//! This is the definition that a `Solid` is compiled from. It is slow, and uses none of that code.

use glam::DVec3;

use super::cell_path::Stage;
use super::{CellPath, Content, Fill, Model};
use crate::geometry::Bounds;

impl Model {
    pub fn path_to(&self, mut point: DVec3) -> CellPath {
        let mut path = CellPath { stages: Vec::new(), end: None };
        let (mut next, mut slot) = (Some(Fill::Universe(self.root)), 0);
        while let Some(fill) = next.take() {
            let mut stage = Stage { fill, point, cells: Vec::new(), tile: None };
            match fill {
                Fill::Universe(universe) => {
                    let holding = self
                        .cells_of(universe)
                        .filter(|(_, cell)| cell.region.contains(&self.surfaces, point));
                    stage.cells = holding.map(|found| found.0).collect();
                    if let Some(&index) = stage.cells.first() {
                        let cell = &self.cells[index as usize];
                        slot += cell.slot;
                        match &cell.content {
                            Content::Material(material) => path.end = Some((index, *material)),
                            Content::Listed(_) => path.end = Some(self.slots[slot as usize]),
                            Content::Filled(placement) => {
                                (next, point) = (Some(placement.fill), placement.local(point))
                            }
                        }
                    }
                }
                Fill::Lattice(index) => {
                    let lattice = &self.lattices[index as usize];
                    let (tile, _) = lattice.grid.tile_at(point, DVec3::ZERO, 0.0, &Bounds::ALL);
                    slot += lattice.slot_at(tile);
                    next = lattice.universe_at(tile).map(Fill::Universe);
                    point -= lattice.grid.center(tile);
                    stage.tile = Some((tile.as_i64vec3(), lattice.own_place(tile).is_some()));
                }
            }
            path.stages.push(stage);
        }
        path
    }

    /// Describes a stage, such as `universe 1, cell 4` or `lattice 20, tile (3, 0)`.
    pub fn describe(&self, stage: &Stage) -> String {
        let name = self.fill_name(stage.fill);
        let (Fill::Lattice(index), Some((tile, is_own))) = (stage.fill, stage.tile) else {
            let ids: Vec<String> =
                stage.cells.iter().map(|&cell| self.cells[cell as usize].id.to_string()).collect();
            return if ids.is_empty() {
                format!("{name}, no cell")
            } else {
                format!("{name}, cell {}", ids.join(" and "))
            };
        };
        // A hexagonal lattice counts from its centre, and a rectangular one from its lower left.
        let grid = &self.lattices[index as usize].grid;
        let middle = if grid.is_hexagonal { i64::from(grid.counts.x / 2) } else { 0 };
        let layer = if grid.height > 0.0 { format!(", {}", tile.z) } else { String::new() };
        format!(
            "{name}, {}tile ({}, {}{layer})",
            if is_own { "" } else { "outer " },
            tile.x - middle,
            tile.y - middle
        )
    }
}
