// One sample of one pixel, by the job's integrator. Each file of `integrators/` but `first_hit` has its own `radiance`.

import package::render::{camera, visible};
import package::kernels::frame;
import package::generated::integrator;
@if(CENTER_RAY) import package::render::integrators::first_hit;

// Returns the sample's colour, and leaves the rest of what it sees in `visible`. Its `position` is within the pixel.
fn trace_sample(pixel: vec2u, position: vec2f, index: u32) -> vec3f {
    var color = vec3f();
    @if(SHADES) {
        count(COUNT_EYE, 1u);
        color = radiance(eye_ray(pixel, position, index));
    }
    let cost = counts[COUNT_BOX] + counts[COUNT_POLYGON] + counts[COUNT_QUADRIC];
    @if(CENTER_RAY) if index == 0u {
        measure_center(pixel);
    }
    return select(color, vec3f(f32(cost)), COUNTS && frame.show == SHOW_COST);
}
