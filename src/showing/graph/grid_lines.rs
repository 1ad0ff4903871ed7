//! Chooses the lines that are drawn on a surface: two families that follow its form, as a draughtsman's would.

use glam::{DMat3, DVec3};

use super::principal::{Principal, surfaces};
use crate::geometry::Bounds;
use crate::scene::{Geometry, GridLines};
use crate::shapes::QuadricType;

/// The lines for a surface. Returns None if the box's own will do, as for a solid with several curved surfaces or none.
pub fn for_surface(geometry: &Geometry, bounds: Bounds, step: DVec3) -> Option<GridLines> {
    use QuadricType::*;
    let mut all = surfaces(geometry);
    let surface = all.next().filter(|_| all.next().is_none())?;
    let across = |first, second| GridLines::across([first, second, DVec3::ZERO], bounds, step);
    let as_function = |normal: DVec3| {
        let [u, v] = [1, 2].map(|turn| DVec3::AXES[(normal.abs().max_position() + turn) % 3]);
        across(u, v)
    };
    let around = |axis: usize| around(&surface, axis, bounds, step);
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
fn around(surface: &Principal, axis: usize, bounds: Bounds, step: DVec3) -> GridLines {
    let parallels = GridLines::across([surface.normal(DVec3::AXES[axis]); 3], bounds, step);
    // In these two coordinates each parallel is a circle.
    let [u, v] = [1, 2].map(|turn| {
        let other = (axis + turn) % 3;
        let roundness = (surface.curvatures[other] / surface.curvatures.abs().max_element()).abs().sqrt();
        surface.axes.inverse().row(other) * roundness / step.max_element()
    });
    let from_axis = bounds.center() - surface.center;
    GridLines {
        rows: DMat3::from_cols(u, v, parallels.rows.row(2)).transpose(),
        offset: DVec3::new(u.dot(from_axis), v.dot(from_axis), parallels.offset.z),
        is_polar: true,
    }
}
