//! Making and placing the surfaces of solids, and what can be said of their sides before tracing.

use glam::{BVec3, DMat3, DMat4, DVec3};

use super::implicit::Implicit;
use crate::geometry::{Bounds, COINCIDENT, MAX_EXTENT};
use crate::shapes::{AxisTerms, Quadric, QuadricType, Torus};

/// A surface is expanded about a part of space once its centre is this many of that part's sizes away.
const DISTANT: f64 = 16.0;

/// Along an axis with less curvature than this, the centre says nothing about where the surface matters.
const WEAK_CURVATURE: f64 = 1e-4;

impl Implicit {
    /// normal·x = offset, for a `normal` that is not zero.
    pub fn plane(normal: DVec3, offset: f64) -> Self {
        let largest = normal.abs().max_element();
        let (normal, length) = (normal / largest).normalize_and_length();
        Self {
            anchor: normal * (offset / largest / length),
            diagonal: DVec3::ZERO,
            linear: 0.5 * normal,
            constant: 0.0,
            local_from_world: None,
            open_axes: BVec3::FALSE,
            kind: QuadricType::Plane,
            ring: None,
        }
    }

    /// xᵀ diag(`diagonal`) x + `constant`, for the offset x from `anchor`. At most one square is negative.
    pub fn centered(anchor: DVec3, diagonal: DVec3, constant: f64) -> Self {
        let largest = diagonal.abs().max_element();
        Self {
            anchor,
            diagonal: diagonal / largest,
            linear: DVec3::ZERO,
            constant: constant / largest,
            local_from_world: None,
            open_axes: BVec3::FALSE,
            kind: QuadricType::of(diagonal, DVec3::ZERO, constant),
            ring: None,
        }
    }

    /// The surface's f is negative inside.
    pub fn of_torus(&Torus { center, local_from_world, ring }: &Torus) -> Self {
        let tube = Self::centered(center, DVec3::ONE, -ring.tube * ring.tube);
        Self { local_from_world: Some(local_from_world), ring: Some(ring), ..tube }
    }

    /// The surface with the sides that `quadric` has. None if f never changes sign, and so is never negative.
    pub fn of(quadric: &Quadric) -> Option<Self> {
        if quadric.kind.why_invisible().is_some() || quadric.kind == QuadricType::CoincidentPlanes {
            return None;
        }
        let world_from_local = quadric.local_from_world.transpose();
        if quadric.diagonal == DVec3::ZERO {
            let normal = 2.0 * (world_from_local * quadric.linear);
            return Some(Self::plane(normal, normal.dot(quadric.anchor) - quadric.constant));
        }
        let largest = quadric.diagonal.abs().max_element();
        let (diagonal, linear) = (quadric.diagonal / largest, quadric.linear / largest);
        let tilted = Self {
            anchor: quadric.anchor,
            diagonal,
            linear,
            constant: quadric.constant / largest,
            local_from_world: Some(quadric.local_from_world),
            open_axes: quadric.open_axes,
            kind: quadric.kind,
            ring: None,
        };
        let square = tilted.square();
        if [square.x_axis.y, square.x_axis.z, square.y_axis.z] != [0.0; 3] {
            return Some(tilted);
        }
        let diagonal = DVec3::new(square.x_axis.x, square.y_axis.y, square.z_axis.z);
        let open_axes = (world_from_local.abs() * DVec3::from(quadric.open_axes)).cmpgt(DVec3::splat(0.5));
        Some(Self {
            diagonal,
            linear: world_from_local * linear,
            local_from_world: None,
            open_axes,
            ..tilted
        })
    }

    /// Whether its numbers are ones that both back ends can compute with.
    pub fn is_in_range(&self) -> bool {
        let axes = self.local_from_world.unwrap_or_default().inverse();
        self.anchor.length() + self.feature_size() <= 4.0 * MAX_EXTENT
            && axes.is_finite()
            && self.value(DVec3::ONE).is_finite()
    }

    /// Whether it is a plane that is square to none of the axes.
    pub fn is_slanted(&self) -> bool {
        self.is_flat() && self.linear.cmpne(DVec3::ZERO).bitmask().count_ones() > 1
    }

    pub fn terms(&self) -> AxisTerms {
        let Self { diagonal, linear, constant, open_axes, kind, .. } = *self;
        AxisTerms { diagonal, linear, constant, open_axes, is_conical: kind.is_conical() }
    }

    pub fn name(&self) -> String {
        if self.ring.is_some() {
            return "torus".into();
        }
        self.kind.describe(self.kind.is_sphere(self.square()).then_some("sphere")).name
    }

    pub fn factored(&self) -> (DMat4, DMat4) {
        self.terms().factored(self.local_from_world.unwrap_or_default(), self.anchor)
    }

    /// The part of degree 2, on the world's axes.
    pub fn square(&self) -> DMat3 {
        let axes = self.local_from_world.unwrap_or(DMat3::IDENTITY);
        axes.transpose() * DMat3::from_diagonal(self.diagonal) * axes
    }

    /// The surface with its sides exchanged. The surface must not be a torus.
    pub fn negated(&self) -> Self {
        Self { diagonal: -self.diagonal, linear: -self.linear, constant: -self.constant, ..*self }
    }

    pub fn feature_size(&self) -> f64 {
        self.ring.map_or_else(|| self.terms().feature_size(), |ring| ring.size())
    }

