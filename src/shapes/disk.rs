//! The points x of a plane with (u·x)² + (v·x)² <= 1, measured from the centre.
//!
//! That is a disk, an ellipse or, with u = v = 0, the whole plane.

use glam::{DVec2, DVec3};

use crate::geometry::{Bounds, Crossing, LocalRay, Plane, Transform, unit_vector};

#[derive(Clone, Copy, Debug)]
pub struct Disk {
    pub center: DVec3,
    pub plane: Plane,
    pub u: DVec3,
    pub v: DVec3,
    /// Half the size of the bounding box.
    reach: DVec3,
}

impl Disk {
    /// `normal` has unit length. An infinite `radius` gives the whole plane.
    pub fn new(center: DVec3, normal: DVec3, radius: f64, transform: &Transform) -> Self {
        let (u, v) = normal.any_orthonormal_pair();
        let (u_axis, v_axis) = (transform.vector(u), transform.vector(v));
        let reach = (u_axis * u_axis + v_axis * v_axis)
            .map(|square| if square > 0.0 { radius * square.sqrt() } else { 0.0 });
        let normal = unit_vector(transform.gradient(normal)).unwrap_or(normal);
        let in_plane = |gradient: DVec3| transform.gradient(gradient / radius).reject_from(normal);
        Self {
            center: transform.point(center),
            plane: Plane { normal, offset: 0.0 },
            u: in_plane(u),
            v: in_plane(v),
            reach,
        }
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.center, self.reach)
    }

    #[inline(always)]
    pub fn hit(&self, ray: &LocalRay, t_max: f64) -> Crossing {
        let crossing = self.plane.hit(ray, t_max, 0.0);
        if crossing.count == 0 {
            return Crossing::MISS;
        }
        let point = ray.point_at(crossing.t);
        let uv = DVec2::new(self.u.dot(point), self.v.dot(point));
        // The rim is widened by its error, so that a cap leaves no crack against its cylinder.
        let error = ray.point_error(crossing.t) + crossing.slack;
        let rim = 1.0 + error * (self.u.abs() + self.v.abs()).element_sum();
        if uv.length_squared() > rim * rim {
            return Crossing::MISS;
        }
        crossing
    }
}
