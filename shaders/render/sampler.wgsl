// Random numbers that are spread evenly: Sobol's points in the unit square, with Owen's scrambling.
//
// Each use of a random pair has a dimension, which shuffles and scrambles the points in its own way, so that
// no two uses are related (Burley, 2020). Pixels take their samples in turn from one sequence, along a Z curve,
// so neighbours complement each other and the noise is fine (Ahmed and Wonka, 2020). Integers make both back ends agree.

import package::geometry::arithmetic;

// The index in the sequence of one sample of a pixel, for a job with up to 2^sample_bits samples.
fn sample_index_of(pixel: vec2u, sample: u32, sample_bits: u32) -> u32 {
    return ((spread_bits(pixel.x) | (spread_bits(pixel.y) << 1u)) << sample_bits) | sample;
}

// Puts a 0 before each of the low 16 bits.
fn spread_bits(low: u32) -> u32 {
    var bits = (low | (low << 8u)) & 0x00ff00ffu;
    bits = (bits | (bits << 4u)) & 0x0f0f0f0fu;
    bits = (bits | (bits << 2u)) & 0x33333333u;
    return (bits | (bits << 1u)) & 0x55555555u;
}

// Owen's scrambling of a number whose bits are reversed: each bit is flipped by a hash of the bits below it.
fn scramble(plain: u32, seed: u32) -> u32 {
    var bits = plain ^ (plain * 0x3d20adeau);
    bits = (bits + seed) * ((seed >> 16u) | 1u);
    bits ^= bits * 0x05526c56u;
    return bits ^ (bits * 0x53a22864u);
}

fn seed_of(number: u32) -> u32 {
    var mixed = (number + 1u) * 0x9e3779b9u;
    mixed = (mixed ^ (mixed >> 15u)) * 0x85ebca6bu;
    return mixed ^ (mixed >> 13u);
}

fn random_pair(sample_index: u32, dimension: u32) -> vec2f {
    let first = reverseBits(scramble(reverseBits(sample_index), seed_of(3u * dimension)));
    // Sobol's second coordinate is the first times Pascal's triangle, modulo 2.
    var second = first ^ (first >> 16u);
    second ^= (second & 0xff00ff00u) >> 8u;
    second ^= (second & 0xf0f0f0f0u) >> 4u;
    second ^= (second & 0xccccccccu) >> 2u;
    second ^= (second & 0xaaaaaaaau) >> 1u;
    let scrambled = vec2u(scramble(first, seed_of(3u * dimension + 1u)), scramble(second, seed_of(3u * dimension + 2u)));
    return vec2f(reverseBits(scrambled) >> vec2u(8u)) / 16777216.0;
}

// The point of the unit circle after `turn` of a turn, from -1/2 to 1/2. WGSL's own sine may be out by 2^-11.
fn circle_point(turn: f32) -> vec2f {
    let angle = 0.5 * PI * turn;
    let s = angle * angle;
    let sine = angle * (1.0 - s * (1.0 / 6.0 - s * (1.0 / 120.0 - s * (1.0 / 5040.0 - s * (1.0 / 362880.0)))));
    let cosine = 1.0 - s * (1.0 / 2.0 - s * (1.0 / 24.0 - s * (1.0 / 720.0 - s * (1.0 / 40320.0))));
    let half = vec2f(1.0 - 2.0 * sine * sine, 2.0 * sine * cosine);
    return vec2f(half.x * half.x - half.y * half.y, 2.0 * half.x * half.y);
}

// The point of the unit sphere for one of the unit square. Equal areas stay equal.
fn sphere_point(square: vec2f) -> vec3f {
    let z = 1.0 - 2.0 * square.x;
    return vec3f(2.0 * sqrt(square.x * (1.0 - square.x)) * circle_point(square.y - 0.5), z);
}

// A unit vector across a unit axis. It jumps only at axes that no scene favours, so both back ends choose alike.
fn tangent_of(axis: vec3f) -> vec3f {
    let first = vec3f(0.48, 0.6, 0.64);
    return normalize(cross(axis, select(vec3f(0.8, 0.0, -0.6), first, abs(dot(axis, first)) < 0.93)));
}

// The unit vector across an axis after `turn` of a turn, from 0 to 1.
fn around(axis: vec3f, turn: f32) -> vec3f {
    let tangent = tangent_of(axis);
    let point = circle_point(turn - 0.5);
    return point.x * tangent + point.y * cross(axis, tangent);
}
