// What the host tells each dispatch, and the counters that any shader may add to.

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
    // The column and row, in the whole picture, of the first block that touches the region.
    first_block: vec2u,
    // The film's channels, with a bit for each, and the number of words in one of its pixels.
    channels: u32,
    pixel_words: u32,
    // The dispatch traces 2^turn_bits samples of each pixel, from this index on. In a slice, each record has that many points.
    sample_index: u32,
    turn_bits: u32,
    // The tile: a run of the scattered order of the blocks that touch the region.
    first_index: u32,
    block_count: u32,
    // Where in the buffer of results the first invocation writes, in pixels.
    first_slot: u32,
    // Always 2, but the compiler must not know it.
    two: u32,
    detail: u32,
    cut_count: u32,
    scatter_steps: vec2u,
    // The strength of a light that shines along each ray, and so casts no shadows.
    headlight: f32,
    // On a software adapter, 2^bundle_bits samples of a pixel are in neighbouring lanes, which then share most branches.
    // If the kernel regenerates paths, one invocation traces them in turn.
    bundle_bits: u32,
    row_step: vec3f,
    // No earlier dispatch had this stamp, so a result that lacks it was not written.
    stamp: u32,
    // Each removes the points x with xyz·x + w > 0.
    cuts: array<vec4f, MAX_CUTS>,
    graph_center: vec3f,
    // The address of the top level's root.
    root: u32,
    graph_half: vec3f,
    // The colour of its axes is a grey.
    graph_ink: f32,
    // Each set of grid lines takes four vectors: its three rows, and then its offset and whether it is polar.
    grid_lines: array<vec4f, 4u * MAX_GRID_LINES>,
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
    // The list of the media that eye rays start in. In a split view it holds at the height `eye_ceiling` along the zenith.
    eye_media: u32,
    // This is added to a pixel's coordinates where they choose its random numbers.
    sampler_shift: vec2u,
    eye_ceiling: f32,
}

// Not a uniform: lavapipe compiles the kernel anew at every dispatch if a branch depends on one.
@if(!PRELOADS) @group(0) @binding(0) var<storage, read> frame: Frame;
@if(PRELOADS) @group(0) @binding(0) var<storage, read> bound_frame: Frame;
// `preload` copies it here.
@if(PRELOADS) var<private> frame: Frame;

// The top level comes after any meshes and pictures. Its address is no constant, so that one kernel serves scenes of any size.
fn load_top_root() -> u32 {
    return select(0u, frame.root, HAS_ASSETS);
}

// One kernel serves any choice among the normal, the depth and the id. The other channels are fixed.
fn film_channels() -> u32 {
    return select(CHANNELS, frame.channels, CENTERED);
}

fn has_channel(channel: u32) -> bool {
    return (CHANNELS & film_channels() & (1u << channel)) != 0u;
}

// The same address, for a record that hardware should fetch again after a traversal. Its compiler would otherwise see that the
// two fetches agree, and hold the first in registers all the way. A software driver has no registers to save, and fetches slowly.
fn afresh(at: u32) -> u32 {
    return select(at + frame.two - 2u, at, SOFTWARE);
}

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
