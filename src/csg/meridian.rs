//! A convex polygon of radius and height about an axis that surfaces share, as the cones of a revolved polygon do.
//!
//! Cones have no end, so no box is clear of many of them. In the half-plane through their axis they are lines, as are
//! the cylinders and the level planes. Cutting along those lines leaves polygons that no surface reaches.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::solid::implicit::Implicit;
use crate::geometry::Bounds;

/// With fewer curved surfaces about the axis, testing them all is as quick.
const FEWEST_SURFACES: usize = 12;

/// A surface that is no line counts as reaching a polygon if it comes this near, as a share of the polygon's size.
const MARGIN: f64 = 1e-3;

/// A corner this near a line lies on it, as a share of the details' size.
const ON_LINE: f64 = 1e-14;

/// A ring of space.
#[derive(Clone)]
pub struct Meridian {
    axis: usize,
    /// A point of the axis, at the height of the details.
    center: DVec3,
    /// The greatest radius and height of the part that is worth dividing.
    details: DVec2,
    /// The polygon's corners, in order. (r, h, w) stands for the radius r/w and the height h/w, in units of the details'
    /// size. Where w is 0, the polygon has no end in the direction (r, h).
    corners: Vec<DVec3>,
}

impl Meridian {
    /// All of space, if most of the curved `surfaces` share an axis that is parallel to x, y or z.
    pub fn shared_by(surfaces: &[&Implicit], details: Bounds) -> Option<Self> {
        let curved: Vec<&&Implicit> = surfaces.iter().filter(|surface| !surface.is_flat()).collect();
        let centers =
            [0, 1, 2].map(|third| curved.get(curved.len() * third / 3).map(|surface| surface.anchor));
        let candidates = centers.into_iter().flatten().flat_map(|anchor| {
            (0..3).map(move |axis| {
                let mut center = anchor;
                center[axis] = details.center()[axis];
                let reach = details.translated(-center).magnitude();
                let details = DVec2::new((reach * (1.0 - DVec3::AXES[axis])).length(), reach[axis]);
                Self { axis, center, details, corners: vec![DVec3::Z, DVec3::NEG_Y, DVec3::X, DVec3::Y] }
            })
        });
        let count = |meridian: &Self| curved.iter().filter(|surface| meridian.is_axis_of(surface)).count();
        candidates
            .filter(|meridian| meridian.unit().is_normal())
            .max_by_key(count)
            .filter(|best| count(best) >= FEWEST_SURFACES.max(curved.len() * 3 / 4))
    }

    /// Whether all `surfaces` are about its axis, and many of them are cones.
    pub fn is_ruled_by(&self, surfaces: &[&Implicit]) -> bool {
        let is_cone = |surface: &&&Implicit| self.lines_of(surface).is_some_and(|([a, b], _)| a != b);
        surfaces.iter().all(|surface| self.is_axis_of(surface))
            && surfaces.iter().filter(is_cone).count() >= FEWEST_SURFACES.max(surfaces.len() / 4)
    }

    fn is_axis_of(&self, surface: &Implicit) -> bool {
        let [u, v] = [1, 2].map(|turn| (self.axis + turn) % 3);
        let is_centered = |side: usize| {
            surface.linear[side] == 0.0
                && (surface.diagonal[side] == 0.0 || surface.anchor[side] == self.center[side])
        };
        surface.local_from_world.is_none()
            && surface.diagonal[u] == surface.diagonal[v]
            && is_centered(u)
            && is_centered(v)
    }

    fn unit(&self) -> f64 {
        self.details.max_element()
    }

    /// The line on whose positive side `normal` · (radius, height) > `offset`.
    fn line(&self, normal: DVec2, offset: f64) -> DVec3 {
        normal.extend(-offset / self.unit()) / normal.length()
    }

    /// The two lines that a surface makes in the half-plane, which may be the same, and the surface's sign where
    /// both are positive. It has the other sign elsewhere.
    fn lines_of(&self, surface: &Implicit) -> Option<([DVec3; 2], bool)> {
        let (across, along) = (surface.diagonal[(self.axis + 1) % 3], surface.diagonal[self.axis]);
        let (slope, height) = (2.0 * surface.linear[self.axis], (surface.anchor - self.center)[self.axis]);
        let constant = surface.constant;
        if !self.is_axis_of(surface) {
            None
        } else if surface.is_flat() {
            (slope != 0.0).then(|| ([self.line(DVec2::Y, height - constant / slope); 2], slope > 0.0))
        } else if slope == 0.0 && along == 0.0 && across * constant < 0.0 {
            Some(([self.line(DVec2::X, (-constant / across).sqrt()); 2], across > 0.0))
        } else if slope == 0.0 && constant == 0.0 && across * along < 0.0 {
            let widening = (-along / across).sqrt();
            Some(([widening, -widening].map(|k| self.line(DVec2::new(1.0, k), k * height)), across > 0.0))
        } else {
            None
        }
    }

