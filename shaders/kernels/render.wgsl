// The entry point: adds one sample, or a few, to each pixel of some 8x8 blocks.

// Lengths are in the hierarchy's space.
struct Frame {
    // Rays start on the plane through anchor + residual, which is `start` from the eye.
    anchor: vec3f,
    start: f32,
    residual: vec3f,
    // Half the picture's height in that plane.
    half_height: f32,
    forward: vec3f,
    divergence: f32,
    right: vec3f,
    t_min: f32,
    up: vec3f,
    // The space's unit, in the scene's own.
    unit: f32,
    background: vec3f,
    occlusion_reach: f32,
    sky: vec3f,
    depth: u32,
    ambient: vec3f,
    light_count: u32,
    zenith: vec3f,
    show: u32,
    size: vec2f,
    // The numbers of columns and rows of blocks.
    grid: vec2u,
    // The pixels that count: from region_start up to region_end.
    region_start: vec2u,
    region_end: vec2u,
    // That of the first sample.
    sample_index: u32,
    sample_weight: f32,
    // The tile: a run of the scattered order of the blocks that touch the region.
    first_place: u32,
    block_count: u32,
    // Where in `sums` the first block goes, in blocks.
    first_slot: u32,
    // Always 2, but the compiler must not know it.
    two: u32,
    detail: u32,
    cut_count: u32,
    scatter_steps: vec2u,
    // The strength of a light that shines along each ray, and so casts no shadows.
    headlight: f32,
    // More than 1 only on a software adapter, where a block's later samples find its shapes in the cache.
    sample_count: u32,
    sample_positions: array<vec4f, SAMPLES_AT_ONCE>,
    // Each removes the points x with xyz·x + w > 0.
    cuts: array<vec4f, MAX_CUTS>,
    graph_center: vec3f,
    layer: u32,
    graph_half: vec3f,
    // The colour of its axes is a grey.
    graph_ink: f32,
    // Four for each: its three rows, and then its offset and whether it is polar.
    rulings: array<vec4f, 4u * MAX_GRID_LINES>,
    // The direction that is a quarter turn to the right of the panorama's middle.
    east: vec3f,
    // The radiance of a texel of 1.
    panorama_scale: f32,
    // At the distance d from the eye, textures are filtered over the width x + y d.
    footprint: vec2f,
    sample_bits: u32,
    // The addresses of the table of the media's indices of refraction, of the panorama, and of the first emitter.
    media: u32,
    panorama: u32,
    emitters: u32,
    emitter_count: u32,
    // The list of those that eye rays start in.
    eye_media: u32,
}

struct PixelSum {
    value: vec3f,
    // Falls behind the sample index, for good, if the driver skips a sample or cuts it short.
    samples_done: u32,
}

// Not a uniform: lavapipe compiles the kernel anew at every dispatch if a branch depends on one.
@group(0) @binding(0) var<storage, read> frame: Frame;
@group(0) @binding(1) var<storage, read> lights: array<Light>;
@group(0) @binding(2) var<storage, read_write> sums: array<PixelSum>;
// Each total is a low word, then a high word.
@group(0) @binding(3) var<storage, read_write> totals: array<atomic<u32>, 2 * COUNTERS>;

var<private> counts: array<u32, COUNTERS>;

fn count(counter: u32, amount: u32) {
    if COUNTS {
        counts[counter] += amount;
    }
}

// Lavapipe allows an invocation 65,535 turns of all its loops together, and then silently leaves
// every loop after one turn. This loop of two turns shows whether that has happened.
fn loops_still_run(two: u32) -> bool {
    var state = 1u;
    var turns = 0u;
    loop {
        state = state * 3u + turns;
        turns++;
        continuing {
            break if state > two * 2u;
        }
    }
    return turns == 2u;
}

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
    let place = id.x % (BLOCK_SIDE * BLOCK_SIDE);
    lane = id.x % WORKGROUP_SIZE;
    if block >= frame.block_count {
        return;
    }
    // Neighbouring lanes share their branches best if they form a square: lanes go in Z order.
    let within = vec2u(
        (place & 1u) | ((place >> 1u) & 2u) | ((place >> 2u) & 4u),
        ((place >> 1u) & 1u) | ((place >> 2u) & 2u) | ((place >> 3u) & 4u),
    );
    // Blocks lie on the whole picture's grid and are traced whole, so a pixel has the same
    // neighbours, and the same share of the loop limit, in any region.
    let first = frame.region_start / BLOCK_SIDE;
    let pixel = (first + scattered_block(frame.first_place + block, frame.grid, frame.scatter_steps)) * BLOCK_SIDE + within;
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
