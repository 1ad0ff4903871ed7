//! Reduces a quadric to its principal axes and its centre or vertex, and names its type.

use std::fmt;

use glam::{DMat3, DVec3};

use super::polynomial::{Blocks, Polynomial};
use super::ray::{ROUNDING, flush};
use super::unit_vector;

/// A matrix that another program worked out is off by several roundings, not one. Without this
/// factor a tilted cylinder would become an enormously long ellipsoid.
const FOREIGN_ROUNDINGS: f64 = 16.0;

/// An axis with less than this share of the greatest curvature may have its centre too far away
/// to expand about.
const WEAK_CURVATURE: f64 = 1e-6;

/// The 17 normal forms, and the plane, whose equation has degree 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum QuadricType {
    Ellipsoid,
    ImaginaryEllipsoid,
    HyperboloidOfOneSheet,
    HyperboloidOfTwoSheets,
    Cone,
    ImaginaryCone,
    EllipticParaboloid,
    HyperbolicParaboloid,
    EllipticCylinder,
    ImaginaryEllipticCylinder,
    HyperbolicCylinder,
    ParabolicCylinder,
    IntersectingPlanes,
    ImaginaryIntersectingPlanes,
    ParallelPlanes,
    ImaginaryParallelPlanes,
    CoincidentPlanes,
    Plane,
}

impl QuadricType {
    /// Why there is no surface to draw, if there is none.
    pub fn why_invisible(self) -> Option<&'static str> {
        match self {
            Self::ImaginaryEllipsoid | Self::ImaginaryEllipticCylinder | Self::ImaginaryParallelPlanes => {
                Some("has no real points")
            }
            Self::ImaginaryCone => Some("is a single point"),
            Self::ImaginaryIntersectingPlanes => Some("is a single line"),
            _ => None,
        }
    }

    /// From the signs of Λ (no fewer positive than negative), whether an axis has a linear term
    /// alone, and f at the centre.
    pub(super) fn classify(diagonal: DVec3, is_parabolic: bool, at_center: f64) -> Self {
        let by_sign = |negative, zero, positive| match at_center {
            ..0.0 => negative,
            0.0 => zero,
            _ => positive,
        };
        match (sign_counts(diagonal), is_parabolic) {
            ((3, _), _) => by_sign(Self::Ellipsoid, Self::ImaginaryCone, Self::ImaginaryEllipsoid),
            ((2, 1), _) => by_sign(Self::HyperboloidOfOneSheet, Self::Cone, Self::HyperboloidOfTwoSheets),
            ((2, _), true) => Self::EllipticParaboloid,
            ((2, _), false) => by_sign(
                Self::EllipticCylinder,
                Self::ImaginaryIntersectingPlanes,
                Self::ImaginaryEllipticCylinder,
            ),
            ((1, 1), true) => Self::HyperbolicParaboloid,
            ((1, 1), false) => {
                by_sign(Self::HyperbolicCylinder, Self::IntersectingPlanes, Self::HyperbolicCylinder)
            }
            ((1, _), true) => Self::ParabolicCylinder,
            ((1, _), false) => {
                by_sign(Self::ParallelPlanes, Self::CoincidentPlanes, Self::ImaginaryParallelPlanes)
            }
            _ => Self::Plane,
        }
    }
}

impl fmt::Display for QuadricType {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Ellipsoid => "ellipsoid",
            Self::ImaginaryEllipsoid => "imaginary ellipsoid",
            Self::HyperboloidOfOneSheet => "hyperboloid of one sheet",
            Self::HyperboloidOfTwoSheets => "hyperboloid of two sheets",
            Self::Cone => "elliptic cone",
            Self::ImaginaryCone => "imaginary cone",
            Self::EllipticParaboloid => "elliptic paraboloid",
            Self::HyperbolicParaboloid => "hyperbolic paraboloid",
            Self::EllipticCylinder => "elliptic cylinder",
            Self::ImaginaryEllipticCylinder => "imaginary elliptic cylinder",
            Self::HyperbolicCylinder => "hyperbolic cylinder",
            Self::ParabolicCylinder => "parabolic cylinder",
            Self::IntersectingPlanes => "intersecting planes",
            Self::ImaginaryIntersectingPlanes => "imaginary intersecting planes",
            Self::ParallelPlanes => "parallel planes",
            Self::ImaginaryParallelPlanes => "imaginary parallel planes",
            Self::CoincidentPlanes => "coincident planes",
            Self::Plane => "plane",
        })
    }
}

/// f(`origin` + `axes` x) = xᵀ diag(`diagonal`) x + 2 `linear`·x + `constant`, up to a factor.
#[derive(Clone, Copy, Debug)]
pub struct NormalForm {
    pub kind: QuadricType,
    pub origin: DVec3,
    pub axes: DMat3,
    pub diagonal: DVec3,
    pub linear: DVec3,
    pub constant: f64,
    /// Whether that factor is negative.
    pub is_negated: bool,
}

