//! The points x of a plane with (u·x)² + (v·x)² <= 1, measured from the centre.
//!
//! The shape is a disk, an ellipse or, with u = v = 0, the whole plane.

use glam::{DVec2, DVec3, Vec3};

use super::kind::{Contact, Description, Form, PARALLEL_COSINE, PackChoices, Packing, ShapeKind};
use super::polygon::inside::InsideTest;
use super::quadric::types::QuadricType;
use crate::geometry::{
    Bounds, Crossing, KernelPart, LocalRay, Plane, RecordWriter, Surface, Transform, WorldRay, records,
    unit_vector,
};

records! { RECORDS:
    DiskRecord { normal: Vec3, offset: f32, u: Vec3, u_offset: f32, v: Vec3, v_offset: f32 }
}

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
}

impl ShapeKind for Disk {
    const NAME: &'static str = "disk";
    const FORM: Form = Form::Flat;
    const KERNEL: KernelPart = KernelPart { shaders: &["shapes/disk"], records: RECORDS, constants: &[] };

    fn anchor(&self) -> DVec3 {
        self.center
    }

    fn is_well_formed(&self) -> bool {
        self.u.is_finite() && self.v.is_finite()
    }

    fn bounds(&self) -> Bounds {
        Bounds::around(self.center, self.reach)
    }

    #[inline(always)]
    fn hit(&self, ray: &LocalRay, t_max: f64, _: InsideTest) -> Crossing {
        let crossing = self.plane.hit(ray, t_max, 0.0);
        if crossing.count == 0 {
            return Crossing::MISS;
        }
        let point = ray.point_at(crossing.t);
        let uv = DVec2::new(self.u.dot(point), self.v.dot(point));
        // The rim is widened by its error, so that a cap leaves no crack against its cylinder.
        let error = ray.point_error(crossing.t) + crossing.t_error;
        let rim = 1.0 + error * (self.u.abs() + self.v.abs()).element_sum();
        if uv.length_squared() > rim * rim {
            return Crossing::MISS;
        }
        crossing
    }

    #[inline(always)]
    fn surface(&self, near_point: DVec3, _: DVec3) -> Surface {
        self.plane.surface(near_point, self.center, 0.0)
    }

    fn pack(&self, writer: &mut RecordWriter, choices: &PackChoices) -> Packing {
        let near =
            choices.focus.map_or(DVec3::ZERO, |focus| focus.anchor_within(self.bounds()) - self.center);
        let shift = near - self.plane.height(near) * self.plane.normal;
        writer.push(DiskRecord {
            normal: self.plane.normal.as_vec3(),
            offset: writer.length(self.plane.height(shift)),
            u: (self.u * writer.unit).as_vec3(),
            u_offset: self.u.dot(shift) as f32,
            v: (self.v * writer.unit).as_vec3(),
            v_offset: self.v.dot(shift) as f32,
        });
        Packing { anchor: self.center + shift, size: self.bounds().size().length(), flags: 0 }
    }

    fn contact(&self, ray: &WorldRay, t: f64) -> Contact {
        Contact::with_plane(&self.plane, ray.localize(self.center).point_at(t))
    }

    fn is_within_edges(&self, ray: &WorldRay, t: f64, bound: f64) -> bool {
        self.hit(&ray.widened_from(self.center, t, bound), f64::INFINITY, InsideTest::Auto).count > 0
    }

    fn is_grazed(&self, ray: &WorldRay, _: f64, _: f64) -> bool {
        self.plane.normal.dot(ray.direction).abs() <= PARALLEL_COSINE
    }

    fn describe(&self) -> Description {
        match self.reach.is_finite() {
            true => Description { family: "disks", name: "disk".into(), order: 0 },
            false => QuadricType::Plane.describe(None),
        }
    }
}
