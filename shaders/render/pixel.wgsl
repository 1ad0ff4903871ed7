// One sample of one pixel, by the job's integrator. Each file of `integrators/` has its own `radiance`.

import package::render::camera;
import package::kernels::frame;
import package::generated::integrator;

// `turn` counts this dispatch's samples.
fn trace_sample(pixel: vec2u, turn: u32) -> vec3f {
    count(COUNT_EYE, 1u);
    let value = radiance(eye_ray(pixel, turn));
    let cost = counts[COUNT_BOX] + counts[COUNT_POLYGON] + counts[COUNT_QUADRIC];
    return select(value, vec3f(f32(cost)), COUNTS && frame.show == SHOW_COST);
}
