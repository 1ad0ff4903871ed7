// Cuts. Each removes one side of a plane, so what is kept of a ray is one stretch of it.

// Where a ray crosses a cut.
struct CutEnd {
    t: f32,
    slack: f32,
    // Points to the side that is removed.
    normal: vec3f,
}

// The stretch of a ray that the cuts leave. Nothing is left if it ends before it begins.
struct Kept {
    enter: CutEnd,
    leave: CutEnd,
}

const ALL_KEPT = Kept(CutEnd(-FAR, 0.0, vec3f()), CutEnd(FAR, 0.0, vec3f()));

fn kept_of(ray: WorldRay) -> Kept {
    var kept = ALL_KEPT;
    if CUTS {
        for (var i = 0u; i < frame.cut_count; i++) {
            let normal = frame.cuts[i].xyz;
            let offset = frame.cuts[i].w;
            let height = sealed(vec3f(dot(normal, ray.base) + offset)).x + dot(normal, ray.offset);
            let approach = dot(normal, ray.direction);
            let error = ROUNDING * (dot(abs(normal), abs(ray.base) + abs(ray.offset)) + abs(offset));
            let is_parallel = abs(approach) <= ROUNDING;
            let t = clamp(plane_root(height, select(approach, 1.0, is_parallel)), -FAR, FAR);
            let end = CutEnd(t, (error + ROUNDING * abs(t)) / max(abs(approach), MIN_COSINE), normal);
            if is_parallel {
                kept.leave.t = select(kept.leave.t, -FAR, height > error);
            } else if approach < 0.0 && t > kept.enter.t {
                kept.enter = end;
            } else if approach > 0.0 && t < kept.leave.t {
                kept.leave = end;
            }
        }
    }
    return kept;
}

// The least t at which the cuts may let a ray begin.
fn start_of(ray: WorldRay, kept: Kept) -> f32 {
    return select(ray.t_min, max(ray.t_min, kept.enter.t - kept.enter.slack), CUTS);
}

// For a solid. Two opposite cuts are a slice, which must not be lost for being thinner than rounding.
fn thickened(kept: Kept, ray: LocalRay) -> Kept {
    var thick = kept;
    if CUTS {
        let enter = kept.enter;
        let leave = kept.leave;
        let is_slab = all(enter.normal == -leave.normal) && enter.t > ray.t_min && leave.t >= enter.t - enter.slack - leave.slack;
        let cosine = max(abs(dot(enter.normal, ray.direction)), MIN_COSINE);
        let least = enter.t + 2.0 * (enter.slack + point_error(ray, enter.t) / cosine);
        thick.leave.t = select(leave.t, max(leave.t, least), is_slab);
    }
    return thick;
}

// The ray for a shape that is a surface. One that lies in the cut's plane stays.
fn shortened(kept: Kept, ray: LocalRay) -> LocalRay {
    var short = ray;
    if CUTS {
        let cosine = max(abs(dot(kept.enter.normal, ray.direction)), MIN_COSINE);
        let margin = kept.enter.slack + 8.0 * point_error(ray, kept.enter.t) / cosine;
        short.t_min = max(ray.t_min, kept.enter.t - margin);
    }
    return short;
}
