// Slides a cast ray to its closest approach to a shape, keeping about 34 bits of the distance.
//
// A ray that starts 30,000 away has lost 0.002 to f32 before any test begins. So the product
// slide × direction is taken in halves of 12 bits, whose products are exact, and the large
// terms cancel before the small ones are added. None of this depends on fused or unfused arithmetic.

import package::geometry::{arithmetic, cut, ray};
import package::kernels::header;

// A ray that starts nearer than this many sizes of the shape stays where it is.
const SLIDE_SIZES: f32 = 4.0;

// What is left after the large terms cancel is at most this share of the slide.
const SLIDE_REMAINDER: f32 = 1.0 / 1024.0;

// What the f64 direction has beyond `WorldRay.direction`.
var<private> direction_residual: vec3f;

struct Approach {
    ray: LocalRay,
    // The ray's own t is this much more than the local one.
    slide: f32,
}

fn high_half(v: vec3f) -> vec3f {
    return bitcast<vec3f>(bitcast<vec3u>(v) & vec3u(0xfffff000u));
}

fn approach_shape(ray: WorldRay, header: Header) -> Approach {
    let near = localize(ray, header.anchor, header.residual);
    let slide = -dot(near.origin, ray.direction);
    if !CASTS || slide <= SLIDE_SIZES * abs(header.size) {
        return Approach(near, 0.0);
    }
    let difference = exact_sum(ray.base, -header.anchor);
    let coarse = difference.high;
    let lost = difference.low;

    let s_high = high_half(vec3f(slide));
    let s_low = sealed(slide - s_high);
    let d_high = high_half(ray.direction);
    let d_low = sealed(ray.direction - d_high);
    let large = sealed(coarse + s_high * d_high);
    let middle = sealed(sealed(s_high * d_low) + sealed(s_low * d_high));
    let small = sealed(s_low * d_low + slide * direction_residual + lost + (ray.offset - header.residual));
    let origin = sealed(large + middle) + small;

    let magnitude = abs(origin) + SLIDE_REMAINDER * slide * abs(ray.direction) + abs(ray.offset) + abs(header.residual);
    // The true origin is known in this frame only as well as f32 knows the slide.
    let t_min = ray.t_min - slide * (1.0 - ROUNDING);
    return Approach(LocalRay(origin, ray.direction, t_min, magnitude, vec3f()), slide);
}

// The clip interval of a ray whose t is less by `slide`.
fn slid(clip: ClipInterval, slide: f32) -> ClipInterval {
    var moved = clip;
    if CUTS && CASTS {
        moved.enter.t -= slide;
        moved.leave.t -= slide;
    }
    return moved;
}
