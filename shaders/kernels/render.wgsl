// The entry point for pictures. An invocation traces one sample of one pixel, and a dispatch some samples of some 8x8 blocks.

import package::render::{pixel, visible};
import package::kernels::{block_order, frame, stack};
import package::variants::variants;

// Each invocation writes a word for each of the film's channels, and then any counts. A word's w is the dispatch's stamp.
@group(0) @binding(2) var<storage, read_write> samples: array<vec4u>;
// Where in a pixel each of its samples lies, from 0 to 1.
@group(0) @binding(3) var<storage, read> sample_positions: array<vec2f>;

fn store_channel(at: u32, channel: u32, value: vec3f) {
    if has_channel(channel) {
        samples[at + countOneBits(film_channels() & ((1u << channel) - 1u))] = vec4u(bitcast<vec3u>(value), frame.stamp);
    }
}

fn store_sample(at: u32, color: vec3f) {
    store_channel(at, CHANNEL_COLOR, color);
    store_channel(at, CHANNEL_ALBEDO, visible.albedo);
    store_channel(at, CHANNEL_BACKGROUND, vec3f(visible.background));
    store_channel(at, CHANNEL_NORMAL, visible.normal);
    store_channel(at, CHANNEL_DEPTH, vec3f(visible.depth));
    store_channel(at, CHANNEL_ID, vec3f(visible.id));
    store_channel(at, CHANNEL_VARIANCE, vec3f());
    let first = countOneBits(film_channels());
    if COUNTS && first < frame.pixel_words {
        for (var i = 0u; i < COUNTERS; i++) {
            samples[at + first + i / 3u][i % 3u] = counts[i];
        }
    }
}

// From the lowest up, the bits of an invocation's index are its sample in a bundle, its pixel, its bundle, and its block.
@compute @workgroup_size(WORKGROUP_SIZE)
fn render(@builtin(global_invocation_id) id: vec3u) {
    lane = id.x % WORKGROUP_SIZE;
    let block = id.x >> (BLOCK_BITS + frame.turn_bits);
    if block >= frame.block_count {
        return;
    }
    let bundle_bits = select(0u, frame.bundle_bits, SOFTWARE);
    let in_bundle = (1u << bundle_bits) - 1u;
    let turn = (id.x & in_bundle) | ((id.x >> BLOCK_BITS) & ((1u << frame.turn_bits) - 1u) & ~in_bundle);
    // Blocks lie on the whole picture's grid and are traced whole, so a pixel has the same
    // neighbours, and the same share of the loop limit, in any region.
    let corner = frame.first_block + scattered_block(frame.first_index + block, frame.grid, frame.scatter_steps);
    let pixel = corner * BLOCK_SIDE + pixel_in_block(id.x >> bundle_bits);
    let index = frame.sample_index + turn;
    let color = trace_sample(pixel, sample_positions[index], index);
    if loops_still_run(frame.two) {
        store_sample((frame.first_slot + id.x) * frame.pixel_words, color);
    }
}