impl NormalForm {
    /// `expand` gives the quadric as a polynomial in the offset from a point. Asking again at the
    /// centre keeps the digits that an expansion about a distant origin loses.
    ///
    /// None if the polynomial is a constant, or its centre is out of f64's range.
    pub fn of(expand: impl Fn(DVec3) -> Polynomial) -> Option<Self> {
        let (q, error) = expand(DVec3::ZERO).blocks();
        let (axes, diagonal) = principal_axes(q.square, error.square);
        // The sign makes f negative inside, whichever way round the equation was written.
        let (positive, negative) = sign_counts(diagonal);
        let sign = if negative > positive { -1.0 } else { 1.0 };
        let largest = if diagonal == DVec3::ZERO { q.linear } else { diagonal }.abs().max_element();
        let factor = sign / largest;

        let mut form = Self {
            kind: QuadricType::Plane,
            origin: DVec3::ZERO,
            axes,
            diagonal: diagonal * factor,
            linear: DVec3::ZERO,
            constant: 0.0,
            is_negated: sign < 0.0,
        };
        for pass in 0..3 {
            let (q, error) = expand(form.origin).blocks();
            form.set_linear_part(&q, &error, factor);
            // Far from the centre line, the linear term of a weak axis is mostly rounding.
            form.move_origin(pass > 0);
            form.constant = flush(form.constant, 2.0 * error.constant / largest);
        }
        let is_finite = form.origin.is_finite() && form.linear.is_finite() && form.constant.is_finite();
        is_finite.then(|| form.named())
    }

    fn set_linear_part(&mut self, q: &Blocks, error: &Blocks, factor: f64) {
        self.constant = q.constant * factor;
        self.linear = self.axes.transpose() * (q.linear * factor);
        let noise = FOREIGN_ROUNDINGS * (error.linear * factor).length() + ROUNDING * self.linear.length();

        // Turn the flat axes among themselves, so that one of them carries all their linear term.
        let flat: Vec<usize> = (0..3).filter(|&axis| self.diagonal[axis] == 0.0).collect();
        if let Some((&first, others)) = flat.split_first() {
            for &other in others {
                let slope = DVec3::new(self.linear[first], self.linear[other], 0.0);
                if let Some(turn) = unit_vector(slope) {
                    self.axes *= plane_rotation(first, other, turn.x, turn.y);
                    (self.linear[first], self.linear[other]) = (turn.dot(slope), 0.0);
                }
            }
            if flat.len() < 3 {
                self.linear[first] = flush(self.linear[first], noise);
            }
        }
    }

    /// Completes the square along each axis. Along a weak one, goes to the vertex if that is nearer.
    fn move_origin(&mut self, weak_axes_too: bool) {
        let mut order = [0, 1, 2];
        order.sort_by(|&a, &b| self.diagonal[b].abs().total_cmp(&self.diagonal[a].abs()));
        for axis in order {
            let (lambda, g) = (self.diagonal[axis], self.linear[axis]);
            let is_weak = lambda.abs() < WEAK_CURVATURE;
            if g == 0.0 || (is_weak && !weak_axes_too) {
                continue;
            }
            let shift = if is_weak && (lambda * self.constant).abs() < 0.1 * g * g {
                let root = (g * g - lambda * self.constant).sqrt().copysign(g);
                let vertex = -self.constant / (g + root);
                (self.linear[axis], self.constant) = (root, 0.0);
                vertex
            } else {
                (self.linear[axis], self.constant) = (0.0, self.constant - g * g / lambda);
                -g / lambda
            };
            self.origin += shift * self.axes.col(axis);
        }
    }

    fn named(mut self) -> Self {
        let is_flat = self.diagonal.cmpeq(DVec3::ZERO);
        let is_parabolic = (is_flat & self.linear.cmpne(DVec3::ZERO)).any();
        let squares = DVec3::select(is_flat, DVec3::ZERO, self.linear * self.linear / self.diagonal);
        self.kind = QuadricType::classify(self.diagonal, is_parabolic, self.constant - squares.element_sum());
        // x² = 0 has a double root and no gradient. x = 0 is the same plane, with neither trouble.
        if self.kind == QuadricType::CoincidentPlanes {
            (self.linear, self.diagonal) = (self.diagonal, DVec3::ZERO);
        }
        self
    }
}

fn sign_counts(values: DVec3) -> (u32, u32) {
    let count = |mask: glam::BVec3| mask.bitmask().count_ones();
    (count(values.cmpgt(DVec3::ZERO)), count(values.cmplt(DVec3::ZERO)))
}

/// Turns axis `p` toward axis `q`.
fn plane_rotation(p: usize, q: usize, cos: f64, sin: f64) -> DMat3 {
    let mut rotation = DMat3::IDENTITY;
    *rotation.col_mut(p) = cos * DVec3::AXES[p] + sin * DVec3::AXES[q];
    *rotation.col_mut(q) = cos * DVec3::AXES[q] - sin * DVec3::AXES[p];
    rotation
}

/// The eigenvectors and eigenvalues of a symmetric matrix, by Jacobi's method. An eigenvalue
/// within its error becomes 0.
fn principal_axes(matrix: DMat3, error: DMat3) -> (DMat3, DVec3) {
    // Convergence is quadratic: a 3x3 matrix needs five sweeps or so.
    const SWEEPS: usize = 10;
    let (mut axes, mut turned) = (DMat3::IDENTITY, matrix);
    for (p, q) in [(0, 1), (0, 2), (1, 2)].repeat(SWEEPS) {
        let mixed = turned.col(p)[q];
        if mixed != 0.0 {
            let angle = 0.5 * (2.0 * mixed / (turned.col(p)[p] - turned.col(q)[q])).atan();
            let rotation = plane_rotation(p, q, angle.cos(), angle.sin());
            axes *= rotation;
            turned = rotation.transpose() * turned * rotation;
            (turned.col_mut(p)[q], turned.col_mut(q)[p]) = (0.0, 0.0);
        }
    }
    let noise = error * FOREIGN_ROUNDINGS + matrix.abs() * ROUNDING;
    let values = [0, 1, 2].map(|axis| {
        let v = axes.col(axis);
        flush(v.dot(matrix * v), v.abs().dot(noise * (v.abs() + ROUNDING)))
    });
    (axes, values.into())
}
