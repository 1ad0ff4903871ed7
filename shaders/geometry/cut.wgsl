// Cuts. Each removes one side of a plane, so what is kept of a ray is one stretch of it.

import package::geometry::{arithmetic, plane, ray};
import package::kernels::frame;

// Where a ray crosses a cut.
struct CutEnd {
    t: f32,
    t_error: f32,
    // Points to the side that is removed.
    normal: vec3f,
}

// The stretch of a ray that the cuts leave. Nothing is left if it ends before it begins.
struct ClipInterval {
    enter: CutEnd,
    leave: CutEnd,
}

const UNCLIPPED = ClipInterval(CutEnd(-FAR, 0.0, vec3f()), CutEnd(FAR, 0.0, vec3f()));

fn clip_interval_of(ray: WorldRay) -> ClipInterval {
    var clip = UNCLIPPED;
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
                clip.leave.t = select(clip.leave.t, -FAR, height > error);
            } else if approach < 0.0 && t > clip.enter.t {
                clip.enter = end;
            } else if approach > 0.0 && t < clip.leave.t {
                clip.leave = end;
            }
        }
    }
    return clip;
}

// The least t at which the cuts may let a ray begin.
fn start_of(ray: WorldRay, clip: ClipInterval) -> f32 {
    return select(ray.t_min, max(ray.t_min, clip.enter.t - clip.enter.t_error), CUTS);
}

// The clip interval for a solid. Two opposite cuts are a slice, which must not be lost for being thinner than rounding.
fn thickened(clip: ClipInterval, ray: LocalRay) -> ClipInterval {
    var thick = clip;
    if CUTS {
        let enter = clip.enter;
        let leave = clip.leave;
        let is_slab = all(enter.normal == -leave.normal) && enter.t > ray.t_min && leave.t >= enter.t - enter.t_error - leave.t_error;
        let cosine = max(abs(dot(enter.normal, ray.direction)), MIN_COSINE);
        let least = enter.t + 2.0 * (enter.t_error + point_error(ray, enter.t) / cosine);
        thick.leave.t = select(leave.t, max(leave.t, least), is_slab);
    }
    return thick;
}

// The ray for a shape that is a surface. One that lies in the cut's plane stays.
fn shortened(clip: ClipInterval, ray: LocalRay) -> LocalRay {
    var short = ray;
    if CUTS {
        let cosine = max(abs(dot(clip.enter.normal, ray.direction)), MIN_COSINE);
        let margin = clip.enter.t_error + 8.0 * point_error(ray, clip.enter.t) / cosine;
        short.t_min = max(ray.t_min, clip.enter.t - margin);
    }
    return short;
}
