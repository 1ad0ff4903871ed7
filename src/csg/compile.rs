//! Turns a model into the steps of a `Solid`, for one choice of what is to be seen.
//!
//! Each universe is compiled once for the *domain* that it is used in, however many instances it has.
//! A surface that does not cut the domain costs nothing, and neither does anything hidden.

use std::collections::HashMap;

use glam::{DMat3, DVec3};

use super::domain::Domain;
use super::extent::finite_part;
use super::solid::implicit::Implicit;
use super::solid::lattice::Grid;
use super::solid::{FillStep, Interior, LatticeStep, Link, Solid, StepKind, TileTable};
use super::split::{CellChoice, Splitter, region_steps};
use super::steps::Steps;
use super::{Cell, Content, Csg, FILLED, Fill, Model, NO_TILE, Placement};
use crate::geometry::{Bounds, COINCIDENT};

/// A universe is compiled for a few different domains, until the copies add up to this many
/// half-spaces. After that it is compiled once more, for all of space.
const MAX_DOMAINS: usize = 8;
const MAX_COPIED_HALVES: usize = 4096;

/// A lattice's outer universe repeats for this many tiles where no cell ends it, and never for more
/// than `MAX_OUTER_TILES`. A ray down a lane between its pins would otherwise never end.
const ENDLESS_TILES: f64 = 1000.0;
const MAX_OUTER_TILES: f64 = 100_000.0;

/// A cell is small if its universe has this many times as many half-spaces.
const SMALL_CELL: usize = 8;

/// Says what is seen of a model.
pub trait CellFilter {
    /// Whether only points are looked up, so that outer tiles need no end.
    const IS_FOR_POINTS: bool = false;

    /// Whether all that lies beyond the model's boundary surfaces is left out.
    fn is_enclosed(&self) -> bool {
        false
    }

    /// How many universes below the root are looked into. A filled cell at that depth holds the material `FILLED`.
    fn level(&self) -> Option<u32> {
        None
    }

    /// The interior of a cell that holds this material of the model. None hides the cell.
    fn cell(&self, cell: u32, material: u32) -> Option<Interior>;

    fn shows_fill_of(&self, _cell: u32) -> bool {
        true
    }

    /// The interior where a universe's cells overlap, given the first of them if that is known.
    /// With None, the first cell wins.
    fn overlap(&self, _universe: u32, _first: Option<u32>) -> Option<Interior> {
        None
    }

    /// The interior where a universe has no cell or a lattice no tile, and the part of the universe that it is for.
    fn gap(&self, _fill: Fill) -> Option<(Interior, Csg)> {
        None
    }
}

/// This filter gives every cell the same interior.
impl CellFilter for Interior {
    fn cell(&self, _: u32, _: u32) -> Option<Interior> {
        Some(*self)
    }
}

/// The steps for a universe or lattice.
#[derive(Clone, Copy)]
struct CompiledFill {
    link: Link,
    /// The steps measure from this point.
    origin: DVec3,
    /// The box around all that is not empty.
    bounds: Bounds,
    levels: usize,
}

/// A lattice's tiles, which every cell that it fills shares.
#[derive(Clone, Copy)]
struct Tiles {
    table: usize,
    /// The interior that all of the lattice's own tiles have, if there is one.
    uniform: Option<Link>,
    outer: Link,
    bounds: Bounds,
    levels: usize,
}

/// The index of a universe or lattice, and how many more universes may be entered from it.
type FillKey = (u32, Option<u32>);

struct Compiler<'a, P> {
    model: &'a Model,
    filter: &'a P,
    steps: Steps,
    /// How many more universes may be entered.
    depth_left: Option<u32>,
    universes: HashMap<FillKey, Vec<(Domain, CompiledFill)>>,
    tiles: HashMap<FillKey, Tiles>,
}

pub fn compile(model: &Model, filter: &impl CellFilter) -> Solid {
    compile_steps(model, filter).solid
}

pub fn compile_steps(model: &Model, filter: &impl CellFilter) -> Steps {
    let mut compiler = Compiler::new(model, filter);
    let CompiledFill { link, origin, bounds, levels } =
        compiler.universe(model.root, Domain::of(Bounds::ALL));
    let mut steps = compiler.steps;
    let slots =
        model.slots.iter().map(|&(cell, material)| steps.interior(filter.cell(cell, material))).collect();
    steps.solid = Solid {
        anchor: origin,
        bounds,
        framing: model.finite(bounds),
        root: link,
        levels,
        slots,
        ..steps.solid
    };
    steps
}

