//! Finds overlaps and gaps by following rays from surface to surface.
//!
//! The model is compiled with one interior for all that is sound, so rays stop only where something may
//! be wrong. What they find is then confirmed and named from the cells themselves, with `path_to`.

use std::collections::{BTreeMap, BTreeSet};

use glam::DVec3;
use rayon::prelude::*;

use super::search::SearchRegions;
use super::segment::{End, SOUND, Segment, least_thickness};
use crate::csg::{
    CellFilter, CellPath, Csg, Fault, FaultKind, Fill, Findings, Interior, Link, Model, Steps, SurfaceLabel,
    Trail, compile_steps,
};
use crate::geometry::Plane;
use crate::util::options::options;
use crate::util::progress::Progress;

/// Each target gets at least this many rays, however many targets there are.
const MIN_RAYS_EACH: u64 = 24;

/// At most this many of the segments between the same two surfaces are confirmed.
const SAMPLES: usize = 9;

/// At most this many segments are confirmed in all. A model with more is wrong throughout.
const MAX_SAMPLES: usize = 30_000;

/// Each parallel task follows this many rays.
const BATCH: u64 = 4096;

const OVERLAP: u32 = 1;
const GAP: u32 = 2;

options! {
    /// How hard [`Scene::check`](crate::Scene::check) looks. The defaults are those of `quadray check`.
    #[derive(Clone, Debug, PartialEq)]
    pub struct CheckOptions {
        /// How many rays to follow. A model with many cells gets more.
        rays: u64 { value_name: "N", range: 0.0..=(1u64 << 40) as f64 },
        /// The seed that chooses the rays.
        seed: u64 { value_name: "N", range: 0.0..=f64::MAX },
        /// What is thinner than this counts as coincident surfaces.
        tolerance: f64 { value_name: "LENGTH", range: 0.0..=f64::MAX },
    }
    and {
        /// Lets another thread watch the check, and cancel it.
        pub progress: Option<Progress>,
    }
}

impl Default for CheckOptions {
    /// The tolerance is the distance by which OpenMC moves a particle off a surface.
    fn default() -> Self {
        Self { rays: 400_000, seed: 1, tolerance: 1e-8, progress: None }
    }
}

struct FaultFilter {
    finds_gaps: bool,
}

impl CellFilter for FaultFilter {
    fn is_enclosed(&self) -> bool {
        true
    }

    fn cell(&self, _: u32, _: u32) -> Option<Interior> {
        Some(SOUND)
    }

    fn overlap(&self, universe: u32, first: Option<u32>) -> Option<Interior> {
        Some(Interior { object: first.unwrap_or(u32::MAX), material: OVERLAP, model_material: universe })
    }

    fn gap(&self, fill: Fill) -> Option<(Interior, Csg)> {
        let (object, model_material) = match fill {
            Fill::Universe(index) => (0, index),
            Fill::Lattice(index) => (1, index),
        };
        self.finds_gaps.then_some((Interior { object, material: GAP, model_material }, Csg::EVERYTHING))
    }
}

/// The segments to confirm, by their interior, the surfaces at their ends, and any neighbour that may lack a boundary.
type Samples = BTreeMap<(Link, [Option<u32>; 2], Option<u32>), Vec<Segment>>;

struct Checker<'a> {
    model: &'a Model,
    steps: Steps,
    tolerance: f64,
    /// For each boundary that some cell writes as a plain surface, the root's cells that do so.
    doubtful: BTreeMap<u32, Vec<u32>>,
}

impl Model {
    /// Finds the overlaps and gaps in what `cuts` leave. If the search is cancelled, the findings are incomplete.
    pub fn check(&self, search: &CheckOptions, cuts: &[Plane]) -> Findings {
        self.search(compile_steps(self, &FaultFilter { finds_gaps: true }), search, cuts)
    }

    /// Finds the overlaps alone. No ray is followed if the compiler has ruled them all out.
    pub fn overlaps(&self, search: &CheckOptions, cuts: &[Plane]) -> Vec<Fault> {
        let steps = compile_steps(self, &FaultFilter { finds_gaps: false });
        if steps.suspects.is_empty() { Vec::new() } else { self.search(steps, search, cuts).faults }
    }

