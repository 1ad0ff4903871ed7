//! What a traversal asks of the items in a hierarchy, and the arithmetic in which they answer.

use fearless_simd::prelude::*;
use glam::{DVec3, Vec3A};

use super::packet::{Group, Lanes, Numbers, Packet};
use super::space::Space;

/// Four times what the rounding of the points, the direction and a cull's arithmetic can add up to, as a share of their magnitude.
const CULL_ROUNDING: f32 = 32.0 * f32::EPSILON;

/// No error is smaller, so the square of one does not underflow.
const LEAST_ERROR: f32 = 1e-15;

/// A cheap test of an item, in f32, which may rule out some rays for certain.
pub trait Cull {
    fn may_hit<S: Simd>(&self, simd: S, item: usize, space: &Space, rays: &Packet, lanes: Lanes) -> Lanes;

    /// Asks for the memory that the test of this item will read.
    fn prefetch(&self, item: usize);

    /// Asks for the memory that the item's own leads to, once that has come.
    fn prefetch_further(&self, _item: usize) {}
}

/// A vector in each lane.
#[derive(Clone, Copy)]
pub struct Vectors<S: Simd>([S::f32s; 3]);

impl<S: Simd> Vectors<S> {
    #[inline(always)]
    fn load(group: Group<S>, [x, y, z]: &[Numbers; 3]) -> Self {
        Self([group.load(x), group.load(y), group.load(z)])
    }

    #[inline(always)]
    pub fn splat(simd: S, vector: Vec3A) -> Self {
        Self([S::f32s::splat(simd, vector.x), S::f32s::splat(simd, vector.y), S::f32s::splat(simd, vector.z)])
    }

    #[inline(always)]
    pub fn dot(self, other: Vec3A) -> S::f32s {
        self.dot_each(Self::splat(self.0[0].token(), other))
    }

    #[inline(always)]
    pub fn dot_each(self, Self([u, v, w]): Self) -> S::f32s {
        let [x, y, z] = self.0;
        x.mul_add(u, y.mul_add(v, z * w))
    }

    #[inline(always)]
    pub fn cross(self, Self([u, v, w]): Self) -> Self {
        let [x, y, z] = self.0;
        Self([y.mul_sub(w, z * v), z.mul_sub(u, x * w), x.mul_sub(v, y * u)])
    }

    #[inline(always)]
    fn sum_of_sizes(self) -> S::f32s {
        let [x, y, z] = self.0;
        x.abs() + y.abs() + z.abs()
    }
}

/// Some rays of a packet, measured from an item's anchor. Lengths are those of the hierarchy's space.
pub struct LocalRays<S: Simd> {
    pub simd: S,
    pub origin: Vectors<S>,
    pub direction: Vectors<S>,
    pub limit: S::f32s,
    /// How far rounding may have moved the origin, here or in the exact test.
    origin_error: S::f32s,
    scale: f64,
}

impl<S: Simd> LocalRays<S> {
    #[inline(always)]
    pub fn length(&self, length: f64) -> f32 {
        (length * self.scale) as f32
    }

    #[inline(always)]
    pub fn point_at(&self, t: S::f32s) -> Vectors<S> {
        let (Vectors([x, y, z]), Vectors([u, v, w])) = (self.origin, self.direction);
        Vectors([u.mul_add(t, x), v.mul_add(t, y), w.mul_add(t, z)])
    }

    /// How far rounding may have moved a ray against an item that lies within `reach` of its anchor.
    #[inline(always)]
    pub fn error(&self, reach: impl SimdInto<S::f32s, S>) -> S::f32s {
        reach.simd_into(self.simd).mul_add(CULL_ROUNDING, self.origin_error)
    }
}

impl Packet {
    /// The `lanes` of which `misses` is not certain. It is given the rays as they are measured from `anchor`.
    #[inline(always)]
    pub fn cull<S: Simd>(
        &self,
        simd: S,
        lanes: Lanes,
        space: &Space,
        anchor: DVec3,
        misses: impl Fn(&LocalRays<S>) -> S::mask32s,
    ) -> Lanes {
        let anchor = space.point(anchor).as_vec3();
        let anchor_error = CULL_ROUNDING * anchor.abs().element_sum() + LEAST_ERROR;
        lanes.except(lanes.passing(
            simd,
            #[inline(always)]
            |group| {
                let Vectors([x, y, z]) = Vectors::load(group, &self.origin);
                let origin = Vectors([x - anchor.x, y - anchor.y, z - anchor.z]);
                let carried_error =
                    Vectors::load(group, &self.error).sum_of_sizes().mul_add(4.0, anchor_error);
                misses(&LocalRays {
                    simd,
                    origin,
                    direction: Vectors::load(group, &self.direction),
                    limit: group.load(&self.limit),
                    origin_error: origin.sum_of_sizes().mul_add(CULL_ROUNDING, carried_error),
                    scale: space.scale,
                })
            },
        ))
    }

    /// The `lanes` that do not leave this item.
    #[inline(always)]
    pub(super) fn not_leaving<S: Simd>(&self, simd: S, item: usize, mut lanes: Lanes) -> Lanes {
        for group in Group::all(simd) {
            lanes = lanes.except(group.lanes(group.load::<S::u32s>(&self.left).simd_eq(item as u32)));
        }
        lanes
    }
}
