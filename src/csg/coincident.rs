//! Finds the surfaces that are one and the same, however they were written.
//!
//! They become one surface, which a ray crosses at one t. So nothing can lie between them.
//! Their polynomials are compared, and not their centres, which rounding may put anywhere.

use glam::{DMat3, DVec3};

use super::solid::implicit::Implicit;
use crate::geometry::COINCIDENT;

/// Arithmetic leaves this share of a typical length where there should be 0.
const NOISE: f64 = 1e-14;

/// Longer lengths than this may stand for "endless", and are not typical however many there are.
const MAX_TYPICAL_LENGTH: f64 = 1e4;

/// However far from the origin two surfaces are, their radii must agree to this share.
const MAX_RADIUS_ERROR: f64 = 1e-6;

/// These numbers have no simple ratio, so that different surfaces have different sums.
const SQUARE_WEIGHTS: [f64; 9] = [1.0, 0.577, 0.379, 0.0, 0.837, 0.463, 0.0, 0.0, 0.691];
const LINEAR_WEIGHTS: DVec3 = DVec3::new(0.941, 0.773, 0.617);

/// A surface whose f has the scale and sign that it would have however it was written.
struct Scaled<'a> {
    surface: &'a Implicit,
    factor: f64,
    /// Lengths that differ by less than this were meant to be equal.
    tolerance: f64,
}

impl<'a> Scaled<'a> {
    fn new(surface: &'a Implicit, floor: f64) -> Self {
        let square = surface.square();
        let factor = match surface.is_flat() {
            true => surface.linear.dot(LINEAR_WEIGHTS).signum(),
            false => {
                weighted_sum(square).signum()
                    / square.to_cols_array().map(|x| x * x).iter().sum::<f64>().sqrt()
            }
        };
        let tolerance = COINCIDENT * (surface.feature_size() + 0.1 * surface.anchor.length()) + floor;
        Self { surface, factor, tolerance }
    }

    /// The A, g and j of f(`point` + x) = xᵀAx + 2 g·x + j.
    fn about(&self, point: DVec3) -> (DMat3, DVec3, f64) {
        let Self { surface, factor, .. } = *self;
        (surface.square() * factor, 0.5 * factor * surface.gradient(point), factor * surface.value(point))
    }

    /// A number to sort by, and the most by which a matching surface's number can differ.
    fn key(&self) -> (f64, f64) {
        const SPREAD: f64 = 64.0;
        let (square, linear, constant) = self.about(DVec3::ZERO);
        let sum = weighted_sum(square) + linear.dot(LINEAR_WEIGHTS);
        if self.surface.is_flat() {
            return (sum + constant, SPREAD * (COINCIDENT + self.tolerance));
        }
        let reach = self.surface.anchor.length() + self.surface.feature_size() + self.surface.linear.length();
        let of_linear = SPREAD * (COINCIDENT * reach + self.tolerance);
        let of_constant = of_linear * (reach + self.tolerance);
        let of_root = 2.0 * of_constant / (constant.abs() + of_constant).sqrt().max(f64::MIN_POSITIVE);
        (sum + constant.abs().sqrt().copysign(constant), SPREAD * COINCIDENT + of_linear + of_root)
    }

