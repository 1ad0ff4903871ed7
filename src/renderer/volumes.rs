//! Measures a model's volumes on a renderer's back end.

use std::sync::Arc;

use super::Renderer;
use crate::csg::{CheckOptions, Fault, FlatUniverses, Model, Span, Volume, VolumeOptions, Volumes};
use crate::gpu::{Focus, Task};
use crate::util::error::{Error, Result};

/// The rest of the overlaps are counted.
const MOST_OVERLAPS: usize = 10;

impl Renderer {
    /// The volume of each cell and material of an OpenMC model, within the scene's cuts. What is hidden counts too.
    /// [`take_notes`](Self::take_notes) then names the cells that overlap, that have no end or that were not found, and counts the volumes
    /// whose error is larger than was asked for.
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
        let volumes = model.volumes(
            &flat,
            &self.scene.presentation.cuts,
            options,
            has_device.then_some(&mut device),
        )?;
        let progress = options.progress.clone().unwrap_or_default().aside();
        let search = CheckOptions { progress: Some(progress.clone()), ..CheckOptions::default() };
        let overlaps = overlap_notes(model, &model.overlaps(&search, &self.scene.presentation.cuts));
        progress.fail_if_cancelled()?;
        self.notes.extend([renderer.notes, overlaps, notes(model, &volumes, options.precision)].concat());
        Ok(volumes)
    }
}

fn overlap_notes(model: &Model, overlaps: &[Fault]) -> Vec<String> {
    let note = |fault: &Fault| {
        format!("{} overlap, and what they share counts for the first alone", model.cell_list(&fault.cells))
    };
    let more = overlaps.len().saturating_sub(MOST_OVERLAPS);
    let rest = (more > 0).then(|| format!("more overlaps, which `check` lists: {more}"));
    overlaps.iter().take(MOST_OVERLAPS).map(note).chain(rest).collect()
}

fn notes(model: &Model, volumes: &Volumes, precision: f64) -> Vec<String> {
    let cells_of = |value: f64| {
        volumes.cells.iter().zip(0..).filter(move |(volume, _)| volume.value == value).map(|found| found.1)
    };
    let outlying = model.outlying();
    let unmet = cells_of(0.0).filter(|cell| outlying.cells.binary_search(cell).is_err());
    let named = [
        (
            Vec::from_iter(cells_of(f64::INFINITY)),
            "cells that have no end, and so the volume `inf`; --cut gives them one",
        ),
        (Vec::from_iter(unmet), "cells that no line met, and so have the volume 0"),
    ];
    let named = named.iter().filter(|note| !note.0.is_empty());
    let is_rough = |volume: &&Volume| volume.error > 1.5 * precision * volume.value;
    let counted = [
        (volumes.thin_cells, "cells that were too thin for a GPU's f32, and were measured on the CPU"),
        (
            volumes.cells.iter().chain(&volumes.materials).filter(is_rough).count(),
            "volumes that fell short of --precision, as their errors show",
        ),
    ];
    let mut notes =
        Vec::from_iter(model.outlying_remark(&outlying, "measured").map(|remark| remark.to_string()));
    notes.extend(named.map(|(cells, what)| format!("{what}: {}", model.cell_list(cells))));
    notes.extend(counted.iter().filter(|note| note.0 > 0).map(|(count, what)| format!("{what}: {count}")));
    notes
}
