// Where a ray crosses the torus g = z² + (r - A)² - C² = 0, with r = sqrt(x² + y²).
//
// Squaring g into a quartic would add a false sheet where A < C, and lose half the digits, so its roots are found as it
// stands. Let the ray have unit speed, of which the share w is across the axis, and let it pass the axis at the distance ρ. Then
//
//     r² = ρ² + y², with y = y₀ + w s          g″(s) = 2 - 2 A w² ρ² / r³
//
// So g is concave where r³ < A w² ρ², and convex before and after. Each of those three pieces has at most two roots. From an
// end at which g bends away from zero, Newton's method goes straight to the nearest and never passes it. The signs at the pieces' ends
// say which roots must exist, so the ray crosses an even number of times whatever the rounding.

import package::geometry::{arithmetic, ray};

// The traversal keeps to a box around the tube's section, which reaches this many times as far as the tube does.
const TUBE_MARGIN: f32 = 1.02;

// At a double root each step halves the distance, so this leaves room to spare.
const MAX_NEWTON_STEPS: u32 = 32u;

// A torus about the z axis whose tube is round. A is `radius`, which may be 0 or less, and C is `tube`.
struct Ring {
    radius: f32,
    tube: f32,
}

// A ray as y and z, which change at `rate` from `start`; and its ρ.
struct Course {
    start: vec2f,
    rate: vec2f,
    miss: f32,
}

// The size of the numbers that g is made from.
fn ring_size(ring: Ring) -> f32 {
    return abs(ring.radius) + ring.tube;
}

// The offset from the middle of the tube to `x`, in the half-plane that holds `x`.
fn ring_section(ring: Ring, x: vec3f) -> vec2f {
    return vec2f(length(x.xy) - ring.radius, x.z);
}

// The unit normal, pointing out.
fn ring_normal(ring: Ring, x: vec3f) -> vec3f {
    let section = ring_section(ring, x);
    return normalize_or(vec3f(section.x * normalize_or(vec3f(x.xy, 0.0), vec3f(1.0, 0.0, 0.0)).xy, section.y), vec3f(0.0, 0.0, 1.0));
}

// g and its slope.
fn ring_along(ring: Ring, course: Course, s: f32) -> vec2f {
    let yz = course.start + s * course.rate;
    let r = sqrt(course.miss * course.miss + yz.x * yz.x);
    let out = r - ring.radius;
    return vec2f(yz.y * yz.y + out * out - ring.tube * ring.tube, 2.0 * (yz.y * course.rate.y + out * yz.x * course.rate.x / r));
}

// Newton's method from `start` toward `end`, on a piece where `sign` g is convex and starts positive.
// It gives FAR only if there is no root, and none is known to exist.
fn ring_approach(ring: Ring, course: Course, sign: f32, start: f32, end: f32, exists: bool) -> f32 {
    let noise = ROUNDING * ring.tube * ring_size(ring);
    var s = start;
    for (var step = 0u; step < MAX_NEWTON_STEPS; step++) {
        let g = sign * ring_along(ring, course, s);
        if g.x <= noise {
            break;
        }
        // The tangent lies below the curve. If that does not reach zero within the piece, nor does g.
        if g.x + g.y * (end - s) >= 0.0 {
            return select(FAR, select(s, end, g.y * (end - s) < 0.0), exists);
        }
        s -= g.x / g.y;
    }
    return clamp(s, min(start, end), max(start, end));
}

// Just after `t`, for the ray p + t d. With a direction of zero, at p.
//
// Unlike its twin it takes a piece's two ends in turn, so that the kernel holds one copy of Newton's method. It also
// measures in the ring's size, so that no square of a small one underflows.
fn ring_side_at(given: Ring, p: vec3f, d: vec3f, t: f32) -> Side {
    let size = ring_size(given);
    let ring = Ring(given.radius / size, given.tube / size);
    if all(d == vec3f()) {
        return Side(length(ring_section(ring, p / size)) >= ring.tube, FAR);
    }
    // s is measured from the point that is nearest to the centre.
    let t_per_length = inverseSqrt(dot(d, d));
    let u = t_per_length * d;
    let shift = -dot(p, u);
    let near = (p + shift * u) / size;
    let heading = normalize_or(vec3f(u.xy, 0.0), vec3f(1.0, 0.0, 0.0)).xy;
    let rate = max(vec2f(length(u.xy), abs(u.z)), vec2f(ROUNDING * ROUNDING)) * vec2f(1.0, select(1.0, -1.0, u.z < 0.0));
    let miss = max(abs(near.x * heading.y - near.y * heading.x), 0.1 * ROUNDING);
    let course = Course(vec2f(dot(near.xy, heading), near.z), rate, miss);

    let margin = TUBE_MARGIN * ring.tube;
    // The hole has no roots, so the middle piece may take in all of it.
    let inflection = pow(max(ring.radius * rate.x * rate.x * miss * miss, 1e-36), 1.0 / 3.0);
    let radii = vec2f(ring.radius + margin, max(ring.radius - margin, inflection));
    let half_chords = sqrt(max(radii - miss, vec2f()) * max(radii + miss, vec2f()));
    let reach = vec2f(half_chords.x, margin);
    let a = (-reach - course.start) / rate;
    let b = (reach - course.start) / rate;
    let first = max(min(a, b).x, min(a, b).y);
    let last = min(max(a, b).x, max(a, b).y);
    let middle = min(max((vec2f(-1.0, 1.0) * half_chords.y - course.start.x) / rate.x, vec2f(first)), vec2f(last));

    var side = Side(true, FAR);
    var start = first;
    var end = first;
    var starts_inside = false;
    var ends_inside = false;
    var limit = first;
    for (var turn = 0u; turn < 6u && first < last && side.until == FAR; turn++) {
        let is_forward = (turn & 1u) == 0u;
        let is_concave = turn / 2u == 1u;
        if is_forward {
            start = end;
            starts_inside = ends_inside;
            end = select(select(last, middle.y, is_concave), middle.x, turn == 0u);
            ends_inside = end > first && end < last && ring_along(ring, course, end).x < 0.0;
            limit = start;
        }
        let from_end = ends_inside == is_concave;
        let is_wanted = select(from_end && limit < FAR, starts_inside == is_concave, is_forward);
        if is_wanted && start < end && (end * size + shift) * t_per_length > t {
            let ends = select(vec2f(end, limit), vec2f(start, end), is_forward);
            limit = ring_approach(ring, course, select(1.0, -1.0, is_concave), ends.x, ends.y, !is_forward || !from_end);
            let until = (limit * size + shift) * t_per_length;
            if limit < FAR && until > t {
                side = Side(select(ends_inside, !starts_inside, is_forward), until);
            }
        }
    }
    return side;
}
