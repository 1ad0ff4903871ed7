//! `<lattice>` and `<hex_lattice>`

use glam::{DVec2, DVec3, UVec3};

use super::endless;
use super::xml::{Element, XmlField};
use crate::csg::{Grid, Lattice, NO_TILE};
use crate::util::error::Result;
use crate::util::text::printable;

/// `universe` turns an id into an index.
pub fn read(
    element: Element<'_>,
    id: u32,
    universe: &impl Fn(XmlField<'_>) -> Result<u32>,
) -> Result<Lattice> {
    let is_hexagonal = element.name() == "hex_lattice";
    let grid = if is_hexagonal { hexagonal_grid(element)? } else { rectangular_grid(element)? };
    let [across, rows, layers] = grid.counts.to_array().map(u128::from);
    let (needed, shape) = if is_hexagonal {
        let rings = across.div_ceil(2);
        (
            (3 * rings * (rings - 1) + 1) * layers,
            format!(
                "{rings} rings{}",
                if layers > 1 { format!(" in {layers} layers") } else { String::new() }
            ),
        )
    } else {
        (
            across * rows * layers,
            format!(
                "{across} x {rows}{} tiles",
                if grid.height > 0.0 { format!(" x {layers}") } else { String::new() }
            ),
        )
    };
    let listed = element.required("universes")?;
    let count = listed.words().count();
    if count as u128 != needed {
        return Err(
            listed.error(format!("lattice {id} lists {count} universes, but its {shape} need {needed}"))
        );
    }

    let (layer, order) = ((across * rows) as usize, reading_order(&grid));
    let mut tiles = vec![NO_TILE; layer * layers as usize];
    let mut last = ("", 0);
    for (index, word) in listed.words().enumerate() {
        if last.0 != word.text {
            last = (word.text, universe(word)?);
        }
        tiles[index / order.len() * layer + order[index % order.len()]] = last.1;
    }
    Ok(Lattice { id, grid, tiles, outer: element.get("outer").map(universe).transpose()?, slots: Vec::new() })
}

/// The places of one layer's tiles as a picture reads: the highest centre first, and left to right.
fn reading_order(grid: &Grid) -> Vec<usize> {
    let (across, rows) = (i64::from(grid.counts.x), i64::from(grid.counts.y));
    let is_tile = |&(i, j): &(i64, i64)| !grid.is_hexagonal || (i + j - (across - 1)).abs() <= across / 2;
    let mut tiles: Vec<(i64, i64)> =
        (0..rows).rev().flat_map(|j| (0..across).map(move |i| (i, j))).filter(is_tile).collect();
    if grid.steps.x_axis.y > 0.0 {
        tiles.sort_by_key(|&(i, j)| (-(i + 2 * j), i));
    }
    tiles.into_iter().map(|(i, j)| (i + across * j) as usize).collect()
}

fn rectangular_grid(element: Element<'_>) -> Result<Grid> {
    let mut counts = element.required("dimension")?.list(&[2, 3], XmlField::count)?;
    let corner = element.required("lower_left")?.list(&[counts.len()], Ok)?;
    let is_one_layer = counts.get(2) == Some(&1) && endless::is_centered(element);
    let mut pitch = endless::pitches(element.required("pitch")?, counts.len(), is_one_layer)?;
    let start = |(word, &pitch): (XmlField<'_>, &f64)| if pitch > 0.0 { word.length() } else { Ok(0.0) };
    let mut corner: Vec<f64> = corner.into_iter().zip(&pitch).map(start).collect::<Result<_>>()?;
    counts.push(1);
    corner.push(0.0);
    pitch.push(0.0);
    let (corner, pitch) = (DVec3::from_slice(&corner), DVec3::from_slice(&pitch));
    Ok(Grid::new(
        corner + 0.5 * pitch,
        [pitch.x * DVec2::X, pitch.y * DVec2::Y],
        pitch.z,
        UVec3::from_slice(&counts),
        false,
    ))
}

fn hexagonal_grid(element: Element<'_>) -> Result<Grid> {
    let rings = element.required("n_rings")?.count()?;
    let layers = element.get("n_axial").map(XmlField::count).transpose()?;
    let extra = usize::from(layers.is_some());
    let mut center = element.required("center")?.list(&[2 + extra], XmlField::length)?;
    let mut pitch = endless::pitches(element.required("pitch")?, 1 + extra, layers == Some(1))?;
    center.push(0.0);
    pitch.push(0.0);

    let slant = 0.75f64.sqrt();
    let steps = match element.get("orientation").map(|field| (field.text.to_lowercase(), field)) {
        Some((word, _)) if word == "x" => [DVec2::X, DVec2::new(0.5, slant)],
        Some((word, field)) if word != "y" => {
            return Err(field.error(format!("`orientation` is `x` or `y`, not `{}`", printable(field.text))));
        }
        _ => [DVec2::new(slant, 0.5), DVec2::Y],
    };
    let counts = UVec3::new(2 * rings - 1, 2 * rings - 1, layers.unwrap_or(1));
    let grid = Grid::new(DVec3::ZERO, steps.map(|step| pitch[0] * step), pitch[1], counts, true);
    Ok(Grid { origin: DVec3::from_slice(&center) - grid.center(0.5 * (counts.as_dvec3() - 1.0)), ..grid })
}
