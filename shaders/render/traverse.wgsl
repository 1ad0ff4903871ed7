// Traverses the hierarchies: for a ray's first hit, or for the light that gets along it.
//
// At an instance the traversal goes on in the mesh's own hierarchy, on top of the same stack.

import package::geometry::{arithmetic, cut, ray, record};
import package::bvh::{node, pack, traversal};
import package::scene::material;
import package::render::{interaction, intersection, texture};
import package::kernels::{frame, header, leaf, stack};
@if(PRELOADS) import package::kernels::preload;
@if(MESHES) import package::shapes::mesh::instance;

// On the stack, it marks the end of a mesh's children. It has no slots.
const LEAVE: u32 = SLOT_BITS + 1u;

// Where a ray's traversal is: in the top level, or in one instance's mesh.
struct TraversalState {
    box_ray: BoxRay,
    // The address of that hierarchy's root.
    root: u32,
    // The child to follow next, which is NOTHING when the traversal is over.
    next: Leaf,
}

// What a shadow ray has found so far.
struct Attenuation {
    passed: vec3f,
    // Where to go on from, if it `has_more` to cross in the same leaf.
    t_min: f32,
    is_blocked: bool,
    has_more: bool,
    // The last two crossings that tinted the light, and their ranks or ANY_RANK. Crossings of one seam are found in a row.
    recent: vec2f,
    ranks: vec2u,
}

// Two crossings within this many times their `t_error` of each other are on a seam, if they are of one object or either is near an edge.
const SEAM_T_ERRORS: f32 = 8.0;

// Stands for the rank of a crossing near an edge, which any object may share.
const ANY_RANK: u32 = NO_LINK;

fn attenuation_new(ray: WorldRay) -> Attenuation {
    return Attenuation(vec3f(1.0), ray.t_min, false, false, vec2f(-FAR), vec2u());
}

@if(!RAY_QUERIES)
fn first_hit(ray: WorldRay, clip: ClipInterval) -> Intersection {
    var winner = Nearest(NO_HIT, clip.leave.t + clip.leave.t_error);
    var traversal = start_traversal(ray, clip, winner.ceiling, true);
    loop {
        let leaf = load_next_leaf(traversal, ray.left, winner.hit.slide + winner.ceiling, true);
        if leaf.child == NOTHING {
            break;
        }
        let at = child_address(traversal.root, leaf.child);
        @if(MESHES && !ONE_MESH) if leaf.child == LEAVE || is_kind(load_header(at).link, KIND_INSTANCE) {
            traversal = enter_instance(select(link_address(load_header(at).link), 0u, leaf.child == LEAVE), ray, traversal.box_ray.t_min);
            continue;
        }
        winner = update_closest_hit(winner, leaf, at, ray, clip);
        traversal.next.child = take_child(Met());
        continuing {
            break if (ONE_PRIMITIVE && !MESHES) || traversal.next.child == NOTHING;
        }
    }
    return winner.hit;
}

// A ray's first hit, passing through holes that are cut out.
fn visible_hit(whole: WorldRay, clip: ClipInterval) -> Intersection {
    var ray = whole;
    var hit: Intersection;
    var is_passed: bool;
    loop {
        hit = first_hit(ray, clip);
        is_passed = DISSOLVES && hit.link != NO_LINK && is_hole(hit, ray);
        let t = hit.slide + hit.t;
        ray.t_min = t + ROUNDING * abs(t);
        continuing {
            break if !is_passed;
        }
    }
    return hit;
}

// The share of light that gets from `distance` along the ray to its origin. Glass tints it at
// each crossing, but does not bend it. A dissolved face only dims it.
@if(!RAY_QUERIES && !POSTPONES_LEAVES)
fn transmittance(ray: WorldRay, distance: f32) -> vec3f {
    var attenuation = attenuation_new(ray);
    let clip = clip_interval_of(ray);
    let t_max = min(distance, clip.leave.t + clip.leave.t_error);
    var traversal = start_traversal(ray, clip, t_max, false);
    loop {
        let leaf = load_next_leaf(traversal, ray.left, t_max, false);
        if leaf.child == NOTHING {
            break;
        }
        let at = child_address(traversal.root, leaf.child);
        @if(MESHES && !ONE_MESH) if leaf.child == LEAVE || is_kind(load_header(at).link, KIND_INSTANCE) {
            traversal = enter_instance(select(link_address(load_header(at).link), 0u, leaf.child == LEAVE), ray, traversal.box_ray.t_min);
            continue;
        }
        attenuation = attenuate(attenuation, leaf, at, ray, clip, distance);
        if attenuation.is_blocked {
            break;
        }
        traversal.next.child = leaf.child;
        if !attenuation.has_more {
            traversal.next.child = take_child(Met());
        }
        continuing {
            break if (ONE_PRIMITIVE && !MESHES && !HAS_GLASS && !CUTOUTS) || traversal.next.child == NOTHING;
        }
    }
    return attenuation.passed;
}

