// A discrete distribution, which is sampled by its CDF: the running sums of the probabilities, from 0 to 1.

import package::geometry::record;

// The CDF of `count` outcomes, from entry `first` of a table on.
struct Cdf {
    table: u32,
    first: u32,
    count: u32,
}

struct DiscreteSample {
    index: u32,
    probability: f32,
    // Where the number fell within that step, from 0 to 1. It is as evenly spread as the number was.
    rest: f32,
}

fn load_sum(cdf: Cdf, index: u32) -> f32 {
    return bitcast<f32>(load_entry(cdf.table, cdf.first + index));
}

fn probability_of(cdf: Cdf, index: u32) -> f32 {
    return load_sum(cdf, index + 1u) - load_sum(cdf, index);
}

// `number` is from 0 up to 1.
fn sample_discrete(cdf: Cdf, number: f32) -> DiscreteSample {
    var ends = vec2u(0u, cdf.count);
    var span = vec2f(0.0, 1.0);
    while ends.y - ends.x > 1u {
        let middle = (ends.x + ends.y) / 2u;
        let sum = load_sum(cdf, middle);
        let moves = vec2(sum <= number, sum > number);
        ends = select(ends, vec2u(middle), moves);
        span = select(span, vec2f(sum), moves);
    }
    return DiscreteSample(ends.x, span.y - span.x, (number - span.x) / (span.y - span.x));
}
