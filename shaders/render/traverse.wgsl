// Walks the hierarchies: for a ray's first hit, or for the light that gets along it.
//
// At an instance the walk goes on in the mesh's own hierarchy, on top of the same stack.

// On the stack, it marks the end of a mesh's children. It has no slots.
const LEAVE: u32 = SLOT_BITS + 1u;

// The walk then starts in that mesh, and never changes hierarchies.
const ONE_MESH: bool = ONE_PRIMITIVE && MESHES;

// Where a walk is: in the top level, or in one instance's mesh.
struct Search {
    box_ray: BoxRay,
    // The address of that hierarchy's root.
    root: u32,
    // The child to follow next, which is NOTHING when the walk is over.
    next: Leaf,
}

// What a shadow ray has found so far.
struct Passage {
    passed: vec3f,
    // Where to go on from, if it `has_more` to cross in the same leaf.
    t_min: f32,
    is_blocked: bool,
    has_more: bool,
    // The last two crossings that tinted it, and their ranks or ANY_RANK. Those of one seam come together.
    recent: vec2f,
    ranks: vec2u,
}

// Two crossings within this many slacks of each other are on a seam, if they are of one object or either is near an edge.
const SEAM_T_ERRORS: f32 = 8.0;

// Stands for the rank of a crossing near an edge, which any object may share.
const ANY_RANK: u32 = NO_LINK;

fn passage_new(ray: WorldRay) -> Passage {
    return Passage(vec3f(1.0), ray.t_min, false, false, vec2f(-FAR), vec2u());
}

fn first_hit(ray: WorldRay, clip: ClipInterval) -> Intersection {
    var winner = Nearest(NO_HIT, clip.leave.t + clip.leave.t_error);
    var search = start_traversal(ray, clip);
    loop {
        let leaf = load_next_leaf(search, ray.left, winner.hit.slide + winner.ceiling, true);
        if leaf.child == NOTHING {
            break;
        }
        let at = child_address(search.root, leaf.child);
        if MESHES && !ONE_MESH && (leaf.child == LEAVE || is_kind(load_header(at).link, KIND_INSTANCE)) {
            search = enter_instance(select(link_address(load_header(at).link), 0u, leaf.child == LEAVE), ray, search.box_ray.t_min);
            continue;
        }
        winner = update_closest_hit(winner, leaf, at, ray, clip);
        search.next.child = take_child(Met());
        continuing {
            break if (ONE_PRIMITIVE && !MESHES) || search.next.child == NOTHING;
        }
    }
    return winner.hit;
}

// The same, passing through holes that are cut out.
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
fn transmittance(ray: WorldRay, distance: f32) -> vec3f {
    if SOFTWARE && ONE_MESH {
        return transmittance_postponed(ray, distance);
    }
    var passage = passage_new(ray);
    let clip = clip_of(ray);
    let t_max = min(distance, clip.leave.t + clip.leave.t_error);
    var search = start_traversal(ray, clip);
    loop {
        let leaf = load_next_leaf(search, ray.left, t_max, false);
        if leaf.child == NOTHING {
            break;
        }
        let at = child_address(search.root, leaf.child);
        if MESHES && !ONE_MESH && (leaf.child == LEAVE || is_kind(load_header(at).link, KIND_INSTANCE)) {
            search = enter_instance(select(link_address(load_header(at).link), 0u, leaf.child == LEAVE), ray, search.box_ray.t_min);
            continue;
        }
        passage = attenuate(passage, leaf, at, ray, clip, distance);
        if passage.is_blocked {
            break;
        }
        search.next.child = leaf.child;
        if !passage.has_more {
            search.next.child = take_child(Met());
        }
        continuing {
            break if (ONE_PRIMITIVE && !MESHES && !HAS_GLASS && !CUTOUTS) || search.next.child == NOTHING;
        }
    }
    return passage.passed;
}

