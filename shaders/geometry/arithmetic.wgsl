// What Rust gets from glam and from f64, and WGSL lacks. This file has no twin.

const PI: f32 = 3.1415927;
const TAU: f32 = 6.2831855;

// Stands in for a divisor of zero.
const TINY: f32 = 1e-20;

// Stands in for infinity, which WGSL does not promise. Its square is still finite.
const FAR: f32 = 1e15;

// The angle of the point (x, y), from -π to π. WGSL's own `atan2` may be out by 4,096 roundings, and is undefined on the axes.
fn angle_of(x: f32, y: f32) -> f32 {
    let slope = min(abs(x), abs(y)) / max(max(abs(x), abs(y)), TINY);
    // Two halvings of the angle make the series short.
    let half = slope / (1.0 + sqrt(1.0 + slope * slope));
    let t = half / (1.0 + sqrt(1.0 + half * half));
    let s = t * t;
    let octant = 4.0 * t * (1.0 - s * (1.0 / 3.0 - s * (1.0 / 5.0 - s * (1.0 / 7.0 - s / 9.0))));
    let quadrant = select(octant, 0.5 * PI - octant, abs(y) > abs(x));
    return select(1.0, -1.0, y < 0.0) * select(quadrant, PI - quadrant, x < 0.0);
}

// Changes nothing, but a fast-maths compiler cannot regroup a sum across it.
fn sealed(v: vec3f) -> vec3f {
    return max(v, vec3f(-FAR));
}

// numerator / denominator, or FAR where that would be larger or undefined.
fn quotient(numerator: f32, denominator: f32) -> f32 {
    let is_finite = abs(numerator) < FAR * abs(denominator);
    return select(FAR, numerator / select(1.0, denominator, is_finite), is_finite);
}

fn element_sum(v: vec3f) -> f32 {
    return v.x + v.y + v.z;
}

fn max_element(v: vec3f) -> f32 {
    return max(v.x, max(v.y, v.z));
}

// The index of the first of the largest components.
fn max_position(v: vec3f) -> u32 {
    return select(select(2u, 1u, v.y >= v.z), 0u, v.x >= max(v.y, v.z));
}

fn length_squared(v: vec3f) -> f32 {
    return dot(v, v);
}

fn normalize_or(v: vec3f, fallback: vec3f) -> vec3f {
    let largest = max_element(abs(v));
    if largest < 1e-30 {
        return fallback;
    }
    return normalize(v / largest);
}

fn abs_matrix(m: mat3x3f) -> mat3x3f {
    return mat3x3f(abs(m[0]), abs(m[1]), abs(m[2]));
}

// A point known to about 48 bits.
struct WidePoint {
    high: vec3f,
    low: vec3f,
}

// a + b exactly, by Knuth's two-sum.
fn exact_sum(a: vec3f, b: vec3f) -> WidePoint {
    let high = sealed(a + b);
    let part = sealed(high - a);
    return WidePoint(high, sealed(a - sealed(high - part)) + sealed(b - part));
}

// The leading 12 bits, rounded to nearest. What is left has 12 bits too.
fn leading_half(v: vec3f) -> vec3f {
    return bitcast<vec3f>((bitcast<vec3u>(v) + 0x800u) & vec3u(0xfffff000u));
}

// a b exactly, by Dekker's method. The halves' products are exact, so fusing them changes nothing.
fn exact_product(a: vec3f, b: f32) -> WidePoint {
    let high = sealed(a * b);
    let a_high = leading_half(a);
    let b_high = leading_half(vec3f(b));
    let a_low = sealed(a - a_high);
    let b_low = sealed(b - b_high);
    let lost = sealed(sealed(sealed(a_high * b_high - high) + a_high * b_low) + a_low * b_high);
    return WidePoint(high, lost + a_low * b_low);
}

fn add_product(sum: WidePoint, a: vec3f, b: f32) -> WidePoint {
    let product = exact_product(a, b);
    let high = exact_sum(sum.high, product.high);
    return WidePoint(high.high, sum.low + high.low + product.low);
}

fn lowest_bit(set_of_bits: u32) -> u32 {
    return set_of_bits & (0u - set_of_bits);
}

// The value that has the least key.
fn of_least(values: vec4u, keys: vec4f) -> u32 {
    let is_second = keys.yw < keys.xz;
    let pair = select(values.xz, values.yw, is_second);
    let least = select(keys.xz, keys.yw, is_second);
    return select(pair.x, pair.y, least.y < least.x);
}

// A normal that an instance has turned has its error in every component, however small that is. So must the heights along it.
fn with_turning_error(magnitude: vec3f) -> vec3f {
    return magnitude + select(0.0, 0.5 * max_element(magnitude), TURNS);
}
