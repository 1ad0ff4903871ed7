// Traverses the hierarchies: for a ray's first hit, or for the light that gets along it.
//
// At an instance the traversal goes on in the mesh's own hierarchy, on top of the same stack.

import package::geometry::{arithmetic, cut, ray, record};
import package::bvh::{node, pack, traversal};
import package::render::{attenuation, interaction, intersection, texture};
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
        ray = beyond(ray, hit, t + ROUNDING * abs(t));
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
