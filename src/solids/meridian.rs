//! A rectangle of radius and height about an axis that surfaces share, as the cones of a revolved polygon do.
//!
//! Cones have no end, so no box is clear of many of them. In the half-plane through their axis they are
//! lines, and a few thousand rectangles there leave two or three in each.

use glam::DVec3;

use crate::geometry::Bounds;
use crate::shapes::Implicit;

/// With fewer curved surfaces about the axis, testing them all is as quick.
const FEWEST_SURFACES: usize = 12;

/// A surface that comes this near a rectangle, as a share of its size, counts as reaching it.
const MARGIN: f64 = 1e-3;

/// A ring of space.
#[derive(Clone, Copy)]
pub struct Meridian {
    axis: usize,
    /// Where it meets the half-plane that leaves the axis along the next one. The third side is flat.
    section: Bounds,
    /// A point of the axis.
    center: DVec3,
    /// The finite part of the half-plane that is worth dividing.
    details: Bounds,
}

impl Meridian {
    /// All of space, if most of the curved `surfaces` share an axis that is parallel to x, y or z.
    pub fn shared_by(surfaces: &[&Implicit], details: Bounds) -> Option<Self> {
        let curved: Vec<&&Implicit> = surfaces.iter().filter(|surface| !surface.is_flat()).collect();
        let centers =
            [0, 1, 2].map(|third| curved.get(curved.len() * third / 3).map(|surface| surface.anchor));
        let candidates = centers.into_iter().flatten().flat_map(|center| {
            (0..3).map(move |axis| {
                let (along, outward) = (DVec3::AXES[axis], DVec3::AXES[(axis + 1) % 3]);
                let radius = (details.translated(-center).magnitude() * (1.0 - along)).length();
                let (mut section, mut near) = (Bounds::of_points([center]), Bounds::of_points([center]));
                (section.min[axis], section.max[axis]) = (f64::NEG_INFINITY, f64::INFINITY);
                (near.min[axis], near.max[axis]) = (details.min[axis], details.max[axis]);
                section.max[(axis + 1) % 3] = f64::INFINITY;
                near.max += radius * outward;
                Self { axis, section, center, details: near }
            })
        });
        let count = |meridian: &Self| curved.iter().filter(|surface| meridian.is_axis_of(surface)).count();
        candidates.max_by_key(count).filter(|best| count(best) >= FEWEST_SURFACES.max(curved.len() * 3 / 4))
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

    fn near(&self) -> Bounds {
        Bounds {
            min: self.details.nearest_point(self.section.min),
            max: self.details.nearest_point(self.section.max),
        }
    }

    /// The side of `surface` that the whole ring lies on, if that is plain.
    pub fn side_of(&self, surface: &Implicit) -> Option<bool> {
        self.is_axis_of(surface).then(|| surface.side_of(self.section.grown(MARGIN * self.near().size())))?
    }

    /// A plane or a cylinder across the middle, and the rings on its negative and positive sides.
    pub fn halved(&self) -> (Implicit, [Self; 2]) {
        let (near, outward) = (self.near(), (self.axis + 1) % 3);
        let side = if near.size()[outward] > near.size()[self.axis] { outward } else { self.axis };
        // Off the middle, where a symmetric model has a surface of its own.
        let place = near.min[side] + 0.4971 * near.size()[side];
        let mut halves = [*self; 2];
        (halves[0].section.max[side], halves[1].section.min[side]) = (place, place);
        let (along, radius) = (DVec3::AXES[self.axis], place - self.center[side]);
        match side == self.axis {
            true => (Implicit::plane(along, place), halves),
            false => (Implicit::centered(self.center, 1.0 - along, -radius * radius), halves),
        }
    }
}
