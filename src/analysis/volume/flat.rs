//! The model as volumes are measured in it: each universe apart from those that hold it.

use std::sync::Arc;

use glam::DVec3;

use crate::csg::{CellFilter, Interior, Model, Solid, compile_each_cell};

/// Each universe is compiled by itself. A filled cell is an interior here, like any other.
pub struct FlatUniverses {
    /// The solid's slots hold the first step for each cell.
    pub solid: Arc<Solid>,
    /// The point that each cell's steps measure from.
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
