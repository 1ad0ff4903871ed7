//! A quadric by its principal axes, which give a graph its box and the direction that it is seen from.

use glam::{DMat3, DVec3};

use crate::scene::Geometry;
use crate::shapes::{AxisTerms, QuadricType, Shape};

/// f(`center` + `axes` x) = xᵀ diag(`curvatures`) x + `slope` x₂ + `constant`.
///
/// What only rounding curves is flat here. The last axis is the one that the type sets apart: the axis
/// of a hyperboloid, cone or paraboloid, or the normal of a plane. A cylinder is straight along the middle one.
#[derive(Clone, Copy, Debug)]
pub struct Principal {
    pub kind: QuadricType,
    pub center: DVec3,
    pub axes: DMat3,
    pub curvatures: DVec3,
    pub slope: f64,
    pub constant: f64,
}

/// The general quadric itself, or the curved surfaces of a solid.
pub fn surfaces(geometry: &Geometry) -> impl Iterator<Item = Principal> {
    let own = geometry.as_shape().and_then(|shape| shape.as_quadric()).map(|quadric| {
        Principal::new(quadric.kind, quadric.anchor, quadric.local_from_world, quadric.terms())
    });
    let of_solid = geometry.as_solid().into_iter().flat_map(|solid| {
        solid.surfaces.iter().filter(|surface| !surface.is_flat()).map(|surface| {
            let local_from_world = surface.local_from_world.unwrap_or_default();
            // A torus is framed as the ellipsoid around it is.
            let constant = surface.ring.map_or(surface.constant, |ring| -ring.size().powi(2));
            let terms = AxisTerms { constant, ..surface.terms() };
            Principal::new(surface.kind, solid.anchor + surface.anchor, local_from_world, terms)
        })
    });
    own.into_iter().chain(of_solid)
}

impl Principal {
    fn new(kind: QuadricType, anchor: DVec3, local_from_world: DMat3, terms: AxisTerms) -> Self {
        let AxisTerms { diagonal, linear, constant, .. } = terms;
        let mut order = [0, 1, 2];
        order.sort_by(|&a, &b| diagonal[b].abs().total_cmp(&diagonal[a].abs()));
        let (curved, flat) = order.split_at_mut(kind.curved_axes());
        curved.sort_by(|&a, &b| diagonal[b].total_cmp(&diagonal[a]));
        flat.sort_by(|&a, &b| linear[a].abs().total_cmp(&linear[b].abs()));
        let (mut curvatures, mut shift) = (DVec3::ZERO, DVec3::ZERO);
        for &axis in curved.iter().filter(|&&axis| diagonal[axis] != 0.0) {
            (curvatures[axis], shift[axis]) = (diagonal[axis], -linear[axis] / diagonal[axis]);
        }
        let (mut constant, mut slope) = (constant + linear.dot(shift), 0.0);
        if kind.has_slope() {
            slope = 2.0 * linear[order[2]];
            // A paraboloid's centre is moved to its vertex.
            shift[order[2]] = if slope == 0.0 { 0.0 } else { -std::mem::take(&mut constant) / slope };
        } else if kind.curved_axes() == 2 {
            order.swap(1, 2);
        } else if kind.curved_axes() == 1 {
            order.swap(0, 2);
        }
        let world_from_local = local_from_world.inverse();
        let [x, y, z] = order.map(|axis| world_from_local.col(axis));
        Self {
            kind,
            center: anchor + world_from_local * shift,
            axes: DMat3::from_cols(x, y, z),
            curvatures: order.map(|axis| curvatures[axis]).into(),
            slope,
            constant,
        }
    }

    /// The principal axes of an object of the type `plane`.
    pub fn of_plane(geometry: &Geometry) -> Option<Self> {
        let Shape::Disk(disk) = geometry.as_shape()? else { return None };
        let (u, v) = disk.plane.normal.any_orthonormal_pair();
        let axes = DMat3::from_cols(u, v, disk.plane.normal);
        Some(Self {
            kind: QuadricType::Plane,
            center: disk.center,
            axes,
            curvatures: DVec3::ZERO,
            slope: 1.0,
            constant: 0.0,
        })
    }

    pub fn is_curved(&self) -> bool {
        self.curvatures != DVec3::ZERO
    }

    /// 0 if its first axis is one of the world's, and 1 if it points to an edge or a corner of the box.
    pub fn cornering(&self) -> f64 {
        ((1.0 - self.axis(0).abs().max_element()) / (1.0 - 0.5f64.sqrt())).min(1.0)
    }

    /// A principal axis, of unit length.
    pub fn axis(&self, index: usize) -> DVec3 {
        self.axes.col(index).normalize_or_zero()
    }

    /// The plane's normal, for the coefficients of an equation on the principal axes.
    pub fn normal(&self, local: DVec3) -> DVec3 {
        (self.axes.inverse().transpose() * local).normalize_or_zero()
    }
}
