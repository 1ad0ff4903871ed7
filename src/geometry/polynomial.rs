//! Polynomials in x, y and z of degree 2 at most, whose coefficients know their own error.
//!
//! The errors let `normal_form` tell a coefficient that is small from one that is only rounding.

use std::ops::{Add, Mul, Neg};

use glam::{DMat3, DMat4, DVec3};

/// A number, and a bound on its distance from the number that was meant.
#[derive(Clone, Copy, Debug, Default)]
struct Inexact {
    value: f64,
    error: f64,
}

impl Inexact {
    fn exact(value: f64) -> Self {
        Self { value, error: 0.0 }
    }

    /// A number read from decimal digits. Whole numbers and short binary fractions lose nothing.
    fn typed(value: f64) -> Self {
        let is_exact = (value * 1024.0).fract() == 0.0 && value.abs() < 1e15;
        Self { value, error: if is_exact { 0.0 } else { 0.5 * f64::EPSILON * value.abs() } }
    }
}

impl Add for Inexact {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        // Knuth's two-sum gives exactly what the addition rounded away.
        let value = self.value + other.value;
        let part = value - self.value;
        let lost = (self.value - (value - part)) + (other.value - part);
        Self { value, error: self.error + other.error + lost.abs() }
    }
}

impl Mul for Inexact {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let value = self.value * other.value;
        let lost = self.value.mul_add(other.value, -value);
        let carried = self.error * (other.value.abs() + other.error) + other.error * self.value.abs();
        Self { value, error: carried + lost.abs() }
    }
}

/// `terms[i][j]`, for i <= j, is the coefficient of xᵢxⱼ, where x₃ = 1.
#[derive(Clone, Copy, Debug, Default)]
pub struct Polynomial {
    terms: [[Inexact; 4]; 4],
}

/// The blocks of Q: f(x) = xᵀ`square`x + 2 `linear`·x + `constant`.
#[derive(Clone, Copy, Debug)]
pub struct Blocks {
    pub square: DMat3,
    pub linear: DVec3,
    pub constant: f64,
}

impl Polynomial {
    pub fn constant(value: f64) -> Self {
        Self::of_degree_zero(Inexact::typed(value))
    }

    fn of_degree_zero(number: Inexact) -> Self {
        let mut constant = Self::default();
        constant.terms[3][3] = number;
        constant
    }

    /// The coordinate `axis`, as a polynomial in the offset from `origin`.
    pub fn coordinate(axis: usize, origin: DVec3) -> Self {
        let mut coordinate = Self::of_degree_zero(Inexact::exact(origin[axis]));
        coordinate.terms[axis][3] = Inexact::exact(1.0);
        coordinate
    }

    /// xᵀQx, as a polynomial in the offset from `origin`.
    pub fn from_matrix(q: DMat4, origin: DVec3) -> Self {
        let x = |i: usize| if i < 3 { Self::coordinate(i, origin) } else { Self::constant(1.0) };
        // x·(Qx): near the centre the rows of Qx cancel before anything large is squared.
        (0..4).fold(Self::default(), |sum, i| {
            let row = (0..4).fold(Self::default(), |row, j| row + Self::constant(q.col(j)[i]).times(x(j)));
            sum + row.times(x(i))
        })
    }

    fn monomials(&self) -> impl Iterator<Item = (usize, usize, Inexact)> {
        (0..4)
            .flat_map(|i| (i..4).map(move |j| (i, j)))
            .map(|(i, j)| (i, j, self.terms[i][j]))
            .filter(|(_, _, term)| term.value != 0.0 || term.error != 0.0)
    }

    pub fn degree(&self) -> usize {
        let present = self.monomials().filter(|(_, _, term)| term.value.abs() > term.error);
        present.map(|(i, j, _)| usize::from(i < 3) + usize::from(j < 3)).max().unwrap_or(0)
    }

    /// Of xᵢxⱼ, for i <= j.
    pub fn coefficient(&self, i: usize, j: usize) -> f64 {
        self.terms[i][j].value
    }

    pub fn as_constant(&self) -> Option<f64> {
        (self.degree() == 0).then_some(self.terms[3][3].value)
    }

    pub fn is_finite(&self) -> bool {
        self.monomials().all(|(_, _, term)| term.value.is_finite() && term.error.is_finite())
    }

    /// The product, without its terms above degree 2.
    pub fn times(self, other: Self) -> Self {
        let mut product = Self::default();
        for (i, j, left) in self.monomials() {
            for (k, l, right) in other.monomials() {
                let mut factors = [i, j, k, l];
                factors.sort_unstable();
                if factors[2] == 3 {
                    let term = &mut product.terms[factors[0]][factors[1]];
                    *term = *term + left * right;
                }
            }
        }
        product
    }

    /// Q's blocks, and the error in each entry.
    pub fn blocks(&self) -> (Blocks, Blocks) {
        let blocks = |part: fn(Inexact) -> f64| {
            // A mixed term is shared between two entries of Q.
            let entry =
                |i: usize, j: usize| part(self.terms[i.min(j)][i.max(j)]) * if i == j { 1.0 } else { 0.5 };
            let column = |j: usize| [0, 1, 2].map(|i| entry(i, j));
            Blocks {
                square: DMat3::from_cols_array_2d(&[0, 1, 2].map(column)),
                linear: column(3).into(),
                constant: entry(3, 3),
            }
        };
        (blocks(|term| term.value), blocks(|term| term.error))
    }
}

impl Add for Polynomial {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        for (i, j, term) in other.monomials() {
            self.terms[i][j] = self.terms[i][j] + term;
        }
        self
    }
}

impl Neg for Polynomial {
    type Output = Self;

    fn neg(self) -> Self {
        self.times(Self::constant(-1.0))
    }
}
