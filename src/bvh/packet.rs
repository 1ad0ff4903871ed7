//! Rays that traverse a hierarchy together, one in each lane of a vector.

use fearless_simd::prelude::*;
use glam::{DVec3, Vec3A};

pub const LANES: usize = 16;

/// Rays that stay this near each other, as a share of the hierarchy's size, meet much the same nodes.
const NEAR: f32 = 0.02;

/// No item has this number.
pub const NO_ITEM: u32 = u32::MAX;

/// A set of a packet's rays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lanes(pub u32);

impl Lanes {
    pub fn first(count: usize) -> Self {
        Self((1 << count) - 1)
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The lane of a set that has only one. The set must not be empty.
    #[inline]
    pub fn only(self) -> Option<usize> {
        (self.0 & self.0.wrapping_sub(1) == 0).then_some(self.0.trailing_zeros() as usize % LANES)
    }

    #[inline]
    pub fn without(self, lane: usize) -> Self {
        Self(self.0 & !(1 << lane))
    }

    #[inline]
    pub fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    #[inline(always)]
    pub fn except(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// Adds a lane if `is_wanted`, without a branch.
    #[inline(always)]
    pub fn add_if(&mut self, lane: usize, is_wanted: bool) {
        self.0 |= u32::from(is_wanted) << lane;
    }

    /// Those that pass a test, which is given only the groups that have one of them.
    #[inline(always)]
    pub(super) fn passing<S: Simd>(self, simd: S, test: impl Fn(Group<S>) -> S::mask32s) -> Self {
        let mut left = self.0;
        let mut passed = 0;
        while left != 0 {
            let group = Group { simd, first: (left.trailing_zeros() as usize % LANES) & !(S::f32s::LEN - 1) };
            passed |= group.lanes(test(group)).0;
            left &= u32::MAX << (group.first + S::f32s::LEN);
        }
        self.and(Self(passed))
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

/// As many neighbouring lanes as one of the processor's vectors holds.
#[derive(Clone, Copy)]
pub(super) struct Group<S> {
    pub simd: S,
    first: usize,
}

impl<S: Simd> Group<S> {
    #[inline(always)]
    pub fn all(simd: S) -> impl Iterator<Item = Self> {
        (0..LANES / S::f32s::LEN).map(move |index| Self { simd, first: index * S::f32s::LEN })
    }

    #[inline(always)]
    pub fn load<V: SimdBase<S>>(self, numbers: &[V::Element; LANES]) -> V {
        V::from_slice(self.simd, &numbers[self.first..][..V::LEN])
    }

    #[inline(always)]
    pub fn store<V: SimdBase<S>>(self, vector: V, numbers: &mut [V::Element; LANES]) {
        vector.store_slice(&mut numbers[self.first..][..V::LEN]);
    }

    #[inline(always)]
    pub fn lanes(self, mask: S::mask32s) -> Lanes {
        Lanes((mask.to_bitmask() as u32) << self.first)
    }
}

/// Rays in a hierarchy's space. Each array of three has the axes.
///
/// A ray meets the plane x = b at t = b × inverse + offset.
#[derive(Default)]
#[repr(align(64))]
pub struct Packet {
    pub(super) origin: [Numbers; 3],
    pub(super) direction: [Numbers; 3],
    /// The error of the origin, beyond its rounding to f32.
    pub(super) error: [Numbers; 3],
    /// It is never negative.
    pub t_min: Numbers,
    /// How far each ray still looks.
    pub limit: Numbers,
    /// The item that each ray leaves and cannot meet again, or `NO_ITEM`.
    pub left: [u32; LANES],
    pub(super) inverse: [Numbers; 3],
    /// The offsets for a box's low faces and for its high ones. They grow the box by the origin's error.
    pub(super) offsets: [[Numbers; 3]; 2],
}

impl Packet {
    #[inline(always)]
    pub fn set(&mut self, lane: usize, origin: DVec3, direction: DVec3) {
        for axis in 0..3 {
            self.origin[axis][lane] = origin[axis] as f32;
            self.direction[axis][lane] = direction[axis] as f32;
        }
    }

    #[inline(always)]
    pub fn set_error(&mut self, lane: usize, error: DVec3) {
        for axis in 0..3 {
            self.error[axis][lane] = error[axis] as f32;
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