    fn side_of_line(&self, line: DVec3) -> Option<bool> {
        let is_on =
            |is_positive: bool| self.corners.iter().all(|&corner| side(line, corner) != Some(!is_positive));
        [true, false].into_iter().find(|&is_positive| is_on(is_positive))
    }

    /// The parts on its negative and positive sides.
    fn cut(&self, line: DVec3) -> [Self; 2] {
        [false, true].map(|is_positive: bool| {
            let mut corners = Vec::new();
            for (&a, &b) in self.corners.iter().zip(self.corners.iter().cycle().skip(1)) {
                corners.extend((side(line, a) != Some(!is_positive)).then_some(a));
                if side(line, a).zip(side(line, b)).is_some_and(|(a, b)| a != b) {
                    corners.push((line.dot(b).abs() * a + line.dot(a).abs() * b).normalize());
                }
            }
            Self { corners, ..*self }
        })
    }

    /// The least and the greatest radius and height.
    fn extent(&self) -> [DVec2; 2] {
        // 0/0 is passed over by `min` and `max`.
        let places =
            |side: usize| self.corners.iter().map(move |corner| self.unit() * corner[side] / corner.z);
        [f64::min, f64::max].map(|choose| [0, 1].map(|side| places(side).fold(f64::NAN, choose)).into())
    }

    fn near(&self) -> [DVec2; 2] {
        self.extent().map(|corner| corner.clamp(-self.details, self.details))
    }

    /// The box around the polygon, in the half-plane that leaves the axis along the next coordinate axis.
    fn section(&self, margin: DVec2) -> Bounds {
        let [low, high] = self.extent();
        let [min, max] = [low - margin, high + margin].map(|corner| {
            let mut point = self.center;
            point[(self.axis + 1) % 3] += corner.x;
            point[self.axis] += corner.y;
            point
        });
        Bounds { min, max }
    }

    /// The side of `surface` that the whole ring lies on, if that is plain.
    pub fn side_of(&self, surface: &Implicit) -> Option<bool> {
        let Some((lines, sign)) = self.lines_of(surface) else {
            let margin = |[low, high]: [DVec2; 2]| MARGIN * (high - low);
            return self.is_axis_of(surface).then(|| surface.side_of(self.section(margin(self.near()))))?;
        };
        match lines.map(|line| self.side_of_line(line)) {
            [Some(true), Some(true)] => Some(sign),
            [Some(false), _] | [_, Some(false)] => Some(!sign),
            _ => None,
        }
    }

    /// Whether it reaches both ends of the axis. No edge can run between them, so such a ring must be cut across first.
    fn is_whole(&self) -> bool {
        self.corners.contains(&DVec3::Y) && self.corners.contains(&DVec3::NEG_Y)
    }

    /// The rings on the negative and positive sides of `surface`, if it crosses the polygon in one line.
    pub fn cut_by(&self, surface: &Implicit) -> Option<[Self; 2]> {
        let (lines, sign) = self.lines_of(surface).filter(|_| !self.is_whole())?;
        let mut rings = match lines.map(|line| self.side_of_line(line)) {
            [Some(true), None] => self.cut(lines[1]),
            [None, other] if other == Some(true) || lines[0] == lines[1] => self.cut(lines[0]),
            _ => return None,
        };
        rings.rotate_left(usize::from(!sign));
        Some(rings)
    }

    /// A plane or a cylinder across the middle, and the rings on its negative and positive sides.
    pub fn halved(&self) -> Option<(Implicit, [Self; 2])> {
        let ([low, high], along) = (self.near(), DVec3::AXES[self.axis]);
        // The cut is a little off the middle, where a symmetric model has a surface of its own.
        let [radius, height] = low.lerp(high, 0.4971).to_array();
        let (divider, line) = if self.is_whole() || high.y - low.y > high.x - low.x {
            (Implicit::plane(along, self.center[self.axis] + height), self.line(DVec2::Y, height))
        } else {
            (Implicit::centered(self.center, 1.0 - along, -radius * radius), self.line(DVec2::X, radius))
        };
        self.side_of_line(line).is_none().then(|| (divider, self.cut(line)))
    }
}

/// Whether a corner is on the positive side of a line. Returns None if it is on the line.
fn side(line: DVec3, corner: DVec3) -> Option<bool> {
    let value = line.dot(corner);
    (value.abs() > ON_LINE * line.abs().dot(corner.xy().abs().max(DVec2::splat(corner.z)).extend(corner.z)))
        .then_some(value > 0.0)
}
