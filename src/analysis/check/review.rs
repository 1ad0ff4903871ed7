//! What a check learns from the cells themselves, with no rays: which are empty, out of bounds or misread.

use std::collections::BTreeSet;

use fastrand::Rng;
use glam::DVec3;
use rayon::prelude::*;

use super::search::SearchRegions;
use crate::csg::{
    CellPath, Csg, Fault, FaultKind, Fill, Model, Remark, RemarkKind, Stage, VOID, finite_part,
};
use crate::geometry::Bounds;

/// An endless region that has no point among the details is searched this many times as far out.
const FAR: f64 = 1e4;

/// At most this many instances of a misread cell are tried, to find one in which the place is not clipped away.
const INSTANCES_TRIED: usize = 32;

/// Cells of the root that lie wholly beyond the boundaries, which a check and a volume pass over.
pub struct Outlying {
    pub cells: Vec<u32>,
    /// The ids of the boundaries that shut them out.
    surfaces: BTreeSet<u32>,
}

impl Model {
    /// The finite boxes in which to look for a region of a universe.
    fn places_for(&self, universe: u32, bounds: Bounds) -> impl Iterator<Item = Bounds> + use<> {
        let near = finite_part(bounds, self.universes[universe as usize].details);
        let far = near.grown(DVec3::splat(FAR * near.size().max_element())).intersection(bounds);
        [near, far]
            .into_iter()
            .take(usize::from(bounds.has_volume()) * if bounds.is_finite() { 1 } else { 2 })
    }

    fn point_in(&self, universe: u32, region: &Csg, within: Bounds) -> Option<DVec3> {
        self.places_for(universe, within).find_map(|place| {
            let spot = || Some(self.spot_in(universe, region, place)?.center());
            self.random_point_in(region, place).or_else(spot)
        })
    }

    /// The cells in whose regions no point can be found.
    pub fn empty_cells(&self) -> Vec<u32> {
        let is_empty = |&index: &u32| {
            let cell = &self.cells[index as usize];
            self.point_in(cell.universe, &cell.region, cell.bounds).is_none()
        };
        (0..self.cells.len() as u32).into_par_iter().filter(is_empty).collect()
    }

    /// Finds the outlying cells. Void is left out, since a void cell beyond the boundaries is a common way to fill
    /// all of space.
    pub fn outlying(&self) -> Outlying {
        let Some(enclosure) = self.enclosure() else {
            return Outlying { cells: Vec::new(), surfaces: BTreeSet::new() };
        };
        let parts = match &enclosure.region {
            Csg::Any(parts) => parts,
            only => std::slice::from_ref(only),
        };
        let shut_out = |&index: &u32| {
            let cell = Some(&self.cells[index as usize]).filter(|cell| cell.materials() != [VOID])?;
            let is_inside = |part: &Csg| {
                let both = Csg::intersection([part.clone(), cell.region.clone()]);
                self.point_in(self.root, &both, cell.bounds.intersection(enclosure.bounds)).is_some()
            };
            if parts.iter().any(is_inside) {
                return None;
            }
            let point = self.point_in(self.root, &cell.region, cell.bounds)?;
            let crossed = |part: &Csg| {
                let is_crossed = |&(surface, side): &(u32, bool)| {
                    (self.surfaces[surface as usize].value(point) >= 0.0) != side
                };
                Vec::from_iter(
                    part.outer_halves().filter(is_crossed).map(|half| self.labels[half.0 as usize].id),
                )
            };
            Some((index, parts.iter().map(crossed).min_by_key(Vec::len)?))
        };
        let (cells, surfaces): (Vec<u32>, Vec<Vec<u32>>) =
            self.universes[self.root as usize].cells.par_iter().filter_map(shut_out).unzip();
        Outlying { cells, surfaces: surfaces.into_iter().flatten().collect() }
    }

