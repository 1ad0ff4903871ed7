//! Sorts the instances of each universe and lattice by the box that they are seen through.
//!
//! Most tiles of a lattice have the same box, so millions of instances make a few classes.

use std::collections::BTreeMap;

use glam::{DVec3, IVec3};

use crate::csg::{Cell, Fill, Grid, Lattice, Model};
use crate::geometry::Bounds;
use crate::util::error::{Error, Result};

/// Beyond this many classes of one universe or lattice, or this many of its cells or tiles in all of them, classes are merged.
const MAX_CLASSES: usize = 1024;
const MAX_COPIES: usize = 1 << 20;

/// One class of a lattice may hold this many tiles besides its own.
const MAX_OUTER_TILES: f64 = 4e6;

/// The cell or tile by which an instance of the class above holds an instance of this class.
#[derive(Clone, Copy)]
pub enum Holding {
    Cell(u32),
    Tile { lattice: u32, tile: IVec3 },
}

#[derive(Clone, Copy)]
struct Way {
    above: u32,
    holding: Holding,
    /// How many of the class's instances are held in this way or an earlier one.
    count: f64,
}

pub struct Class {
    /// The box is in the frame of the class's universe or lattice.
    pub bounds: Bounds,
    /// The ways in which its instances are held. The root has none.
    ways: Vec<Way>,
}

pub struct Classes {
    pub all: Vec<Class>,
    /// The places in `all` of each universe's classes.
    pub of_universe: Vec<std::ops::Range<usize>>,
}

/// The instances that are yet to be sorted into classes, by the bits of their boxes' corners.
type Waiting = BTreeMap<[u64; 6], (Bounds, Vec<(u32, Holding)>)>;

fn waiting_in(waiting: &mut Waiting, bounds: Bounds) -> &mut Vec<(u32, Holding)> {
    let key = std::array::from_fn(|index| [bounds.min, bounds.max][index % 2][index / 2].to_bits());
    &mut waiting.entry(key).or_insert((bounds, Vec::new())).1
}

impl Class {
    pub fn count(&self) -> f64 {
        self.ways.last().map_or(1.0, |way| way.count)
    }
}

impl Classes {
    /// The root is seen through each of `boxes`, which are finite.
    pub fn new(model: &Model, boxes: &[Bounds], is_glance: bool) -> Result<Self> {
        let mut classes = Self { all: Vec::new(), of_universe: vec![0..0; model.universes.len()] };
        let mut waiting: BTreeMap<Fill, Waiting> = BTreeMap::new();
        for &bounds in boxes.iter().filter(|bounds| bounds.has_volume()) {
            waiting_in(waiting.entry(Fill::Universe(model.root)).or_default(), bounds);
        }
        for fill in model.outermost_first().unwrap_or_default() {
            let parts = match fill {
                Fill::Universe(index) => model.universes[index as usize].cells.len(),
                Fill::Lattice(index) => model.lattices[index as usize].tiles.len(),
            };
            let first = classes.all.len();
            classes.add(
                waiting.remove(&fill).unwrap_or_default(),
                (MAX_COPIES / parts).clamp(boxes.len().max(1), MAX_CLASSES),
            );
            for (class, above) in classes.all.iter().zip(0..).skip(first) {
                let mut hold = |inner: Fill, bounds: Bounds, holding: Holding| {
                    if bounds.has_volume() {
                        waiting_in(waiting.entry(inner).or_default(), bounds).push((above, holding));
                    }
                };
                match fill {
                    Fill::Universe(index) => {
                        for (index, cell) in model.cells_of(index) {
                            if let Some(placement) = cell.placement() {
                                let within = cell.bounds.intersection(class.bounds);
                                for bounds in boxes_of(model, cell, within, is_glance) {
                                    hold(placement.fill, placement.local_box(bounds), Holding::Cell(index));
                                }
                            }
                        }
                    }
                    Fill::Lattice(index) => {
                        let lattice = &model.lattices[index as usize];
                        let (grid, tile_bounds) = (&lattice.grid, lattice.grid.tile_bounds());
                        for tile in tiles_within(lattice, class.bounds)? {
                            if let Some(universe) = lattice.universe_at(tile) {
                                let bounds =
                                    class.bounds.translated(-grid.center(tile)).intersection(tile_bounds);
                                hold(
                                    Fill::Universe(universe),
                                    bounds,
                                    Holding::Tile { lattice: index, tile: tile.as_ivec3() },
                                );
                            }
                        }
                    }
                }
            }
            if let Fill::Universe(index) = fill {
                classes.of_universe[index as usize] = first..classes.all.len();
            }
        }
        Ok(classes)
    }

    fn add(&mut self, waiting: Waiting, most: usize) {
        let waiting = Vec::from_iter(waiting.into_values());
        for group in waiting.chunks(waiting.len().div_ceil(most).max(1)) {
            let mut count = 0.0;
            let way = |&(above, holding): &(u32, Holding)| {
                count += self.all[above as usize].count();
                Way { above, holding, count }
            };
            let ways = group.iter().flat_map(|(_, ways)| ways).map(way).collect();
            self.all.push(Class {
                bounds: group.iter().map(|each| each.0).fold(Bounds::EMPTY, Bounds::union),
                ways,
            });
        }
    }

    /// What holds one instance of a class, from the inside out. `choice`, from 0 to 1, says which instance.
    pub fn holdings(&self, class: u32, choice: f64) -> impl Iterator<Item = Holding> {
        let mut class = &self.all[class as usize];
        let mut number = choice * class.count();
        std::iter::from_fn(move || {
            let index =
                class.ways.partition_point(|way| way.count <= number).min(class.ways.len().checked_sub(1)?);
            number -= index.checked_sub(1).map_or(0.0, |before| class.ways[before].count);
            let Way { above, holding, .. } = class.ways[index];
            class = &self.all[above as usize];
            Some(holding)
        })
    }
}

/// The box around the part of a cell that is `within` another. Few lines through it would meet a thin pipe, so a glance
/// gets a small box on the cell as well.
pub fn boxes_of(
    model: &Model,
    cell: &Cell,
    within: Bounds,
    is_glance: bool,
) -> impl Iterator<Item = Bounds> + use<> {
    let bounds = cell.region.bounds(&model.surfaces, within);
    let is_thin = is_glance && bounds.has_volume() && model.random_point_in(&cell.region, bounds).is_none();
    let spot = is_thin.then(|| model.spot_in(cell.universe, &cell.region, bounds)).flatten();
    std::iter::once(bounds).chain(spot.map(|spot| spot.intersection(bounds)))
}

/// The indices of every tile that may reach into `bounds`.
fn tiles_within(lattice: &Lattice, bounds: Bounds) -> Result<impl Iterator<Item = DVec3>> {
    let grid = &lattice.grid;
    let mut range = grid.tiles_near(bounds);
    if lattice.outer.is_none() {
        range = range.intersection(Bounds { min: DVec3::ZERO, max: grid.counts.as_dvec3() - 1.0 });
    }
    let counts = (range.size() + 1.0).max(DVec3::ZERO);
    if counts.element_product() > MAX_OUTER_TILES + lattice.tiles.len() as f64
        || range.magnitude().max_element() > i32::MAX.into()
    {
        return Err(Error::input(format!(
            "lattice {} has over {MAX_OUTER_TILES} outer tiles to measure; choose a smaller part of the model with --cut",
            lattice.id
        )));
    }
    Ok(Grid::tiles_in(range))
}
