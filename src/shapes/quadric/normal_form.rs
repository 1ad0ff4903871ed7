//! Expands a quadric on its principal axes, about a point that keeps its digits, and names its type.
//!
//! The expansion changes the coordinates and not the surface: no term is dropped for being small. A tilted
//! cylinder printed with 13 digits really is a needle of an ellipsoid, or a hyperboloid, whose centre
//! may lie anywhere along its axis. Two rules keep such a surface where it was written:
//!
//! - The origin moves to a centre or vertex only if that is not much farther than the surface is.
//! - What may be rounding decides the name, and how the surface is framed, but never a hit or a bound.

use glam::{BVec3, DMat3, DVec3};

use super::coefficient::{Coefficient, Rounding};
use super::equation::Equation;
use super::polynomial::Polynomial;
use super::types::{QuadricType, sign_counts};
use crate::geometry::{ROUNDING, flush, unit_vector};

/// A computed number may be off by this many roundings.
const ROUNDINGS: f64 = 16.0;

/// An axis with less than this share of the greatest curvature may have its centre far away.
const WEAK_CURVATURE: f64 = 1e-6;

/// A curvature may be due to rounding if its terms cancel to this share, as they do with six digits.
const CANCELLED: f64 = 1e-5;
/// A rotation in f64 leaves a spurious curvature of up to this share of the greatest.
const NOISE: f64 = 1e-14;

/// Along a weak axis, the origin may move this many times its distance from the surface.
const MAX_SHIFT_IN_GAPS: f64 = 1e3;
/// The origin may also move this many times as far as it has already come. Hits then lose few digits to its distance.
const MAX_SHIFT_IN_DISTANCES: f64 = 4.0;

/// A surface that begins farther away than this many times √j is a rounded one with no real points
/// near by. Its vertex or centre is no place to measure from.
const MAX_SHIFT_IN_RADII: f64 = 1e7;

/// Curvature beyond this radius is like that of a plane with noise in its squares.
const PLANE_LIKE_RADIUS: f64 = 1e8;

/// The first pass moves the origin along the strong axes, the second along the weak, and the others mend their rounding.
const PASSES: usize = 4;

/// f(`origin` + `axes` x) = xᵀ diag(`diagonal`) x + 2 `linear`·x + `constant`, up to a factor.
#[derive(Clone, Copy, Debug)]
pub struct NormalForm {
    /// The type, within the rounding of the digits. A quadric that has a surface never gets the name of
    /// one that has none, nor the other way round.
    pub kind: QuadricType,
    pub origin: DVec3,
    pub axes: DMat3,
    pub diagonal: DVec3,
    pub linear: DVec3,
    pub constant: f64,
    /// Along these axes only rounding may make the surface end, so far ends are not worth framing.
    pub open_axes: BVec3,
    /// Whether the factor between f and this form is negative.
    pub is_negated: bool,
}

/// A quadric that has been read: the form that is traced, and the equation that `verify` checks hits against.
#[derive(Clone, Debug)]
pub struct Reduced {
    pub form: NormalForm,
    /// A double plane has no equation, since it is drawn as a single plane.
    pub equation: Option<Equation>,
}

impl Reduced {
    /// `expand` gives the quadric as a polynomial in the offset from a point. An equation in
    /// factors, expanded anew about its centre, has far smaller errors than about a distant origin.
    ///
    /// Returns None if the polynomial is a constant, or its centre is out of f64's range.
    pub fn new(expand: impl Fn(DVec3) -> Polynomial) -> Option<Self> {
        let written = expand(DVec3::ZERO);
        let principal = PrincipalAxes::of(&written);
        let within = |rounding| NormalForm::within(rounding, &written, &principal, &expand);
        let mut form = within(Rounding::Ours)?;
        let meant = within(Rounding::Printed).map_or(form.kind, |printed| printed.kind);
        let is_double_plane = |form: &NormalForm| form.kind == QuadricType::CoincidentPlanes;
        if meant == QuadricType::CoincidentPlanes {
            // Rounding in f64 leaves only patches of a double plane, so it is the one type whose intended form is restored.
            form = within(Rounding::Computed).filter(is_double_plane).unwrap_or(form);
        } else if meant.why_invisible().is_some() == form.kind.why_invisible().is_some()
            && !is_double_plane(&form)
        {
            form.kind = meant;
        }
        if !is_double_plane(&form) {
            return Some(Self { form, equation: Some(Equation::new(&written)) });
        }
        // x² = 0 has a double root and no gradient. x = 0 is the same plane, with neither trouble.
        Some(Self {
            form: NormalForm { linear: form.diagonal, diagonal: DVec3::ZERO, ..form },
            equation: None,
        })
    }
}

