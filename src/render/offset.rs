//! Where the rays that leave a hit start, so that they are on the right side of the surfaces around it too.
//!
//! A surface's own spawn offset allows for that surface alone. In a corner, rounding may put the hit beyond the next wall. A
//! ray from there would let light into a closed room, or be shadowed by the next face of a hill.
//!
//! A shadow ray always steps back from there. Any other ray does so only at a hit that is known to be in a corner, since
//! mirrors and lenses would magnify the step.

use glam::{DVec2, DVec3};

use super::intersection::Intersection;
use super::sampler::tangent_of;
use crate::geometry::{Surface, TINY, WorldRay, at_most};
use crate::scene::Geometry;
use crate::shapes::{Containment, Form, InsideTest, Shape};

/// A ray that steps back starts this many of the arriving ray's errors back along it, where space is known to be free.
const BACK_ERRORS: f64 = 4.0;

/// Within this many spawn offsets of a point, a curved surface stays within one spawn offset of its tangent plane.
const STRAIGHT_SPAWN_OFFSETS: f64 = 256.0;

/// A hit beyond an edge is raised by up to this many errors, above the next face.
const EDGE_ERRORS: f64 = 8.0;

/// To be raised above the next face, a hit steps back along the ray by up to this many errors.
const WEDGE_ERRORS: f64 = 64.0;

/// A point that is well inside an outline is looked for at this many points of a spiral.
const SPIRAL_POINTS: u32 = 16;

/// The cosine and sine of the golden angle, which spreads those points evenly.
const GOLDEN_TURN: DVec2 = DVec2::new(-0.737_368_878_078_319_7, 0.675_490_294_261_523_8);

/// How far back along the arriving ray, which rounding may have moved by `error` at the hit.
#[inline(always)]
pub fn step_back(surface: Surface, hit: &Intersection<'_>, form: Form, ray: &WorldRay, error: f64) -> f64 {
    let back = match form {
        Form::Flat => BACK_ERRORS * error + hit.t_error,
        _ => at_most(STRAIGHT_SPAWN_OFFSETS * surface.spawn_offset, BACK_ERRORS * error),
    };
    at_most(back, 0.5 * (hit.t - ray.t_min))
}

/// For a hit in a corner, the surface with its point and spawn offset moved. Its normal faces the ray. Rays that go through it
/// start as deep as before.
#[inline(never)]
pub fn out_of_corner(
    surface: Surface,
    hit: &Intersection<'_>,
    ray: &WorldRay,
    back: f64,
    error: f64,
) -> Surface {
    let direction = ray.direction;
    let cosine = -surface.normal.dot(direction);
    let mut moved = surface;
    moved.point -= back * (direction + 0.5 * cosine * surface.normal);
    moved.spawn_offset += 0.5 * back * cosine;
    if matches!(hit.primitive.geometry, Geometry::Mesh(_) | Geometry::Shape(Shape::Polygon(_))) {
        let rise = error * (2.0 / cosine.max(TINY)).min(EDGE_ERRORS);
        moved.spawn_offset += rise;
        // In a sharp corner the next wall leans over the hit, so the new height is safe only on the arriving ray.
        let room = (WEDGE_ERRORS * error).min(0.5 * (hit.t - ray.t_min) - back);
        let farther = ((surface.spawn_offset + rise) / cosine.max(TINY)).min(room);
        let below_ray = moved.point - farther * (direction + cosine * surface.normal);
        let margin = error + 0.5 * surface.spawn_offset;
        moved.point = well_inside(hit, below_ray, moved.point, surface.normal, margin);
    }
    moved
}

/// A point of the polygon's plane that is more than twice `error` inside its outline: `first`, or else one next to `point`.
/// A sliver has none, and keeps `point`.
fn well_inside(hit: &Intersection<'_>, first: DVec3, point: DVec3, normal: DVec3, error: f64) -> DVec3 {
    let mut outward = error * tangent_of(normal);
    for turn in 0..SPIRAL_POINTS {
        let tried = if turn == 0 { first } else { point + 2.0 * f64::from(turn) * outward };
        let containment = match &hit.primitive.geometry {
            Geometry::Mesh(instance) => {
                let placed = instance.place(hit.leaf.piece as usize);
                instance.containment(&placed, tried, 2.0 * error, InsideTest::Auto)
            }
            Geometry::Shape(Shape::Polygon(polygon)) => {
                polygon.containment(tried, 2.0 * error, InsideTest::Auto)
            }
            _ => break,
        };
        if containment == Containment::Inside {
            return tried;
        }
        outward = GOLDEN_TURN.x * outward + GOLDEN_TURN.y * normal.cross(outward);
    }
    point
}
