//! Gives each cell more lines, round by round, until its volume is as precise as was asked.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::classes::Classes;
use super::flat::FlatUniverses;
use super::lines::{Batch, Lines};
use super::tally::{ChordTally, Replicates, Volume};
use crate::backend::SceneTracer;
use crate::csg::{Model, Span, Trail, VOID, kept_by};
use crate::geometry::{Bounds, Plane, ROUNDING};
use crate::util::error::Result;
use crate::util::options::options;
use crate::util::progress::Progress;

/// The spans of this many batches are measured together.
const BATCHES_AT_ONCE: usize = 512;

/// A cell that goes on for this many times the size of the model's details has no end.
const FAR: f64 = 1e5;

/// The relative error of a point in the kernel.
const KERNEL_ROUNDING: f64 = 2.0 * f32::EPSILON as f64;

options! {
    /// How hard [`Renderer::volumes`](crate::Renderer::volumes) works. The defaults are those of `quadray volume`.
    #[derive(Clone, Debug, PartialEq)]
    pub struct VolumeOptions {
        /// The standard deviation to aim for, as a share of each volume.
        precision: f64 { value_name: "SHARE", range: 1e-9..=1.0 },
        /// The seed that chooses the lines.
        seed: u64 { value_name: "N", range: 0.0..=f64::MAX },
    }
    and {
        /// Lets another thread watch the work, and cancel it. It counts the cells that are finished.
        pub progress: Option<Progress>,
    }
}

impl Default for VolumeOptions {
    fn default() -> Self {
        Self { precision: 6e-4, seed: 1, progress: None }
    }
}

/// The volumes in an OpenMC model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Volumes {
    /// The cells' volumes, each over all its instances, in the order of [`Scene::cells`](crate::Scene::cells).
    pub cells: Vec<Volume>,
    /// The materials' volumes, in the order of [`Scene::materials`](crate::Scene::materials).
    pub materials: Vec<Volume>,
    /// How many cells were too thin for the device, and went to the CPU.
    pub(crate) thin_cells: usize,
}

impl Model {
    /// Measures what `cuts` leave. `device` traces the solid of `flat` on a GPU.
    pub(super) fn volumes(
        &self,
        flat: &FlatUniverses,
        cuts: &[Plane],
        options: &VolumeOptions,
        device: Option<&mut SceneTracer>,
    ) -> Result<Volumes> {
        let (inner, beyond) = self.boxes_to_search(cuts);
        let survey = |boxes: &[Bounds], is_glance: bool, device| {
            let classes = &Classes::new(self, boxes, is_glance)?;
            tallies(
                &Lines { model: self, flat, classes, cuts, seed: options.seed, is_glance },
                options,
                device,
            )
        };
        let has_device = device.is_some();
        let (tallies, outside) = (survey(&[inner], false, device)?, survey(&beyond, true, None)?);

        let mut materials: BTreeMap<u32, Replicates> = BTreeMap::new();
        let mut cells = Vec::new();
        for (tally, outside) in tallies.iter().zip(&outside) {
            let mut cell = Replicates::default();
            let endless = outside.estimates().map(|(material, _)| (material, Replicates::ENDLESS));
            for (material, estimate) in tally.estimates().chain(endless) {
                cell += estimate;
                *materials.entry(material).or_default() += estimate;
            }
            cells.push(cell.volume());
        }
        let of_material = |index: u32| materials.get(&index).copied().unwrap_or_default().volume();
        Ok(Volumes {
            cells,
            materials: (0..VOID).take(self.materials.len()).map(of_material).collect(),
            thin_cells: tallies.iter().filter(|tally| has_device && tally.is_thin()).count(),
        })
    }

