//! Making, placing and bounding a general quadric: all that is done to it before tracing.

use glam::{BVec3, DMat3, DMat4, DVec3};

use super::Quadric;
use super::axis_terms::AxisTerms;
use super::normal_form::NormalForm;
use super::types::QuadricType;
use crate::geometry::{Bounds, ROUNDING, Transform};
use crate::shapes::{Cone, Sphere};

impl Quadric {
    /// The part of `form` that lies within `clip`.
    pub fn new(form: &NormalForm, clip: Bounds) -> Self {
        Self {
            kind: form.kind,
            anchor: form.origin,
            local_from_world: form.axes.transpose(),
            diagonal: form.diagonal,
            linear: form.linear,
            constant: form.constant,
            open_axes: form.open_axes,
            clip_from_world: DMat3::IDENTITY,
            clip: clip.translated(-form.origin),
            inside_only: false,
        }
    }

    pub fn ellipsoid(center: DVec3, radii: DVec3) -> Self {
        let radius = radii.max_element();
        let form = NormalForm {
            kind: QuadricType::Ellipsoid,
            origin: center,
            axes: DMat3::IDENTITY,
            diagonal: (radius / radii).powf(2.0),
            linear: DVec3::ZERO,
            constant: -radius * radius,
            open_axes: BVec3::FALSE,
            is_negated: false,
        };
        Self::new(&form, Bounds::ALL)
    }

    pub fn from_sphere(sphere: &Sphere) -> Self {
        let ellipsoid = Self::ellipsoid(sphere.center, DVec3::splat(sphere.radius));
        Self { inside_only: sphere.inside_only, ..ellipsoid }
    }

    pub fn from_cone(cone: &Cone) -> Self {
        let (u, v) = cone.axis.any_orthonormal_pair();
        let local_from_world = DMat3::from_cols(u, v, cone.axis).transpose();
        let (r, s) = (cone.radius, cone.slope);
        let reach = DVec3::new(f64::INFINITY, f64::INFINITY, cone.half_height);
        let quadric = Self {
            kind: if s == 0.0 { QuadricType::EllipticCylinder } else { QuadricType::Cone },
            anchor: cone.center,
            local_from_world,
            diagonal: DVec3::new(1.0, 1.0, -s * s),
            linear: DVec3::new(0.0, 0.0, -r * s),
            constant: -r * r,
            open_axes: BVec3::FALSE,
            clip_from_world: local_from_world,
            clip: Bounds::around(DVec3::ZERO, reach),
            inside_only: cone.inside_only,
        };
        // About any other point, f cancels near the apex.
        if r < 2.0 * s.abs() * cone.half_height {
            let at_apex = quadric.moved_by(DVec3::new(0.0, 0.0, -r / s));
            return Self { linear: DVec3::ZERO, constant: 0.0, ..at_apex };
        }
        quadric
    }

    pub fn transformed(&self, transform: &Transform) -> Self {
        let object_from_world = transform.object_from_world();
        let (local_from_world, stretch) = with_unit_rows(self.local_from_world * object_from_world);
        let (clip_from_world, clip_stretch) = with_unit_rows(self.clip_from_world * object_from_world);
        Self {
            anchor: transform.point(self.anchor),
            local_from_world,
            diagonal: self.diagonal * stretch * stretch,
            linear: self.linear * stretch,
            clip_from_world,
            clip: Bounds { min: self.clip.min / clip_stretch, max: self.clip.max / clip_stretch },
            ..*self
        }
        .in_units_of(1.0)
    }

    /// The same surface with lengths about the anchor measured in `unit`s, and f scaled so that
    /// its largest coefficient of x is 1.
    pub fn in_units_of(&self, unit: f64) -> Self {
        let (diagonal, linear) = (self.diagonal * unit, self.linear);
        let largest = diagonal.abs().max(linear.abs()).max_element();
        Self {
            diagonal: diagonal / largest,
            linear: linear / largest,
            constant: self.constant / unit / largest,
            clip: Bounds { min: self.clip.min / unit, max: self.clip.max / unit },
            ..*self
        }
    }

    /// The same surface, expanded about the point at `shift` on the principal axes.
    pub fn moved_by(&self, shift: DVec3) -> Self {
        let offset = self.local_from_world.inverse() * shift;
        Self {
            anchor: self.anchor + offset,
            linear: self.q_times(shift),
            constant: self.value(shift),
            clip: self.clip.translated(-(self.clip_from_world * offset)),
            ..*self
        }
    }

    /// Q in world coordinates.
    pub fn matrix(&self) -> DMat4 {
        let mut q = DMat4::from_diagonal(self.diagonal.extend(0.0));
        q.w_axis = self.linear.extend(self.constant);
        (q.x_axis.w, q.y_axis.w, q.z_axis.w) = self.linear.into();
        let local_from_world =
            DMat4::from_mat3(self.local_from_world) * DMat4::from_translation(-self.anchor);
        local_from_world.transpose() * q * local_from_world
    }

    /// Empty if nothing of the surface lies within the clip.
    pub fn bounds(&self) -> Bounds {
        let world_from_local = self.local_from_world.inverse();
        let world_from_clip = self.clip_from_world.inverse();
        let mut local = if self.clip_from_world == self.local_from_world {
            self.clip
        } else {
            self.clip.mapped(self.local_from_world * world_from_clip)
        };
        // The surface lies where f is neither positive nor negative.
        for terms in [self.terms(), self.terms().negated(), self.terms(), self.terms().negated()] {
            local = terms.narrowed(local);
            if local.is_empty() {
                return Bounds::EMPTY;
            }
        }
        let mut world = local.mapped(world_from_local).intersection(self.clip.mapped(world_from_clip));
        if self.diagonal.min_element() > 0.0 && self.linear == DVec3::ZERO && !self.open_axes.any() {
            let radii = (-self.constant / self.diagonal).map(f64::sqrt);
            let reach = [0, 1, 2].map(|row| (world_from_local.row(row) * radii).length());
            world = world.intersection(Bounds::around(DVec3::ZERO, reach.into()));
        }
        // The margin keeps a surface that only touches the clip, such as a plane in a flat box.
        let margin = |x: DVec3| x.map(|x| if x.is_finite() { ROUNDING * x.abs() } else { 0.0 });
        Bounds { min: world.min - margin(world.min), max: world.max + margin(world.max) }
            .translated(self.anchor)
    }

    pub fn terms(&self) -> AxisTerms {
        let Self { diagonal, linear, constant, open_axes, kind, .. } = *self;
        AxisTerms { diagonal, linear, constant, open_axes, is_conical: kind.is_conical() }
    }

    pub fn feature_size(&self) -> f64 {
        self.terms().feature_size()
    }
}

/// `matrix` with each row divided by its length, and those lengths.
fn with_unit_rows(matrix: DMat3) -> (DMat3, DVec3) {
    let lengths = DVec3::from([0, 1, 2].map(|row| matrix.row(row).length()));
    (DMat3::from_diagonal(lengths.recip()) * matrix, lengths)
}
