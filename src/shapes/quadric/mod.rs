//! The general quadric xᵀQx = 0, whose normal is the first three components of Qx.
//!
//! Q is kept on the surface's principal axes, where its upper left block is a diagonal Λ:
//!
//! ```text
//! Q = | Λ  g |        f(x) = xᵀΛx + 2 g·x + j
//!     | gᵀ j |
//! ```
//!
//! `geometry/quadratic` puts the ray into it.

pub mod axis_terms;
pub mod coefficient;
pub mod double_double;
pub mod equation;
pub mod frame;
pub mod normal_form;
pub mod polynomial;
pub mod types;

use glam::{BVec3, DMat3, DVec3, Vec3};

use super::kind::{Contact, Description, Form, PackChoices, Packing, ShapeKind};
use super::polygon::inside::InsideTest;
use crate::geometry::{
    Bounds, Crossing, FAR, KernelPart, LocalRay, MIN_COSINE, Quadratic, ROUNDING, RecordWriter, Surface,
    TINY, WorldRay, flush, polish_root, quadratic_along, records, shaders, solve_quadratic, start_magnitude,
};
use types::QuadricType;

/// Where the gradient vanishes, the spawn offset is capped at this share of the point's magnitude.
const MAX_SPAWN_OFFSET: f64 = 1e-3;