    /// A finite box that holds every finite cell, and boxes beyond each side at which the model may go on.
    fn boxes_to_search(&self, cuts: &[Plane]) -> (Bounds, Vec<Bounds>) {
        let whole = kept_by(cuts, self.enclosed_bounds());
        let widened = |bounds: Bounds| {
            let grown = bounds.grown(glam::DVec3::splat(bounds.size().max_element()));
            let end = |own: glam::DVec3, other| glam::DVec3::select(own.is_finite_mask(), own, other);
            Bounds { min: end(whole.min, grown.min), max: end(whole.max, grown.max) }
        };
        if whole.is_empty() {
            return (whole, Vec::new());
        }
        let details = self.finite(whole);
        let far = details.grown(glam::DVec3::splat(FAR * details.size().max_element()));
        let open_cells = self.cells_of(self.root).filter(|(_, cell)| !cell.bounds.is_finite());
        let ends = open_cells.filter_map(|(_, cell)| cell.region.ends_within(&self.surfaces, far));
        let inner = widened(ends.fold(details, Bounds::union).intersection(whole));
        let slabs = (0..3).flat_map(|axis| {
            let [mut below, mut above] = [widened(inner); 2];
            (below.max[axis], above.min[axis]) = (inner.min[axis], inner.max[axis]);
            [below, above]
        });
        (inner, slabs.filter(|slab| slab.has_volume()).collect())
    }
}

/// Returns a tally for each cell. A glance takes the first round of lines, and no more.
fn tallies(
    lines: &Lines<'_>,
    &VolumeOptions { precision, ref progress, .. }: &VolumeOptions,
    mut device: Option<&mut SceneTracer>,
) -> Result<Vec<ChordTally>> {
    let rounding = if device.is_some() { KERNEL_ROUNDING } else { ROUNDING };
    let cells = (0..lines.model.cells.len() as u32).into_par_iter();
    let mut tallies: Vec<ChordTally> =
        cells.map(|cell| ChordTally::new(lines.strata(cell), rounding)).collect();
    let progress = progress.clone().unwrap_or_default();
    let progress = if lines.is_glance { progress.aside() } else { progress };
    let mut unfinished = tallies.len();
    progress.start(unfinished as u64);
    loop {
        let batches: Vec<Batch> =
            tallies.iter_mut().zip(0..).flat_map(|(tally, cell)| tally.next_round(cell)).collect();
        let busy = batches.chunk_by(|a, b| a.cell == b.cell).count();
        progress.advance((std::mem::replace(&mut unfinished, busy) - busy) as u64);
        if batches.is_empty() {
            return Ok(tallies);
        }
        for batches in batches.chunks(BATCHES_AT_ONCE) {
            progress.fail_if_cancelled()?;
            let tally = |batch: &Batch| &tallies[batch.cell as usize];
            let drawn: Vec<Vec<Span>> = batches
                .par_iter()
                .map_init(Trail::default, |trail, batch| {
                    lines.spans(trail, &tally(batch).strata, batch, tally(batch).is_in_f64())
                })
                .collect();
            let on_device = batches.iter().zip(&drawn).filter(|(batch, _)| !tally(batch).is_in_f64());
            let on_device: Vec<Span> = on_device.flat_map(|(_, spans)| spans).copied().collect();
            let mut measured =
                device.as_mut().map_or(Ok(Vec::new()), |device| device.chords(&on_device))?.into_iter();
            let on_cpu = |trail: &mut Trail, (batch, spans): (&Batch, &Vec<Span>)| {
                tally(batch)
                    .is_in_f64()
                    .then(|| Vec::from_iter(spans.iter().map(|span| span.chord(&lines.flat.solid, trail))))
            };
            let chords: Vec<_> = batches.par_iter().zip(&drawn).map_init(Trail::default, on_cpu).collect();
            for ((batch, spans), chords) in batches.iter().zip(&drawn).zip(chords) {
                let chords = chords.unwrap_or_else(|| measured.by_ref().take(spans.len()).collect());
                tallies[batch.cell as usize].add(batch.replicate, spans, &chords);
            }
        }
        if lines.is_glance {
            return Ok(tallies);
        }
        tallies
            .par_iter_mut()
            .enumerate()
            .for_each(|(cell, tally)| tally.plan(precision, |strata| lines.tightened(cell as u32, strata)));
    }
}