    /// Whether the difference of the two polynomials moves this surface by no more than the tolerance.
    fn matches(&self, other: &Self) -> bool {
        let Self { surface, .. } = *self;
        let ((square, linear, constant), others) = (self.about(surface.anchor), other.about(surface.anchor));
        let (size, length) = (surface.feature_size(), self.tolerance.min(other.tolerance));
        let distance = if surface.is_flat() { 0.0 } else { surface.anchor.length() };

        // A little more curvature along a weak axis moves the surface far, so there only noise may differ.
        let axes = surface.local_from_world.unwrap_or(DMat3::IDENTITY).inverse();
        let axes = axes.to_cols_array_2d().map(|axis| DVec3::from(axis).normalize());
        let agrees_along = |&axis: &DVec3| {
            let curvature = axis.dot(square * axis).abs();
            let is_as_curved = |&across: &DVec3| {
                let greater = curvature.max(across.dot(square * across).abs());
                across.dot((square - others.0) * axis).abs() <= COINCIDENT * greater + NOISE
            };
            let of_slope = COINCIDENT * (linear.length() + size) + curvature * length + NOISE * distance;
            axes.iter().all(is_as_curved) && (linear - others.1).dot(axis).abs() <= of_slope
        };

        // The constant of an expanded equation cancels against the square of the distance.
        let mut cancelled = 2.0 * NOISE * distance * distance;
        if !(surface.kind.is_conical() && other.surface.kind.is_conical()) {
            cancelled = cancelled.min(2.0 * MAX_RADIUS_ERROR * size * size);
        }
        let bend = if surface.is_flat() { 0.0 } else { 2.0 * size + length };
        surface.is_flat() == other.surface.is_flat()
            && (constant - others.2).abs() <= (2.0 * linear.length() + bend) * length + cancelled
            && axes.iter().all(agrees_along)
    }
}

fn weighted_sum(square: DMat3) -> f64 {
    square.to_cols_array().iter().zip(SQUARE_WEIGHTS).map(|(entry, weight)| entry * weight).sum()
}

/// Whether two tori have the same centre circle, or neither surface is a torus.
fn have_one_circle(a: &Implicit, b: &Implicit) -> bool {
    let (Some(a), Some(b)) = (a.torus(), b.torus()) else { return a.ring == b.ring };
    let [axis, other_axis] = [a, b].map(|torus| torus.local_from_world.row(2).normalize());
    (a.ring.radius - b.ring.radius).abs() <= COINCIDENT * a.ring.size()
        && axis.cross(other_axis).length() <= COINCIDENT
}

/// For each surface, the surface that replaces it, and whether the two have opposite sides.
pub fn representatives(surfaces: &[Implicit]) -> Vec<(u32, bool)> {
    /// Only a contrived file has more different surfaces with one key.
    const MOST_COMPARED: usize = 256;
    let mut lengths: Vec<f64> =
        surfaces.iter().map(|surface| surface.anchor.length() + surface.feature_size()).collect();
    lengths.retain(|&length| length > 0.0);
    lengths.sort_by(f64::total_cmp);
    let typical = lengths.get(lengths.len().saturating_sub(1) / 2).unwrap_or(&0.0).min(MAX_TYPICAL_LENGTH);

    // Two tori are the same if they have the same circle, and their tubes the same ellipsoid.
    let tubes: Vec<Implicit> = surfaces.iter().map(|&surface| Implicit { ring: None, ..surface }).collect();
    let scaled: Vec<Scaled<'_>> = tubes.iter().map(|surface| Scaled::new(surface, NOISE * typical)).collect();
    let keys: Vec<(f64, f64)> = scaled.iter().map(Scaled::key).collect();
    let mut order: Vec<usize> = (0..surfaces.len()).collect();
    order.sort_by(|&a, &b| keys[a].0.total_cmp(&keys[b].0));

    let mut found = vec![(0, false); surfaces.len()];
    let mut distinct: Vec<usize> = Vec::new();
    for index in order {
        let (surface, (key, tolerance)) = (&scaled[index], keys[index]);
        let near =
            distinct.iter().rev().take(MOST_COMPARED).take_while(|&&other| key - keys[other].0 <= tolerance);
        let is_twin = |&other: &usize| {
            surface.matches(&scaled[other])
                && scaled[other].matches(surface)
                && have_one_circle(&surfaces[index], &surfaces[other])
        };
        let twin = near.copied().find(is_twin).unwrap_or(index);
        if twin == index {
            distinct.push(index);
        }
        found[index] = (twin as u32, surface.factor * scaled[twin].factor < 0.0);
    }
    found
}
