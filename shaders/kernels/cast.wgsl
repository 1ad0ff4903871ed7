// The entry points that work through a list: for the first hit of each ray, or each chord in a cell.

import package::geometry::{cut, ray, record};
import package::bvh::pack;
import package::kernels::{frame, header, stack};
@if(!CASTS) import package::csg::solid::solid;
@if(!CASTS) import package::kernels::marks;
@if(CASTS) import package::render::{interaction, intersection, traverse};
@if(CASTS) import package::kernels::slide;
@if(CASTS) import package::variants::variants;

// Each vector is an f32 and what the f64 has beyond it.
struct CastRay {
    base: vec3f,
    gap: u32,
    offset: vec3f,
    enter_t_error: f32,
    direction: vec3f,
    leave_t_error: f32,
    direction_residual: vec3f,
    // The cell whose chord is wanted.
    cell: u32,
    // What the cuts keep of it.
    enter_normal: vec3f,
    enter: f32,
    leave_normal: vec3f,
    leave: f32,
}

struct CastHit {
    normal: vec3f,
    // The object's number, or NO_LINK for a miss.
    object: u32,
    // The distance is their sum, which the host takes in f64.
    slide: f32,
    t: f32,
    // In a model, the index of its material. In any other scene, the number of a mesh's face, or NO_LINK.
    part: u32,
    // The address of the material.
    material: u32,
    stamp: u32,
}

@group(0) @binding(4) var<storage, read> cast_rays: array<CastRay>;
@group(0) @binding(5) var<storage, read_write> cast_hits: array<CastHit>;

@if(CASTS)
@compute @workgroup_size(WORKGROUP_SIZE)
fn find_hits(@builtin(global_invocation_id) id: vec3u) {
    lane = id.x % WORKGROUP_SIZE;
    if (id.x >> BLOCK_BITS) >= frame.block_count {
        return;
    }
    let given = cast_rays[id.x];
    direction_residual = given.direction_residual;
    let ray = WorldRay(given.base, given.offset, given.direction, 0.0, Leaf());
    var clip = UNCLIPPED;
    if CUTS {
        clip.enter = CutEnd(given.enter, given.enter_t_error, given.enter_normal);
        clip.leave = CutEnd(given.leave, given.leave_t_error, given.leave_normal);
    }
    let hit = visible_hit(ray, clip);

    var result = CastHit(vec3f(), NO_LINK, 0.0, 0.0, 0u, 0u, frame.stamp);
    if hit.link != NO_LINK {
        let header = load_hit_header(hit);
        let normal = interaction_new(ray, hit, header).normal;
        let interior = load_hit_interior(hit, header);
        let part = select(select(NO_LINK, hit.face, is_kind(hit.link, KIND_PIECE)), interior.model_material, is_kind(hit.link, KIND_SOLID));
        result = CastHit(normal, interior.object, hit.slide, hit.t, part, interior.material, frame.stamp);
    }
    if loops_still_run(frame.two) {
        cast_hits[id.x] = result;
    }
}

// The scene is one solid, whose slots hold the first step for each cell's universe. The ray ends at `leave`.
@if(!CASTS)
@compute @workgroup_size(WORKGROUP_SIZE)
fn find_chords(@builtin(global_invocation_id) id: vec3u) {
    lane = id.x % WORKGROUP_SIZE;
    if (id.x >> BLOCK_BITS) >= frame.block_count {
        return;
    }
    let given = cast_rays[id.x];
    let header = load_header(child_address(load_top_root(), FIRST_CHILD));
    var solid = load_solid(link_address(header.link));
    solid.root = load_entry(solid.slots, given.cell);
    let ray = localize(WorldRay(given.base, given.offset, given.direction, 0.0, Leaf()), header.anchor, header.residual);
    solid_start(ray);
    var next = restart(solid, 0.0);
    var chord = 0.0;
    loop {
        let link = solid_descend(solid, ray, next);
        if link != EMPTY && load_interior(link_address(link)).object == given.cell {
            chord += min(nearest.until, given.leave) - next.until;
        }
        next = nearest;
        if mark_count > MAX_MARKS {
            next = restart(solid, next.until);
        } else {
            drop_mark();
        }
        continuing {
            break if next.until >= given.leave;
        }
    }
    if loops_still_run(frame.two) {
        cast_hits[id.x] = CastHit(vec3f(), 0u, 0.0, chord, 0u, 0u, frame.stamp);
    }
}