    fn search(&self, steps: Steps, search: &CheckOptions, cuts: &[Plane]) -> Findings {
        let checker =
            Checker { model: self, steps, tolerance: search.tolerance, doubtful: self.doubtful_boundaries() };
        let targets = SearchRegions::new(self, &checker.steps.suspects);
        let rays = search.rays.max(MIN_RAYS_EACH * targets.count() as u64);
        let progress = search.progress.clone().unwrap_or_default();
        progress.start(rays.div_ceil(BATCH));
        let batch = |number: u64| {
            let (mut trail, mut samples, mut length) = (Trail::default(), Samples::new(), 0.0);
            for ray in
                (number * BATCH..rays.min((number + 1) * BATCH)).map(|index| targets.ray(search.seed, index))
            {
                let Some(ray) = ray.within(cuts) else { continue };
                length +=
                    checker.steps.follow(&mut trail, &ray, |segment| checker.keep(segment, &mut samples));
            }
            progress.advance(1);
            (samples, length)
        };
        let (samples, length) = (0..rays.div_ceil(BATCH))
            .into_par_iter()
            .map(|number| (!progress.is_cancelled()).then(|| batch(number)))
            .while_some()
            .reduce(Default::default, |mut all, part| {
                part.0.into_values().flatten().for_each(|segment| checker.keep(segment, &mut all.0));
                (all.0, all.1 + part.1)
            });

        let each = (MAX_SAMPLES / samples.len().max(1)).clamp(1, SAMPLES);
        let chosen: Vec<&Segment> =
            samples.values().flat_map(|segments| segments.iter().take(each)).take(MAX_SAMPLES).collect();
        let faults = one_of_each(
            chosen
                .into_par_iter()
                .filter(|_| !progress.is_cancelled())
                .filter_map(|segment| checker.confirm(segment))
                .collect(),
        );
        Findings { faults, rays, targets: targets.count(), length, is_partial: samples.len() > MAX_SAMPLES }
    }

    fn doubtful_boundaries(&self) -> BTreeMap<u32, Vec<u32>> {
        let mut doubtful: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
        for (cell, index) in self.cells.iter().zip(0..) {
            let is_lost = |&&(surface, own): &&(u32, SurfaceLabel)| {
                self.labels[surface as usize].is_boundary && !own.is_boundary
            };
            for &(surface, _) in cell.own_labels.iter().filter(is_lost) {
                doubtful.entry(surface).or_default().extend((cell.universe == self.root).then_some(index));
            }
        }
        doubtful
    }

    pub fn usual_findings(&self) -> &Findings {
        self.findings.get_or_init(|| self.check(&CheckOptions::default(), &[]))
    }
}

/// Keeps the sample of median thickness for each set of cells. A gap that was measured across a corner
/// gives way to a gap that was measured squarely, if the two have a cell and a surface in common.
fn one_of_each(mut samples: Vec<(Fault, bool)>) -> Vec<Fault> {
    let marks = |fault: &Fault| {
        let pairs =
            fault.cells.iter().flat_map(|&cell| fault.surfaces.iter().map(move |&surface| (cell, surface)));
        pairs.map(|pair| (fault.fill, pair)).collect::<Vec<_>>()
    };
    let gaps = samples.iter().filter(|(fault, is_square)| *is_square && fault.kind == FaultKind::Gap);
    let measured: BTreeSet<_> = gaps.flat_map(|sample| marks(&sample.0)).collect();
    samples.retain(|(fault, is_square)| {
        *is_square
            || fault.kind == FaultKind::Overlap
            || !marks(fault).iter().any(|mark| measured.contains(mark))
    });

    let name = |fault: &Fault| (fault.kind, fault.fill, fault.cells.clone());
    samples.sort_by(|a, b| {
        name(&a.0).cmp(&name(&b.0)).then(b.1.cmp(&a.1)).then(a.0.thickness.total_cmp(&b.0.thickness))
    });
    let middling = |same: &[(Fault, bool)]| {
        same[(same.partition_point(|sample| sample.1 == same[0].1) - 1) / 2].0.clone()
    };
    samples.chunk_by(|a, b| name(&a.0) == name(&b.0)).map(middling).collect()
}

