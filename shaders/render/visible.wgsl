// What one sample sees before any bounce. An integrator reports it, for the film's channels other than colour.

import package::geometry::ray;
import package::render::{camera, escaped, interaction, intersection};
import package::kernels::frame;

struct Visible {
    albedo: vec3f,
    // The share of the sample that reaches the background.
    background: f32,
    normal: vec3f,
    depth: f32,
    id: f32,
}

const NOTHING_VISIBLE = Visible(vec3f(), 0.0, vec3f(), 0.0, -1.0);

var<private> visible = NOTHING_VISIBLE;

// A surface of this colour stops a `share` of the eye ray.
fn see_surface(eye: EyeRay, hit: Intersection, color: vec3f, share: f32) {
    visible.albedo += share * color;
    @if(CENTERED && !CENTER_RAY) measure_hit(eye, hit);
}

// A `share` of the eye ray hits nothing.
fn see_background(ray: WorldRay, share: f32) {
    visible.background += share * (1.0 - ink_of(ray).share);
}

// Records the hit of the ray through the pixel's centre.
fn measure_hit(eye: EyeRay, hit: Intersection) {
    let header = load_hit_header(hit);
    if has_channel(CHANNEL_NORMAL) {
        visible.normal = interaction_new(eye.ray, hit, header).normal;
    }
    visible.depth = (frame.start * eye.stretch + hit.t) * frame.unit;
    visible.id = f32(load_hit_interior(hit, header).object);
}
