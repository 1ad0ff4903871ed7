// Walks the hierarchies: for a ray's first hit, or for the light that gets along it.
//
// A walk goes straight down to the nearest child, and stacks the others. At an instance it goes on
// in the mesh's own hierarchy, on top of the same stack.

// On the stack, it marks the end of a mesh's children.
const LEAVE: u32 = KIND_LEAVE;

struct Intersection {
    // The distance is slide + t. Only a cast ray has a slide.
    slide: f32,
    t: f32,
    slack: f32,
    rank: u32,
    // NO_LINK for a miss.
    link: u32,
    // In a mesh, the address of the instance and the face's number.
    instance: u32,
    face: u32,
    // If it is a solid.
    solid: SolidHit,
    // For a glass solid, the link to another that touches it here, or NO_LINK.
    neighbour: u32,
}

// Where a walk is: in the top level, or in one instance's mesh.
struct Search {
    box_ray: BoxRay,
    // The address of that instance, or 0.
    instance: u32,
    // The link to follow next.
    link: u32,
}

// Links still to visit. The host sizes it for the tree, so it cannot overflow.
var<private> stack: array<u32, STACK_SIZE>;
var<private> stack_top: u32;

// With its material.
fn load_hit_header(hit: Intersection) -> Header {
    return load_with_material(hit.link, load_leaf(hit.link, hit.instance));
}

// What a hit shows.
fn load_hit_interior(hit: Intersection, header: Header) -> Interior {
    var interior = Interior(header.object, header.material, 0u);
    if is_kind(hit.link, KIND_SOLID) {
        interior = load_interior(link_address(hit.solid.interior));
    }
    return interior;
}

fn first_hit(ray: WorldRay, kept: Kept) -> Intersection {
    var best = Intersection(0.0, FAR, 0.0, 0u, NO_LINK, 0u, 0u, SolidHit(), NO_LINK);
    // No hit that is certainly behind some other may win, whatever it ties with. Measured like best.t.
    var ceiling = kept.leave.t + kept.leave.slack;
    var search = start_walk(ray, kept);
    loop {
        let link = descend(search, ray.left, best.slide + ceiling, true);
        if link == NO_LINK {
            break;
        }
        if is_kind(link, KIND_INSTANCE) || (MESHES && link == LEAVE) {
            search = enter_instance(link, ray, search.box_ray.t_min);
            continue;
        }
        var header = load_leaf(link, search.instance);
        let approach = approach_shape(ray, header);
        let shift = select(0.0, sealed(vec3f(best.slide - approach.slide)).x, CASTS);
        let crossing = leaf_hit(link, header, approach.ray, slid(kept, approach.slide), ceiling + shift);
        if crossing.count > 0u {
            header = load_with_material(link, header);
        }
        if crossing.count > 0u && !(MESHES && header.material == NO_LINK) {
            // Hits that rounding cannot tell apart go by rank, so one surface wins everywhere.
            let face = select(0u, header.face, MESHES);
            let behind = crossing.t - (best.t + shift);
            let is_tie = abs(behind) <= max(crossing.slack, best.slack) && (header.rank != best.rank || face != best.face);
            let outranks = header.rank < best.rank || (header.rank == best.rank && face < best.face);
            ceiling = min(ceiling + shift, crossing.t + crossing.slack);
            let touches = HAS_GLASS && is_kind(link, KIND_SOLID) && is_kind(best.link, KIND_SOLID) && is_tie
                && last_solid_hit.starts_inside != best.solid.starts_inside && (header.rank & best.rank & TRANSPARENT) != 0u;
            if select(behind < 0.0, outranks, is_tie) {
                let neighbour = select(NO_LINK, best.link, touches);
                best = Intersection(approach.slide, crossing.t, crossing.slack, header.rank, link, search.instance, face, last_solid_hit, neighbour);
            } else {
                best.neighbour = select(best.neighbour, link, touches);
                ceiling -= shift;
            }
        }
        search.link = pop();
        continuing {
            break if search.link == NO_LINK;
        }
    }
    return best;
}

