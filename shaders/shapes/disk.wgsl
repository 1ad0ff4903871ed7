// The points x of a plane with (u·x + u₀)² + (v·x + v₀)² <= 1.
//
// The shape is a disk, an ellipse or, with u = v = 0, the whole plane.

import package::geometry::{arithmetic, plane, ray};
import package::kernels::header;

struct Disk {
    normal: vec3f,
    offset: f32,
    u: vec3f,
    u_offset: f32,
    v: vec3f,
    v_offset: f32,
}

fn disk_hit(at: u32, header: Header, ray: LocalRay, t_max: f32) -> Crossing {
    let disk = load_disk(at);
    let crossing = plane_hit(Plane(disk.normal, disk.offset), ray, t_max, 0.0);
    if crossing.count == 0u {
        return MISS;
    }
    let point = point_at(ray, crossing.t);
    let uv = vec2f(dot(disk.u, point) + disk.u_offset, dot(disk.v, point) + disk.v_offset);
    // The rim is widened by its error, so that a cap leaves no crack against its cylinder.
    let error = point_error(ray, crossing.t) + crossing.t_error;
    let rim = 1.0 + ROUNDING + error * element_sum(abs(disk.u) + abs(disk.v));
    if dot(uv, uv) > rim * rim {
        return MISS;
    }
    return crossing;
}

fn disk_surface(at: u32, header: Header, near_point: vec3f, direction: vec3f) -> Surface {
    let disk = load_disk(at);
    return plane_surface(Plane(disk.normal, disk.offset), near_point, header.residual, 0.0);
}
