//! The surface that a ray meets first.

use crate::csg::SolidHit;
use crate::geometry::Crossing;
use crate::scene::{Geometry, Primitive, RANK_OPAQUE, Scene};

/// Two hits within this many times their `t_error` of each other are in a corner, or on surfaces that coincide.
const CORNER_T_ERRORS: f64 = 4.0;

/// One surface of the scene: a primitive, and the piece of it if it is a mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Leaf {
    pub primitive: u32,
    pub piece: u32,
}

impl Leaf {
    pub const NONE: Self = Self { primitive: u32::MAX, piece: 0 };
}

#[derive(Clone, Copy, Debug)]
pub struct Intersection<'a> {
    pub t: f64,
    pub(super) t_error: f64,
    /// Whether it is within rounding of a polygon's edge, or of another surface.
    pub(super) is_in_corner: bool,
    pub primitive: &'a Primitive,
    pub leaf: Leaf,
    /// The details of a hit on a solid.
    pub solid: Option<SolidHit>,
    /// For glass, the material of other glass that touches it here.
    pub neighbour: Option<u32>,
    /// For a *decal*, which is a dissolved surface that coincides with another, the rank after its own. Otherwise 0.
    pub(super) rank_beneath: u32,
}

impl Default for Leaf {
    fn default() -> Self {
        Self::NONE
    }
}

impl<'a> Intersection<'a> {
    #[inline(always)]
    pub(super) fn new(
        scene: &'a Scene,
        leaf: Leaf,
        Crossing { t, t_error, is_near_edge, .. }: Crossing,
        solid: Option<SolidHit>,
    ) -> Self {
        Self {
            t,
            t_error,
            is_in_corner: is_near_edge,
            primitive: &scene.objects.primitives[leaf.primitive as usize],
            leaf,
            solid,
            neighbour: None,
            rank_beneath: 0,
        }
    }

    /// Makes `best` the winner of itself and the hit at this `crossing`.
    #[inline(always)]
    pub(super) fn update_closest_hit(
        best: &mut Option<Self>,
        scene: &'a Scene,
        leaf: Leaf,
        crossing: Crossing,
        solid: Option<SolidHit>,
    ) {
        let Crossing { t, t_error, .. } = crossing;
        match best {
            Some(best) if (t - best.t).abs() <= CORNER_T_ERRORS * t_error.max(best.t_error) => {
                Self::new(scene, leaf, crossing, solid).settle_corner(best, scene);
            }
            Some(best) if t > best.t => (),
            _ => *best = Some(Self::new(scene, leaf, crossing, solid)),
        }
    }

    /// Makes `best` the winner of itself and this hit, which is in one corner with it.
    #[inline(never)]
    fn settle_corner(mut self, best: &mut Self, scene: &Scene) {
        let is_near_edge = self.is_in_corner;
        (self.is_in_corner, best.is_in_corner) = (true, true);
        // Hits that rounding cannot tell apart go by rank, so one surface wins everywhere.
        if (self.t - best.t).abs() <= self.t_error.max(best.t_error) && self.rank(scene) != best.rank(scene) {
            let loser =
                if self.rank(scene) < best.rank(scene) { std::mem::replace(best, self) } else { self };
            if best.touches(&loser, is_near_edge, scene) {
                best.neighbour = Some(loser.material() as u32);
            }
            // Where two faces of one decal meet, the loser may have tied with what is beneath them.
            let rank = best.rank(scene).0;
            if rank < RANK_OPAQUE && (rank != loser.rank(scene).0 || loser.rank_beneath != 0) {
                best.rank_beneath = rank + 1;
            }
        } else if (self.t, self.leaf) < (best.t, best.leaf) {
            // The order in which a ray reaches its leaves depends on the rest of its packet, so that must decide nothing.
            *best = self;
        }
    }

    /// The face's number, in a mesh.
    pub fn face(&self) -> Option<u32> {
        Some(self.primitive.geometry.as_instance()?.mesh.face(self.leaf.piece as usize))
    }

    pub fn object(&self) -> u32 {
        match (&self.primitive.geometry, self.solid) {
            (Geometry::Mesh(instance), _) if instance.faces_are_objects => {
                self.primitive.object + self.face().unwrap_or(0)
            }
            (_, Some(solid)) => solid.interior.object,
            _ => self.primitive.object,
        }
    }

    #[inline(always)]
    pub fn material(&self) -> usize {
        (match (&self.primitive.geometry, &self.solid) {
            (Geometry::Mesh(instance), _) => instance.material(instance.mesh.face(self.leaf.piece as usize)),
            (_, Some(solid)) => solid.interior.material,
            _ => self.primitive.material,
        }) as usize
    }

    /// Where surfaces coincide, the lowest is seen.
    pub(super) fn rank(&self, scene: &Scene) -> (u32, Option<u32>) {
        (scene.rank(self.primitive.order, self.material() as u32), self.face())
    }

    /// Whether the two hits are on two pieces of glass that may face each other. Faces of one index that meet at an edge are
    /// of one piece, and so are the faces of one object and material.
    fn touches(&self, other: &Self, is_near_edge: bool, scene: &Scene) -> bool {
        let [first, second] = [self, other].map(|hit| &scene.objects.materials[hit.material()]);
        let are_two_pieces = match (self.solid, other.solid) {
            (Some(a), Some(b)) => a.starts_inside != b.starts_inside,
            _ if is_near_edge => first.ior != second.ior,
            _ => self.primitive.order != other.primitive.order || self.material() != other.material(),
        };
        are_two_pieces && first.is_transparent() && second.is_transparent()
    }
}
