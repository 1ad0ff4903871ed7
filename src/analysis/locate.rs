//! Finds the cell and the material at points of a model.

use std::sync::Arc;

use glam::DVec3;

use crate::backend::SceneTracer;
use crate::csg::{CellFilter, Interior, compile};
use crate::render::Location;
use crate::util::error::Result;

/// Gives every cell an interior of its own, void cells too.
pub struct EveryCell;

impl CellFilter for EveryCell {
    const IS_FOR_POINTS: bool = true;

    fn cell(&self, cell: u32, material: u32) -> Option<Interior> {
        Some(Interior { object: cell, material: 0, model_material: material })
    }
}

/// A model that is compiled with nothing hidden or cut away.
pub struct CellLocator(SceneTracer);

impl CellLocator {
    /// Shares the device of `tracer`. Returns None if its scene is no model, or no cell has any volume.
    pub fn new(tracer: &SceneTracer) -> Option<Self> {
        let scene = tracer.scene();
        let compiled = scene.with_solid(Arc::new(compile(scene.model.as_ref()?, &EveryCell)));
        compiled.solid().is_some().then(|| Self(tracer.for_scene(&compiled)))
    }

    /// Adds to `notes` if work went to the CPU.
    pub fn locate(&mut self, points: &[DVec3], notes: &mut Vec<String>) -> Result<Vec<Option<Location>>> {
        let found = self.0.locate(points)?;
        notes.append(&mut self.0.notes);
        let location = |(cell, material)| self.0.scene().location(cell, material);
        Ok(found.into_iter().map(|found| found.and_then(location)).collect())
    }
}
