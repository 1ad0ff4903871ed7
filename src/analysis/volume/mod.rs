//! The volumes of cells and materials, from the chords that lines have in them.
//!
//! Each cell gets lines of its own, through its own box in its own universe, so its share of the model does not matter.
//! A line belongs to one instance of the cell, and counts only as far as the cells and tiles above that instance hold it.

mod classes;
mod estimate;
mod flat;
mod lines;
mod spokes;
mod tally;

use std::sync::Arc;

use super::check::CheckOptions;
use crate::backend::SceneTracer;
use crate::csg::{Fault, Model};
use crate::util::error::{Error, Result};
use crate::util::options::Options;
pub use estimate::{VolumeOptions, Volumes};
use flat::FlatUniverses;
pub use tally::Volume;

/// This many overlaps get a note each, and the rest are counted.
const MOST_OVERLAPS: usize = 10;

/// Measures the model of `tracer`'s scene on the same back end, and adds to its notes.
pub fn measure_volumes(tracer: &mut SceneTracer, options: &VolumeOptions) -> Result<Volumes> {
    let scene = tracer.scene();
    let Some(model) = &scene.model else {
        return Err(Error::input("only an OpenMC model has cells to measure"));
    };
    options.check_ranges()?;
    let flat = FlatUniverses::new(model);
    let mut flat_tracer = tracer.for_scene(&scene.with_solid(Arc::clone(&flat.solid)));
    let device = flat_tracer.gpu.is_some().then_some(&mut flat_tracer);
    let volumes = model.volumes(&flat, &scene.presentation.cuts, options, device)?;
    let progress = options.progress.clone().unwrap_or_default().aside();
    let search = CheckOptions { progress: Some(progress.clone()), ..CheckOptions::default() };
    let overlaps = overlap_notes(model, &model.overlaps(&search, &scene.presentation.cuts));
    progress.fail_if_cancelled()?;
    let notes = [flat_tracer.notes, overlaps, notes(model, &volumes, options.precision)].concat();
    tracer.notes.extend(notes);
    Ok(volumes)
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
