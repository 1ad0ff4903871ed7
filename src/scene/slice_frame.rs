//! The rectangle of a plane that a slice shows.

use glam::{DVec2, DVec3};

use crate::geometry::{Bounds, COINCIDENT, MAX_EXTENT, Plane};
use crate::util::error::{Error, Result};
use crate::util::number;

/// A fitted frame is this many times as large as what it shows.
const MARGIN: f64 = 1.04;

/// In a frame narrower than this share of its coordinates, f64 cannot tell the pixels apart.
const MIN_WIDTH: f64 = 1e-11;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SliceFrame {
    pub center: DVec3,
    pub right: DVec3,
    pub up: DVec3,
    /// The slice's width and height.
    pub extent: DVec2,
}

impl SliceFrame {
    /// A frame that shows all of `bounds`, about `center` if that is given. z is up if it can be, and otherwise y,
    /// as in OpenMC's plots.
    pub fn fitted(plane: &Plane, bounds: Bounds, center: Option<DVec3>) -> Self {
        let level = DVec3::Z.cross(plane.normal).try_normalize().unwrap_or(DVec3::X);
        let right = level * if level.x.abs() >= level.y.abs() { level.x.signum() } else { level.y.signum() };
        let up = plane.normal.cross(right);
        let up = up * if up.z == 0.0 { up.y.signum() } else { up.z.signum() };
        let middle = center.unwrap_or(bounds.center());
        let reach = bounds.translated(-middle).magnitude();
        let extent = 2.0 * MARGIN * DVec2::new(reach.dot(right.abs()), reach.dot(up.abs()));
        // The plane's own offset keeps all its digits.
        let center = middle.reject_from_normalized(plane.normal) - plane.offset * plane.normal;
        Self { center, right: right + 0.0, up: up + 0.0, extent }
    }

    pub fn checked(self) -> Result<Self> {
        let reach = self.center.abs().max_element();
        let range = (MIN_WIDTH * reach).max(MAX_EXTENT.recip())..=MAX_EXTENT;
        if self.center.is_finite()
            && reach <= MAX_EXTENT
            && self.extent.to_array().iter().all(|side| range.contains(side))
        {
            return Ok(self);
        }
        Err(Error::input(format!(
            "a slice must lie within {MAX_EXTENT:e} of 0,0,0, and its width must be above 0 and over {MIN_WIDTH:e} of its distance from there"
        )))
    }

    /// The frame, widened or heightened until its pixels are square in a picture of `size`.
    pub fn filling(self, size: [u32; 2]) -> Self {
        let size = DVec2::from(size.map(f64::from));
        Self { extent: size * (self.extent / size).max_element(), ..self }
    }

    /// A frame of this width, with square pixels in a picture of `size`.
    pub fn with_width(self, width: f64, size: [u32; 2]) -> Self {
        Self { extent: DVec2::new(width, width * f64::from(size[1]) / f64::from(size[0])), ..self }
    }

    /// The point at these shares of the way from the left and from the top.
    pub fn point(&self, shares: DVec2) -> DVec3 {
        let offset = (shares - 0.5) * self.extent;
        self.center + offset.x * self.right - offset.y * self.up
    }

    /// The inverse of `point`.
    pub fn shares(&self, point: DVec3) -> DVec2 {
        0.5 + DVec2::new(self.right.dot(point - self.center), -self.up.dot(point - self.center)) / self.extent
    }

    /// The frame, moved a hair to the positive side on each axis, so that it cannot lie between surfaces that were
    /// meant to coincide.
    pub fn nudged(self) -> Self {
        let length = (10.0 * COINCIDENT * self.reach()).min(1e-6 * self.extent.min_element());
        Self { center: self.center + length * DVec3::new(0.53, 0.71, 1.0), ..self }
    }

    /// How far from 0,0,0 it reaches, at most.
    pub fn reach(&self) -> f64 {
        self.center.length() + self.extent.length()
    }

    /// The equation of its plane, such as `z = 230`.
    pub fn equation(&self) -> String {
        let normal = self.right.cross(self.up);
        let normal = normal * normal[normal.abs().max_position()].signum();
        let offset = number::rounded(normal.dot(self.center), 1e-6 * self.center.length(), 9);
        format!("{} = {}", linear_form(normal), number::exact(offset))
    }
}

/// Writes a weighted sum of the coordinates, such as `x` or `0.6 x - 0.8 y`.
pub fn linear_form(weights: DVec3) -> String {
    let terms =
        ["x", "y", "z"].into_iter().zip(weights.to_array().map(|weight| number::rounded(weight, 0.1, 4)));
    let term = |(name, weight): (&str, f64)| {
        if weight == 1.0 { name.into() } else { format!("{} {name}", number::exact(weight)) }
    };
    Vec::from_iter(terms.filter(|term| term.1 != 0.0).map(term)).join(" + ").replace("+ -", "- ")
}