// Takes in one leaf, whose first record is at `at`.
fn attenuate(before: Passage, leaf: Leaf, at: u32, ray: WorldRay, clip: ClipInterval, distance: f32) -> Passage {
    let rest = WorldRay(ray.base, ray.offset, ray.direction, before.t_min, ray.left);
    let t_max = min(distance, clip.leave.t + clip.leave.t_error);
    var header = load_leaf(at, leaf.instance);
    var crossing = leaf_hit(at, header, localize(rest, header.anchor, header.residual), clip, t_max);
    if (MESHES || HAS_GLASS || DISSOLVES) && crossing.count > 0u {
        header = load_with_material(at, header);
        crossing.count = select(crossing.count, 0u, MESHES && header.material == NO_LINK);
    }
    let is_solid = is_kind(header.link, KIND_SOLID);
    let is_opaque = !(HAS_GLASS || DISSOLVES) || (header.rank & TRANSPARENT) == 0u;
    // A surface that the light itself lies on casts no shadow. Nor does an opaque solid on what
    // is seen from inside it.
    let is_around = is_solid && last_solid_hit.starts_inside && is_opaque;
    let is_crossed = crossing.count > 0u && crossing.t + crossing.t_error < distance && !is_around;
    var passed = select(before.passed, vec3f(), is_crossed && is_opaque);
    let may_share = (before.ranks == vec2u(header.rank)) | (before.ranks == vec2u(ANY_RANK)) | vec2(crossing.is_near_edge);
    let is_same = may_share & (abs(before.recent - crossing.t) <= vec2f(SEAM_T_ERRORS * crossing.t_error));
    let is_tinted = is_crossed && !is_opaque && (!SEAMS || is_solid || !any(is_same));
    // A cut-out differs at each crossing, so those are taken one at a time.
    let is_cut_out = is_crossed && !is_opaque && uses_map(load_material(header.material), MAP_COVERAGE);
    if is_tinted {
        var material = load_material(header.material);
        if is_cut_out {
            let hit = Intersection(0.0, crossing.t, crossing.t_error, false, 0u, leaf, header.link, header.face, last_solid_hit, NO_LINK, NO_LINK);
            material.coverage = apply_textures(hit, header, interaction_new(ray, hit, header), material, ray.direction, 0.0, 1u << MAP_COVERAGE).coverage;
        }
        let tint = material.transmit * material.color + select(0.0, 1.0 - material.coverage, DISSOLVES);
        passed *= select(tint, tint * tint, crossing.count == 2u && !is_cut_out);
    }
    // Light is tinted at every face of a solid, however many the ray meets.
    let may_cross_again = is_solid || (is_crossed && !is_opaque && crossing.count == SEVERAL);
    let has_more = ((HAS_GLASS || DISSOLVES) && is_crossed && may_cross_again) || (is_cut_out && crossing.count == 2u);
    let recent = select(before.recent, vec2f(crossing.t, before.recent.x), is_tinted);
    let ranks = select(before.ranks, vec2u(select(header.rank, ANY_RANK, crossing.is_near_edge), before.ranks.x), is_tinted);
    return Passage(passed, select(ray.t_min, crossing.t, has_more), is_crossed && is_opaque, has_more, recent, ranks);
}

fn start_traversal(ray: WorldRay, clip: ClipInterval) -> Search {
    clear_stack();
    let t_min = start_of(ray, clip);
    if ONE_MESH {
        let instance = link_address(load_header(child_address(ROOT, FIRST_CHILD)).link);
        return Search(instance_box_ray(instance, ray, t_min), load_instance(instance).root, Leaf(ROOT_CHILD, instance));
    }
    return Search(box_ray(ray.base + ray.offset, ray.direction, t_min, vec3f()), ROOT, Leaf(ROOT_CHILD, 0u));
}

// Goes into the mesh of the instance at this address or, if that is 0, back to the top level.
fn enter_instance(instance: u32, ray: WorldRay, t_min: f32) -> Search {
    if instance == 0u {
        return Search(box_ray(ray.base + ray.offset, ray.direction, t_min, vec3f()), ROOT, Leaf(take_child(Met()), 0u));
    }
    push(select(LEAVE, NOTHING, is_stack_empty()));
    return Search(instance_box_ray(instance, ray, t_min), load_instance(instance).root, Leaf(ROOT_CHILD, instance));
}

fn load_next_leaf(search: Search, left: Leaf, limit: f32, nearest_first: bool) -> Leaf {
    let passed_over = select(left.child, NOTHING, MESHES && left.instance != search.next.instance);
    return Leaf(descend(search.root, search.next.child, search.box_ray, passed_over, limit, nearest_first), search.next.instance);
}
