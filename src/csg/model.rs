//! Cells, universes and lattices as their author wrote them.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use glam::DVec3;

use super::coincident::representatives;
use super::solid::implicit::Implicit;
use super::solid::lattice::Grid;
use super::{Csg, Fill, Findings, Placement, Remark};
use crate::geometry::Bounds;
use crate::shapes::Equation;

/// Stands for void where an index into `Model::materials` is expected.
pub const VOID: u32 = u32::MAX;

/// Stands for the fill of a cell that is not looked into, where an index into `Model::materials` is expected.
pub const FILLED: u32 = VOID - 1;

/// A place in a lattice's table that is no tile of the lattice.
pub const NO_TILE: u32 = u32::MAX;

/// Every `u32` here that is not called `id` is an index into one of these lists.
#[derive(Debug, Default)]
pub struct Model {
    pub surfaces: Vec<Implicit>,
    pub labels: Vec<SurfaceLabel>,
    /// The equations of the surfaces that were written as equations, by surface.
    pub equations: BTreeMap<u32, Equation>,
    /// The cells are in file order, here and in each universe.
    pub cells: Vec<Cell>,
    pub universes: Vec<Universe>,
    pub lattices: Vec<Lattice>,
    /// The materials that cells use, in order of id.
    pub materials: Vec<ModelMaterial>,
    /// By id, the names of the surfaces that have one, and the boundary conditions such as `vacuum`.
    pub surface_names: BTreeMap<u32, String>,
    pub boundaries: BTreeMap<u32, &'static str>,
    /// Cells whose regions OpenMC reads against the rules of precedence, each with the part of space that this may change.
    pub misread: Vec<(u32, Csg)>,
    /// `refusals` say why OpenMC would not run the model, and `doubts` what it still needs if it is a geometry alone.
    pub refusals: Vec<Remark>,
    pub doubts: Vec<Remark>,

    // `prepare` works out the fields from here on.
    pub root: u32,
    /// The cell and material of each instance of the cells that have a list of materials.
    /// The slots of the cells and tiles on the way to one add up to its index.
    pub slots: Vec<(u32, u32)>,
    /// What a check with the default options finds, once one has been made.
    pub findings: OnceLock<Findings>,
    pub enclosure: OnceLock<Option<Enclosure>>,
}

/// The finite part of space that the boundary surfaces enclose.
#[derive(Debug)]
pub struct Enclosure {
    pub region: Csg,
    pub bounds: Bounds,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct SurfaceLabel {
    pub id: u32,
    /// Whether the model ends at the surface.
    pub is_boundary: bool,
    /// Whether it was merged into a surface whose positive side is its own negative side.
    pub is_reversed: bool,
}

#[derive(Clone, Debug)]
pub struct ModelMaterial {
    pub id: u32,
    pub name: Option<String>,
}

#[derive(Debug)]
pub struct Cell {
    pub id: u32,
    pub name: Option<String>,
    pub universe: u32,
    pub region: Csg,
    /// For each surface of `region` that was merged with others, the label that this cell gave it. In order.
    pub own_labels: Vec<(u32, SurfaceLabel)>,
    pub content: Content,
    pub bounds: Bounds,
    pub slot: u32,
    /// The region and the temperatures as they were written, for showing. There may be a temperature for each instance.
    pub region_text: String,
    pub temperatures: Vec<String>,
}

#[derive(Debug)]
pub enum Content {
    Material(u32),
    /// A material for each instance of the cell.
    Listed(Vec<u32>),
    Filled(Placement),
}

#[derive(Debug)]
pub struct Universe {
    pub id: u32,
    pub cells: Vec<u32>,
    /// How many times the model holds it, not counting a lattice's outer tiles.
    pub instances: u64,
    /// The box around its finite details. It is empty on an axis along which there are none.
    pub details: Bounds,
}

#[derive(Debug)]
pub struct Lattice {
    pub id: u32,
    pub grid: Grid,
    /// The universe in each of the grid's places, or `NO_TILE`.
    pub tiles: Vec<u32>,
    pub outer: Option<u32>,
    /// The first slot of each place, if the lattice holds a cell with a list of materials.
    pub slots: Vec<u32>,
}

impl Cell {
    pub fn new(id: u32, name: Option<String>, universe: u32, region: Csg, content: Content) -> Self {
        let (own_labels, region_text, temperatures) = Default::default();
        Self {
            id,
            name,
            universe,
            region,
            own_labels,
            content,
            bounds: Bounds::ALL,
            slot: 0,
            region_text,
            temperatures,
        }
    }

    /// The materials of its instances, which may repeat. A filled cell has none.
    pub fn materials(&self) -> &[u32] {
        match &self.content {
            Content::Material(material) => std::slice::from_ref(material),
            Content::Listed(list) => list,
            Content::Filled(_) => &[],
        }
    }

