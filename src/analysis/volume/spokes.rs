//! Lines that run outward through a shell, from the middle of the ellipsoid or of the torus's tube around it,
//! or else from within its box.
//!
//! Parallel lines graze a thin shell, and those few long chords make its estimate noisy. A *spoke* crosses it squarely.
//! Let s run from 0 to 1 along a spoke, and let J(s) ds be the volume that the spokes sweep there. J(0) is 0, so
//!
//! ```text
//! V = ∫ inside(s) J(s) ds = ∫ J′(s₀) (the chord from s₀ to 1) ds₀
//! ```
//!
//! Each spoke therefore starts at a random s₀, and all of its chord has one weight. That is all that the kernel measures.
//! The oracle can integrate J along a *whole* spoke, which leaves less noise.

use std::f64::consts::{PI, TAU};

use glam::{DMat3, DVec2, DVec3};

use crate::csg::Implicit;
use crate::geometry::Bounds;

/// Spokes serve a box that has at least this share of the volume of their surface's box.
const LEAST_SHARE: f64 = 0.1;

/// A spoke ends this far beyond its surface, as a share of its length.
const OVERSHOOT: f64 = 1e-3;

pub struct Spokes<'a> {
    surface: &'a Implicit,
    /// Maps the unit ball, or the torus whose tube is round, to the surface.
    world_from_local: DMat3,
    box_volume: f64,
}

pub struct Spoke {
    pub origin: DVec3,
    pub direction: DVec3,
    pub length: f64,
    /// The volume that a unit of its length stands for.
    pub area: f64,
    /// Whether it starts at the hub. `area` then holds at a distance of 1 from the hub.
    pub is_whole: bool,
}

impl<'a> Spokes<'a> {
    /// The spokes of a region that lies on these sides of some surfaces. It has some if it is inside one ellipsoid
    /// or ring torus and outside another.
    pub fn through(halves: impl Iterator<Item = (&'a Implicit, bool)> + Clone) -> Option<Self> {
        let is_closed = |surface: &Implicit| match surface.ring {
            Some(ring) => ring.radius >= ring.tube,
            None => {
                let is_centered = surface.linear == DVec3::ZERO && !surface.open_axes.any();
                is_centered && surface.diagonal.min_element() > 0.0 && surface.constant < 0.0
            }
        };
        let closed = halves.filter(|half| is_closed(half.0));
        closed.clone().find(|half| half.1)?;
        let spokes = |(surface, _): (&'a Implicit, bool)| {
            let radii = (-surface.constant / surface.diagonal).map(f64::sqrt);
            let scale = if surface.ring.is_some() { DMat3::IDENTITY } else { DMat3::from_diagonal(radii) };
            let world_from_local = surface.local_from_world.unwrap_or_default().inverse() * scale;
            Self {
                surface,
                world_from_local,
                box_volume: surface.narrowed(false, Bounds::ALL).size().element_product(),
            }
        };
        closed.filter(|half| !half.1).map(spokes).min_by(|a, b| a.box_volume.total_cmp(&b.box_volume))
    }

    pub fn suit(&self, bounds: Bounds) -> bool {
        bounds.size().element_product() >= LEAST_SHARE * self.box_volume
    }

    /// The part within `bounds` of the spoke that three numbers from 0 to 1 choose. Its length is 0 or less if it
    /// misses them.
    pub fn spoke(&self, [u, v, w]: [f64; 3], bounds: Bounds) -> Spoke {
        let around = DVec2::from_angle(TAU * u);
        let (hub, reach, start, sweep) = match self.surface.ring {
            // J = C² s (A + s C cos φ), over two whole turns.
            Some(ring) => {
                let section = ring.tube * DVec2::from_angle(TAU * v);
                let sweep = (TAU * ring.tube).powi(2) * (ring.radius + 2.0 * w * section.x);
                ((ring.radius * around).extend(0.0), (section.x * around).extend(section.y), w, sweep)
            }
            // J = s² over the sphere, and s₀ is drawn in proportion to J′.
            None => {
                (DVec3::ZERO, (2.0 * (v - v * v).sqrt() * around).extend(1.0 - 2.0 * v), w.sqrt(), 4.0 * PI)
            }
        };
        let hub = self.surface.anchor + self.world_from_local * hub;
        let (direction, length) = (self.world_from_local * reach).normalize_and_length();
        let [a, b] = [bounds.min, bounds.max].map(|corner| (corner - hub) / direction);
        let enter = a.min(b).max_element().max(start * length);
        let leave = a.max(b).min_element().min((1.0 + OVERSHOOT) * length);
        let area = sweep * self.world_from_local.determinant().abs() / length;
        Spoke { origin: hub + enter * direction, direction, length: leave - enter, area, is_whole: false }
    }
}

impl Spoke {
    /// The spoke from `hub` to a face of `bounds` that three numbers from 0 to 1 choose. It suits any shell, such
    /// as a tube or a crate.
    /// `hub` is in shares of the box's sides.
    pub fn to_face([u, v, w]: [f64; 3], hub: DVec3, bounds: Bounds, is_whole: bool) -> Self {
        let face = (6.0 * u) as usize;
        let (axis, side) = (face / 2, (face % 2) as f64);
        let on_face = [side, (6.0 * u).fract(), v];
        let end = DVec3::from([0, 1, 2].map(|index| on_face[(index + 3 - axis) % 3]));
        let (direction, length) = (bounds.size() * (end - hub)).normalize_and_length();
        // J = 3 s² times the volume of the face's pyramid, and each of the six faces has a sixth of the spokes.
        let area = 6.0 * (side - hub[axis]).abs() * bounds.size().element_product() / length;
        let (start, area) =
            if is_whole { (0.0, area / (length * length)) } else { (w.sqrt() * length, area) };
        Self {
            origin: bounds.min + bounds.size() * hub + start * direction,
            direction,
            length: length - start,
            area,
            is_whole,
        }
    }
}
