// Turns a film's sums into sRGB colours for the screen. The twin of `Picture::display`.

import package::kernels::block_order;

struct Conversion {
    // The blocks are a run of the scattered order.
    grid: vec2u,
    scatter_steps: vec2u,
    // Where the grid's corner is in the texture. Above or left of the texture, it wraps around.
    first_texel: vec2u,
    // The film begins at this index of the order, and the dispatch this many blocks later.
    first_index: u32,
    first_slot: u32,
    // Each pixel should have this many samples by now, and one more in the blocks before `next_index`.
    samples_done: u32,
    next_index: u32,
    stamp: u32,
    // The number of words in a pixel, and which of them is shown.
    pixel_words: u32,
    word: u32,
    // The sums are shares of a mean over this many samples.
    samples: f32,
    show: u32,
    // The distances that the depth picture's shades span.
    near: f32,
    far: f32,
    // What the light is multiplied by.
    gain: f32,
    is_film: u32,
    gap: u32,
}

@group(0) @binding(0) var<storage, read> conversion: Conversion;
@group(0) @binding(1) var<storage, read> film: array<vec4u>;
@group(0) @binding(2) var picture: texture_storage_2d<rgba8unorm, write>;
// For each block, the number of its pixels that are as they should be by now.
@group(0) @binding(3) var<storage, read_write> pixels_shown: array<atomic<u32>>;

@compute @workgroup_size(BLOCK_SIDE * BLOCK_SIDE)
fn convert(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) pixel: u32) {
    let slot = conversion.first_slot + group.x;
    let index = conversion.first_index + slot;
    let block = scattered_block(index, conversion.grid, conversion.scatter_steps);
    let texel = conversion.first_texel + block * BLOCK_SIDE + pixel_in_block(pixel);
    let at = ((slot << BLOCK_BITS) + pixel) * conversion.pixel_words;
    let samples_done = conversion.samples_done + u32(index < conversion.next_index);
    if samples_done > 0u && all(texel < textureDimensions(picture)) {
        if film[at].w != conversion.stamp + samples_done {
            return;
        }
        let growth = conversion.samples / f32(samples_done);
        let scale = select(growth, growth * growth, conversion.show == SHOW_VARIANCE);
        textureStore(picture, texel, vec4f(display(scale * bitcast<vec3f>(film[at + conversion.word].xyz)), 1.0));
    }
    atomicAdd(&pixels_shown[slot], 1u);
}

fn display(pixel: vec3f) -> vec3f {
    var color = vec3f();
    if conversion.show == SHOW_SHADED {
        color = srgb_from_linear(select(conversion.gain * pixel, film_curve(conversion.gain * pixel), conversion.is_film != 0u));
    } else if conversion.show == SHOW_ALBEDO {
        color = srgb_from_linear(pixel);
    } else if conversion.show == SHOW_VARIANCE {
        color = srgb_from_linear(conversion.gain * sqrt(pixel));
    } else if conversion.show == SHOW_NORMAL && any(pixel != vec3f()) {
        color = 0.5 + 0.5 * pixel;
    } else if conversion.show == SHOW_DEPTH && pixel.x > 0.0 {
        color = vec3f(depth_shade((pixel.x - conversion.near) / (conversion.far - conversion.near)));
    } else if conversion.show == SHOW_ID && pixel.x >= 0.0 {
        color = id_color(u32(pixel.x));
    } else if conversion.show == SHOW_COST {
        color = heat_color(pixel.x);
    }
    return color;
}

// Narkowicz's fit to the curve of the Academy's colour system, ACES.
fn film_curve(light: vec3f) -> vec3f {
    let x = clamp(0.6 * light, vec3f(), vec3f(100.0));
    return min(x * (2.51 * x + 0.03) / (x * (2.43 * x + 0.59) + 0.14), vec3f(1.0));
}

fn srgb_from_linear(linear: vec3f) -> vec3f {
    let curve = 1.055 * pow(max(linear, vec3f(1e-6)), vec3f(1.0 / 2.4)) - 0.055;
    return select(curve, 12.92 * linear, linear <= vec3f(0.0031308));
}

// White at the scene's nearest point and dark grey at its farthest. Endless surfaces fade on from there.
fn depth_shade(share: f32) -> f32 {
    let distance = 1.0 + 2.0 * clamp(share, 0.0, 1e6);
    return 0.1 + 0.9 / (distance * distance);
}

// Successive objects are a golden angle apart in hue.
fn id_color(object: u32) -> vec3f {
    let fractions = vec2f((object * vec2u(0x9e3779b9u, 0x6a09e667u)) >> vec2u(8u)) / 16777216.0;
    let wave = cos(6.2831855 * (fractions.x + vec3f(0.0, -1.0, 1.0) / 3.0));
    return (1.0 - 0.35 * fractions.y) * (0.62 + 0.36 * wave);
}

fn heat_color(tests: f32) -> vec3f {
    let position = min(0.5 * log2(max(tests, 1.0)), HEAT_STEPS);
    let below = min(floor(position), HEAT_STEPS - 1.0);
    return mix(HEAT[u32(below)], HEAT[u32(below) + 1u], position - below);
}
