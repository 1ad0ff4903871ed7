// Adds one dispatch's samples to the film, in their order, so that the sums are the same however the work was divided.
//
// A pixel of the film has the same words as a sample. The first word's w is the film's stamp plus the number of samples
// that the pixel has. That number falls behind, for good, if the driver skips a sample or cuts it short.

struct Accumulation {
    // The film's pixel that the first invocation adds to.
    first_slot: u32,
    // The index of the first sample. The dispatch had 2^turn_bits samples of each pixel, in bundles of 2^bundle_bits.
    sample_index: u32,
    turn_bits: u32,
    bundle_bits: u32,
    sample_stamp: u32,
    film_stamp: u32,
    // The number of samples that a pixel will have in the end.
    count: f32,
    // A pixel's words are its means, what is measured at its centre, its variance, and its counts. These are where each part ends.
    means_end: u32,
    centered_end: u32,
    variance_end: u32,
    pixel_words: u32,
}

@group(0) @binding(0) var<storage, read> accumulation: Accumulation;
@group(0) @binding(1) var<storage, read> samples: array<vec4u>;
@group(0) @binding(2) var<storage, read_write> film: array<vec4u>;

@compute @workgroup_size(BLOCK_SIDE * BLOCK_SIDE)
fn accumulate(@builtin(workgroup_id) block: vec3u, @builtin(local_invocation_index) pixel: u32) {
    let given = accumulation;
    let at = (given.first_slot + (block.x << BLOCK_BITS) + pixel) * given.pixel_words;
    let first = (block.x << (BLOCK_BITS + given.turn_bits)) + (pixel << given.bundle_bits);
    // A buffer holds what its last use left, so a pixel's first sample replaces that.
    let is_new = given.sample_index == 0u;
    let old = select(film[at], vec4u(0u, 0u, 0u, given.film_stamp), is_new);
    if old.w != given.film_stamp + given.sample_index {
        return;
    }

    let weight = 1.0 / given.count;
    let has_variance = given.variance_end > given.centered_end;
    var sum = bitcast<vec3f>(old.xyz);
    var variance = vec3f();
    if has_variance && !is_new {
        variance = bitcast<vec3f>(film[at + given.centered_end].xyz);
    }
    var turns = 0u;
    while turns < (1u << given.turn_bits) {
        let sample = samples[sample_address(given, first, turns)];
        if sample.w != given.sample_stamp {
            break;
        }
        let color = bitcast<vec3f>(sample.xyz);
        // Welford: after k samples, x adds (x − their mean)² k / (k + 1) to the sum of squared deviations.
        let k = f32(given.sample_index + turns);
        let deviation = color - sum * (given.count / max(k, 1.0));
        variance += deviation * deviation * (k / ((k + 1.0) * given.count * (given.count - 1.0)));
        sum += weight * color;
        turns++;
    }
    film[at] = vec4u(bitcast<vec3u>(sum), old.w + turns);

    for (var word = 1u; word < given.pixel_words; word++) {
        var bits = select(film[at + word].xyz, vec3u(), is_new);
        for (var turn = 0u; turn < turns; turn++) {
            let value = samples[sample_address(given, first, turn) + word].xyz;
            if word < given.means_end {
                bits = bitcast<vec3u>(bitcast<vec3f>(bits) + weight * bitcast<vec3f>(value));
            } else if word < given.centered_end {
                bits = select(bits, value, is_new && turn == 0u);
            } else if word < given.variance_end {
                bits = bitcast<vec3u>(variance);
            } else {
                bits += value;
            }
        }
        film[at + word] = vec4u(bits, 0u);
    }
}

// `first` is the invocation of `render.wgsl` that traced the pixel's first turn.
fn sample_address(given: Accumulation, first: u32, turn: u32) -> u32 {
    let in_bundle = (1u << given.bundle_bits) - 1u;
    return (first + (turn & in_bundle) + ((turn & ~in_bundle) << BLOCK_BITS)) * given.pixel_words;
}