impl NormalForm {
    /// The normal form, with every term set to 0 that `rounding` can account for.
    fn within(
        rounding: Rounding,
        written: &Polynomial,
        principal: &PrincipalAxes,
        expand: impl Fn(DVec3) -> Polynomial,
    ) -> Option<Self> {
        let error = |term: Coefficient| term.error(rounding);
        let noise = ROUNDINGS * principal.weighted(written.blocks(error).square)
            + (ROUNDINGS * ROUNDING).powi(2) * principal.term_sizes;
        let diagonal = DVec3::select(principal.values.abs().cmple(noise), DVec3::ZERO, principal.values);
        // The sign makes f negative inside, whichever way round the equation was written.
        let (positive, negative) = sign_counts(diagonal);
        let is_negated = negative > positive;
        let leading =
            if diagonal == DVec3::ZERO { written.blocks(Coefficient::value).linear } else { diagonal };
        let largest = leading.abs().max_element();
        let factor = if is_negated { -1.0 } else { 1.0 } / largest;
        let doubtful = CANCELLED * principal.term_sizes + NOISE * largest;

        let mut form = Self {
            kind: QuadricType::Plane,
            origin: DVec3::ZERO,
            axes: principal.axes,
            diagonal: diagonal * factor,
            linear: DVec3::ZERO,
            constant: 0.0,
            open_axes: diagonal.cmpne(DVec3::ZERO) & diagonal.abs().cmple(doubtful),
            is_negated,
        };
        let mut is_weak = form.open_axes | form.diagonal.abs().cmplt(DVec3::splat(WEAK_CURVATURE));
        for pass in 0..PASSES {
            let about = if form.origin == DVec3::ZERO { *written } else { expand(form.origin) };
            let (q, errors, before) = (about.blocks(Coefficient::value), about.blocks(error), form.origin);
            form.constant = q.constant * factor;
            form.set_linear(q.linear * factor, ROUNDINGS * (errors.linear * factor).length());
            if pass == 0 && form.is_plane_like(is_weak) {
                (is_weak, form.open_axes) = (BVec3::TRUE, BVec3::TRUE);
            }
            let cancelling = form.constant.abs() + form.complete_squares(!is_weak);
            // Far from the centre line, the linear term of a weak axis is mostly rounding.
            if pass > 0 {
                form.move_along(is_weak);
            }
            form.constant =
                flush(form.constant, 2.0 * errors.constant / largest + ROUNDINGS * ROUNDING * cancelling);
            if pass > 0 && form.origin == before {
                break;
            }
        }
        let is_paraboloid_at_vertex = form.diagonal.cmpeq(DVec3::ZERO) & BVec3::splat(form.constant == 0.0);
        form.open_axes |= form.linear.cmpne(DVec3::ZERO) & !is_paraboloid_at_vertex;
        form.kind = QuadricType::of(form.diagonal, form.linear, form.constant);
        (form.origin.is_finite() && form.linear.is_finite() && form.constant.is_finite()).then_some(form)
    }

