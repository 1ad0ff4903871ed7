//! Measures a model's volumes on a renderer's back end.

use std::sync::Arc;

use super::Renderer;
use crate::gpu::{Focus, Task};
use crate::solids::{FlatUniverses, Span, Volume, VolumeOptions, Volumes};
use crate::support::error::{Error, Result};

impl Renderer {
    /// The volume of each cell and material of an OpenMC model, within the scene's cuts. What is hidden counts too.
    /// [`take_notes`](Self::take_notes) then tells of cells that have no end, that were not found, or whose error is larger than was asked for.
    ///
    /// # Errors
    /// [`Error::Input`] if the scene is no model or the precision makes no sense, [`Error::Device`] if the device fails, and
    /// [`Error::Cancelled`] if `options.progress` is cancelled.
    pub fn volumes(&mut self, options: &VolumeOptions) -> Result<Volumes, Error> {
        let model = self
            .scene
            .model
            .as_ref()
            .ok_or_else(|| Error::Input("only an OpenMC model has cells to measure".into()))?;
        if !(1e-9..=1.0).contains(&options.precision) {
            return Err(Error::Input(format!(
                "the precision must be from 1e-9 to 1, such as 0.001, not {}",
                options.precision
            )));
        }
        let flat = FlatUniverses::new(model);
        let mut renderer = self.helper(&self.scene.with_solid(Arc::clone(&flat.solid)));
        let has_device = renderer.adapter().is_some();
        let mut device = |spans: &[Span]| {
            let on_gpu = renderer.try_gpu("chords", |tracer, oracle| {
                let uploaded = tracer.upload(oracle, Focus::of_rays(oracle, &[]), 0.0)?;
                tracer.probing_kernel(&uploaded, Task::Chords)?.chords(oracle, spans)
            })?;
            let chords = on_gpu.unwrap_or_else(|| renderer.oracle().chords(spans));
            Ok(chords.into_iter().map(Option::unwrap_or_default).collect())
        };
        let volumes = model.volumes(&flat, &self.scene.cuts, options, has_device.then_some(&mut device))?;
        self.notes.extend(renderer.notes.into_iter().chain(notes(&volumes, options.precision)));
        Ok(volumes)
    }
}

fn notes(volumes: &Volumes, precision: f64) -> impl Iterator<Item = String> {
    let count = |is_so: &dyn Fn(&Volume) -> bool| volumes.cells.iter().filter(|volume| is_so(volume)).count();
    let is_rough = |volume: &&Volume| volume.error > 1.5 * precision * volume.value;
    let notes = [
        (volumes.thin_cells, "cells that were too thin for a GPU's f32, and were measured on the CPU"),
        (
            count(&|volume| volume.value.is_infinite()),
            "cells that have no end, and so the volume `inf`; --cut gives them one",
        ),
        (count(&|volume| volume.value == 0.0), "cells that no line met, and so have the volume 0"),
        (
            volumes.cells.iter().chain(&volumes.materials).filter(is_rough).count(),
            "volumes that fell short of --precision, as their errors show",
        ),
    ];
    notes.into_iter().filter(|note| note.0 > 0).map(|(count, what)| format!("{what}: {count}"))
}
