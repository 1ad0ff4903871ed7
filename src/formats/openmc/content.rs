//! What a `<cell>` holds: materials, or a universe or lattice that may be moved.

use std::collections::{BTreeMap, HashMap};

use glam::{DMat3, DVec3};

use super::xml::{Element, XmlField};
use crate::csg::{Content, Fill, Placement, VOID};
use crate::geometry::Transform;
use crate::util::error::Result;

/// A material's id, or None for void.
pub fn material_id(word: XmlField<'_>) -> Result<Option<u32>> {
    if word.text.eq_ignore_ascii_case("void") { Ok(None) } else { word.id().map(Some) }
}

/// The index that each id in a `material` or a `fill` stands for.
#[derive(Default)]
pub struct Fillings {
    pub universes: HashMap<u32, u32>,
    pub lattices: HashMap<u32, u32>,
    pub materials: BTreeMap<u32, u32>,
}

impl Fillings {
    pub fn content(&self, element: Element<'_>, cell: u32) -> Result<Content> {
        let [material, fill, translation, rotation] = ["material", "fill", "translation", "rotation"]
            .map(|name| element.get(name).filter(|field| !field.text.is_empty()));
        match (material, fill, translation.or(rotation)) {
            (None, None, _) => Err(element.error(format!("cell {cell} needs `material` or `fill`"))),
            (Some(_), Some(fill), _) => {
                Err(fill.error(format!("cell {cell} has both `material` and `fill`")))
            }
            (Some(_), None, Some(moved)) => Err(moved
                .error(format!("cell {cell} has a material; only a `fill` can be translated or rotated"))),
            (Some(material), None, None) => {
                let index =
                    |word: XmlField<'_>| Ok(material_id(word)?.map_or(VOID, |id| self.materials[&id]));
                let list: Vec<u32> = material.words().map(index).collect::<Result<_>>()?;
                Ok(if let [only] = list[..] { Content::Material(only) } else { Content::Listed(list) })
            }
            (None, Some(field), _) => {
                let id = field.id()?;
                let fill = self
                    .universes
                    .get(&id)
                    .map(|&index| Fill::Universe(index))
                    .or(self.lattices.get(&id).map(|&index| Fill::Lattice(index)));
                let [rotation, written_rotation] =
                    rotation.map_or(Ok([DMat3::IDENTITY; 2]), read_rotation)?;
                Ok(Content::Filled(Placement {
                    fill: fill.ok_or_else(|| {
                        field.error(format!(
                            "cell {cell} is filled with {id}, but there is no such universe or lattice"
                        ))
                    })?,
                    translation: translation.map_or(Ok(DVec3::ZERO), |field| {
                        field.list(&[3], XmlField::length).map(|xyz| DVec3::from_slice(&xyz))
                    })?,
                    rotation,
                    written_rotation,
                }))
            }
        }
    }
}

/// Three angles in degrees, or a matrix by rows. Quarter turns are exact in the first result, and rounded in the second.
fn read_rotation(field: XmlField<'_>) -> Result<[DMat3; 2]> {
    let numbers = field.list(&[3, 9], XmlField::number)?;
    if numbers.len() == 3 {
        // Rz(-ψ) Ry(-θ) Rx(-φ)
        let degrees = -DVec3::from_slice(&numbers);
        let exact = Transform::placing(DVec3::ONE, degrees, DVec3::ZERO).object_from_world().transpose();
        let DVec3 { x, y, z } = degrees * std::f64::consts::PI / 180.0;
        return Ok([
            exact,
            DMat3::from_rotation_z(z) * DMat3::from_rotation_y(y) * DMat3::from_rotation_x(x),
        ]);
    }
    let matrix = DMat3::from_cols_slice(&numbers).transpose();
    if !(matrix * matrix.transpose()).abs_diff_eq(DMat3::IDENTITY, 0.02) {
        return Err(field.error(
            "these nine numbers are no rotation: the rows must have unit length and be square to each other",
        ));
    }
    Ok([matrix; 2])
}