    /// Sets the linear term from its value on the world's axes, which is known to within `error`.
    fn set_linear(&mut self, in_world: DVec3, error: f64) {
        self.linear = self.axes.transpose() * in_world;
        let noise = error + ROUNDINGS * ROUNDING * self.linear.length();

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

    /// Whether the surface passes close by, and even its strong axes have their centre far away.
    /// An apex there still draws the origin to it, because f cancels at an apex about any other point.
    fn is_plane_like(&self, is_weak: BVec3) -> bool {
        let center = DVec3::select(is_weak, DVec3::ZERO, -self.linear / self.diagonal);
        let terms = self.linear * center;
        let is_apex = (self.constant + terms.element_sum()).abs() < CANCELLED * terms.abs().element_sum();
        center.length() > PLANE_LIKE_RADIUS.max(MAX_SHIFT_IN_GAPS * self.gap()) && !is_apex
    }

    /// Moves the origin to the centre along some axes. Returns the square of how far that was.
    fn complete_squares(&mut self, along: BVec3) -> f64 {
        let shift = DVec3::select(along, -self.linear / self.diagonal, DVec3::ZERO);
        self.origin += self.axes * shift;
        self.constant += self.linear.dot(shift);
        self.linear = DVec3::select(along, DVec3::ZERO, self.linear);
        shift.length_squared()
    }

    /// Along each weak axis, goes to the centre or to a much nearer vertex, unless that is far away.
    fn move_along(&mut self, is_weak: BVec3) {
        let mut order = [0, 1, 2];
        order.sort_by(|&a, &b| self.diagonal[b].abs().total_cmp(&self.diagonal[a].abs()));
        for axis in order.into_iter().filter(|&axis| is_weak.test(axis)) {
            let (lambda, g) = (self.diagonal[axis], self.linear[axis]);
            if g == 0.0 {
                continue;
            }
            let (shift, linear, constant) = match self.nearest_root(axis) {
                Some(vertex) if (lambda * vertex).abs() < 0.05 * g.abs() => {
                    (vertex, g + lambda * vertex, 0.0)
                }
                _ => {
                    let square = g * (g / lambda);
                    (-g / lambda, 0.0, flush(self.constant - square, ROUNDINGS * ROUNDING * square.abs()))
                }
            };
            let radius =
                if self.diagonal == DVec3::ZERO { f64::INFINITY } else { self.constant.abs().sqrt() };
            let near = (MAX_SHIFT_IN_GAPS * self.gap()).min(MAX_SHIFT_IN_RADII * radius);
            if shift.abs() <= near + MAX_SHIFT_IN_DISTANCES * self.origin.length() {
                self.origin += shift * self.axes.col(axis);
                (self.linear[axis], self.constant) = (linear, constant);
            }
        }
    }

    /// Where f vanishes on one axis, if it does.
    fn nearest_root(&self, axis: usize) -> Option<f64> {
        let (lambda, g) = (self.diagonal[axis], self.linear[axis]);
        let root = if lambda == 0.0 { g } else { (g * g - lambda * self.constant).sqrt().copysign(g) };
        Some(if self.constant == 0.0 { 0.0 } else { -self.constant / (g + root) }).filter(|x| x.is_finite())
    }

    /// The surface comes at least this near to the origin. Infinite if it meets none of the axes.
    fn gap(&self) -> f64 {
        (0..3).filter_map(|axis| self.nearest_root(axis)).map(f64::abs).fold(f64::INFINITY, f64::min)
    }
}

/// The eigenvectors and eigenvalues of a quadric's part of degree 2.
struct PrincipalAxes {
    axes: DMat3,
    values: DVec3,
    /// For each eigenvalue, the size of the terms that add up to it.
    term_sizes: DVec3,
}

impl PrincipalAxes {
    fn of(polynomial: &Polynomial) -> Self {
        let square = polynomial.blocks(Coefficient::value).square;
        // The first round leaves errors of the size of the greatest eigenvalue's rounding. The second
        // starts from a nearly diagonal matrix, of which Jacobi's method keeps every entry's digits.
        let rough = eigenvectors(square);
        let axes = rough * eigenvectors(polynomial.square_on(rough));
        let turned = polynomial.square_on(axes);
        let principal =
            Self { axes, values: [0, 1, 2].map(|i| turned.col(i)[i]).into(), term_sizes: DVec3::ZERO };
        Self { term_sizes: principal.weighted(square.abs()), ..principal }
    }

    /// How much each eigenvalue can change, if the matrix's entries change by `sizes`.
    fn weighted(&self, sizes: DMat3) -> DVec3 {
        self.axes.abs().to_cols_array_2d().map(DVec3::from).map(|axis| axis.dot(sizes * axis)).into()
    }
}

/// Turns axis `p` toward axis `q`.
fn plane_rotation(p: usize, q: usize, cos: f64, sin: f64) -> DMat3 {
    let mut rotation = DMat3::IDENTITY;
    *rotation.col_mut(p) = cos * DVec3::AXES[p] + sin * DVec3::AXES[q];
    *rotation.col_mut(q) = cos * DVec3::AXES[q] - sin * DVec3::AXES[p];
    rotation
}

/// The eigenvectors of a symmetric matrix, by Jacobi's method.
fn eigenvectors(mut matrix: DMat3) -> DMat3 {
    // Convergence is quadratic: a 3x3 matrix needs five sweeps or so.
    const SWEEPS: usize = 10;
    let mut axes = DMat3::IDENTITY;
    for (p, q) in [(0, 1), (0, 2), (1, 2)].into_iter().cycle().take(3 * SWEEPS) {
        let mixed = matrix.col(p)[q];
        if mixed != 0.0 {
            let angle = 0.5 * (2.0 * mixed / (matrix.col(p)[p] - matrix.col(q)[q])).atan();
            let rotation = plane_rotation(p, q, angle.cos(), angle.sin());
            axes *= rotation;
            matrix = rotation.transpose() * matrix * rotation;
            (matrix.col_mut(p)[q], matrix.col_mut(q)[p]) = (0.0, 0.0);
        }
    }
    axes
}
