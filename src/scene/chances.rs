//! A random choice among weighted things. Its table holds the running sums of their chances, from 0 to 1.
//!
//! The sums are f32 on both back ends, so both choose alike, and a chance is exactly the width of its step.

pub struct Picked {
    pub index: usize,
    pub chance: f64,
    /// Where the number fell within that step, from 0 to 1. It is as evenly spread as the number was.
    pub rest: f64,
}

/// One more than there are weights. If all are 0, they count alike.
pub fn running_sums(weights: impl Iterator<Item = f64> + Clone) -> impl Iterator<Item = f32> {
    let floor = if weights.clone().any(|weight| weight > 0.0) { 0.0 } else { 1.0 };
    let total: f64 = weights.clone().map(|weight| weight + floor).sum();
    let sums = weights.scan(0.0, move |sum, weight| {
        *sum += weight + floor;
        Some((*sum / total) as f32)
    });
    std::iter::once(0.0).chain(sums)
}

pub fn chance_of(sums: &[f32], index: usize) -> f64 {
    f64::from(sums[index + 1] - sums[index])
}

/// `number` is from 0 up to 1.
#[inline(always)]
pub fn pick(sums: &[f32], number: f64) -> Picked {
    if sums.len() == 2 {
        return Picked { index: 0, chance: 1.0, rest: number };
    }
    let index = sums[1..sums.len() - 1].partition_point(|&sum| f64::from(sum) <= number);
    let chance = chance_of(sums, index);
    Picked { index, chance, rest: (number - f64::from(sums[index])) / chance }
}
