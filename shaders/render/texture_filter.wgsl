// The mean of a texture over a pixel's footprint, so that it does not shimmer.
//
// The footprint's short side chooses the levels of the mip map, and a row of taps covers its long side.

import package::geometry::record;

// A footprint that is longer than this many times its width is blurred across.
const MOST_TAPS: f32 = 9.0;

// Even a point is taken to be this many texels wide.
const LEAST_WIDTH: f32 = 1e-3;

// Coordinates beyond this are rounding, near a plane's horizon.
const MOST_COORDINATE: f32 = 1e6;

struct Texture {
    // `to_x` and `to_y` are the rows of the matrix that takes a surface's (u, v, 1) to the picture's coordinates.
    to_x: vec3f,
    // The address of the table of its levels' addresses. A level has four texels to a word.
    levels: u32,
    to_y: vec3f,
    last_level: u32,
    // A pattern's second colour.
    color: vec3f,
    // IS_SRGB, IS_BLOCKY and IS_MASK.
    flags: u32,
    size: vec2u,
    wrap: vec2u,
}

// The columns of `sides` are those of the footprint, in the surface's coordinates.
fn filtered(texture: Texture, on_surface: vec2f, sides: mat2x2f) -> vec4f {
    let map = mat2x3f(texture.to_x, texture.to_y);
    let size = vec2f(texture.size);
    let most = vec2f(MOST_COORDINATE);
    let center = clamp(vec3f(on_surface, 1.0) * map, -most, most);
    let a = clamp(vec3f(sides[0], 0.0) * map, -most, most) * size;
    let b = clamp(vec3f(sides[1], 0.0) * map, -most, most) * size;
    let long_side = select(b, a, length(a) > length(b));
    let long = max(length(long_side), LEAST_WIDTH);
    let short = max(max(min(length(a), length(b)), long / MOST_TAPS), 1.0);
    let level = clamp(log2(short), 0.0, f32(texture.last_level));
    let blur = select(vec2f(1.0), clamp(sqrt(a * a + b * b), vec2f(LEAST_WIDTH), vec2f(1.0)), (texture.flags & IS_BLOCKY) != 0u);

    let taps = max(long / short, 1.0);
    let step = long_side * (short / long) / size;
    let reach = u32(ceil(0.5 * (taps - 1.0)));
    var sum = vec4f();
    // Each tap has a turn for each of its two levels.
    for (var turn = 0u; turn < 4u * reach + 2u; turn += select(2u, 1u, fract(level) > 0.0)) {
        let tap = f32(turn / 2u) - f32(reach);
        let weight = min(0.5 * (taps + 1.0) - abs(tap), 1.0) / taps;
        let share = select(1.0 - fract(level), fract(level), turn % 2u == 1u);
        sum += weight * share * bilinear(texture, u32(level) + turn % 2u, center + tap * step, blur);
    }
    sum.w = select(sum.w, (sum.w - 0.5) / min(long, 1.0) + 0.5, (texture.flags & IS_MASK) != 0u);
    return saturate(sum);
}

// One texel gives way to the next over `blur` of the distance between them.
fn bilinear(texture: Texture, level: u32, point: vec2f, blur: vec2f) -> vec4f {
    let size = vec2i(max(texture.size >> vec2u(level), vec2u(1u)));
    let position = folded(texture.wrap, point) * vec2f(size) - 0.5;
    let share = saturate((fract(position) - 0.5) / blur + 0.5);
    let repeats = texture.wrap == vec2u(WRAP_REPEAT);
    let before = vec2i(floor(position));
    let low = select(before, select(vec2i(), size - 1, repeats), before < vec2i());
    let high = select(before + 1, select(size - 1, vec2i(), repeats), before + 1 >= size);
    let texels = load_entry(texture.levels, level);
    let at = vec4u(vec4i(low.yy, high.yy) * size.x + vec4i(low.x, high.x, low.x, high.x));
    let upper = mix(load_texel(texture, texels, at.x), load_texel(texture, texels, at.y), share.x);
    return mix(upper, mix(load_texel(texture, texels, at.z), load_texel(texture, texels, at.w), share.x), share.y);
}

fn load_texel(texture: Texture, texels: u32, index: u32) -> vec4f {
    let plain = unpack4x8unorm(load_entry(texels, index));
    let linear = select(pow((plain.xyz + 0.055) / 1.055, vec3f(2.4)), plain.xyz / 12.92, plain.xyz <= vec3f(0.04045));
    return vec4f(select(plain.xyz, linear, (texture.flags & IS_SRGB) != 0u), plain.w);
}

// The point of the picture, from 0 to 1, that is seen at any other.
fn folded(wrap: vec2u, point: vec2f) -> vec2f {
    let unrepeated = select(saturate(point), 1.0 - abs(2.0 * fract(0.5 * point) - 1.0), wrap == vec2u(WRAP_MIRROR));
    return select(unrepeated, fract(point), wrap == vec2u(WRAP_REPEAT));
}
