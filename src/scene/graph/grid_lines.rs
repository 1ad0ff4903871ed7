//! Chooses the lines that are drawn on a surface: two families that follow its form, as a draughtsman's would.

use glam::{DMat3, DVec3};

use super::principal::{Principal, surfaces};
use crate::geometry::Bounds;
use crate::scene::primitive::Geometry;
use crate::shapes::QuadricType;

/// Lines are where a coordinate of q = `rows` x + `offset` is whole, for x measured from the box's centre.
/// A row of zeros gives none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GridLines {
    pub rows: DMat3,
    pub offset: DVec3,
    /// Whether the first two coordinates give meridians instead, at equal steps of their angle.
    pub is_polar: bool,
}

impl GridLines {
    /// Planes across these directions, at the multiples of the `step` of the axis that each is nearest to.
    fn across(directions: [DVec3; 3], bounds: Bounds, step: DVec3) -> Self {
        let [x, y, z] = directions.map(|direction| direction / step[direction.abs().max_position()]);
        let rows = DMat3::from_cols(x, y, z).transpose();
        Self { rows, offset: (rows * bounds.center()).fract(), is_polar: false }
    }

    /// The lines that go with the numbers on the axes.
    pub fn of_box(bounds: Bounds, step: DVec3) -> Self {
        Self::across(DVec3::AXES, bounds, step)
    }

    /// None if the box's own lines will do, as for a solid with several curved surfaces or none.
    pub fn of(geometry: &Geometry, bounds: Bounds, step: DVec3) -> Option<Self> {
        use QuadricType::*;
        let mut all = surfaces(geometry);
        let surface = all.next().filter(|_| all.next().is_none())?;
        let across = |first, second| Self::across([first, second, DVec3::ZERO], bounds, step);
        let as_function = |normal: DVec3| {
            let [u, v] = [1, 2].map(|turn| DVec3::AXES[(normal.abs().max_position() + turn) % 3]);
            across(u, v)
        };
        let around = |axis: usize| Self::around(&surface, axis, bounds, step);
        Some(match surface.kind {
            Ellipsoid => around(surface.axes.row(2).abs().max_position()),
            HyperboloidOfOneSheet | HyperboloidOfTwoSheets | Cone | EllipticParaboloid => around(2),
            EllipticCylinder => around(1),
            // A solid's flat faces would lack one family.
            _ if geometry.as_solid().is_some() => return None,
            HyperbolicCylinder if surface.constant < 0.0 => across(surface.axis(1), surface.axis(2)),
            HyperbolicCylinder | ParabolicCylinder => across(surface.axis(1), surface.axis(0)),
            IntersectingPlanes => return None,
            _ => as_function(surface.normal(DVec3::Z)),
        })
    }

    /// Meridians about one principal axis, and parallels across it.
    fn around(surface: &Principal, axis: usize, bounds: Bounds, step: DVec3) -> Self {
        let parallels = Self::across([surface.normal(DVec3::AXES[axis]); 3], bounds, step);
        // In these two coordinates each parallel is a circle.
        let [u, v] = [1, 2].map(|turn| {
            let other = (axis + turn) % 3;
            let roundness = (surface.curvatures[other] / surface.curvatures.abs().max_element()).abs().sqrt();
            surface.axes.inverse().row(other) * roundness / step.max_element()
        });
        let from_axis = bounds.center() - surface.center;
        Self {
            rows: DMat3::from_cols(u, v, parallels.rows.row(2)).transpose(),
            offset: DVec3::new(u.dot(from_axis), v.dot(from_axis), parallels.offset.z),
            is_polar: true,
        }
    }
}
