// Where the rays that leave a hit start, so that they are on the right side of the surfaces around it too.
//
// A surface's own spawn offset allows for that surface alone. In a corner, rounding may put the hit beyond the next wall. A ray
// from there would let light into a closed room, or be shadowed by the next face of a hill.
//
// A shadow ray always steps back from there. Any other ray does so only at a hit that is known to be in a corner, since
// mirrors and lenses would magnify the step.

import package::geometry::{arithmetic, ray, record};
import package::shapes::{polygon::inside, polygon::polygon};
import package::render::{intersection, sampler};
import package::kernels::header;
@if(MESHES) import package::shapes::mesh::instance;

// A ray that steps back starts this many of the arriving ray's errors back along it, where space is known to be free.
const BACK_ERRORS: f32 = 4.0;

// Within this many spawn offsets of a point, a curved surface stays within one spawn offset of its tangent plane.
const STRAIGHT_SPAWN_OFFSETS: f32 = 256.0;

// A hit beyond an edge is raised by up to this many errors, above the next face.
const EDGE_ERRORS: f32 = 8.0;

// To be raised above the next face, a hit steps back along the ray by up to this many errors.
const WEDGE_ERRORS: f32 = 64.0;

// A point that is well inside an outline is looked for at this many points of a spiral.
const SPIRAL_POINTS: u32 = 16u;

// The cosine and sine of the golden angle, which spreads those points evenly.
const GOLDEN_TURN = vec2f(-0.73736888, 0.67549029);

// How far back along the arriving ray.
@if(!TEXTBOOK)
fn step_back(surface: Surface, hit: Intersection, ray: LocalRay, error: f32) -> f32 {
    var back = BACK_ERRORS * error;
    if is_any_kind(hit.link, FLAT_KINDS) {
        back += hit.t_error;
    } else {
        back = min(back, STRAIGHT_SPAWN_OFFSETS * surface.spawn_offset);
    }
    return min(back, 0.5 * (hit.t - ray.t_min));
}

// For a hit in a corner, the surface with its point and spawn offset moved. Its normal faces the ray. Rays that go through it
// start as deep as before.
fn out_of_corner(surface: Surface, hit: Intersection, header: Header, ray: LocalRay, error: f32) -> Surface {
    let back = step_back(surface, hit, ray, error);
    let cosine = -dot(surface.normal, ray.direction);
    var moved = surface;
    moved.point -= back * (ray.direction + 0.5 * cosine * surface.normal);
    moved.spawn_offset += 0.5 * back * cosine;
    if is_kind(hit.link, KIND_POLYGON) || is_kind(hit.link, KIND_PIECE) {
        let rise = error * min(2.0 / max(cosine, TINY), EDGE_ERRORS);
        moved.spawn_offset += rise;
        // In a sharp corner the next wall leans over the hit, so the new height is safe only on the arriving ray.
        let room = min(WEDGE_ERRORS * error, 0.5 * (hit.t - ray.t_min) - back);
        let farther = min((surface.spawn_offset + rise) / max(cosine, TINY), room);
        let below_ray = moved.point - farther * (ray.direction + cosine * surface.normal);
        moved.point = well_inside(hit, header, below_ray, moved.point, surface.normal, error + 0.5 * surface.spawn_offset);
    }
    return moved;
}

// A point of the polygon's plane that is more than twice `error` inside its outline: `first`, or else one next to `point`.
// A sliver has none, and keeps `point`.
fn well_inside(hit: Intersection, header: Header, first: vec3f, point: vec3f, normal: vec3f, error: f32) -> vec3f {
    var tried = first;
    var outward = error * tangent_of(normal);
    var turn = 0u;
    loop {
        var containment: u32;
        @if(MESHES) if is_kind(hit.link, KIND_PIECE) {
            let at = load_leaf_address(hit.leaf);
            containment = instance_containment(at, header, load_face(link_address(header.link), at), tried, 2.0 * error);
        }
        @if(POLYGONS) if !is_kind(hit.link, KIND_PIECE) {
            containment = polygon_containment(load_polygon(link_address(hit.link)), link_address(hit.link), tried, 2.0 * error);
        }
        if containment == INSIDE || turn == SPIRAL_POINTS {
            break;
        }
        // The last turn comes back to `point`, so that the loop has one way out. A second would cost a GPU registers.
        turn++;
        outward = GOLDEN_TURN.x * outward + GOLDEN_TURN.y * cross(normal, outward);
        tried = point + 2.0 * f32(turn % SPIRAL_POINTS) * outward;
    }
    return tried;
}