impl Checker<'_> {
    fn is_gap(&self, segment: &Segment) -> bool {
        self.steps.solid.interiors[segment.interior.index()].material == GAP
    }

    /// Whether a particle could enter at this end, judging only by the surface that the ray crossed there.
    fn is_open(&self, end: &End) -> bool {
        let is_shut = |surface: u32| {
            self.model.labels[surface as usize].is_boundary && !self.doubtful.contains_key(&surface)
        };
        end.normal != DVec3::ZERO && !end.surface.is_some_and(is_shut)
    }

    /// The cell beyond one end that writes the boundary there as a plain surface. Such a cell gets samples of its
    /// own, because the samples beside its sound neighbours would crowd them out.
    fn doubtful_neighbour(&self, segment: &Segment, side: usize) -> Option<u32> {
        let cells = self.doubtful.get(&segment.ends[side].surface?)?;
        let point = segment.beyond(side, self.least_thickness(segment.point(segment.ends[side].t)));
        cells.iter().copied().find(|&index| {
            let cell = &self.model.cells[index as usize];
            cell.bounds.nearest_point(point) == point && cell.region.contains(&self.model.surfaces, point)
        })
    }

    fn least_thickness(&self, point: DVec3) -> f64 {
        least_thickness(self.tolerance, point)
    }

    fn keep(&self, segment: Segment, samples: &mut Samples) {
        let [start, end] = segment.ends;
        let is_outside = self.is_gap(&segment) && !segment.ends.iter().any(|end| self.is_open(end));
        if segment.depth() > self.least_thickness(segment.point(start.t.abs().min(end.t.abs())))
            && !is_outside
        {
            let neighbour = (0..2).find_map(|side| self.doubtful_neighbour(&segment, side));
            let kept = samples.entry((segment.interior, segment.surfaces(), neighbour)).or_default();
            if kept.len() < SAMPLES {
                kept.push(segment);
            }
        }
    }

    /// The fault, and whether its thickness was measured square to its faces.
    fn confirm(&self, segment: &Segment) -> Option<(Fault, bool)> {
        let [start, end] = segment.ends;
        // A segment that runs on to the ray's end is examined near its closed end.
        let near = 0.01 * self.steps.solid.framing.size().length().min(end.t - start.t);
        let t = match (start.normal != DVec3::ZERO, end.normal != DVec3::ZERO) {
            (true, false) => start.t + near,
            (false, true) => end.t - near,
            _ => start.t.midpoint(end.t),
        };
        let across = self.steps.shortest_chord(segment, segment.point(t));
        let (thickness, point) = if across.is_closed() {
            (across.length(), across.middle())
        } else {
            (f64::INFINITY, segment.point(t))
        };
        if thickness <= self.least_thickness(point) {
            return None;
        }

        let mut path = self.model.path_to(point);
        let overlapping = path.stages.iter().position(|stage| stage.cells.len() > 1);
        path.stages.truncate(overlapping.map_or(usize::MAX, |index| index + 1));
        let (depth, last) = (path.stages.len() - 1, path.stages.last()?);
        let (kind, cells) = if overlapping.is_some() {
            (FaultKind::Overlap, last.cells.clone())
        } else {
            let is_lost = |side: usize| {
                self.is_open(&segment.ends[side])
                    && self.beside(segment, side).is_some_and(|beside| !beside.1)
            };
            if path.end.is_some() || !(is_lost(0) || is_lost(1)) {
                return None;
            }
            // A neighbour is the cell at the gap's own depth, or else the innermost cell.
            let neighbour = |(beside, _): (CellPath, bool)| {
                let level = beside
                    .stages
                    .get(depth)
                    .filter(|stage| stage.fill == last.fill)
                    .and_then(|stage| stage.cells.first());
                level.copied().or(beside.end.map(|end| end.0))
            };
            let neighbours = |chord: &Segment| -> Vec<u32> {
                (0..2).filter_map(|side| neighbour(self.beside(chord, side)?)).collect()
            };
            let mut cells = Some(neighbours(&across))
                .filter(|cells| !cells.is_empty())
                .unwrap_or_else(|| neighbours(segment));
            cells.sort_unstable();
            cells.dedup();
            (FaultKind::Gap, cells)
        };
        let mut surfaces: Vec<u32> =
            across.ends.iter().filter_map(|end| Some(self.model.label_in(&cells, end.surface?).id)).collect();
        surfaces.sort_unstable();
        surfaces.dedup();
        Some((Fault { kind, fill: last.fill, cells, surfaces, point, thickness, path }, across.is_square()))
    }

    /// The path to the cell just beyond one end of a segment, and whether the model ends there.
    fn beside(&self, segment: &Segment, side: usize) -> Option<(CellPath, bool)> {
        let end = Some(segment.ends[side]).filter(|end| end.normal != DVec3::ZERO)?;
        let step = self.least_thickness(segment.point(end.t));
        let path = self.model.path_to(segment.beyond(side, step));
        let mut ends_model = false;
        for stage in &path.stages {
            for &cell in stage.cells.iter().take(1) {
                self.model.cells[cell as usize].region.for_each_half(&mut |surface, _| {
                    let is_here =
                        || self.model.surfaces[surface as usize].distance(stage.point) <= 2.0 * step;
                    ends_model |= self.model.label_in(&[cell], surface).is_boundary && is_here();
                });
            }
        }
        path.end.is_some().then_some((path, ends_model))
    }
}