    /// Says that the cells were not `became_of_them`, such as "checked". Returns None if no cell is outlying.
    pub fn outlying_remark(&self, outlying: &Outlying, became_of_them: &str) -> Option<Remark> {
        let surfaces = Vec::from_iter(outlying.surfaces.iter().copied());
        let [lies, was] = if outlying.cells.len() == 1 { ["lies", "was"] } else { ["lie", "were"] };
        let message = format!(
            "{} {lies} wholly beyond boundary {}, and {was} not {became_of_them}",
            self.cell_list(&outlying.cells),
            self.surface_list(&surfaces)
        );
        (!outlying.cells.is_empty())
            .then(|| self.remark(RemarkKind::BeyondBoundary, &outlying.cells, surfaces, message))
    }

    /// Boundaries may be meant to trim a model, as when they cut away the hall around an experiment. They are on the wrong
    /// surfaces if they shut out half of its materials, or a layer that begins at one of them and ends where there is neither a
    /// boundary nor another cell. A cell that is just all the outside does not count.
    pub fn has_stray_boundary(&self, outlying: &Outlying) -> bool {
        let is_bounded = |&index: &u32| self.cells[index as usize].bounds != Bounds::ALL;
        let shut_out = Vec::from_iter(outlying.cells.iter().copied().filter(is_bounded));
        if shut_out.is_empty() {
            return false;
        }
        let mut halves = BTreeSet::new();
        for (_, cell) in self.cells_of(self.root) {
            cell.region.for_each_half(&mut |surface, side| _ = halves.insert((surface, side)));
        }
        let is_open = |(surface, side): (u32, bool)| {
            !self.labels[surface as usize].is_boundary && !halves.contains(&(surface, !side))
        };
        let is_open_layer = |&index: &u32| {
            let mut own = self.cells[index as usize].region.outer_halves();
            own.clone().any(is_open)
                && own.any(|half| outlying.surfaces.contains(&self.labels[half.0 as usize].id))
        };
        let cells = &self.universes[self.root as usize].cells;
        let within = cells.iter().copied().filter(|cell| shut_out.binary_search(cell).is_err());
        shut_out.iter().any(is_open_layer)
            || 2 * self.materials_in(within.collect()).len() <= self.materials_in(cells.clone()).len()
    }

    /// The materials that `cells` hold at any depth, without void.
    fn materials_in(&self, mut cells: Vec<u32>) -> BTreeSet<u32> {
        let (mut materials, mut seen) = (BTreeSet::new(), BTreeSet::new());
        while let Some(cell) = cells.pop().map(|index| &self.cells[index as usize]) {
            materials.extend(cell.materials().iter().filter(|&&material| material != VOID));
            let mut fills = Vec::from_iter(cell.placement().map(|placement| placement.fill));
            while let Some(fill) = fills.pop() {
                match fill {
                    _ if !seen.insert(fill) => (),
                    Fill::Universe(index) => cells.extend(&self.universes[index as usize].cells),
                    Fill::Lattice(_) => fills.extend(self.children(fill)),
                }
            }
        }
        materials
    }

    /// A fault for each cell that OpenMC gives another shape than the rules of precedence do, at a point where they differ.
    pub fn misreadings(&self) -> Vec<Fault> {
        if self.misread.is_empty() {
            return Vec::new();
        }
        let targets = SearchRegions::new(self, &[]);
        let fault = |(cell, difference): &(u32, Csg)| {
            let universe = self.cells[*cell as usize].universe;
            let local =
                self.point_in(universe, difference, difference.bounds(&self.surfaces, Bounds::ALL))?;
            let (fill, mut random) = (Fill::Universe(universe), Rng::with_seed(1));
            let placed = (0..INSTANCES_TRIED).map(|_| targets.in_root(universe, None, local, &mut random));
            let points = Vec::from_iter(placed);
            let reached = points.iter().find_map(|&point| {
                let mut path = self.path_to(point);
                path.stages.truncate(path.stages.iter().position(|stage| stage.fill == fill)? + 1);
                Some((point, path))
            });
            let alone = CellPath {
                stages: vec![Stage { fill, point: local, cells: Vec::new(), tile: None }],
                end: None,
            };
            let (point, path) = reached.unwrap_or((points[0], alone));
            let (kind, cells, thickness) = (FaultKind::Misreading, vec![*cell], f64::INFINITY);
            Some(Fault { kind, fill, cells, surfaces: Vec::new(), point, thickness, path })
        };
        self.misread.par_iter().filter_map(fault).collect()
    }
}
