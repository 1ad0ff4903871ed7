//! A torus in any place, which may be stretched. A matrix takes an offset from its centre to where it is a `Ring`.

pub mod ring;
mod sides;

use glam::{DMat3, DVec3, Vec3Swizzles};

use super::kind::{Contact, Description, Form, PackChoices, Packing, ShapeKind};
use super::polygon::inside::InsideTest;
use crate::geometry::{
    Bounds, Crossing, KernelPart, LocalRay, MIN_COSINE, ROUNDING, RecordWriter, SEVERAL, Surface, Transform,
    WorldRay, frobenius_norm, records, start_magnitude,
};
use ring::Ring;

records! { RECORDS:
    TorusRecord { radius: f32, tube: f32, distortion: f32 } + 1
}

#[derive(Clone, Copy, Debug)]
pub struct Torus {
    pub center: DVec3,
    /// The first row of this matrix has unit length.
    pub local_from_world: DMat3,
    pub ring: Ring,
}

impl Torus {
    pub fn new(center: DVec3, local_from_world: DMat3, ring: Ring) -> Self {
        let scale = local_from_world.row(0).length();
        let ring = Ring { radius: ring.radius / scale, tube: ring.tube / scale };
        Self { center, local_from_world: local_from_world / scale, ring }
    }

    /// About a unit `axis`, along which the tube reaches `height`.
    pub fn about(center: DVec3, axis: DVec3, ring: Ring, height: f64) -> Self {
        let (u, v) = axis.any_orthonormal_pair();
        Self::new(center, DMat3::from_cols(u, v, axis * (ring.tube / height)).transpose(), ring)
    }

    pub fn transformed(&self, transform: &Transform) -> Self {
        Self::new(
            transform.point(self.center),
            self.local_from_world * transform.object_from_world(),
            self.ring,
        )
    }

    /// Whether the other's tube plainly lies within this one's, about the same circle.
    pub fn holds(&self, other: &Self) -> bool {
        let [own_axes, other_axes] = [self, other].map(|torus| torus.local_from_world.transpose());
        let circle = |torus: &Self, axes: DMat3| (torus.center, torus.ring.radius, axes.x_axis, axes.y_axis);
        circle(self, own_axes) == circle(other, other_axes)
            && own_axes.z_axis.cross(other_axes.z_axis) == DVec3::ZERO
            && self.ring.tube >= other.ring.tube
            && self.ring.tube / own_axes.z_axis.length() >= other.ring.tube / other_axes.z_axis.length()
    }

    /// How many times as large the matrix can make an error.
    fn distortion(&self) -> f64 {
        frobenius_norm(self.local_from_world) * frobenius_norm(self.local_from_world.inverse()) / 3.0
    }

    /// How far from the surface rounding may put a root.
    fn error(&self, magnitude: DVec3) -> f64 {
        ROUNDING * self.distortion() * (magnitude.element_sum() + 2.0 * self.ring.size())
    }

    /// The height above the surface to first order, and the normal, at an offset from the centre.
    pub fn height_at(&self, offset: DVec3) -> (f64, DVec3) {
        let x = self.local_from_world * offset;
        let (normal, slope) =
            (self.local_from_world.transpose() * self.ring.normal(x)).normalize_and_length();
        ((self.ring.section(x).length() - self.ring.tube) / slope, normal)
    }

    /// At most how fast the normal turns there, per unit of length.
    pub fn curvature_at(&self, offset: DVec3) -> f64 {
        let x = self.local_from_world * offset;
        let normal = self.ring.normal(x);
        let local = self.ring.tube.recip().max(normal.xy().length() / x.xy().length());
        local * frobenius_norm(self.local_from_world).powi(2)
            / (self.local_from_world.transpose() * normal).length()
    }

