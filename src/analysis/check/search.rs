//! Where the rays of a check go. A ray from outside would seldom meet one pin among millions, so
//! each cell, each kind of tile and each suspect box gets rays of its own, in some instance of it.

use std::collections::BTreeMap;

use fastrand::Rng;
use glam::DVec3;

use crate::csg::{Fill, Model, finite_part};
use crate::geometry::{Bounds, ClipInterval, Plane, WorldRay, random_direction, random_point};

/// A box in the frame of a universe.
#[derive(Clone, Copy)]
struct SearchRegion {
    universe: u32,
    bounds: Bounds,
    /// The index of the holder whose instance is meant, or None for any instance.
    holder: Option<usize>,
}

enum Holder {
    Cell(u32),
    /// A lattice, with the places that hold the universe. The list is empty for the outer universe.
    Lattice(u32, Vec<usize>),
}

pub struct SearchRegions<'a> {
    model: &'a Model,
    holders: BTreeMap<Fill, Vec<Holder>>,
    targets: Vec<SearchRegion>,
}

/// The points origin + t direction for |t| < reach.
pub struct SearchRay {
    pub origin: DVec3,
    pub direction: DVec3,
    pub reach: f64,
}

impl SearchRay {
    /// The part of the ray that `cuts` leave.
    pub fn within(self, cuts: &[Plane]) -> Option<Self> {
        let kept = ClipInterval::of(&WorldRay::new(self.origin, self.direction), cuts);
        let (start, end) = (kept.enter.t.max(-self.reach), kept.leave.t.min(self.reach));
        (start < end).then(|| Self {
            origin: self.origin + start.midpoint(end) * self.direction,
            reach: 0.5 * (end - start),
            ..self
        })
    }
}

impl<'a> SearchRegions<'a> {
    pub fn new(model: &'a Model, suspects: &[(u32, Bounds)]) -> Self {
        let mut holders: BTreeMap<Fill, Vec<Holder>> =
            BTreeMap::from([(Fill::Universe(model.root), Vec::new())]);
        let mut waiting = vec![Fill::Universe(model.root)];
        let mut targets =
            vec![SearchRegion { universe: model.root, bounds: model.enclosed_bounds(), holder: None }];
        while let Some(fill) = waiting.pop() {
            let mut held: Vec<(Fill, Holder, Bounds)> = Vec::new();
            match fill {
                Fill::Universe(universe) => {
                    for (index, cell) in model.cells_of(universe).filter(|(_, cell)| cell.bounds.has_volume())
                    {
                        targets.push(SearchRegion { universe, bounds: cell.bounds, holder: None });
                        held.extend(
                            cell.placement().map(|placed| {
                                (placed.fill, Holder::Cell(index), placed.local_box(cell.bounds))
                            }),
                        );
                    }
                }
                Fill::Lattice(index) => {
                    let lattice = &model.lattices[index as usize];
                    let mut places: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
                    lattice
                        .filled_tiles()
                        .for_each(|(place, universe)| places.entry(universe).or_default().push(place));
                    for (universe, places) in
                        places.into_iter().chain(lattice.outer.map(|outer| (outer, Vec::new())))
                    {
                        held.push((
                            Fill::Universe(universe),
                            Holder::Lattice(index, places),
                            lattice.grid.tile_bounds(),
                        ));
                    }
                }
            }
            for (child, holder, bounds) in held {
                let known = holders.entry(child).or_insert_with(|| {
                    waiting.push(child);
                    Vec::new()
                });
                if let Fill::Universe(universe) = child {
                    targets.push(SearchRegion { universe, bounds, holder: Some(known.len()) });
                }
                known.push(holder);
            }
        }
        let suspects = suspects.iter().filter(|suspect| holders.contains_key(&Fill::Universe(suspect.0)));
        targets.extend(suspects.map(|&(universe, bounds)| SearchRegion { universe, bounds, holder: None }));
        if let Some(enclosure) = model.enclosure() {
            let of_root = targets.iter_mut().filter(|target| target.universe == model.root);
            of_root.for_each(|target| target.bounds = target.bounds.intersection(enclosure.bounds));
            targets.retain(|target| target.universe != model.root || target.bounds.has_volume());
        }
        Self { model, holders, targets }
    }

    pub fn count(&self) -> usize {
        self.targets.len()
    }

    /// Ray number `index`, which does not depend on the others. Every fourth ray crosses the whole model.
    pub fn ray(&self, seed: u64, index: u64) -> SearchRay {
        let mut random = Rng::with_seed(Rng::with_seed(seed).u64(..) ^ Rng::with_seed(index).u64(..));
        let turn = if index % 4 == 3 { 0 } else { (index - index / 4) % self.targets.len() as u64 };
        let SearchRegion { universe, bounds, holder } = self.targets[turn as usize];
        let details = self.model.universes[universe as usize].details;
        // A large cell is most likely wrong where its details are.
        let near =
            if random.bool() { bounds.intersection(finite_part(Bounds::ALL, details)) } else { bounds };
        let bounds = finite_part(if near.is_empty() { bounds } else { near }, details);

        let origin = self.in_root(universe, holder, random_point(bounds, &mut random), &mut random);
        SearchRay { origin, direction: random_direction(&mut random), reach: 1.5 * bounds.size().length() }
    }

    /// Takes a point of a universe into the root's frame, through a random instance. `chosen` may name the innermost holder.
    pub fn in_root(
        &self,
        universe: u32,
        mut chosen: Option<usize>,
        mut origin: DVec3,
        random: &mut Rng,
    ) -> DVec3 {
        let mut fill = Fill::Universe(universe);
        while let Some(holders) = self.holders.get(&fill).filter(|holders| !holders.is_empty()) {
            fill = match &holders[chosen.take().unwrap_or_else(|| random.usize(..holders.len()))] {
                &Holder::Cell(index) => {
                    let cell = &self.model.cells[index as usize];
                    origin = cell
                        .placement()
                        .map_or(origin, |placed| placed.rotation.inverse() * origin + placed.translation);
                    Fill::Universe(cell.universe)
                }
                Holder::Lattice(index, places) => {
                    let grid = &self.model.lattices[*index as usize].grid;
                    let tile = random.choice(places).map(|&place| grid.tile(place)).unwrap_or_else(|| {
                        random_point(
                            Bounds { min: DVec3::NEG_ONE, max: grid.counts.as_dvec3() + 1.0 },
                            random,
                        )
                        .floor()
                    });
                    origin += grid.center(tile);
                    Fill::Lattice(*index)
                }
            };
        }
        origin
    }
}
