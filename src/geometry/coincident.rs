//! Finds the surfaces that are one and the same, however they were written.
//!
//! They become one surface, which a ray crosses at one t. So nothing can lie between them.

use super::{COINCIDENT, Implicit};

/// Arithmetic leaves this share of a typical length where there should be 0.
const NOISE: f64 = 1e-14;

/// Numbers with no simple ratio, so that different surfaces have different sums.
const WEIGHTS: [f64; 13] =
    [1.0, 0.837, 0.691, 0.577, 0.463, 0.379, 0.941, 0.773, 0.617, 0.887, 0.719, 0.541, 0.997];

/// What is the same for every way of writing a surface, each number with its tolerance.
struct Signature {
    numbers: [(f64, f64); 13],
    is_negated: bool,
}

impl Signature {
    fn new(surface: &Implicit, floor: f64) -> Self {
        let (square, slope) = (surface.square(), surface.gradient(surface.anchor));
        let form = [
            square.x_axis.x,
            square.y_axis.y,
            square.z_axis.z,
            square.x_axis.y,
            square.y_axis.z,
            square.x_axis.z,
        ];
        let leading = if surface.is_flat() { &slope.to_array()[..] } else { &form[..] };
        let is_negated = leading.iter().zip(WEIGHTS).map(|(x, weight)| x * weight).sum::<f64>() < 0.0;
        let sign = if is_negated { -1.0 } else { 1.0 };

        let (distance, size) = (surface.anchor.length(), surface.feature_size());
        let length_tolerance = COINCIDENT * size + 0.1 * COINCIDENT * distance + floor;
        // The constant of an expanded equation cancels against the square of the distance.
        let radius = surface.constant.abs().sqrt().copysign(sign * surface.constant);
        let radius_tolerance = length_tolerance + (NOISE * distance * distance / size).min(1e-6 * size);
        let mut numbers = [(radius, radius_tolerance); 13];
        for (number, x) in numbers.iter_mut().zip(form) {
            *number = (sign * x, COINCIDENT);
        }
        for axis in 0..3 {
            numbers[6 + axis] = (sign * slope[axis], COINCIDENT * slope.length());
            numbers[9 + axis] = (surface.anchor[axis], length_tolerance);
        }
        Self { numbers, is_negated }
    }

    /// The weighted sum of the numbers, and of their tolerances.
    fn key(&self) -> (f64, f64) {
        let terms = self.numbers.iter().zip(WEIGHTS);
        terms.fold((0.0, 0.0), |sum, (number, weight)| (sum.0 + weight * number.0, sum.1 + number.1))
    }

    fn matches(&self, other: &Self) -> bool {
        self.numbers.iter().zip(&other.numbers).all(|(a, b)| (a.0 - b.0).abs() <= a.1.min(b.1))
    }
}

/// For each surface, the one that stands for it, and whether that has its sides exchanged.
pub fn representatives(surfaces: &[Implicit]) -> Vec<(u32, bool)> {
    /// Only a contrived file has more different surfaces with one key.
    const MOST_COMPARED: usize = 256;
    let mut lengths: Vec<f64> =
        surfaces.iter().map(|surface| surface.anchor.length() + surface.feature_size()).collect();
    lengths.retain(|&length| length > 0.0);
    lengths.sort_by(f64::total_cmp);
    let floor = NOISE * lengths.get(lengths.len().saturating_sub(1) / 2).unwrap_or(&0.0);

    let signatures: Vec<Signature> = surfaces.iter().map(|surface| Signature::new(surface, floor)).collect();
    let keys: Vec<(f64, f64)> = signatures.iter().map(Signature::key).collect();
    let mut order: Vec<usize> = (0..surfaces.len()).collect();
    order.sort_by(|&a, &b| keys[a].0.total_cmp(&keys[b].0));

    let mut found = vec![(0, false); surfaces.len()];
    let mut distinct: Vec<usize> = Vec::new();
    for index in order {
        let (signature, (key, tolerance)) = (&signatures[index], keys[index]);
        let near =
            distinct.iter().rev().take(MOST_COMPARED).take_while(|&&other| key - keys[other].0 <= tolerance);
        let twin = near.copied().find(|&other| signature.matches(&signatures[other])).unwrap_or(index);
        if twin == index {
            distinct.push(index);
        }
        found[index] = (twin as u32, signature.is_negated != signatures[twin].is_negated);
    }
    found
}
