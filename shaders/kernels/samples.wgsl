// Where a picture's samples lie in their pixels, and where what they find is written.

import package::render::visible;
import package::kernels::frame;

// Each sample has a word for each of the film's channels, and then any counts. A word's w is the dispatch's stamp.
@group(0) @binding(2) var<storage, read_write> samples: array<vec4u>;
// Where in a pixel each of its samples lies, from 0 to 1.
@group(0) @binding(3) var<storage, read> sample_positions: array<vec2f>;

fn store_channel(at: u32, channel: u32, value: vec3f) {
    if has_channel(channel) {
        samples[at + countOneBits(film_channels() & ((1u << channel) - 1u))] = vec4u(bitcast<vec3u>(value), frame.stamp);
    }
}

// Writes a colour, what is `visible` and any counts, and clears those for the invocation's next sample. The `slot` numbers the
// dispatch's samples. Once the driver has cut a loop short, nothing more is written.
fn store_sample(slot: u32, color: vec3f) {
    if !loops_still_run(frame.two) {
        return;
    }
    let at = (frame.first_slot + slot) * frame.pixel_words;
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
    visible = NOTHING_VISIBLE;
    counts = array<u32, COUNTERS>();
}