    pub fn placement(&self) -> Option<&Placement> {
        if let Content::Filled(placement) = &self.content { Some(placement) } else { None }
    }
}

impl Universe {
    pub fn new(id: u32) -> Self {
        Self { id, cells: Vec::new(), instances: 0, details: Bounds::EMPTY }
    }
}

impl Lattice {
    /// The place in `tiles` of the tile with these indices, unless it is an outer tile.
    pub fn own_place(&self, tile: DVec3) -> Option<usize> {
        self.grid.place(tile).filter(|&place| self.tiles[place] != NO_TILE)
    }

    pub fn universe_at(&self, tile: DVec3) -> Option<u32> {
        self.own_place(tile).map(|place| self.tiles[place]).or(self.outer)
    }

    /// What the tile adds to an index into `Model::slots`.
    pub fn slot_at(&self, tile: DVec3) -> u32 {
        self.own_place(tile).and_then(|place| self.slots.get(place)).copied().unwrap_or(0)
    }

    /// Each tile's place and universe.
    pub fn filled_tiles(&self) -> impl Iterator<Item = (usize, u32)> {
        self.tiles.iter().copied().enumerate().filter(|tile| tile.1 != NO_TILE)
    }

    /// The box around the tiles.
    pub fn bounds(&self) -> Bounds {
        let centers =
            Bounds::of_points(self.filled_tiles().map(|(place, _)| self.grid.center(self.grid.tile(place))));
        centers.grown(self.grid.tile_bounds().max)
    }
}

impl Model {
    /// Adds a surface, and returns its index.
    pub fn add_surface(&mut self, surface: Implicit, label: SurfaceLabel, equation: Option<Equation>) -> u32 {
        let index = self.surfaces.len() as u32;
        self.surfaces.push(surface);
        self.labels.push(label);
        self.equations.extend(equation.map(|equation| (index, equation)));
        index
    }

    /// Makes this a model of one cell, whose `region` refers to the surfaces that have been added.
    pub fn with_region(mut self, region: Csg) -> Self {
        self.cells = vec![Cell::new(0, None, 0, region, Content::Material(VOID))];
        self.universes = vec![Universe { cells: vec![0], ..Universe::new(0) }];
        self.merge_surfaces();
        self.measure(&[Fill::Universe(0)]);
        self
    }

    /// A merged surface is a boundary if any of its parts is, but only for the cells that name that part.
    pub(super) fn merge_surfaces(&mut self) {
        let (representatives, written) = (representatives(&self.surfaces), self.labels.clone());
        let mut parts = vec![0u32; written.len()];
        for (&(representative, _), &label) in representatives.iter().zip(&written) {
            parts[representative as usize] += 1;
            if label.is_boundary {
                self.labels[representative as usize] = label;
            }
        }
        for cell in &mut self.cells {
            cell.region.for_each_half(&mut |surface, _| {
                let (merged, is_reversed) = representatives[surface as usize];
                let label = SurfaceLabel { is_reversed, ..written[surface as usize] };
                cell.own_labels.extend((parts[merged as usize] > 1).then_some((merged, label)));
            });
            cell.own_labels.sort_by_key(|(surface, label)| (*surface, !label.is_boundary));
            cell.own_labels.dedup_by_key(|own| own.0);
            cell.region = cell.region.mapped(&|surface, is_positive| {
                let (surface, is_negated) = representatives[surface as usize];
                Csg::Half { surface, is_positive: is_positive != is_negated }
            });
        }
    }

    /// The label that the first of `cells` to use the surface gave it.
    pub fn label_in(&self, cells: &[u32], surface: u32) -> SurfaceLabel {
        let own = |&cell: &u32| {
            let labels = &self.cells[cell as usize].own_labels;
            labels.binary_search_by_key(&surface, |own| own.0).ok().map(|index| labels[index].1)
        };
        cells.iter().find_map(own).unwrap_or(self.labels[surface as usize])
    }

    pub fn cells_of(&self, universe: u32) -> impl Iterator<Item = (u32, &Cell)> + Clone {
        self.universes[universe as usize].cells.iter().map(|&index| (index, &self.cells[index as usize]))
    }

    /// The id of the universe and the id of the lattice, of which a fill has one.
    pub fn fill_ids(&self, fill: Fill) -> (Option<u32>, Option<u32>) {
        match fill {
            Fill::Universe(index) => (Some(self.universes[index as usize].id), None),
            Fill::Lattice(index) => (None, Some(self.lattices[index as usize].id)),
        }
    }

    /// Names a fill, such as `universe 3` or `lattice 20`.
    pub fn fill_name(&self, fill: Fill) -> String {
        match fill {
            Fill::Universe(index) => format!("universe {}", self.universes[index as usize].id),
            Fill::Lattice(index) => format!("lattice {}", self.lattices[index as usize].id),
        }
    }

    /// Returns None for void.
    pub fn material(&self, index: u32) -> Option<&ModelMaterial> {
        self.materials.get(index as usize)
    }
}