/// One solid with the steps of every universe; and for each cell, the step to look for it from and the point that they measure from.
/// A small cell's own region is tested first, so that a ray to one shell does not stop at all the others.
pub fn compile_each_cell(model: &Model, filter: &impl CellFilter) -> (Solid, Vec<(Link, DVec3)>) {
    let mut compiler = Compiler::new(model, filter);
    let mut cells = vec![(Link::EMPTY, DVec3::ZERO); model.cells.len()];
    for universe in 0..model.universes.len() as u32 {
        let CompiledFill { link, origin, .. } = compiler.universe(universe, Domain::of(Bounds::ALL));
        let halves: usize = model.cells_of(universe).map(|(_, cell)| cell.region.half_count()).sum();
        for (index, cell) in model.cells_of(universe) {
            let first = if SMALL_CELL * cell.region.half_count() < halves {
                let outcome = compiler.first_open_step(link, cell, origin);
                let choice =
                    CellChoice { cell: Some(index), region: &cell.region, bounds: cell.bounds, outcome };
                region_steps(model, universe, choice, (origin, Bounds::ALL), &mut compiler.steps)
            } else {
                link
            };
            cells[index as usize] = (first, origin);
        }
    }
    let framing = model.finite(model.bounds());
    let framing = framing.translated(-framing.center());
    (Solid { bounds: framing, framing, ..compiler.steps.solid }, cells)
}

/// Where to measure a part of space from, so that f32 loses no more than its size demands.
fn origin_for(part: Bounds) -> DVec3 {
    let is_far = part.center().abs().cmpgt(DVec3::splat(2.0 * part.size().max_element()));
    DVec3::select(is_far, part.center(), DVec3::ZERO)
}

impl<'a, P: CellFilter> Compiler<'a, P> {
    fn new(model: &'a Model, filter: &'a P) -> Self {
        let (universes, tiles) = Default::default();
        Self { model, filter, steps: Steps::empty(), depth_left: filter.level(), universes, tiles }
    }

    fn universe(&mut self, index: u32, mut domain: Domain) -> CompiledFill {
        let model = self.model;
        let known = self.universes.get(&(index, self.depth_left)).map_or(&[][..], Vec::as_slice);
        let (copies, find) =
            (known.len(), |domain: &Domain| known.iter().find(|known| known.0.is_like(domain)));
        if find(&domain).is_none() && copies > 0 {
            let is_large = || {
                let mut halves = model.cells_of(index).scan(0, |sum, (_, cell)| {
                    Some(*sum + cell.region.half_count() + 1).inspect(|total| *sum = *total)
                });
                halves.any(|sum| copies * sum > MAX_COPIED_HALVES)
            };
            if copies >= MAX_DOMAINS || find(&Domain::of(Bounds::ALL)).is_some() || is_large() {
                domain = Domain::of(Bounds::ALL);
            }
        }
        if let Some(known) = find(&domain) {
            return known.1;
        }

        let cell_bounds = |cell: &Cell| cell.bounds.intersection(domain.bounds);
        let cells = model.cells_of(index).filter(|(_, cell)| cell_bounds(cell).has_volume());
        let occupied = cells.clone().map(|(_, cell)| cell_bounds(cell)).fold(Bounds::EMPTY, Bounds::union);
        let part = finite_part(occupied, model.universes[index as usize].details);
        let origin = origin_for(part);

        let mut compiled = CompiledFill { link: Link::EMPTY, origin, bounds: Bounds::EMPTY, levels: 1 };
        let mut choices = Vec::new();
        for (cell_index, cell) in cells {
            let content = self.content(cell_index, cell, cell_bounds(cell), origin);
            if content.link != Link::EMPTY {
                compiled.bounds = compiled.bounds.union(content.bounds.intersection(cell_bounds(cell)));
            }
            compiled.levels = compiled.levels.max(content.levels);
            choices.push(CellChoice {
                cell: Some(cell_index),
                region: &cell.region,
                bounds: cell.bounds,
                outcome: content.link,
            });
        }
        let gap = self.filter.gap(Fill::Universe(index));
        if let Some((interior, region)) = &gap {
            let bounds = region.bounds(&model.surfaces, domain.bounds);
            compiled.bounds = compiled.bounds.union(bounds);
            choices.push(CellChoice {
                cell: None,
                region,
                bounds,
                outcome: self.steps.interior(Some(*interior)),
            });
        }
        let overlap = |first: Option<u32>| self.filter.overlap(index, first);
        if overlap(None).is_some() {
            compiled.bounds = compiled.bounds.union(occupied);
        }
        let enclosure =
            (index == model.root && self.filter.is_enclosed()).then(|| model.enclosure()).flatten();
        let everything = Csg::EVERYTHING;
        let within = enclosure.map_or(&everything, |enclosure| &enclosure.region);
        compiled.link = Splitter::new(model, index, &choices, &overlap, (origin, part), &mut self.steps)
            .run(&domain, within);
        self.universes.entry((index, self.depth_left)).or_default().push((domain, compiled));
        compiled
    }