    /// The surface measured from `origin`, in a form that f32 can hold within `part` of space.
    pub fn placed(&self, origin: DVec3, part: Bounds) -> Self {
        if self.is_flat() {
            let normal = 2.0 * self.linear;
            return Self { anchor: normal * normal.dot(self.anchor - origin), ..*self };
        }
        if self.ring.is_some() {
            return Self { anchor: self.anchor - origin, ..*self };
        }
        let x = self.local(part.center() - self.anchor);
        let reach = DVec3::splat(part.size().length());
        let is_weak = self.diagonal.abs().cmplt(DVec3::splat(WEAK_CURVATURE));
        let shift =
            DVec3::select(x.abs().cmpgt(DVec3::select(is_weak, reach, DISTANT * reach)), x, DVec3::ZERO);
        Self {
            anchor: self.anchor - origin + self.local_from_world.map_or(shift, |axes| axes.inverse() * shift),
            linear: self.diagonal * shift + self.linear,
            constant: (self.diagonal * shift + 2.0 * self.linear).dot(shift) + self.constant,
            ..*self
        }
    }

    fn local_box(&self, bounds: Bounds) -> Bounds {
        let offsets = bounds.translated(-self.anchor);
        self.local_from_world.map_or(offsets, |axes| offsets.mapped(axes))
    }

    /// Whether all of `bounds` is on the positive side, or all on the negative. A surface that lies
    /// in one of its faces does not cut it.
    pub fn side_of(&self, bounds: Bounds) -> Option<bool> {
        let local = self.local_box(bounds);
        if let Some(ring) = self.ring {
            return ring.side_of(local);
        }
        let is_never_negative = |terms: AxisTerms| {
            (0..3).fold(terms.constant, |sum, axis| sum + terms.least(&local, axis)) >= 0.0
        };
        if is_never_negative(self.terms()) {
            return Some(true);
        }
        is_never_negative(self.terms().negated()).then_some(false)
    }

    /// A box around the part of `bounds` that is on one side.
    pub fn narrowed(&self, is_positive: bool, bounds: Bounds) -> Bounds {
        if bounds.is_empty() {
            return Bounds::EMPTY;
        }
        let before = self.local_box(bounds);
        let local = match self.ring {
            Some(ring) if ring.side_of(before) == Some(!is_positive) => Bounds::EMPTY,
            Some(_) if is_positive => before,
            Some(ring) => before.intersection(ring.bounds()),
            None => if is_positive { self.terms().negated() } else { self.terms() }.narrowed(before),
        };
        if local == before || local.is_empty() {
            return if local == before { bounds } else { Bounds::EMPTY };
        }
        let Some(axes) = self.local_from_world else {
            // A face that did not move keeps its exact place.
            let world = local.translated(self.anchor);
            return bounds.intersection(Bounds {
                min: DVec3::select(local.min.cmpeq(before.min), bounds.min, world.min),
                max: DVec3::select(local.max.cmpeq(before.max), bounds.max, world.max),
            });
        };
        bounds.intersection(local.mapped(axes.inverse()).translated(self.anchor))
    }

    /// The side of this surface that a whole side of `other` lies on, if it plainly lies on one:
    /// for parallel planes, for spheres or parallel cylinders that are nested or apart, and for nested tubes about one axis.
    pub fn side_given(&self, other: &Self, is_positive: bool) -> Option<bool> {
        if self.ring.is_some() || other.ring.is_some() {
            let (own, other) = (self.torus()?, other.torus()?);
            let [outer, inner] = if is_positive { [other, own] } else { [own, other] };
            return (outer.holds(&inner) || holds_shifted_tube(&outer, &inner)).then_some(is_positive);
        }
        if self.diagonal != other.diagonal || self.local_from_world != other.local_from_world {
            return None;
        }
        let offset = self.local(other.anchor - self.anchor);
        if self.is_flat() {
            if self.linear.cross(other.linear).length() > COINCIDENT {
                return None;
            }
            let is_upward = is_positive == (self.linear.dot(other.linear) > 0.0);
            let height = 2.0 * self.linear.dot(offset);
            let tolerance = COINCIDENT * self.anchor.length();
            return ((if is_upward { height } else { -height }) >= -tolerance).then_some(is_upward);
        }
        if self.linear != DVec3::ZERO || other.linear != DVec3::ZERO || self.diagonal.min_element() < 0.0 {
            return None;
        }
        let [radius, other_radius] = [self, other].map(|round| (-round.constant).sqrt());
        let distance = (self.diagonal * offset).dot(offset).sqrt();
        let tolerance = COINCIDENT * (radius + other_radius);
        if is_positive {
            (distance + radius <= other_radius + tolerance).then_some(true)
        } else if distance + other_radius <= radius + tolerance {
            Some(false)
        } else {
            (distance + tolerance >= radius + other_radius).then_some(true)
        }
    }
}

/// Compares tori about one axis, such as a tokamak's flux surfaces. On axes that make the outer tube round, it holds a circle about the inner one.
fn holds_shifted_tube(outer: &Torus, inner: &Torus) -> bool {
    let [axes, inner_axes] = [outer, inner].map(|torus| torus.local_from_world.transpose());
    let offset = outer.local_from_world * (inner.center - outer.center);
    let is_coaxial = (axes.x_axis, axes.y_axis) == (inner_axes.x_axis, inner_axes.y_axis)
        && axes.z_axis.cross(inner_axes.z_axis) == DVec3::ZERO
        && (offset.x, offset.y) == (0.0, 0.0);
    let reach = inner.ring.tube * (axes.z_axis.length() / inner_axes.z_axis.length()).max(1.0);
    is_coaxial && offset.z.hypot(inner.ring.radius - outer.ring.radius) + reach <= outer.ring.tube
}
