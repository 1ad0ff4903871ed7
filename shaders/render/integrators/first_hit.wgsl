// The integrator that stops at the first hit, and shows its normal, its distance or its object.

import package::geometry::cut;
import package::render::{camera, interaction, intersection, traverse};
import package::kernels::frame;

fn radiance(eye: EyeRay) -> vec3f {
    let ray = eye.ray;
    let hit = visible_hit(ray, clip_interval_of(ray));
    if hit.link == NO_LINK {
        return vec3f(select(0.0, -1.0, frame.show == SHOW_ID));
    }
    count(COUNT_EYE_HIT, 1u);
    if frame.show == SHOW_NORMAL {
        return interaction_new(ray, hit, load_hit_header(hit)).normal;
    }
    if frame.show == SHOW_DEPTH {
        return vec3f((frame.start * eye.stretch + hit.t) * frame.unit);
    }
    return vec3f(f32(load_hit_interior(hit, load_hit_header(hit)).object));
}
