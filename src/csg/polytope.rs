//! A convex part of space between planes.
//!
//! A box is never clear of planes that fan out from an edge within it, as the walls of a drum's sectors do. The
//! wedge between two of them is clear of all the others.

use glam::{DVec3, DVec4};

use super::solid::implicit::Implicit;
use crate::geometry::Bounds;

/// A corner this near a plane lies on it, as a share of the details' distance from the origin.
const ON_PLANE: f64 = 1e-13;

/// A polytope with more corners is cut no further, so it stays too large.
const MAX_CORNERS: usize = 96;

/// The octants meet here, in units of the details' distance from the origin. No plane of a model is likely to pass
/// through this point.
const CENTER: DVec3 = DVec3::new(0.0137, 0.0291, -0.0173);

/// All of space has no edges to cut, so it starts as eight octants. Their walls are the first three faces, and infinity is the fourth.
#[derive(Clone)]
pub struct Polytope {
    unit: f64,
    corners: Vec<PolytopeVertex>,
    face_count: u32,
}

#[derive(Clone, Copy)]
struct PolytopeVertex {
    /// (x, w) stands for the point x/w. Where w is 0, the polytope has no end in the direction x.
    place: DVec4,
    /// A bit for each face that it lies on.
    faces: u128,
}

impl PolytopeVertex {
    /// The ends of an edge lie in one octant, and on the same two faces.
    fn may_adjoin(&self, other: &Self) -> bool {
        (self.faces & other.faces).count_ones() >= 2 && (self.place * other.place).min_element() >= 0.0
    }

    /// Whether the corner is on the positive side of a plane. Returns None if it is on the plane.
    fn side(&self, plane: DVec4) -> Option<bool> {
        let value = plane.dot(self.place);
        (value.abs() > ON_PLANE).then_some(value > 0.0)
    }
}

impl Polytope {
    /// All of space.
    pub fn new(details: Bounds) -> Self {
        let ends = (0..3).flat_map(|axis| {
            [1.0, -1.0]
                .map(|sign| PolytopeVertex { place: sign * DVec4::AXES[axis], faces: 0b1111 ^ (1 << axis) })
        });
        let corners = ends.chain([PolytopeVertex { place: DVec4::W, faces: 0b0111 }]).collect();
        Self { unit: details.magnitude().max_element(), corners, face_count: 4 }
    }

    fn coefficients(&self, plane: &Implicit) -> DVec4 {
        let normal = 2.0 * plane.linear;
        normal.extend(normal.dot(CENTER - plane.anchor / self.unit))
    }

    /// The side of `surface` that all of it lies on, if that is a plane.
    pub fn side_of(&self, surface: &Implicit) -> Option<bool> {
        let plane = surface.is_flat().then(|| self.coefficients(surface))?;
        let mut sides = self.corners.iter().filter_map(|corner| corner.side(plane));
        let first = sides.next()?;
        sides.all(|side| side == first).then_some(first)
    }

    /// Keeps one side of `surface`, if that is a plane. Returns whether anything is left.
    pub fn cut(&mut self, surface: &Implicit, is_positive: bool) -> bool {
        if let Some(side) = self.side_of(surface) {
            return side == is_positive;
        }
        if !surface.is_flat() || self.corners.len() > MAX_CORNERS || self.face_count == u128::BITS {
            return true;
        }
        let (plane, face) = (self.coefficients(surface), 1 << self.face_count);
        let removed =
            Vec::from_iter(self.corners.extract_if(.., |corner| corner.side(plane) == Some(!is_positive)));
        for index in 0..self.corners.len() {
            let kept = self.corners[index];
            if kept.side(plane).is_none() {
                self.corners[index].faces |= face;
                continue;
            }
            for other in removed.iter().filter(|other| kept.may_adjoin(other)) {
                let place =
                    plane.dot(other.place).abs() * kept.place + plane.dot(kept.place).abs() * other.place;
                self.corners.push(PolytopeVertex {
                    place: place.normalize(),
                    faces: kept.faces & other.faces | face,
                });
            }
        }
        self.face_count += 1;
        true
    }
}