// Dims a shadow ray by one leaf, whose first record is at `at`.
fn attenuate(before: Attenuation, leaf: Leaf, at: u32, ray: WorldRay, clip: ClipInterval, distance: f32) -> Attenuation {
    const PASSES_LIGHT = HAS_GLASS || DISSOLVES;
    let rest = WorldRay(ray.base, ray.offset, ray.direction, before.t_min, ray.left);
    let t_max = min(distance, clip.leave.t + clip.leave.t_error);
    var header = load_leaf(at, leaf.instance);
    var crossing = leaf_hit(at, header, localize(rest, header.anchor, header.residual), clip, t_max);
    if (MESHES || PASSES_LIGHT) && crossing.count > 0u {
        header = load_with_material(at, header);
        let is_hidden = MESHES && header.material == NO_LINK;
        crossing.count = select(crossing.count, 0u, is_hidden);
    }
    let is_solid = is_kind(header.link, KIND_SOLID);
    let is_opaque = !PASSES_LIGHT || (header.rank & TRANSPARENT) == 0u;
    // A surface that the light itself lies on casts no shadow.
    let is_before_light = crossing.t + crossing.t_error < distance;
    // An opaque solid casts no shadow on what is seen from inside it.
    let is_around = is_solid && last_solid_hit.starts_inside && is_opaque;
    let is_crossed = crossing.count > 0u && is_before_light && !is_around;

    var after = before;
    after.is_blocked = is_crossed && is_opaque;
    after.passed = select(before.passed, vec3f(), after.is_blocked);

    let is_transmitted = is_crossed && !is_opaque;
    let is_cut_out = is_transmitted && uses_map(load_material(header.material), MAP_COVERAGE);
    if is_transmitted && (!SEAMS || is_solid || !attenuation_is_on_seam(before, header.rank, crossing)) {
        let hit = Intersection(0.0, crossing.t, crossing.t_error, false, 0u, leaf, header.link, header.face, last_solid_hit, NO_LINK, NO_LINK);
        let tint = shadow_tint(ray, hit, header, is_cut_out);
        // Both crossings of a plain shape are taken at once.
        after.passed *= select(tint, tint * tint, crossing.count == 2u && !is_cut_out);
        after.recent = vec2f(crossing.t, before.recent.x);
        after.ranks = vec2u(select(header.rank, ANY_RANK, crossing.is_near_edge), before.ranks.x);
    }

    // A solid or a torus finds its crossings one at a time, and a cut-out differs at each.
    let may_cross_again = (is_crossed && is_solid) || (is_transmitted && crossing.count == SEVERAL);
    after.has_more = (PASSES_LIGHT && may_cross_again) || (is_cut_out && crossing.count == 2u);
    after.t_min = select(ray.t_min, crossing.t, after.has_more);
    return after;
}

// Whether a crossing repeats a recent one, as where two faces share an edge. The light is tinted only once there.
fn attenuation_is_on_seam(attenuation: Attenuation, rank: u32, crossing: Crossing) -> bool {
    let may_share = (attenuation.ranks == vec2u(rank)) | (attenuation.ranks == vec2u(ANY_RANK)) | vec2(crossing.is_near_edge);
    return any(may_share & (abs(attenuation.recent - crossing.t) <= vec2f(SEAM_T_ERRORS * crossing.t_error)));
}

// What one crossing multiplies the light by: the colour of any glass, plus the share that the surface does not cover.
fn shadow_tint(ray: WorldRay, hit: Intersection, header: Header, is_cut_out: bool) -> vec3f {
    var material = load_material(header.material);
    @if(CUTOUTS) if is_cut_out {
        material.coverage = apply_textures(hit, header, interaction_new(ray, hit, header), material, ray.direction, 0.0, 1u << MAP_COVERAGE).coverage;
    }
    return material.transmit * material.color + select(0.0, 1.0 - material.coverage, DISSOLVES);
}

fn start_traversal(ray: WorldRay, clip: ClipInterval, limit: f32, nearest_first: bool) -> TraversalState {
    clear_stack();
    let t_min = start_of(ray, clip);
    var traversal = TraversalState(box_ray(ray.base + ray.offset, ray.direction, t_min, vec3f()), load_top_root(), Leaf(ROOT_CHILD, 0u));
    // In a scene that is one mesh, traversal starts in that mesh and never changes hierarchies.
    @if(ONE_MESH) {
        let instance = load_only_instance_address();
        traversal = TraversalState(instance_box_ray(instance, ray, t_min), load_instance_record(instance).root, Leaf(ROOT_CHILD, instance));
    }
    // A root that is already at hand is tested here, which spares the loop a turn.
    @if(PRELOADS && !ONE_MESH) {
        let left = select(ray.left.child, NOTHING, MESHES && ray.left.instance != 0u);
        traversal.next.child = take_child(test_boxes(top_root_node, traversal.box_ray, left, limit, nearest_first));
    }
    return traversal;
}

// Goes into the mesh of the instance at this address or, if that is 0, back to the top level.
@if(MESHES)
fn enter_instance(instance: u32, ray: WorldRay, t_min: f32) -> TraversalState {
    if instance == 0u {
        return TraversalState(box_ray(ray.base + ray.offset, ray.direction, t_min, vec3f()), load_top_root(), Leaf(take_child(Met()), 0u));
    }
    pop_and_push(false, select(LEAVE, NOTHING, is_stack_empty()));
    return TraversalState(instance_box_ray(instance, ray, t_min), load_instance_record(instance).root, Leaf(ROOT_CHILD, instance));
}

fn load_next_leaf(traversal: TraversalState, left: Leaf, limit: f32, nearest_first: bool) -> Leaf {
    let passed_over = select(left.child, NOTHING, MESHES && left.instance != traversal.next.instance);
    return Leaf(descend(traversal.root, traversal.next.child, traversal.box_ray, passed_over, limit, nearest_first), traversal.next.instance);
}
