//! Making, placing and bounding a general quadric: all that is done to it before tracing.

use glam::{BVec3, DMat3, DMat4, DVec3};

use super::Quadric;
use super::axis_terms::AxisTerms;
use super::normal_form::NormalForm;
use super::types::QuadricType;
use crate::geometry::{Bounds, Focus, LARGE, ROUNDING, Transform};
use crate::shapes::kind::ShapeKind;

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

    /// Measures lengths about the anchor in `unit`s, and scales f so that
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

    /// Expands f about the point at `shift` on the principal axes. The surface does not move.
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

    /// Expands f about the point that suits f32 best: near the focus, or in its own box. A small piece of a
    /// surface may lie far from its centre. No term of f grows by a move along an axis whose 0 is well outside the box.
    pub fn anchored(&self, focus: Option<Focus>) -> Self {
        let (bounds, mut shift) =
            (self.bounds(), focus.map_or(DVec3::ZERO, |focus| self.shift_toward(&focus)));
        if bounds.is_finite() {
            let local = bounds.translated(-self.anchor).mapped(self.local_from_world);
            let point = focus.map_or(bounds.center(), |focus| focus.anchor_within(bounds));
            let is_aside = local.center().abs().cmpgt(local.size());
            shift = DVec3::select(is_aside, self.local_from_world * (point - self.anchor), shift);
        }
        if shift == DVec3::ZERO { *self } else { self.moved_by(shift) }
    }

    /// The shift that takes the anchor to the focus, along each axis on which the surface is far larger than the focus.
    pub fn shift_toward(&self, focus: &Focus) -> DVec3 {
        let point = focus.anchor_within(self.bounds());
        let x = self.local_from_world * (point - self.anchor);
        let to_surface = 0.5 * self.value(x).abs() / self.q_times(x).length().max(f64::MIN_POSITIVE);
        let reach = LARGE * focus.radius.max(to_surface + point.distance(focus.point));
        // Nothing is lost by moving along a straight line of the surface, or off a plane.
        let is_flat = self.diagonal.cmpeq(DVec3::ZERO);
        let is_straight = is_flat & (self.linear.cmpeq(DVec3::ZERO) | BVec3::splat(is_flat.all()));
        let is_free = is_straight | self.open_axes;
        let is_far =
            x.abs().cmpgt(DVec3::select(is_free, DVec3::splat(LARGE * focus.radius), DVec3::splat(reach)));
        let mut shift = DVec3::select(is_far, x, DVec3::ZERO);
        // About the new point f cancels where the surface is narrowest. At an apex nothing would be left of it.
        let narrowest = self.feature_size() * self.diagonal.abs().max_element();
        if self.diagonal.abs().dot(shift * shift) > 4.0 * narrowest * shift.length() {
            shift = DVec3::select(is_free, shift, DVec3::ZERO);
        }
        shift
    }

    pub fn factored(&self) -> (DMat4, DMat4) {
        self.terms().factored(self.local_from_world, self.anchor)
    }

    /// Q in world coordinates.
    pub fn matrix(&self) -> DMat4 {
        let (q, local_from_world) = self.factored();
        local_from_world.transpose() * q * local_from_world
    }

    /// The bounds are empty if no part of the surface lies within the clip.
    pub(super) fn clipped_bounds(&self) -> Bounds {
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