    /// Every t at which the whole line crosses it, in order.
    pub fn roots(&self, ray: &WorldRay) -> Vec<f64> {
        let (p, d) =
            (self.local_from_world * (ray.origin - self.center), self.local_from_world * ray.direction);
        let next = |t: f64| Some(self.ring.side_at(p, d, t).until).filter(|until| until.is_finite());
        std::iter::successors(next(f64::NEG_INFINITY), |&t| next(t)).collect()
    }
}

impl ShapeKind for Torus {
    const NAME: &'static str = "torus";
    const FORM: Form = Form::General;
    const KERNEL: KernelPart =
        KernelPart { shaders: &["shapes/torus/torus"], records: RECORDS, constants: &[] };

    fn anchor(&self) -> DVec3 {
        self.center
    }

    /// The ring's circle, widened by the tube's ball.
    fn bounds(&self) -> Bounds {
        let world_from_local = self.local_from_world.inverse();
        let reach = |axis: usize| {
            let row = world_from_local.row(axis);
            self.ring.radius.max(0.0) * row.xy().length() + self.ring.tube * row.length()
        };
        Bounds::around(self.center, [0, 1, 2].map(reach).into())
    }

    fn is_well_formed(&self) -> bool {
        self.ring.size().is_finite() && (self.distortion() as f32).powi(2).is_finite()
    }

    #[inline(never)]
    fn hit(&self, ray: &LocalRay, t_max: f64, _: InsideTest) -> Crossing {
        let (p, d) = (self.local_from_world * ray.origin, self.local_from_world * ray.direction);
        let mut t = ray.t_min;
        loop {
            t = self.ring.side_at(p, d, t).until;
            if t == f64::INFINITY {
                return Crossing::MISS;
            }
            let cosine = self.height_at(ray.point_at(t)).1.dot(ray.direction).abs();
            let t_error = self.error(ray.magnitude) / cosine.max(MIN_COSINE);
            // A root within its `t_error` of the ray's start is the surface that the ray starts on.
            if t > ray.t_min + t_error {
                return if t - t_error <= t_max {
                    Crossing::new(t, t_error, SEVERAL)
                } else {
                    Crossing::MISS
                };
            }
        }
    }

    #[inline(always)]
    fn surface(&self, near_point: DVec3, _: DVec3) -> Surface {
        let (height, normal) = self.height_at(near_point);
        let point = near_point - height * normal;
        Surface { point, normal, spawn_offset: 2.0 * self.error(start_magnitude(point, self.center)) }
    }

    fn pack(&self, writer: &mut RecordWriter, _: &PackChoices) -> Packing {
        let [radius, tube] = [self.ring.radius, self.ring.tube].map(|length| writer.length(length));
        writer.push(TorusRecord { radius, tube, distortion: self.distortion() as f32, padding: [0] });
        writer.push_matrix(self.local_from_world);
        Packing { anchor: self.center, size: 0.5 * self.bounds().size().length(), flags: 0 }
    }

    fn contact(&self, ray: &WorldRay, t: f64) -> Contact {
        let offset = ray.localize(self.center).point_at(t);
        let (height, normal) = self.height_at(offset);
        Contact { gap: height.abs(), normal, curvature: self.curvature_at(offset) }
    }

    fn is_within_edges(&self, _: &WorldRay, _: f64, _: f64) -> bool {
        true
    }

    /// The ray then stays that near to the surface as far as its next root, or since its last.
    fn is_grazed(&self, ray: &WorldRay, t: f64, bound: f64) -> bool {
        let is_shallow = |ends: &[f64]| {
            let gap = |share: f64| self.contact(ray, ends[0] + share * (ends[1] - ends[0])).gap;
            [0.25, 0.5, 0.75].into_iter().all(|share| gap(share) <= bound)
        };
        self.roots(ray)
            .windows(2)
            .any(|ends| (ends[0] - bound..=ends[1] + bound).contains(&t) && is_shallow(ends))
    }

    fn describe(&self) -> Description {
        Description { family: "tori", name: "torus".into(), order: 0 }
    }
}
