//! The colour and the name under which each part of a model is shown.

use std::collections::HashMap;

use glam::DVec3;

use super::choice::{Hidden, linear_color};
use super::color_scale::ColorScale;
use super::naming::{Names, id_and_name};
use super::visibility::{ColorBy, Visibility};
use crate::csg::{self, FILLED, FaultKind, Model, VOID};
use crate::util::error::Result;
use crate::util::text::printable;

/// The colours of overlaps and of gaps.
pub const FAULT_COLORS: [DVec3; 2] = [DVec3::new(1.0, 0.01, 0.01), DVec3::new(1.0, 0.8, 0.0)];

const VOID_COLOR: DVec3 = DVec3::new(0.72, 0.76, 0.8);

/// A *swatch* is an index into `colors`, which holds the colours of the faults, the materials, void, and the cells
/// if they are needed.
pub struct Palette {
    pub colors: Vec<DVec3>,
    /// The swatch of each material. Materials of one name may share one.
    of_material: Vec<u32>,
    /// Whether each cell is shown in its own colour.
    is_own: Vec<bool>,
    color_by: ColorBy,
}

impl Palette {
    pub fn new(model: &Model, Visibility { color_by, coloring, .. }: &Visibility) -> Result<Self> {
        let mut firsts = HashMap::new();
        let first_alike = |(material, index): (&csg::ModelMaterial, usize)| match (&material.name, color_by) {
            (Some(name), ColorBy::Name) => *firsts.entry(name.clone()).or_insert(index),
            _ => index,
        };
        let alike = Vec::from_iter(model.materials.iter().zip(0..).map(first_alike));
        let distinct = Vec::from_iter((0..alike.len()).filter(|&index| alike[index] == index));
        let ids = Vec::from_iter(distinct.iter().map(|&index| model.materials[index].id));
        let mut palette = Self {
            colors: FAULT_COLORS.into_iter().chain(vec![VOID_COLOR; alike.len() + 1]).collect(),
            of_material: alike.iter().map(|index| (FAULT_COLORS.len() + index) as u32).collect(),
            is_own: vec![*color_by == ColorBy::Cell; model.cells.len()],
            color_by: *color_by,
        };
        for (index, color) in distinct.into_iter().zip(csg::colors(&ids)) {
            palette.colors[palette.of_material[index] as usize] = color;
        }
        let chosen = coloring.colors()?;
        let names_a_cell = chosen.iter().any(|chosen| matches!(chosen.what, Hidden::Cell(_)));
        if *color_by == ColorBy::Cell || coloring.level.is_some() || names_a_cell {
            palette.colors.extend(csg::colors(&Vec::from_iter(model.cells.iter().map(|cell| cell.id))));
        }
        if coloring.scale.is_some() {
            palette.colors[FAULT_COLORS.len()..].fill(linear_color(ColorScale::NO_VALUE));
        }
        let (names, void) = (Names::new(model, "colour"), palette.void() as usize);
        for chosen in &chosen {
            match &chosen.what {
                Hidden::Cell(id) => {
                    let cell = names.cell(*id)?;
                    (palette.colors[void + 1 + cell], palette.is_own[cell]) = (chosen.linear(), true);
                }
                Hidden::Material(name) => {
                    let swatches = Vec::from_iter(
                        names.materials(name)?.into_iter().map(|index| palette.of_material[index] as usize),
                    );
                    for swatch in if swatches.is_empty() { vec![void] } else { swatches } {
                        palette.colors[swatch] = chosen.linear();
                    }
                }
            }
        }
        Ok(palette)
    }

    fn void(&self) -> u32 {
        (FAULT_COLORS.len() + self.of_material.len()) as u32
    }

    pub fn of_material(&self, material: u32) -> u32 {
        if material == VOID { self.void() } else { self.of_material[material as usize] }
    }

    pub fn swatch(&self, cell: u32, material: u32) -> u32 {
        if material == FILLED || self.is_own[cell as usize] {
            self.void() + 1 + cell
        } else {
            self.of_material(material)
        }
    }

    /// What a legend calls a swatch.
    pub fn label(&self, model: &Model, swatch: u32) -> String {
        if let Some(cell) = swatch.checked_sub(self.void() + 1).map(|index| &model.cells[index as usize]) {
            return format!("cell {}", id_and_name(cell.id, cell.name.as_deref()));
        }
        let Some(index) = swatch.checked_sub(FAULT_COLORS.len() as u32) else {
            return [FaultKind::Overlap, FaultKind::Gap][swatch as usize].name().into();
        };
        model.material(index).map_or("void".into(), |material| match (&material.name, self.color_by) {
            (Some(name), ColorBy::Name) => printable(name),
            (Some(name), _) => id_and_name(material.id, Some(name)),
            (None, _) => format!("material {}", material.id),
        })
    }
}
