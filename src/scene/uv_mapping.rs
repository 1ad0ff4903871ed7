//! The natural coordinates of a surface that has none of its own, by which a texture lies on it.

use glam::{DMat3, DVec3};

use super::oriented_box::{OrientedBox, upright};
use super::primitive::Geometry;
use crate::geometry::{COINCIDENT, Transform, flush, frobenius_norm};
use crate::shapes::{Form, Quadric, Shape};

/// Where a surface has no size to go by, its coordinates grow by 1 in this many of the object's units.
const TILE: f64 = 8.0;

/// How the texture coordinates follow from a point q in the mapping's own frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mapping {
    /// The coordinates are q.x and q.y.
    Flat,
    /// The coordinates are the turn about the z axis, and q.z.
    Round,
    /// The coordinates are longitude and latitude.
    Globe,
    /// The coordinates are the two components of q that the normal has least of.
    Boxed,
}

impl Mapping {
    pub const ALL: [Self; 4] = [Self::Flat, Self::Round, Self::Globe, Self::Boxed];
}

#[derive(Clone, Copy, Debug)]
pub struct UvMapping {
    pub mapping: Mapping,
    pub origin: DVec3,
    pub mapping_from_world: DMat3,
}

impl UvMapping {
    /// `transform` is the one that placed the object.
    pub fn of(geometry: &Geometry, transform: &Transform) -> Self {
        let axes = transform.world_from_object();
        let spanned =
            |mapping, origin, edges: DMat3| Self { mapping, origin, mapping_from_world: edges.inverse() };
        let oriented_box = OrientedBox::of(geometry, axes);
        let uv_mapping = match geometry {
            Geometry::Shape(Shape::Sphere(sphere)) => Some(spanned(Mapping::Globe, sphere.center, axes)),
            Geometry::Shape(Shape::Cone(_)) => Some(spanned(
                Mapping::Round,
                oriented_box.corner + oriented_box.edges * DVec3::new(0.5, 0.5, 0.0),
                oriented_box.edges,
            )),
            Geometry::Shape(Shape::Disk(plane)) if !oriented_box.is_finite() => {
                let own_normal = (axes.transpose() * plane.plane.normal).normalize();
                let up = upright(own_normal, DMat3::IDENTITY);
                Some(spanned(
                    Mapping::Flat,
                    plane.center,
                    TILE * axes * DMat3::from_cols(up.cross(own_normal), up, own_normal),
                ))
            }
            Geometry::Shape(Shape::Quadric(quadric)) => of_quadric(quadric, geometry, axes),
            Geometry::Shape(shape) if shape.form() == Form::Flat => {
                Some(spanned(Mapping::Flat, oriented_box.corner, oriented_box.edges))
            }
            _ => None,
        };
        uv_mapping
            .filter(|uv_mapping| uv_mapping.origin.is_finite() && uv_mapping.mapping_from_world.is_finite())
            .unwrap_or(spanned(Mapping::Boxed, transform.translation(), TILE * axes))
    }
}

/// An ellipsoid is a globe, and any other quadric whose sections are ellipses goes round their axis. A saddle or a
/// trough is seen along its axis.
fn of_quadric(quadric: &Quadric, geometry: &Geometry, axes: DMat3) -> Option<UvMapping> {
    let (diagonal, world_from_local) = (quadric.diagonal, quadric.local_from_world.inverse());
    let along = |axis: usize| world_from_local.col(axis).normalize();
    let is_round = |&axis: &usize| diagonal[(axis + 1) % 3] * diagonal[(axis + 2) % 3] > 0.0;
    let steepness = |&axis: &usize| along(axis).dot(axes.z_axis).abs();
    let round = (0..3).filter(is_round).max_by(|a, b| steepness(a).total_cmp(&steepness(b)));
    let axis = round.or((0..3).find(|&axis| diagonal[axis] == 0.0 && quadric.linear[axis] != 0.0))?;
    let pole = along(axis) * along(axis).dot(axes.z_axis).signum();
    let up = upright(pole, axes);
    let frame = DMat3::from_cols(up.cross(pole), up, pole);

    let center = -(quadric.linear / diagonal).map(|x| if x.is_finite() { x } else { 0.0 });
    let center = quadric.anchor + world_from_local * center;
    if (0..3).all(|axis| is_round(&axis)) {
        // This matrix stretches the ellipsoid into a ball, without turning it.
        let to_ball =
            world_from_local * DMat3::from_diagonal(diagonal.abs().map(f64::sqrt)) * quadric.local_from_world;
        return Some(UvMapping {
            mapping: Mapping::Globe,
            origin: center,
            mapping_from_world: frame.transpose() * to_ball,
        });
    }
    // Rounding must not spread an endless side of the clip to the other axes.
    let turn = frame.transpose() * quadric.clip_from_world.inverse();
    let turn =
        DMat3::from_cols_array(&turn.to_cols_array().map(|x| flush(x, COINCIDENT * frobenius_norm(turn))));
    let clipped = quadric.clip.mapped(turn).translated(frame.transpose() * (quadric.anchor - center));
    let reach = clipped.intersection(geometry.bounds().translated(-center).mapped(frame.transpose()));
    let is_ended = reach.size().is_finite_mask();
    let start = DVec3::select(is_ended, reach.min, DVec3::ZERO);
    let size = DVec3::select(is_ended, reach.size(), DVec3::splat(TILE));
    let (mapping, start, size) = match round {
        Some(_) => (Mapping::Round, start * DVec3::Z, DVec3::splat(size.z)),
        None => (Mapping::Flat, start, size),
    };
    Some(UvMapping {
        mapping,
        origin: center + frame * start,
        mapping_from_world: DMat3::from_diagonal(size.recip()) * frame.transpose(),
    })
}
