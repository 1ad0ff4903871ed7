// The entry point that finds the cell at each point of a list or a slice. The scene is one solid.

import package::geometry::{ray, record};
import package::bvh::pack;
import package::csg::solid::solid;
import package::kernels::{frame, header, marks, stack};

// The point base + offset. In a slice it is the first of a block's points, which are `frame.row_step` apart.
struct Point {
    base: vec3f,
    gap: u32,
    offset: vec3f,
}

struct Located {
    // The cell, or NO_LINK if there is none.
    object: u32,
    // The index of the model's material.
    material: u32,
    stamp: u32,
}

@group(0) @binding(4) var<storage, read> points: array<Point>;
@group(0) @binding(5) var<storage, read_write> located: array<Located>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn find_cells(@builtin(global_invocation_id) id: vec3u) {
    lane = id.x % WORKGROUP_SIZE;
    if (id.x >> BLOCK_BITS) >= frame.block_count {
        return;
    }
    let given = points[id.x >> frame.turn_bits];
    let offset = given.offset + f32(id.x & ((1u << frame.turn_bits) - 1u)) * frame.row_step;
    let header = load_header(child_address(load_top_root(), FIRST_CHILD));
    let solid = load_solid(link_address(header.link));
    // A point is a ray with no direction.
    let point = localize(WorldRay(given.base, offset, vec3f(), 0.0, Leaf()), header.anchor, header.residual);
    solid_start(point);
    let link = solid_descend(solid, point, restart(solid, 0.0));

    var result = Located(NO_LINK, 0u, frame.stamp);
    if link != EMPTY {
        let interior = load_interior(link_address(link));
        result = Located(interior.object, interior.model_material, frame.stamp);
    }
    if loops_still_run(frame.two) {
        located[id.x] = result;
    }
}
