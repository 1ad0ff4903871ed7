//! A plane, quadric or torus f = 0 as the border between two half-spaces.
//!
//! f(x) = xᵀΛx + 2 g·x + j on the principal axes, and its roots along a ray are those of `quadric`.
//! The side that a ray is on at t follows from t and those roots alone, never from f at a rounded
//! point. So a ray that has crossed a surface stays across it.

use glam::{BVec3, DMat3, DVec3};

use crate::geometry::{Quadratic, Side, TINY, plane_root, quadratic_along, solve_quadratic};
use crate::shapes::{QuadricType, Ring, Torus};

/// Below this, the leading coefficient may have underflowed in the discriminant.
const MIN_LEADING: f64 = 1e-60;

/// The largest entry of `diagonal` is ±1. A plane has none, and its f is the signed distance.
#[derive(Clone, Copy, Debug)]
pub struct Implicit {
    pub anchor: DVec3,
    pub diagonal: DVec3,
    pub linear: DVec3,
    pub constant: f64,
    /// Takes an offset from the anchor to the principal axes, unless they are the world's.
    pub local_from_world: Option<DMat3>,
    /// The open axes, as in `NormalForm::open_axes`.
    pub open_axes: BVec3,
    pub kind: QuadricType,
    /// Only a torus has this field, and it has a matrix too. The other fields are then those of the ellipsoid that its tube would be about the centre.
    pub ring: Option<Ring>,
}

impl Implicit {
    pub fn is_flat(&self) -> bool {
        self.diagonal == DVec3::ZERO
    }

    pub fn torus(&self) -> Option<Torus> {
        Some(Torus { center: self.anchor, local_from_world: self.local_from_world?, ring: self.ring? })
    }

    pub fn local(&self, offset: DVec3) -> DVec3 {
        self.local_from_world.map_or(offset, |matrix| matrix * offset)
    }

    pub fn value(&self, point: DVec3) -> f64 {
        let x = self.local(point - self.anchor);
        self.ring.map_or_else(
            || (self.diagonal * x + 2.0 * self.linear).dot(x) + self.constant,
            |ring| ring.value(x),
        )
    }

    pub fn gradient(&self, point: DVec3) -> DVec3 {
        let x = self.local(point - self.anchor);
        let gradient = match self.ring {
            Some(ring) => 2.0 * ring.section(x).length() * ring.normal(x),
            None => 2.0 * (self.diagonal * x + self.linear),
        };
        self.local_from_world.map_or(gradient, |matrix| matrix.transpose() * gradient)
    }

    /// The distance to the surface, to second order, and never more than the truth by much.
    pub fn distance(&self, point: DVec3) -> f64 {
        if let Some(torus) = self.torus() {
            return torus.height_at(point - self.anchor).0.abs();
        }
        let (value, slope) = (self.value(point).abs(), 0.5 * self.gradient(point).length());
        let bend = self.diagonal.abs().max_element();
        value / (slope + (slope * slope + bend * value).sqrt()).max(TINY)
    }

    /// At most how fast the normal turns at a point of it, per unit of length.
    pub fn curvature(&self, point: DVec3) -> f64 {
        match self.torus() {
            Some(torus) => torus.curvature_at(point - self.anchor),
            None => 2.0 * self.diagonal.abs().max_element() / self.gradient(point).length(),
        }
    }

    /// The size of the numbers that place the surface, at a point with this gradient. Rounding errors scale with it.
    pub fn magnitude(&self, gradient: DVec3) -> f64 {
        match self.ring {
            Some(ring) => 4.0 * ring.size() * ring.tube / gradient.length().max(TINY),
            None if self.is_flat() => 0.0,
            None => gradient.length().min(self.constant.abs().sqrt()),
        }
    }

    /// `side_at` for a torus.
    #[inline(never)]
    pub fn ring_side_at(&self, origin: DVec3, direction: DVec3, t: f64) -> Side {
        let (p, d) = (self.local(origin - self.anchor), self.local(direction));
        self.ring.map_or_else(|| self.side_at(origin, direction, t), |ring| ring.side_at(p, d, t))
    }

    /// `side_at` for a plane.
    #[inline(always)]
    pub fn flat_side_at(&self, origin: DVec3, direction: DVec3, t: f64) -> Side {
        let (b, c) = (self.linear.dot(direction), self.linear.dot(origin - self.anchor));
        if b == 0.0 {
            return Side { is_positive: c >= 0.0, until: f64::INFINITY };
        }
        let root = plane_root(c, b);
        Side { is_positive: (t >= root) == (b > 0.0), until: if root > t { root } else { f64::INFINITY } }
    }

    /// The side that the ray is on just after `t`. With a direction of zero, it is the origin's side.
    #[inline(always)]
    pub fn side_at(&self, origin: DVec3, direction: DVec3, t: f64) -> Side {
        let (p, d) = (self.local(origin - self.anchor), self.local(direction));
        let Quadratic { a, b, c, discriminant } =
            quadratic_along(self.diagonal, self.linear, self.constant, p, d);
        if discriminant <= 0.0 {
            return Side {
                is_positive: (if a.abs() > MIN_LEADING { a } else { c }) >= 0.0,
                until: f64::INFINITY,
            };
        }

        let [enter, leave] = solve_quadratic(a, b, c, discriminant.sqrt());
        // Roots that nearly meet may come out in the wrong order, so the sign of the coefficient a decides where it can.
        let is_negative_between = if enter.max(leave) < f64::INFINITY { a > 0.0 } else { enter < leave };
        let is_negative = if is_negative_between { t >= enter && t < leave } else { t >= enter || t < leave };
        let ahead = |root: f64| if root > t { root } else { f64::INFINITY };
        Side { is_positive: !is_negative, until: ahead(enter).min(ahead(leave)) }
    }
}
