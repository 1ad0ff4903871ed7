// On a software adapter, an invocation of a picture's kernel starts by reading what all its rays need.
//
// Within a branch or a loop, lavapipe reads a buffer one lane at a time, even if all lanes read the same place.

import package::bvh::node;
import package::render::lights::point;
import package::kernels::frame;
@if(ONE_MESH) import package::kernels::leaf;
@if(ONE_MESH) import package::shapes::mesh::instance;

var<private> first_lights: array<Light, 4>;
var<private> top_root_node: StoredNode;

@if(PRELOADS)
fn preload() {
    frame = bound_frame;
    // There may be fewer lights. WGSL makes such a read harmless, and its result goes unused.
    first_lights = array(lights[0], lights[1], lights[2], lights[3]);
    top_root_node = load_stored_node(load_top_root());
    @if(ONE_MESH) only_instance = load_instance(load_only_instance_address());
}

fn load_light(index: u32) -> Light {
    var light = first_lights[0];
    if !PRELOADS || index > 3u {
        light = lights[index];
    } else if index == 3u {
        light = first_lights[3];
    } else if index == 2u {
        light = first_lights[2];
    } else if index == 1u {
        light = first_lights[1];
    }
    return light;
}
