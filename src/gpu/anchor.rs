//! Chooses the point that each shape is measured from on the GPU.
//!
//! f32 errors grow with the distance from that point. A shape's centre serves, unless the shape is
//! far larger than the view, like a ground sphere: then it is expanded, in f64, about a point near the view.

use glam::DVec3;

use crate::geometry::{Bounds, Cone, Quadric, Sphere};
use crate::scene::View;

/// A shape is large once its centre is this many times farther from the view than its surface is.
const LARGE: f64 = 16.0;

/// The neighbourhood in which precision matters most.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Focus {
    pub point: DVec3,
    pub radius: f64,
}

impl Focus {
    pub fn of(view: &View) -> Self {
        Self { point: view.start_point(), radius: view.scale() }
    }

    /// For flat shapes, any point will do.
    pub fn anchor_within(&self, bounds: Bounds) -> DVec3 {
        bounds.nearest_point(self.point)
    }

    /// The general form of a sphere too large for the compact one.
    pub fn large_sphere(&self, sphere: &Sphere) -> Option<Quadric> {
        (sphere.radius > LARGE * self.radius)
            .then(|| self.moved_near(&Quadric::from_sphere(sphere)))
            .flatten()
    }

    /// The general form of a cone too large for the compact one.
    pub fn large_cone(&self, cone: &Cone) -> Option<Quadric> {
        let size = cone.radius.max(cone.half_height);
        (size > LARGE * self.radius).then(|| self.moved_near(&Quadric::from_cone(cone))).flatten()
    }

    /// The quadric expanded about the view on each axis along which it is large, if there is one.
    pub fn moved_near(&self, quadric: &Quadric) -> Option<Quadric> {
        let point = self.anchor_within(quadric.bounds());
        let x = quadric.local_from_world * (point - quadric.anchor);
        let to_surface = 0.5 * quadric.value(x).abs() / quadric.q_times(x).length().max(f64::MIN_POSITIVE);
        let reach = LARGE * self.radius.max(to_surface + point.distance(self.point));
        // Nothing is lost by moving along a straight line of the surface, or off a plane.
        let is_flat = quadric.diagonal.cmpeq(DVec3::ZERO);
        let is_free = is_flat & (quadric.linear.cmpeq(DVec3::ZERO) | glam::BVec3::splat(is_flat.all()));
        let is_far =
            x.abs().cmpgt(DVec3::select(is_free, DVec3::splat(LARGE * self.radius), DVec3::splat(reach)));
        is_far.any().then(|| quadric.moved_by(DVec3::select(is_far, x, DVec3::ZERO)))
    }
}