    /// The first test from `link` on that may have either answer within `cell`.
    fn first_open_step(&self, mut link: Link, cell: &Cell, origin: DVec3) -> Link {
        let Steps { solid, sources, .. } = &self.steps;
        let interior = cell.bounds.interior().translated(-origin);
        while let Some(test) = link.is_test().then(|| &solid.tests[link.index()]) {
            let given = |(other, side): (u32, bool)| match sources[test.surface as usize]? {
                source if source == other => Some(side),
                source => self.model.surfaces[source as usize]
                    .side_given(&self.model.surfaces[other as usize], side),
            };
            let of_box = || solid.surfaces[test.surface as usize].side_of(interior);
            let Some(side) = cell.region.outer_halves().find_map(given).or_else(of_box) else { break };
            link = test.next[usize::from(side)];
        }
        link
    }

    /// What a cell holds within `bounds`, for steps that measure from `origin`.
    fn content(&mut self, index: u32, cell: &Cell, bounds: Bounds, origin: DVec3) -> CompiledFill {
        let link = match &cell.content {
            &Content::Material(material) => self.steps.interior(self.filter.cell(index, material)),
            Content::Listed(list)
                if list.iter().any(|&material| self.filter.cell(index, material).is_some()) =>
            {
                let first = self.filter.cell(index, list[0]);
                match list.iter().all(|&material| self.filter.cell(index, material) == first) {
                    true => self.steps.interior(first),
                    false => Link::new(StepKind::Listed, cell.slot as usize),
                }
            }
            Content::Filled(placement) if self.filter.shows_fill_of(index) => {
                let depth_left = self.depth_left;
                if depth_left != Some(0) {
                    self.depth_left = depth_left.map(|depth| depth - 1);
                    let filled = self.filled(placement, cell.slot, bounds, origin);
                    self.depth_left = depth_left;
                    return filled;
                }
                self.steps.interior(self.filter.cell(index, FILLED))
            }
            _ => Link::EMPTY,
        };
        CompiledFill { link, origin, bounds, levels: 1 }
    }

    fn filled(&mut self, placement: &Placement, slot: u32, bounds: Bounds, origin: DVec3) -> CompiledFill {
        let rotation = Some(placement.rotation).filter(|&rotation| rotation != DMat3::IDENTITY);
        let (local_bounds, local_origin) = (placement.local_box(bounds), placement.local(origin));
        let inner = match placement.fill {
            Fill::Universe(index) => self.universe(index, Domain::of(local_bounds)),
            Fill::Lattice(index) => self.lattice(index, local_bounds, local_origin),
        };
        let translation = placement.rotation.inverse() * (inner.origin - local_origin);
        let link = self.steps.fill(FillStep { translation, rotation, slot, next: inner.link });
        let levels = inner.levels + usize::from(link != inner.link);
        CompiledFill { link, origin, bounds: placement.outer_box(inner.bounds), levels }
    }

