//! The inequality of a torus, such as `(sqrt(x^2 + y^2) - 3)^2 + z^2 < 1`.
//!
//! With a coordinate in the place of the square root, this is the equation of the tube's section. The root's own
//! contents give the axis. So the reader of quadrics does all the reading.

use std::ops::Range;

use glam::{DMat3, DVec3};

use super::equation;
use crate::csg::Implicit;
use crate::geometry::Bounds;
use crate::scene::Parameter;
use crate::shapes::{Quadric, Ring, Torus};

/// The square root's contents are a sum of squares if they are so to this share.
const SQUARES_TOLERANCE: f64 = 1e-9;

/// Σ weights (x - center)² = 1, for a cylinder along x, y or z.
struct Cylinder {
    axis: usize,
    center: DVec3,
    weights: DVec3,
    /// Whether the equation's left side is the lesser one outside it.
    is_negated: bool,
}

impl Cylinder {
    fn parse(text: &str, parameters: &[Parameter]) -> Option<Self> {
        let form = equation::parse(text, parameters).ok()?.form;
        let Implicit { anchor, diagonal, linear, constant, local_from_world, .. } =
            Implicit::of(&Quadric::new(&form, Bounds::ALL))?;
        let axis = (0..3).find(|&axis| diagonal[axis] == 0.0 && linear[axis] == 0.0)?;
        let divisors = diagonal + DVec3::AXES[axis];
        let level = linear.dot(linear / divisors) - constant;
        (local_from_world.is_none() && divisors.min_element() > 0.0 && level > 0.0).then(|| Self {
            axis,
            center: anchor - linear / divisors,
            weights: diagonal / level,
            is_negated: form.is_negated,
        })
    }
}

/// The range from the `sqrt` at `at` to its closing parenthesis, and the text between the parentheses.
fn square_root(text: &str, at: usize) -> Option<(Range<usize>, &str)> {
    let start = at + text[at..].find('(')?;
    let mut depth = 0;
    let end = start
        + text[start..].find(|letter| {
            depth += i32::from(letter == '(') - i32::from(letter == ')');
            depth == 0
        })?;
    Some((at..end + 1, &text[start + 1..end]))
}

/// The torus of an equation whose square root is `at` that byte, and whether the left side is the lesser one outside it.
pub fn parse(text: &str, at: usize, parameters: &[Parameter]) -> Option<(Torus, bool)> {
    let (root, contents) = square_root(text, at)?;
    let [unit, double] = [1, 4].map(|square| Cylinder::parse(&format!("{contents} = {square}"), parameters));
    let (unit, double) = (unit?, double?);
    let (axis, across) = (unit.axis, [(unit.axis + 1) % 3, (unit.axis + 2) % 3]);
    let section = |stand_in: usize| {
        let letter = ["x", "y", "z"][stand_in];
        let cylinder =
            Cylinder::parse(&format!("{}({letter}){}", &text[..root.start], &text[root.end..]), parameters)?;
        (cylinder.axis != axis && cylinder.axis != stand_in).then_some(cylinder)
    };
    // Either coordinate may stand in only if neither is used outside the root.
    let section = section(across[1]).and(section(across[0]))?;
    let ring = Ring { radius: section.center[across[0]], tube: section.weights[across[0]].sqrt().recip() };
    let is_distance = !unit.is_negated
        && (4.0 * double.weights).abs_diff_eq(unit.weights, SQUARES_TOLERANCE * unit.weights.max_element());
    let [u, v] = across.map(|index| unit.weights[index].sqrt() * DVec3::AXES[index]);
    let along = ring.tube * section.weights[axis].sqrt() * DVec3::AXES[axis];
    let mut center = unit.center;
    center[axis] = section.center[axis];
    (is_distance && ring.radius > -ring.tube)
        .then(|| (Torus::new(center, DMat3::from_cols(u, v, along).transpose(), ring), section.is_negated))
}
