//! A box that fits a shape closely, in whatever direction that lies. Lights and textures both need one.

use glam::{DMat3, DVec2, DVec3};

use super::primitive::Geometry;
use crate::geometry::Bounds;
use crate::shapes::{Cone, Disk, Polygon, Shape};

/// A surface is level if the sine of its slope is below this.
const LEVEL_SINE: f64 = 1e-3;

/// The points corner + edges x, for x from 0 to 1. If it is flat, x.z is 0 and the last edge is along its normal.
#[derive(Clone, Copy, Debug)]
pub struct OrientedBox {
    pub corner: DVec3,
    pub edges: DMat3,
}

impl OrientedBox {
    /// The box of a shape, which is not finite if the shape is endless. The columns of `axes` are the object's
    /// own, which say where up is.
    pub fn of(geometry: &Geometry, axes: DMat3) -> Self {
        match geometry {
            Geometry::Shape(Shape::Polygon(polygon)) => Self::of_polygon(polygon, axes),
            Geometry::Shape(Shape::Disk(disk)) => Self::of_disk(disk, axes),
            Geometry::Shape(Shape::Cone(cone)) => Self::of_cone(cone, axes),
            _ => {
                let bounds = geometry.bounds();
                Self { corner: bounds.min, edges: DMat3::from_diagonal(bounds.size()) }
            }
        }
    }

    pub fn flat(corner: DVec3, u: DVec3, v: DVec3) -> Self {
        let areas = u.cross(v);
        Self { corner, edges: DMat3::from_cols(u, v, areas / areas.length().sqrt()) }
    }

    /// The rectangle that stands most nearly upright on one of the outline's edges.
    pub fn of_polygon(polygon: &Polygon, axes: DMat3) -> Self {
        let (points, normal) = (Vec::from_iter(polygon.positions()), polygon.plane.normal);
        let anchor = polygon.anchor - polygon.plane.offset * normal;
        let right = upright(normal, axes).cross(normal);
        let edges = points.iter().zip(&points[1..]);
        let edges = edges.filter_map(|(&a, &b)| (b - a).reject_from_normalized(normal).try_normalize());
        let u = edges.max_by(|a, b| a.dot(right).total_cmp(&b.dot(right))).unwrap_or(right);
        let v = normal.cross(u);
        let flat = Bounds::of_points(points.iter().map(|point| DVec3::new(point.dot(u), point.dot(v), 0.0)));
        Self::flat(anchor + flat.min.x * u + flat.min.y * v, flat.size().x * u, flat.size().y * v)
    }

    fn of_disk(disk: &Disk, axes: DMat3) -> Self {
        let world_from_circle = DMat3::from_cols(disk.u, disk.v, disk.plane.normal).transpose().inverse();
        let up = upright(disk.plane.normal, axes);
        let up = DVec2::new(disk.u.dot(up), disk.v.dot(up)).normalize();
        let handedness = world_from_circle.determinant().signum();
        let [u, v] = [-handedness * up.perp(), up].map(|radius| world_from_circle * radius.extend(0.0));
        Self::flat(disk.center - u - v, 2.0 * u, 2.0 * v)
    }

    fn of_cone(cone: &Cone, axes: DMat3) -> Self {
        let (v, radius) = (upright(cone.axis, axes), cone.radius + cone.slope.abs() * cone.half_height);
        let half = DMat3::from_cols(radius * v.cross(cone.axis), radius * v, cone.half_height * cone.axis);
        Self { corner: cone.center - half * DVec3::ONE, edges: 2.0 * half }
    }

    pub fn is_finite(&self) -> bool {
        self.corner.is_finite() && self.edges.is_finite() && self.edges.inverse().is_finite()
    }
}

/// The unit vector across `normal` that is nearest to the object's z or, if there is none, to its y.
pub fn upright(normal: DVec3, axes: DMat3) -> DVec3 {
    let across = |axis: DVec3| axis.normalize().reject_from_normalized(normal);
    Some(across(axes.z_axis))
        .filter(|up| up.length() > LEVEL_SINE)
        .unwrap_or_else(|| across(axes.y_axis))
        .normalize_or(normal.any_orthonormal_vector())
}
