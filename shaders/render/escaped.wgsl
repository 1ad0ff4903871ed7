// What a ray sees if it hits nothing.

import package::geometry::ray;
import package::render::lights::environment;
import package::kernels::frame;
@if(GRAPH) import package::render::grid_lines;

// The lines on the walls of a graph's box, where an eye ray passes them.
struct Ink {
    color: vec3f,
    share: f32,
}

fn ink_of(ray: WorldRay) -> Ink {
    var ink = Ink();
    @if(GRAPH) ink = Ink(vec3f(frame.graph_ink), wall_ink(ray));
    return ink;
}

// An eye ray sees the walls of a graph's box, and behind them the background, which is black in a transparent picture.
fn escaped_radiance(ray: WorldRay, is_eye_ray: bool) -> vec3f {
    var light = background(ray.direction);
    if (GRAPH || has_channel(CHANNEL_BACKGROUND)) && is_eye_ray {
        let ink = ink_of(ray);
        light = mix(select(light, vec3f(), has_channel(CHANNEL_BACKGROUND)), ink.color, ink.share);
    }
    return light;
}