records! { RECORDS:
    QuadricRecord {
        local_x: Vec3, diagonal_x: f32,
        local_y: Vec3, diagonal_y: f32,
        local_z: Vec3, diagonal_z: f32,
        linear: Vec3, constant: f32,
        clip_x: Vec3, clip_min_x: f32,
        clip_y: Vec3, clip_min_y: f32,
        clip_z: Vec3, clip_min_z: f32,
        clip_max: Vec3, inside_only: u32
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Quadric {
    pub kind: QuadricType,
    pub anchor: DVec3,
    /// Takes an offset from the anchor to the principal axes.
    pub local_from_world: DMat3,
    pub diagonal: DVec3,
    pub linear: DVec3,
    pub constant: f64,
    /// Along these axes, only rounding may make the surface end.
    pub open_axes: BVec3,
    /// Takes an offset from the anchor to the axes of `clip`.
    pub clip_from_world: DMat3,
    pub clip: Bounds,
    /// Rays pass in unhindered, and hit on their way out.
    pub inside_only: bool,
}

impl Quadric {
    /// The first three components of Qx: half the gradient of f.
    pub fn q_times(&self, x: DVec3) -> DVec3 {
        self.diagonal * x + self.linear
    }

    pub fn value(&self, x: DVec3) -> f64 {
        (self.q_times(x) + self.linear).dot(x) + self.constant
    }

    fn value_error(&self, x: DVec3, magnitude: DVec3) -> f64 {
        let terms = ((self.diagonal * x).abs() + 2.0 * self.linear.abs()).dot(x.abs());
        ROUNDING * (2.0 * self.q_times(x).abs().dot(magnitude) + terms + self.constant.abs())
    }

    fn within_clip(&self, ray: &LocalRay, t: f64, t_error: f64) -> bool {
        let x = self.clip_from_world * ray.point_at(t);
        let error = ROUNDING * ray.magnitude + (ROUNDING * t.abs() + t_error) * ray.direction.abs();
        let margin = self.clip_from_world.abs() * error;
        (x + margin).cmpge(self.clip.min).all() && (x - margin).cmple(self.clip.max).all()
    }

    /// Half the gradient of f, at an offset from the anchor.
    fn gradient(&self, point: DVec3) -> DVec3 {
        self.local_from_world.transpose() * self.q_times(self.local_from_world * point)
    }

    /// One step of Newton's method toward the surface.
    fn refine(&self, point: DVec3) -> DVec3 {
        let x = self.local_from_world * point;
        let gradient = self.gradient(point);
        // A value within its own error is noise, and near an apex a step by it would throw the point far away.
        let value = flush(self.value(x), 0.25 * self.value_error(x, DVec3::ZERO));
        point - 0.5 * value / gradient.length_squared().max(TINY) * gradient
    }
}

impl ShapeKind for Quadric {
    const NAME: &'static str = "quadric";
    const FORM: Form = Form::General;
    const KERNEL: KernelPart =
        KernelPart { shaders: shaders!["shapes/quadric/quadric"], records: RECORDS, constants: &[] };

    fn anchor(&self) -> DVec3 {
        self.anchor
    }

    fn bounds(&self) -> Bounds {
        self.clipped_bounds()
    }

    fn is_well_formed(&self) -> bool {
        self.local_from_world.is_finite() && self.value(DVec3::ONE).is_finite()
    }

    fn hit(&self, ray: &LocalRay, t_max: f64, _: InsideTest) -> Crossing {
        let (p, d) = (self.local_from_world * ray.origin, self.local_from_world * ray.direction);
        let p_magnitude = self.local_from_world.abs() * ray.magnitude;
        let d_magnitude = self.local_from_world.abs() * ray.direction.abs();
        let (qp, qd) = (self.q_times(p), self.diagonal * d);

        let Quadratic { a, b, c, discriminant } =
            quadratic_along(self.diagonal, self.linear, self.constant, p, d);
        let a = flush(a, ROUNDING * qd.abs().dot(d_magnitude));
        let c = flush(c, self.value_error(p, p_magnitude));
        let discriminant = if a == 0.0 { b * b } else { discriminant };
        // With a = b = 0 the ray runs beside the surface, or in it.
        let b_error = ROUNDING * (qp.abs().dot(d_magnitude) + qd.abs().dot(p_magnitude));
        if discriminant < 0.0 || (a == 0.0 && b.abs() <= b_error) {
            return Crossing::MISS;
        }
        let rate = discriminant.sqrt();

        let mut crossing = Crossing::MISS;
        for (i, root) in solve_quadratic(a, b, c, rate).into_iter().enumerate().skip(self.inside_only.into())
        {
            let error = self.value_error(p + root * d, p_magnitude + root.abs() * d_magnitude);
            let t = polish_root(root, i, flush(self.value(p + root * d), 0.25 * error), rate);
            let t_error = ray.root_t_error(t, error, 2.0 * rate);
            if ray.in_range(t, t_error, t_max) && self.within_clip(ray, t, t_error) {
                crossing = crossing.add_crossing(t, t_error);
            }
        }
        crossing
    }

    #[inline(always)]
    fn surface(&self, near_point: DVec3, direction: DVec3) -> Surface {
        let point = self.refine(self.refine(near_point));
        let gradient = self.gradient(point);
        let magnitude = self.local_from_world.abs() * start_magnitude(point, self.anchor);
        let error = self.value_error(self.local_from_world * point, magnitude);
        let limit = MAX_SPAWN_OFFSET * magnitude.element_sum();
        let spawn_offset = (error / gradient.length().max(TINY)).min(limit);
        // The gradient vanishes at a cone's apex, and where two planes cross.
        Surface { point, normal: gradient.normalize_or(-direction), spawn_offset }
    }

    fn pack(&self, writer: &mut RecordWriter, choices: &PackChoices) -> Packing {
        let bounds = self.bounds();
        let moved = if choices.is_textbook {
            self.moved_by(-(self.local_from_world * self.anchor))
        } else {
            self.anchored(choices.focus)
        };
        let scaled = moved.in_units_of(writer.unit);
        let (local, clip) = (scaled.local_from_world.as_mat3(), scaled.clip_from_world.as_mat3());
        let diagonal = scaled.diagonal.as_vec3();
        let [clip_min, clip_max] =
            [scaled.clip.min, scaled.clip.max].map(|corner| corner.map(|x| x.clamp(-FAR, FAR)).as_vec3());
        writer.push(QuadricRecord {
            local_x: local.x_axis,
            diagonal_x: diagonal.x,
            local_y: local.y_axis,
            diagonal_y: diagonal.y,
            local_z: local.z_axis,
            diagonal_z: diagonal.z,
            linear: scaled.linear.as_vec3(),
            constant: scaled.constant as f32,
            clip_x: clip.x_axis,
            clip_min_x: clip_min.x,
            clip_y: clip.y_axis,
            clip_min_y: clip_min.y,
            clip_z: clip.z_axis,
            clip_min_z: clip_min.z,
            clip_max,
            inside_only: self.inside_only.into(),
        });
        if choices.is_textbook {
            writer.push(Self { anchor: DVec3::ZERO, ..scaled }.matrix().as_mat4());
        }
        let size = if bounds.is_finite() { bounds.size().length() } else { moved.feature_size() };
        Packing { anchor: moved.anchor, size, flags: 0 }
    }

    fn contact(&self, ray: &WorldRay, t: f64) -> Contact {
        let point = ray.localize(self.anchor).point_at(t);
        let gradient = self.gradient(point);
        let slope = gradient.length();
        let bend = self.diagonal.abs().max_element();
        let gap = equation::distance_bound(self.value(self.local_from_world * point), slope, bend);
        Contact { gap, normal: gradient.normalize_or_zero(), curvature: bend / slope }
    }

    fn is_within_edges(&self, ray: &WorldRay, t: f64, bound: f64) -> bool {
        let cosine = self.contact(ray, t).normal.dot(ray.direction).abs();
        self.within_clip(&ray.widened_from(self.anchor, t, bound), 0.0, bound / cosine.max(MIN_COSINE))
    }

    /// The ray is deepest halfway between its roots.
    fn is_grazed(&self, ray: &WorldRay, t: f64, bound: f64) -> bool {
        let (p, d) =
            (self.local_from_world * (ray.origin - self.anchor), self.local_from_world * ray.direction);
        let Quadratic { a, b, .. } = quadratic_along(self.diagonal, self.linear, self.constant, p, d);
        let deepest = Some(-b / a).filter(|t| t.is_finite()).unwrap_or(0.0);
        self.contact(ray, t).normal.dot(ray.direction).abs() <= MIN_COSINE
            || self.contact(ray, deepest).gap <= bound
    }

    fn describe(&self) -> Description {
        let square =
            self.local_from_world.transpose() * DMat3::from_diagonal(self.diagonal) * self.local_from_world;
        self.kind.describe(self.kind.is_sphere(square).then_some("sphere"))
    }
}
