// The integrator that stops at the first hit of the ray through a pixel's centre, and measures its normal, distance and object.

import package::geometry::cut;
import package::render::{camera, traverse, visible};
import package::kernels::frame;

fn measure_center(pixel: vec2u) {
    count(COUNT_EYE, 1u);
    let eye = eye_ray(pixel, vec2f(0.5), 0u);
    let hit = visible_hit(eye.ray, clip_interval_of(eye.ray));
    if hit.link != NO_LINK {
        count(COUNT_EYE_HIT, 1u);
        measure_hit(eye, hit);
    }
}
