//! A discrete distribution, which is sampled by its CDF: the running sums of the probabilities, from 0 to 1.
//!
//! The CDF is f32 on both back ends, so both choose alike, and a probability is exactly the width of its step.

pub struct DiscreteSample {
    pub index: usize,
    pub probability: f64,
    /// Where the number fell within that step, from 0 to 1. It is as evenly spread as the number was.
    pub rest: f64,
}

/// The CDF has one more entry than there are weights. If all the weights are 0, they count alike.
pub fn cdf_of(weights: impl Iterator<Item = f64> + Clone) -> impl Iterator<Item = f32> {
    let floor = if weights.clone().any(|weight| weight > 0.0) { 0.0 } else { 1.0 };
    let total: f64 = weights.clone().map(|weight| weight + floor).sum();
    let cdf = weights.scan(0.0, move |sum, weight| {
        *sum += weight + floor;
        Some((*sum / total) as f32)
    });
    std::iter::once(0.0).chain(cdf)
}

pub fn probability_of(cdf: &[f32], index: usize) -> f64 {
    f64::from(cdf[index + 1] - cdf[index])
}

/// `number` is from 0 up to 1.
#[inline(always)]
pub fn sample_discrete(cdf: &[f32], number: f64) -> DiscreteSample {
    if cdf.len() == 2 {
        return DiscreteSample { index: 0, probability: 1.0, rest: number };
    }
    let index = cdf[1..cdf.len() - 1].partition_point(|&sum| f64::from(sum) <= number);
    let probability = probability_of(cdf, index);
    DiscreteSample { index, probability, rest: (number - f64::from(cdf[index])) / probability }
}
