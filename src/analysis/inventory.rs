//! The cells and materials that a scene has.

use std::collections::{BTreeSet, HashSet};

use crate::csg::{Cell, colors};
use crate::render::Hit;
use crate::scene::Scene;

/// A cell of an OpenMC model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CellInfo {
    /// The id that [`Location::cell`](crate::Location::cell) and [`Hidden::Cell`](crate::Hidden::Cell) use.
    pub id: u32,
    /// Its name, if the file gives one.
    pub name: Option<String>,
    /// The id of the universe that it belongs to.
    pub universe: u32,
    /// The ids of the materials in its instances, each once and in order, with None for void. Empty if it is filled.
    pub materials: Vec<Option<u32>>,
    /// The id of the universe that fills it, if one does.
    pub fill_universe: Option<u32>,
    /// The id of the lattice that fills it, if one does.
    pub fill_lattice: Option<u32>,
}

/// A material that [`Hidden::Material`](crate::Hidden::Material) can name.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MaterialInfo {
    /// Its id, in an OpenMC model.
    pub id: Option<u32>,
    /// Its name. Only an OpenMC model's materials can lack one.
    pub name: Option<String>,
    /// Linear red, green and blue, when colouring by material.
    pub color: [f64; 3],
}

impl Scene {
    /// The name of the material at a hit on this scene, if it has one. In an OpenMC model, see [`Hit::location`] instead.
    pub fn material_name(&self, hit: &Hit) -> Option<&str> {
        self.objects.materials.get(hit.material as usize)?.name.as_deref()
    }

    /// The cells of an OpenMC model, hidden or not. [`Hit::object`](crate::Hit::object) is an index into
    /// this list. Any other scene has none.
    pub fn cells(&self) -> Vec<CellInfo> {
        let Some(model) = &self.model else { return Vec::new() };
        let describe = |cell: &Cell| {
            let materials: BTreeSet<_> =
                cell.materials().iter().map(|&index| Some(model.material(index)?.id)).collect();
            let (fill_universe, fill_lattice) =
                cell.placement().map(|placement| model.fill_ids(placement.fill)).unwrap_or_default();
            CellInfo {
                id: cell.id,
                name: cell.name.clone(),
                universe: model.universes[cell.universe as usize].id,
                materials: materials.into_iter().collect(),
                fill_universe,
                fill_lattice,
            }
        };
        model.cells.iter().map(describe).collect()
    }

    /// The materials that an OpenMC model's cells use, in order of id, hidden or not. For any other scene,
    /// the first material of each name.
    pub fn materials(&self) -> Vec<MaterialInfo> {
        if let Some(model) = &self.model {
            let colored = model
                .materials
                .iter()
                .zip(colors(&Vec::from_iter(model.materials.iter().map(|material| material.id))));
            return colored
                .map(|(material, color)| MaterialInfo {
                    id: Some(material.id),
                    name: material.name.clone(),
                    color: color.into(),
                })
                .collect();
        }
        let mut seen = HashSet::new();
        self.objects
            .materials
            .iter()
            .filter(|material| material.name.as_ref().is_some_and(|name| seen.insert(name)))
            .map(|material| MaterialInfo {
                id: None,
                name: material.name.clone(),
                color: material.color.into(),
            })
            .collect()
    }
}
