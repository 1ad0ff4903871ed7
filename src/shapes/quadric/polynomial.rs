//! Polynomials in x, y and z of degree 2 at most, whose coefficients know their own error.
//!
//! The errors let `normal_form` tell a coefficient that is small from one that is only rounding.

use std::ops::{Add, Neg};

use glam::{DMat3, DVec3};

use super::coefficient::Coefficient;

/// The i and j of each term xᵢxⱼ, where x₃ = 1: x², y², z², xy, yz, xz, x, y, z and the constant.
pub const MONOMIALS: [(usize, usize); 10] =
    [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2), (0, 3), (1, 3), (2, 3), (3, 3)];

/// The index of xᵢxⱼ in `MONOMIALS`.
pub const PLACES: [[usize; 4]; 4] = [[0, 3, 5, 6], [3, 1, 4, 7], [5, 4, 2, 8], [6, 7, 8, 9]];

/// The coefficient of each of `MONOMIALS`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Polynomial(pub [Coefficient; 10]);

/// The blocks of Q: f(x) = xᵀ`square`x + 2 `linear`·x + `constant`.
#[derive(Clone, Copy, Debug)]
pub struct Blocks {
    pub square: DMat3,
    pub linear: DVec3,
    pub constant: f64,
}

impl Polynomial {
    pub fn constant(number: Coefficient) -> Self {
        let mut constant = Self::default();
        constant.0[PLACES[3][3]] = number;
        constant
    }

    /// The coordinate `axis`, as a polynomial in the offset from `origin`.
    pub fn coordinate(axis: usize, origin: DVec3) -> Self {
        let mut coordinate = Self::constant(Coefficient::exact(origin[axis]));
        coordinate.0[PLACES[axis][3]] = Coefficient::exact(1.0);
        coordinate
    }

    /// xᵀQx.
    pub fn from_matrix(q: [[Coefficient; 4]; 4]) -> Self {
        Self(MONOMIALS.map(|(i, j)| if i == j { q[i][i] } else { q[i][j] + q[j][i] }))
    }

    /// An entry of the symmetric Q, where two of them share each mixed term.
    fn entry(&self, i: usize, j: usize) -> Coefficient {
        if i == j { self.0[PLACES[i][i]] } else { self.0[PLACES[i][j]] * Coefficient::exact(0.5) }
    }

    /// Row `i` of Q times `x`.
    fn row_times(&self, i: usize, x: [f64; 4]) -> Coefficient {
        (0..4).fold(Coefficient::default(), |sum, j| sum + self.entry(i, j) * Coefficient::exact(x[j]))
    }

    /// Expands f as a polynomial in the offset from `origin`.
    pub fn about(mut self, origin: DVec3) -> Self {
        let x = origin.extend(1.0).to_array();
        let qx = [0, 1, 2, 3].map(|i| self.row_times(i, x));
        for axis in 0..3 {
            self.0[PLACES[axis][3]] = qx[axis] + qx[axis];
        }
        self.0[PLACES[3][3]] = (0..3).fold(qx[3], |sum, i| sum + qx[i] * Coefficient::exact(x[i]));
        self
    }

    /// The part of degree 2, on other `axes`. Small entries keep their digits beside large ones.
    pub fn square_on(&self, axes: DMat3) -> DMat3 {
        DMat3::from_cols_array_2d(&axes.to_cols_array_2d().map(|[x, y, z]| {
            let turned = [0, 1, 2].map(|i| self.row_times(i, [x, y, z, 0.0]));
            let along = |axis: [f64; 3]| {
                (0..3).fold(Coefficient::default(), |sum, i| sum + turned[i] * Coefficient::exact(axis[i]))
            };
            axes.to_cols_array_2d().map(|axis| along(axis).value())
        }))
    }

    fn terms(&self) -> impl Iterator<Item = ((usize, usize), Coefficient)> {
        MONOMIALS.into_iter().zip(self.0).filter(|(_, term)| !term.vanishes())
    }

    pub fn degree(&self) -> usize {
        self.terms().map(|((i, j), _)| usize::from(i < 3) + usize::from(j < 3)).max().unwrap_or(0)
    }

    /// The nearest f64 to each coefficient.
    pub fn values(&self) -> [f64; 10] {
        self.0.map(|term| if term.vanishes() { 0.0 } else { term.value() })
    }

    pub fn as_constant(&self) -> Option<Coefficient> {
        let constant = self.0[PLACES[3][3]];
        (self.degree() == 0).then_some(if constant.vanishes() { Coefficient::default() } else { constant })
    }

    pub fn is_finite(&self) -> bool {
        self.0.iter().all(|term| term.is_finite())
    }

    /// The product, without its terms above degree 2.
    pub fn times(self, other: Self) -> Self {
        let mut product = Self::default();
        for ((i, j), left) in self.uncertain_terms() {
            for ((k, l), right) in other.uncertain_terms() {
                let mut factors = [i, j, k, l];
                factors.sort_unstable();
                if factors[2] == 3 {
                    let term = &mut product.0[PLACES[factors[0]][factors[1]]];
                    *term = *term + left * right;
                }
            }
        }
        product
    }

    /// The terms that are not exactly 0.
    fn uncertain_terms(&self) -> impl Iterator<Item = ((usize, usize), Coefficient)> {
        MONOMIALS.into_iter().zip(self.0).filter(|(_, term)| !term.is_exactly_zero())
    }

    /// Q's blocks, made of one `part` of each coefficient: its value, or its error.
    pub fn blocks(&self, part: impl Fn(Coefficient) -> f64) -> Blocks {
        let entry = |i: usize, j: usize| part(self.0[PLACES[i][j]]) * if i == j { 1.0 } else { 0.5 };
        let column = |j: usize| [0, 1, 2].map(|i| entry(i, j));
        Blocks {
            square: DMat3::from_cols_array_2d(&[0, 1, 2].map(column)),
            linear: column(3).into(),
            constant: entry(3, 3),
        }
    }
}

impl Add for Polynomial {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|place| self.0[place] + other.0[place]))
    }
}

impl Neg for Polynomial {
    type Output = Self;

    fn neg(self) -> Self {
        Self(self.0.map(Coefficient::neg))
    }
}
