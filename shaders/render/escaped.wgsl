// What a ray sees if it hits nothing.

import package::geometry::ray;
import package::render::lights::environment;
import package::kernels::frame;
@if(GRAPH) import package::render::grid_lines;

// An eye ray sees the walls of a graph's box, and behind them the background or what its layer has instead.
fn escaped_radiance(ray: WorldRay, is_eye_ray: bool) -> vec3f {
    var light = background(ray.direction);
    if (GRAPH || LAYERS) && is_eye_ray {
        var ink_share = 0.0;
        @if(GRAPH) ink_share = wall_ink(ray);
        let ink = vec3f(frame.graph_ink);
        if LAYERS {
            light = select(ink_share * ink, vec3f(1.0 - ink_share), frame.layer == LAYER_MATTE);
        } else {
            light = mix(light, ink, ink_share);
        }
    }
    return light;
}
