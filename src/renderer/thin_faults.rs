//! Marks the faults in a slice that its samples missed, and tells what it could not look for.

use std::collections::{BTreeMap, BTreeSet};

use crate::csg::{Fill, Patch, ThinFault};
use crate::figure::Raster;
use crate::scene::{SliceFrame, SlicedCells};

/// No more thin faults than this get a note.
const MOST_NOTES: usize = 10;

/// Colours their pixels, and counts those by swatch. Returns a note for each fault that has no sampled mark near it.
pub fn mark_thin_faults(
    cells: &SlicedCells,
    frame: &SliceFrame,
    colors: &[[u8; 3]],
    slice: &mut Raster,
    counts: &mut [u64],
) -> Vec<String> {
    let Some(steps) = &cells.faults else { return Vec::new() };
    let sides = [0.5 * frame.extent.x * frame.right, -0.5 * frame.extent.y * frame.up];
    let faults = steps.thin_faults(Patch { center: frame.center, sides }, slice.size);
    let swatch = |fault: &ThinFault| {
        cells.swatch(fault.interior.object, fault.interior.model_material).unwrap_or(0) as usize
    };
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
    let described = unseen.values().map(|fault| cells.model().describe_thin(fault));
    let mut notes = described.filter(|(what, _)| told.insert(what.clone())).map(|(what, place)| {
        format!("{what} at {place} is thinner than a pixel; --center and --width show it closer")
    });
    let mut listed = Vec::from_iter(notes.by_ref().take(MOST_NOTES));
    listed.extend(notes.next().map(|_| "more faults are thinner than a pixel; `check` lists them".into()));
    listed
}

/// For the parts of a model in which a slice that marks faults marks none.
pub fn unsearched_notes(cells: &SlicedCells) -> Vec<String> {
    let model = cells.model();
    if cells.faults.is_none() {
        return Vec::new();
    }
    let outlying = model.outlying_remark(&model.outlying(), "drawn").map(|remark| remark.to_string());
    let is_open = model.gap_region(Fill::Universe(model.root)).is_none();
    let open =
        "a boundary condition is missing, so gaps in the root universe are not marked; `check` lists them";
    outlying.into_iter().chain(is_open.then(|| open.into())).collect()
}
