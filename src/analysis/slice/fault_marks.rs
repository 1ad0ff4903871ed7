//! Marks the faults in a slice that its samples missed, and tells what it could not look for.

use std::collections::{BTreeMap, BTreeSet};

use super::cells::SlicedCells;
use super::thin_faults::{Patch, ThinFault, thin_faults};
use crate::csg::{Fill, Model};
use crate::figure::Raster;
use crate::scene::SliceFrame;
use crate::util::number;

/// No more thin faults than this get a note.
const MOST_NOTES: usize = 10;

/// Colours the pixels of the thin faults, and counts them by swatch. Returns a note for each fault that no sample
/// has marked nearby.
pub fn mark_thin_faults(
    cells: &SlicedCells,
    frame: &SliceFrame,
    colors: &[[u8; 3]],
    slice: &mut Raster,
    counts: &mut [u64],
) -> Vec<String> {
    let Some(steps) = &cells.faults else { return Vec::new() };
    let sides = [0.5 * frame.extent.x * frame.right, -0.5 * frame.extent.y * frame.up];
    let faults = thin_faults(steps, Patch { center: frame.center, sides }, slice.size);
    let swatch =
        |fault: &ThinFault| cells.swatch(fault.interior.object, fault.interior.model_material) as usize;
    let [width, height] = slice.size.map(|side| side as usize);
    let is_unseen = |fault: &&ThinFault| {
        let near = |place: usize, end: usize| place.saturating_sub(2)..end.min(place + 3);
        let [x, y] = fault.pixel;
        !near(y, height)
            .any(|row| slice.pixels[row * width..][near(x, width)].contains(&colors[swatch(fault)]))
    };
    let unseen = faults.iter().filter(is_unseen).map(|fault| ((swatch(fault), fault.surfaces), fault));
    let unseen = BTreeMap::from_iter(unseen.rev());
    for fault in &faults {
        slice.pixels[fault.pixel[1] * width + fault.pixel[0]] = colors[swatch(fault)];
        counts[swatch(fault)] += 1;
    }

    let mut told = BTreeSet::new();
    let described = unseen.values().map(|fault| describe(&cells.model, fault));
    let mut notes = described.filter(|(what, _)| told.insert(what.clone())).map(|(what, place)| {
        format!("{what} at {place} is thinner than a pixel; --center and --width show it closer")
    });
    let mut listed = Vec::from_iter(notes.by_ref().take(MOST_NOTES));
    listed.extend(notes.next().map(|_| "more faults are thinner than a pixel; `check` lists them".into()));
    listed
}

/// Notes on the parts of a model in which a slice cannot mark faults.
pub fn unsearched_notes(cells: &SlicedCells) -> Vec<String> {
    let model = &cells.model;
    if cells.faults.is_none() {
        return Vec::new();
    }
    let outlying = model.outlying_remark(&model.outlying(), "drawn").map(|remark| remark.to_string());
    let is_open = model.gap_region(Fill::Universe(model.root)).is_none();
    let open =
        "a boundary condition is missing, so gaps in the root universe are not marked; `check` lists them";
    outlying.into_iter().chain(is_open.then(|| open.into())).collect()
}

/// Says what a fault is, such as `an overlap of cells 1 and 2`, and where it is.
fn describe(model: &Model, fault: &ThinFault) -> (String, String) {
    let path = model.path_to(fault.point);
    let mut ids =
        Vec::from_iter(fault.surfaces.iter().flatten().map(|&surface| model.labels[surface as usize].id));
    ids.dedup();
    let what = match path.stages.iter().find(|stage| stage.cells.len() > 1) {
        Some(stage) => format!("an overlap of {}", model.cell_list(&stage.cells)),
        None if ids.is_empty() => "a gap".into(),
        None => format!("a gap by {}", model.surface_list(&ids)),
    };
    (what, number::vector(fault.point, 6))
}
