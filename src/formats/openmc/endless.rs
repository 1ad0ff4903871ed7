//! Numbers such as 1e50, which authors write for "endless". Nothing can be drawn or located that far away.

use glam::DVec3;

use super::xml::{Element, XmlField};
use crate::geometry::MAX_EXTENT;
use crate::util::error::Result;

fn numbers(element: Element<'_>, name: &'static str, count: usize) -> Option<Vec<f64>> {
    element
        .get(name)?
        .words()
        .map(|word| word.unbounded().ok())
        .collect::<Option<Vec<_>>>()
        .filter(|all| all.len() == count)
}

/// For a plane, cylinder or sphere that lies wholly out of reach, whether the model is on its positive side.
pub fn side_of_surface(element: Element<'_>) -> Option<bool> {
    let coefficients = |count: usize| numbers(element, "coeffs", count);
    let height = |normal: DVec3, offset: f64| {
        let largest = normal.abs().max_element();
        -offset / largest / (normal / largest).length()
    };
    // The signed distance from the surface to the origin.
    let distance = match element.get("type")?.text.to_lowercase().as_str() {
        "x-plane" | "y-plane" | "z-plane" => -coefficients(1)?[0],
        "plane" => coefficients(4).map(|c| height(DVec3::from_slice(&c), c[3]))?,
        "x-cylinder" | "y-cylinder" | "z-cylinder" => {
            coefficients(3).map(|c| c[0].hypot(c[1]) - c[2].abs())?
        }
        "sphere" => coefficients(4).map(|c| c[0].hypot(c[1]).hypot(c[2]) - c[3].abs())?,
        _ => return None,
    };
    (distance.abs() > MAX_EXTENT).then_some(distance > 0.0)
}

/// Reads a lattice's pitches. The last is 0, as in a lattice of two dimensions, if it `is_one_layer` with no end.
pub fn pitches(field: XmlField<'_>, count: usize, is_one_layer: bool) -> Result<Vec<f64>> {
    let words = field.list(&[count], Ok)?;
    let pitch = |(word, number): (XmlField<'_>, usize)| match word.unbounded()? {
        height if height > MAX_EXTENT && number == count && is_one_layer => Ok(0.0),
        _ => word.pitch(),
    };
    words.into_iter().zip(1..).map(pitch).collect()
}

/// Whether a rectangular lattice's height is centred on z = 0. OpenMC measures a tile's contents from its
/// centre, so only then are they where they would be in a lattice of two dimensions.
pub fn is_centered(element: Element<'_>) -> bool {
    let z = |name| Some(numbers(element, name, 3)?[2]);
    z("lower_left").zip(z("pitch")).is_some_and(|(low, height)| low == -0.5 * height)
}
