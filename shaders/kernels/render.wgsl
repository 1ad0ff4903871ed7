// The entry point: adds one sample, or a few, to each pixel of some 8x8 blocks.

import package::render::pixel;
import package::kernels::{block_order, frame, stack};
import package::variants::variants;

struct PixelSum {
    value: vec3f,
    // Falls behind the sample index, for good, if the driver skips a sample or cuts it short.
    samples_done: u32,
}

@group(0) @binding(2) var<storage, read_write> sums: array<PixelSum>;
// Each total is a low word, then a high word.
@group(0) @binding(3) var<storage, read_write> totals: array<atomic<u32>, 2 * COUNTERS>;

fn add_counts_to_totals() {
    for (var i = 0u; i < COUNTERS; i++) {
        let before = atomicAdd(&totals[2u * i], counts[i]);
        if before + counts[i] < before {
            atomicAdd(&totals[2u * i + 1u], 1u);
        }
    }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn render(@builtin(global_invocation_id) id: vec3u) {
    let block = id.x / (BLOCK_SIDE * BLOCK_SIDE);
    let in_block = id.x % (BLOCK_SIDE * BLOCK_SIDE);
    lane = id.x % WORKGROUP_SIZE;
    if block >= frame.block_count {
        return;
    }
    // Neighbouring lanes share their branches best if they form a square: lanes go in Z order.
    let within = vec2u(
        (in_block & 1u) | ((in_block >> 1u) & 2u) | ((in_block >> 2u) & 4u),
        ((in_block >> 1u) & 1u) | ((in_block >> 2u) & 2u) | ((in_block >> 3u) & 4u),
    );
    // Blocks lie on the whole picture's grid and are traced whole, so a pixel has the same
    // neighbours, and the same share of the loop limit, in any region.
    let first = frame.region_start / BLOCK_SIDE;
    let pixel = (first + scattered_block(frame.first_index + block, frame.grid, frame.scatter_steps)) * BLOCK_SIDE + within;
    let slot = ((frame.first_slot + block) * BLOCK_SIDE + within.y) * BLOCK_SIDE + within.x;
    var value = vec3f();
    var turn = 0u;
    loop {
        let sample = trace_sample(pixel, turn);
        value = select(value, sums[slot].value, turn == 0u) + frame.sample_weight * sample;
        continuing {
            turn++;
            break if !SOFTWARE || turn >= frame.sample_count;
        }
    }
    if sums[slot].samples_done == frame.sample_index && loops_still_run(frame.two) {
        sums[slot] = PixelSum(value, frame.sample_index + turn);
        if COUNTS && all(pixel >= frame.region_start) && all(pixel < frame.region_end) {
            add_counts_to_totals();
        }
    }
}
