//! Rays that traverse a hierarchy together, one in each lane of a vector.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use glam::{DVec3, Vec3A};

pub const LANES: usize = 16;

/// Keeps a box test's products finite, however far away the ray starts.
const MAX_ORIGIN: f32 = 1e17;

/// Rays that stay this near each other, as a share of the hierarchy's size, meet much the same nodes.
const NEAR: f32 = 0.02;

/// A set of a packet's rays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lanes(pub u32);

impl Lanes {
    pub fn first(count: usize) -> Self {
        Self((1 << count) - 1)
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The lane of a set that has only one. The set must not be empty.
    pub fn only(self) -> Option<usize> {
        (self.0 & self.0.wrapping_sub(1) == 0).then_some(self.0.trailing_zeros() as usize % LANES)
    }

    pub fn without(self, lane: usize) -> Self {
        Self(self.0 & !(1 << lane))
    }

    pub fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    #[inline(always)]
    pub fn iter(mut self) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let lane = (self.0 != 0).then_some(self.0.trailing_zeros() as usize % LANES);
            self.0 &= self.0.wrapping_sub(1);
            lane
        })
    }
}

pub type Numbers = [f32; LANES];

/// Rays in a hierarchy's space. Each array of three has the axes.
///
/// A ray meets the plane x = b at t = b × inverse + offset. A box's near face is its low one if the ray rises
/// along that axis. So the inverse is kept as `rising` + `falling`, of which one is 0, and no face need be chosen.
#[derive(Default)]
#[repr(align(64))]
pub struct Packet {
    pub origin: [Numbers; 3],
    pub direction: [Numbers; 3],
    /// The error of the origin, beyond its rounding to f32.
    pub error: [Numbers; 3],
    pub t_min: Numbers,
    /// How far each ray still looks.
    pub limit: Numbers,
    pub(super) rising: [Numbers; 3],
    pub(super) falling: [Numbers; 3],
    /// The slab test's offsets, with the origin's error taken off for the near faces and added for the far ones.
    pub(super) offsets: [[Numbers; 3]; 2],
}

impl Packet {
    #[inline(always)]
    pub fn set(&mut self, lane: usize, origin: DVec3, direction: DVec3, error: DVec3) {
        let limit = Vec3A::splat(MAX_ORIGIN);
        let (origin, error) = (origin.as_vec3a().clamp(-limit, limit), error.as_vec3a().min(limit));
        for axis in 0..3 {
            self.origin[axis][lane] = origin[axis];
            self.direction[axis][lane] = direction[axis] as f32;
            self.error[axis][lane] = error[axis];
        }
    }

    /// Whether the first two of `lanes` are far apart where they pass the hierarchy.
    pub(super) fn scatters(&self, lanes: Lanes) -> bool {
        let mut rays = lanes.iter().map(|lane| {
            [&self.origin, &self.direction]
                .map(|vector| Vec3A::from(vector.each_ref().map(|axis| axis[lane])))
        });
        rays.next().zip(rays.next()).is_some_and(|([a, a_way], [b, b_way])| {
            a.distance(b) + (a.length() + 1.0) * a_way.normalize().distance(b_way.normalize()) > NEAR
        })
    }
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, numbers: &Numbers) -> f32x16<S> {
    f32x16::load_array_ref(simd, numbers)
}
