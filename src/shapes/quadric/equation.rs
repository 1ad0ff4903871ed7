//! A quadric's equation as it was written, which `verify` holds the hits to.
//!
//! It shares nothing with the normal form that both back ends trace.

use glam::{DMat3, DMat4, DVec3};

use super::double_double::DoubleDouble;
use super::polynomial::{MONOMIALS, PLACES, Polynomial};
use crate::geometry::{Transform, frobenius_norm};

/// f(x) = 0, for x = `object_from_world` (point - `origin`).
#[derive(Clone, Debug)]
pub struct Equation {
    coefficients: [DoubleDouble; 10],
    object_from_world: DMat3,
    origin: DVec3,
}

impl Equation {
    pub fn new(polynomial: &Polynomial) -> Self {
        let coefficients = polynomial.0.map(|term| term.number);
        Self { coefficients, object_from_world: DMat3::IDENTITY, origin: DVec3::ZERO }
    }

    pub fn transformed(&self, transform: &Transform) -> Self {
        Self {
            object_from_world: self.object_from_world * transform.object_from_world(),
            origin: transform.point(self.origin),
            ..*self
        }
    }

    /// The equation for points that are given as offsets from `origin`.
    pub fn measured_from(&self, origin: DVec3) -> Self {
        Self { origin: self.origin - origin, ..*self }
    }

    /// Q as it was written, and the map from the world to its coordinates.
    pub fn factored(&self) -> (DMat4, DMat4) {
        let entry =
            |i: usize, j: usize| self.coefficients[PLACES[i][j]].value * if i == j { 1.0 } else { 0.5 };
        let q = DMat4::from_cols_array_2d(&[0, 1, 2, 3].map(|j| [0, 1, 2, 3].map(|i| entry(i, j))));
        (q, DMat4::from_mat3(self.object_from_world) * DMat4::from_translation(-self.origin))
    }

    /// The x, y and z of the equation.
    pub fn coordinates(&self, point: DVec3) -> DVec3 {
        self.object_from_world * (point - self.origin)
    }

    /// The A, g and j of f(`point` + y) = yᵀAy + 2 g·y + j, scaled so that the largest is about 1.
    fn about(&self, point: DVec3) -> (DMat3, DVec3, f64) {
        let x = self.coordinates(point).extend(1.0).to_array().map(DoubleDouble::from);
        let (mut value, mut gradient) = (DoubleDouble::default(), [DoubleDouble::default(); 4]);
        for (&term, (i, j)) in self.coefficients.iter().zip(MONOMIALS) {
            value = value + term * x[i] * x[j];
            gradient[i] = gradient[i] + term * x[j];
            gradient[j] = gradient[j] + term * x[i];
        }
        let scale = self.coefficients[..9].iter().map(|term| term.value.abs()).fold(0.0, f64::max);
        let entry = |i: usize, j: usize| {
            self.coefficients[PLACES[i][j]].value / if i == j { scale } else { 2.0 * scale }
        };
        let square = DMat3::from_cols_array_2d(&[0, 1, 2].map(|j| [0, 1, 2].map(|i| entry(i, j))));
        let linear = DVec3::from([0, 1, 2].map(|i| 0.5 * gradient[i].value / scale));
        let turn = self.object_from_world;
        (turn.transpose() * square * turn, turn.transpose() * linear, value.value / scale)
    }

    /// A lower bound on the distance to the surface. Close to the surface it is the distance itself.
    pub fn distance(&self, point: DVec3) -> f64 {
        let (square, linear, value) = self.about(point);
        distance_bound(value, linear.length(), frobenius_norm(square))
    }

    /// The t, if any, at which `origin` + t `direction` changes sides. Either may be infinite.
    pub fn roots(&self, origin: DVec3, direction: DVec3) -> Option<[f64; 2]> {
        let (square, linear, c) = self.about(origin);
        let (a, b) = (direction.dot(square * direction), linear.dot(direction));
        let discriminant = b * b - a * c;
        (discriminant > 0.0).then(|| crate::geometry::solve_quadratic(a, b, c, discriminant.sqrt()))
    }

    pub fn is_positive_at(&self, point: DVec3) -> bool {
        self.about(point).2 > 0.0
    }
}

/// The root d of `bend` d² + 2 `slope` d = |`value`|. No zero of f is nearer than that, even at an apex.
pub(super) fn distance_bound(value: f64, slope: f64, bend: f64) -> f64 {
    let value = value.abs();
    if value > 0.0 { value / (slope + (slope * slope + bend * value).sqrt()) } else { 0.0 }
}
