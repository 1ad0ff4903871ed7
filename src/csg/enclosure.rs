//! The part of space that a model's boundary surfaces enclose, where its cells go on beyond them.

use std::collections::BTreeMap;

use super::model::{Enclosure, Model};
use super::{Csg, Fill};
use crate::geometry::Bounds;

/// The boundaries divide space into parts. The search gives up after looking at this many, or at this many boundaries.
const MAX_PARTS: usize = 4096;
const MAX_BOUNDARIES: usize = 64;

impl Model {
    /// For each boundary surface of a universe, whether any cell lies on its negative side, and on its positive one.
    pub(crate) fn boundary_sides(&self, universe: u32) -> BTreeMap<u32, [bool; 2]> {
        let mut sides: BTreeMap<u32, [bool; 2]> = BTreeMap::new();
        for (_, cell) in self.cells_of(universe) {
            cell.region.for_each_half(&mut |surface, is_positive| {
                if self.labels[surface as usize].is_boundary {
                    sides.entry(surface).or_default()[usize::from(is_positive)] = true;
                }
            });
        }
        sides
    }

    /// All the finite parts into which the boundaries divide space. None if there is none, or no cell lies beyond a boundary.
    pub fn enclosure(&self) -> Option<&Enclosure> {
        self.enclosure.get_or_init(|| self.find_enclosure()).as_ref()
    }

    fn find_enclosure(&self) -> Option<Enclosure> {
        let sides = self.boundary_sides(self.root);
        let has_others =
            |universe: u32| self.boundary_sides(universe).keys().any(|surface| !sides.contains_key(surface));
        if sides.len() > MAX_BOUNDARIES
            || !sides.values().any(|used| used[0] && used[1])
            || (0..self.universes.len() as u32).any(has_others)
        {
            return None;
        }
        let boundaries = Vec::from_iter(sides.into_keys());
        let (mut waiting, mut finite, mut all) = (vec![Vec::new()], Vec::new(), Bounds::EMPTY);
        for _ in 0..MAX_PARTS {
            let Some(halves) = waiting.pop() else {
                let is_occupied = all.intersection(self.bounds()).has_volume();
                return is_occupied.then(|| Enclosure { region: Csg::union(finite), bounds: all });
            };
            let next = boundaries.get(halves.len());
            let part = Csg::All(halves.clone());
            let bounds = part.bounds(&self.surfaces, Bounds::ALL);
            if bounds.has_volume() && bounds.is_finite() {
                all = all.union(bounds);
                finite.push(part);
            } else if let Some(&surface) = next.filter(|_| bounds.has_volume()) {
                let with_side = |is_positive| [&halves[..], &[Csg::Half { surface, is_positive }]].concat();
                waiting.extend([false, true].map(with_side));
            }
        }
        None
    }

    /// The box around the root's cells, as far as they are within the boundaries.
    pub fn enclosed_bounds(&self) -> Bounds {
        self.enclosure().map_or(Bounds::ALL, |enclosure| enclosure.bounds).intersection(self.bounds())
    }

    /// Where the lack of a cell or a tile is a gap, and not the outside. Returns None while a boundary is missing,
    /// since that gap would swallow the model.
    pub fn gap_region(&self, fill: Fill) -> Option<Csg> {
        let Fill::Universe(universe) = fill else { return Some(Csg::EVERYTHING) };
        if let Some(enclosure) = self.enclosure().filter(|_| universe == self.root) {
            return Some(enclosure.region.clone());
        }
        let one_sided = self.boundary_sides(universe).into_iter().filter(|(_, used)| used[0] != used[1]);
        let inside =
            Csg::intersection(one_sided.map(|(surface, used)| Csg::Half { surface, is_positive: used[1] }));
        let ends = |bounds: Bounds| [bounds.min, bounds.max].map(|corner| corner.is_finite_mask());
        let is_closed = universe != self.root
            || ends(inside.bounds(&self.surfaces, Bounds::ALL).union(self.bounds())) == ends(self.bounds());
        is_closed.then_some(inside)
    }
}