    fn tiles(&mut self, index: u32) -> Tiles {
        if let Some(&tiles) = self.tiles.get(&(index, self.depth_left)) {
            return tiles;
        }
        let lattice = &self.model.lattices[index as usize];
        let (grid, mut levels) = (&lattice.grid, 1);
        let mut contents: HashMap<u32, (Link, Bounds)> = HashMap::new();
        for child in self.model.children(Fill::Lattice(index)) {
            let Fill::Universe(universe) = child else { continue };
            let inner = self.universe(universe, Domain::of_tile(grid));
            let link = self.steps.fill(FillStep {
                translation: inner.origin,
                rotation: None,
                slot: 0,
                next: inner.link,
            });
            levels = levels.max(inner.levels + usize::from(link != inner.link));
            contents.insert(universe, (link, inner.bounds.intersection(grid.tile_bounds())));
        }
        let outer = match lattice.outer {
            Some(outer) => contents[&outer].0,
            None => self.steps.interior(self.filter.gap(Fill::Lattice(index)).map(|gap| gap.0)),
        };

        let mut table = TileTable { links: vec![outer; lattice.tiles.len()], slots: lattice.slots.clone() };
        let mut bounds = if outer == Link::EMPTY { Bounds::EMPTY } else { Bounds::ALL };
        let mut last = (NO_TILE, (Link::EMPTY, Bounds::EMPTY));
        for (place, universe) in lattice.filled_tiles() {
            if last.0 != universe {
                last = (universe, contents[&universe]);
            }
            let (link, within) = last.1;
            table.links[place] = link;
            if link != Link::EMPTY && !within.is_empty() {
                bounds = bounds.union(within.translated(grid.center(grid.tile(place))));
            }
        }
        let first = table.links[0];
        let uniform = (first.kind() == StepKind::Interior && table.links.iter().all(|&link| link == first))
            .then_some(first);
        self.steps.solid.tables.push(table);
        let tiles =
            Tiles { table: self.steps.solid.tables.len() - 1, uniform, outer, bounds, levels: levels + 1 };
        self.tiles.insert((index, self.depth_left), tiles);
        tiles
    }

    /// Compiles a lattice, between planes that keep rays away from where there is nothing to step through.
    fn lattice(&mut self, index: u32, domain: Bounds, origin: DVec3) -> CompiledFill {
        let Tiles { table, uniform, outer, bounds, levels } = self.tiles(index);
        let lattice = &self.model.lattices[index as usize];
        let grid = lattice.grid;
        let (fence, beyond) = if outer.kind() == StepKind::Interior {
            (lattice.bounds(), outer)
        } else if P::IS_FOR_POINTS {
            (Bounds::ALL, Link::EMPTY)
        } else {
            let tiles = |end: DVec3| end.map(|x| if x.is_finite() { MAX_OUTER_TILES } else { ENDLESS_TILES });
            let (own, size) = (lattice.bounds(), grid.tile_bounds().size());
            (
                Bounds { min: own.min - tiles(domain.min) * size, max: own.max + tiles(domain.max) * size },
                Link::EMPTY,
            )
        };
        let fenced = fence.intersection(domain);
        if !fenced.has_volume() || uniform == Some(beyond) && beyond == outer {
            return CompiledFill { link: beyond, origin, bounds, levels: 1 };
        }

        let mut link = uniform.filter(|_| outer.kind() == StepKind::Interior).unwrap_or_else(|| {
            let step = LatticeStep {
                grid: Grid { origin: grid.origin - origin, ..grid },
                range: band_range(&grid, fenced),
                table,
                outer,
            };
            self.steps.solid.lattices.push(step);
            Link::new(StepKind::Lattice, self.steps.solid.lattices.len() - 1)
        });
        let tolerance = COINCIDENT * grid.tile_bounds().size().map(|x| if x.is_finite() { x } else { 0.0 });
        let inside = domain.interior().grown(-tolerance);
        for axis in 0..3 {
            if fence.min[axis] > inside.min[axis] {
                link = self.steps.split(
                    Implicit::plane(DVec3::AXES[axis], fence.min[axis] - origin[axis]),
                    [beyond, link],
                );
            }
            if fence.max[axis] < inside.max[axis] {
                link = self.steps.split(
                    Implicit::plane(DVec3::AXES[axis], fence.max[axis] - origin[axis]),
                    [link, beyond],
                );
            }
        }
        CompiledFill { link, origin, bounds: if beyond == outer { bounds } else { fence }, levels }
    }
}

/// The bands that reach into `bounds`. One that only touches it is left out, so that a ray along
/// the lattice's outer wall stays inside.
fn band_range(grid: &Grid, bounds: Bounds) -> Bounds {
    let mut range = Bounds::ALL;
    for axis in if grid.is_hexagonal { 2..3 } else { 0..3 } {
        let (low, high) = bounds.translated(-grid.origin).range_along(grid.wall_normal(axis));
        let tolerance = |x: f64| {
            if x.is_finite() {
                COINCIDENT * (1.0 + x.abs() + grid.bands(grid.origin)[axis].abs())
            } else {
                0.0
            }
        };
        range.min[axis] = (low + 0.5 + tolerance(low)).floor();
        range.max[axis] = (high + 0.5 - tolerance(high)).floor().max(range.min[axis]);
    }
    range
}