// The share of light that gets from `distance` along the ray to its origin. Glass tints it at
// each crossing, but does not bend it. A dissolved face only dims it.
fn transmission(ray: WorldRay, distance: f32) -> vec3f {
    var passed = vec3f(1.0);
    let kept = kept_of(ray);
    let t_max = min(distance, kept.leave.t + kept.leave.slack);
    var search = start_walk(ray, kept);
    var rest = ray;
    loop {
        let link = descend(search, ray.left, t_max, false);
        if link == NO_LINK {
            break;
        }
        if is_kind(link, KIND_INSTANCE) || (MESHES && link == LEAVE) {
            search = enter_instance(link, ray, search.box_ray.t_min);
            continue;
        }
        var header = load_leaf(link, search.instance);
        var crossing = leaf_hit(link, header, localize(rest, header.anchor, header.residual), kept, t_max);
        if MESHES && crossing.count > 0u {
            header = load_with_material(link, header);
            crossing.count = select(crossing.count, 0u, header.material == NO_LINK);
        }
        let is_opaque = !(HAS_GLASS || DISSOLVES) || (header.rank & TRANSPARENT) == 0u;
        // A surface that the light itself lies on casts no shadow. Nor does an opaque solid on what
        // is seen from inside it.
        let is_around = is_kind(link, KIND_SOLID) && last_solid_hit.starts_inside && is_opaque;
        let is_crossed = crossing.count > 0u && crossing.t + crossing.slack < distance && !is_around;
        if is_crossed {
            if is_opaque {
                passed = vec3f();
                break;
            }
            let material = load_material(header.material);
            var tint = material.transmit * material.color;
            if DISSOLVES {
                tint += 1.0 - material.coverage;
            }
            passed *= select(tint, tint * tint, crossing.count == 2u);
        }
        // Light is tinted at every face of a solid, however many the ray meets.
        let has_more = HAS_GLASS && is_crossed && is_kind(link, KIND_SOLID);
        rest.t_min = select(ray.t_min, crossing.t, has_more);
        search.link = link;
        if !has_more {
            search.link = pop();
        }
        continuing {
            break if search.link == NO_LINK;
        }
    }
    return passed;
}

fn start_walk(ray: WorldRay, kept: Kept) -> Search {
    stack_top = 0u;
    let t_min = select(ray.t_min, max(ray.t_min, kept.enter.t - kept.enter.slack), CUTS);
    return Search(box_ray(ray.base + ray.offset, ray.direction, t_min, vec3f()), 0u, ROOT_LINK);
}

// Goes into an instance's mesh or, at LEAVE, back to the top level.
fn enter_instance(link: u32, ray: WorldRay, t_min: f32) -> Search {
    if link == LEAVE {
        return Search(box_ray(ray.base + ray.offset, ray.direction, t_min, vec3f()), 0u, pop());
    }
    let instance = link_address(link);
    push(select(NO_LINK, LEAVE, stack_top > 0u));
    return Search(instance_box_ray(instance, ray, t_min), instance, load_instance_record(instance).root);
}

// Storing in any case spares a branch that lanes seldom agree on.
fn push(link: u32) {
    stack[stack_top] = link;
    stack_top += u32(link != NO_LINK);
}

fn pop() -> u32 {
    if stack_top == 0u {
        return NO_LINK;
    }
    stack_top--;
    return stack[stack_top];
}

// Goes on to the next link that is no node's, and whose box the ray meets before `limit`, if there is one.
fn descend(search: Search, left: u32, limit: f32, nearest_first: bool) -> u32 {
    var link = search.link;
    if link_tag(link) == KIND_NODE {
        loop {
            link = visit_node(link_address(link), search.box_ray, left, limit, nearest_first);
            continuing {
                break if link_tag(link) != KIND_NODE;
            }
        }
    }
    return link;
}

// Returns the link to follow, and leaves the others on the stack.
fn visit_node(at: u32, ray: BoxRay, left: u32, limit: f32, nearest_first: bool) -> u32 {
    let links = test_boxes(at, ray, left, limit, nearest_first);
    var next = links.w;
    next = push_other(links.z, next);
    next = push_other(links.y, next);
    next = push_other(links.x, next);
    if next == NO_LINK {
        next = pop();
    }
    return next;
}

// `link` if there is one, and then `other` waits its turn.
fn push_other(link: u32, other: u32) -> u32 {
    push(select(other, NO_LINK, link == NO_LINK));
    return select(link, other, link == NO_LINK);
}
