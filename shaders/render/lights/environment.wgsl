// The light from beyond the scene, which is a gradient or a panorama, and the sampling of a panorama.

import package::geometry::{arithmetic, record};
import package::scene::distribution;
import package::render::sampler;
import package::kernels::frame;

// A direction's pdf stops growing this near to a pole.
const LEAST_SINE: f32 = 1e-6;

// A panorama's texels follow this record, four to a word. Each has 9 bits for each channel, and above them an exponent that they share.
struct Panorama {
    size: vec2u,
    // The addresses of the CDF of the rows, and of the CDFs of the texels in each row.
    rows: u32,
    columns: u32,
}

// The light from one direction of a panorama, and the pdf with which `sample_environment` chooses that.
struct EnvironmentSample {
    direction: vec3f,
    radiance: vec3f,
    pdf: f32,
}

@if(PANORAMA)
fn background(direction: vec3f) -> vec3f {
    return smooth_panorama(direction);
}

@if(!PANORAMA)
fn background(direction: vec3f) -> vec3f {
    let lowness = 1.0 - max(dot(direction, frame.zenith), 0.0);
    let haze = (lowness * lowness) * (lowness * lowness);
    return mix(frame.sky, frame.background, haze);
}

// A direction's point in the panorama, from 0 to 1, to the right and down. The middle of the picture is to the north.
fn environment_uv(direction: vec3f) -> vec2f {
    let level = vec2f(dot(direction, cross(frame.zenith, frame.east)), dot(direction, frame.east));
    return vec2f(0.5 + angle_of(level.x, level.y) / TAU, angle_of(dot(direction, frame.zenith), length(level)) / PI);
}

fn environment_texel(size: vec2i, at: vec2i) -> vec3f {
    let index = clamp(at.y, 0, size.y - 1) * size.x + select(select(at.x, 0, at.x >= size.x), size.x - 1, at.x < 0);
    let texel = load_entry(frame.panorama + PANORAMA_WORDS, u32(index));
    return frame.panorama_scale * vec3f((vec3u(texel) >> vec3u(0u, 9u, 18u)) & vec3u(511u)) / (511.0 * f32(1u << (texel >> 27u)));
}

fn smooth_panorama(direction: vec3f) -> vec3f {
    let size = vec2i(load_panorama(frame.panorama).size);
    let position = environment_uv(direction) * vec2f(size) - 0.5;
    let at = vec2i(floor(position));
    let share = fract(position);
    let upper = mix(environment_texel(size, at), environment_texel(size, at + vec2i(1, 0)), share.x);
    return mix(upper, mix(environment_texel(size, at + vec2i(0, 1)), environment_texel(size, at + 1), share.x), share.y);
}

fn load_columns(map: Panorama, row: u32) -> Cdf {
    return Cdf(map.columns, row * (map.size.x + 1u), map.size.x);
}

// As a light, each texel is evenly bright, so that it is chosen in exact proportion to its radiance.
fn environment_light(direction: vec3f) -> EnvironmentSample {
    let map = load_panorama(frame.panorama);
    let at = min(vec2u(environment_uv(direction) * vec2f(map.size)), map.size - 1u);
    let probability = probability_of(Cdf(map.rows, 0u, map.size.y), at.y) * probability_of(load_columns(map, at.y), at.x);
    return EnvironmentSample(direction, environment_texel(vec2i(map.size), vec2i(at)), environment_pdf(map, probability, length(cross(direction, frame.zenith))));
}

fn sample_environment(random: vec2f) -> EnvironmentSample {
    let map = load_panorama(frame.panorama);
    let row = sample_discrete(Cdf(map.rows, 0u, map.size.y), random.y);
    let column = sample_discrete(load_columns(map, row.index), random.x);
    let at = vec2u(column.index, row.index);
    let uv = (vec2f(at) + vec2f(column.rest, row.rest)) / vec2f(map.size);
    let level = circle_point(uv.x - 0.5);
    let slope = circle_point(0.5 * uv.y);
    let direction = slope.y * (level.x * cross(frame.zenith, frame.east) + level.y * frame.east) + slope.x * frame.zenith;
    return EnvironmentSample(normalize(direction), environment_texel(vec2i(map.size), vec2i(at)), environment_pdf(map, row.probability * column.probability, slope.y));
}

// A texel at the angle θ from the zenith spans the solid angle 2π² sin θ, over the number of texels.
fn environment_pdf(map: Panorama, probability: f32, sine: f32) -> f32 {
    return probability * f32(map.size.x * map.size.y) / (2.0 * PI * PI * max(sine, LEAST_SINE));
}
