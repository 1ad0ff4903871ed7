// The entry point that finds the first hit of each ray in a list.

// Each vector is an f32 and what the f64 has beyond it.
struct CastRay {
    base: vec3f,
    // Always 2, but the compiler must not know it.
    two: u32,
    offset: vec3f,
    gap_1: u32,
    direction: vec3f,
    gap_2: u32,
    direction_residual: vec3f,
}

struct CastHit {
    normal: vec3f,
    // MISSED or CUT_SHORT, or else the object's number.
    object: u32,
    // The distance is their sum, which the host takes in f64.
    slide: f32,
    t: f32,
}

@group(0) @binding(4) var<storage, read> cast_rays: array<CastRay>;
@group(0) @binding(5) var<storage, read_write> cast_hits: array<CastHit>;

@compute @workgroup_size(BLOCK_SIDE * BLOCK_SIDE)
fn find_hits(@builtin(global_invocation_id) id: vec3u) {
    let given = cast_rays[id.x];
    direction_residual = given.direction_residual;
    let ray = Ray(given.base, given.offset, given.direction, 0.0);
    let hit = first_hit(ray);

    var result = CastHit(vec3f(), MISSED, 0.0, 0.0);
    if hit.link != NO_LINK {
        let normal = new_site(ray, hit, load_header(link_address(hit.link))).normal;
        result = CastHit(normal, hit.rank & ~TRANSPARENT, hit.slide, hit.t);
    }
    if !loops_still_run(given.two) {
        result.object = CUT_SHORT;
    }
    cast_hits[id.x] = result;
}
