//! Random numbers that are spread evenly: Sobol's points in the unit square, with Owen's scrambling.
//!
//! Each use of a random pair has a *dimension*, which shuffles and scrambles the points in its own way, so that
//! no two uses are related (Burley, 2020). Pixels take their samples in turn from one sequence, along a Z curve,
//! so neighbours complement each other and the noise is fine (Ahmed and Wonka, 2020). Integers make both back ends agree.

use fearless_simd::{Level, dispatch};
use glam::{DVec2, DVec3, UVec2};

use crate::bvh::LANES;

/// The index in the sequence of one sample of a pixel, for a job with up to 2^`sample_bits` samples.
#[inline]
pub fn sample_index_of(pixel: UVec2, sample: u32, sample_bits: u32) -> u32 {
    (spread_bits(pixel.x) | spread_bits(pixel.y) << 1) << sample_bits | sample
}

/// Puts a 0 before each of the low 16 bits.
#[inline]
fn spread_bits(mut bits: u32) -> u32 {
    bits = (bits | bits << 8) & 0x00ff_00ff;
    bits = (bits | bits << 4) & 0x0f0f_0f0f;
    bits = (bits | bits << 2) & 0x3333_3333;
    (bits | bits << 1) & 0x5555_5555
}

/// Flips each bit by a hash of those below it. That is Owen's scrambling, for a number whose bits are reversed.
#[inline(always)]
fn scramble(mut bits: u32, seed: u32) -> u32 {
    bits ^= bits.wrapping_mul(0x3d20_adea);
    bits = bits.wrapping_add(seed).wrapping_mul(seed >> 16 | 1);
    bits ^= bits.wrapping_mul(0x0552_6c56);
    bits ^ bits.wrapping_mul(0x53a2_2864)
}

#[inline(always)]
pub fn seed_of(number: u32) -> u32 {
    let mixed = number.wrapping_add(1).wrapping_mul(0x9e37_79b9);
    let mixed = (mixed ^ mixed >> 15).wrapping_mul(0x85eb_ca6b);
    mixed ^ mixed >> 13
}

#[inline(always)]
pub fn random_pair(sample_index: u32, dimension: u32) -> DVec2 {
    let first = scramble(sample_index.reverse_bits(), seed_of(3 * dimension)).reverse_bits();
    // Sobol's second coordinate is the first times Pascal's triangle, modulo 2.
    let mut second = first ^ first >> 16;
    second ^= (second & 0xff00_ff00) >> 8;
    second ^= (second & 0xf0f0_f0f0) >> 4;
    second ^= (second & 0xcccc_cccc) >> 2;
    second ^= (second & 0xaaaa_aaaa) >> 1;
    let share = |bits: u32, number: u32| {
        f64::from((scramble(bits, seed_of(number)).reverse_bits() >> 8) as i32) / 16_777_216.0
    };
    DVec2::new(share(first, 3 * dimension + 1), share(second, 3 * dimension + 2))
}

/// The pairs of a packet's samples for one use, and their points of the unit sphere.
#[derive(Default)]
pub struct Samples {
    pairs: [[f64; LANES]; 2],
    points: [[f64; LANES]; 3],
}

impl Samples {
    /// The compiler makes each of these loops a few of the processor's widest instructions. `nudge` is added to each pair.
    pub fn draw<const WITH_POINTS: bool>(
        &mut self,
        sample_indices: &[u32; LANES],
        dimension: u32,
        nudge: DVec2,
    ) {
        dispatch!(Level::new(), _simd => self.fill::<WITH_POINTS>(*sample_indices, dimension, nudge));
    }

    #[inline(always)]
    fn fill<const WITH_POINTS: bool>(&mut self, sample_indices: [u32; LANES], dimension: u32, nudge: DVec2) {
        for (lane, &sample_index) in sample_indices.iter().enumerate() {
            [self.pairs[0][lane], self.pairs[1][lane]] =
                nudged(random_pair(sample_index, dimension), nudge).into();
        }
        for lane in 0..if WITH_POINTS { LANES } else { 0 } {
            [self.points[0][lane], self.points[1][lane], self.points[2][lane]] =
                sphere_point(self.pair(lane)).into();
        }
    }

    #[inline(always)]
    pub fn pair(&self, lane: usize) -> DVec2 {
        DVec2::new(self.pairs[0][lane], self.pairs[1][lane])
    }

    #[inline(always)]
    pub fn point(&self, lane: usize) -> DVec3 {
        DVec3::new(self.points[0][lane], self.points[1][lane], self.points[2][lane])
    }
}

#[inline(always)]
fn nudged(pair: DVec2, nudge: DVec2) -> DVec2 {
    (pair + nudge).max(DVec2::ZERO).min(DVec2::splat(1.0 - 1e-9))
}

/// The point of the unit circle after `turn` of a turn, from -1/2 to 1/2. The series is faster than the library's
/// sine, and the same on every GPU.
#[inline(always)]
pub fn circle_point(turn: f64) -> DVec2 {
    let angle = std::f64::consts::FRAC_PI_2 * turn;
    let s = angle * angle;
    let sine =
        angle * (1.0 - s * (1.0 / 6.0 - s * (1.0 / 120.0 - s * (1.0 / 5040.0 - s * (1.0 / 362_880.0)))));
    let cosine = 1.0 - s * (1.0 / 2.0 - s * (1.0 / 24.0 - s * (1.0 / 720.0 - s * (1.0 / 40_320.0))));
    let half = DVec2::new(1.0 - 2.0 * sine * sine, 2.0 * sine * cosine);
    half.rotate(half)
}

/// The point of the unit sphere for one of the unit square. Equal areas stay equal.
#[inline(always)]
pub fn sphere_point(square: DVec2) -> DVec3 {
    let z = 1.0 - 2.0 * square.x;
    ((1.0 - z * z).sqrt() * circle_point(square.y - 0.5)).extend(z)
}

/// A unit vector across a unit axis. It jumps only at axes that no scene favours, so both back ends choose alike.
#[inline(always)]
pub fn tangent_of(axis: DVec3) -> DVec3 {
    let (first, second) = (DVec3::new(0.48, 0.6, 0.64), DVec3::new(0.8, 0.0, -0.6));
    axis.cross(if axis.dot(first).abs() < 0.93 { first } else { second }).normalize()
}

/// The unit vector across an axis after `turn` of a turn, from 0 to 1.
#[inline(always)]
pub fn around(axis: DVec3, turn: f64) -> DVec3 {
    let (tangent, point) = (tangent_of(axis), circle_point(turn - 0.5));
    point.x * tangent + point.y * axis.cross(tangent)
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    /// The 64 samples of 2x2 pixels put one point in each box of every grid of 64 equal boxes.
    #[test]
    fn the_samples_of_a_pixel_and_of_a_block_of_pixels_are_stratified() {
        for (corner, dimension) in (0..50).map(|seed| (UVec2::new(74 * seed, 38 * seed), 7 * seed)) {
            let sample_index =
                |index: u32| sample_index_of(corner + UVec2::new(index / 16 % 2, index / 32), index % 16, 4);
            for (bits, columns) in
                [4, 6].into_iter().flat_map(|bits| (0..=bits).map(move |columns| (bits, columns)))
            {
                let grid = DVec2::new(f64::from(1 << columns), f64::from(1 << (bits - columns)));
                let boxes = (0..1 << bits)
                    .map(|index| (random_pair(sample_index(index), dimension) * grid).as_uvec2());
                assert_eq!(boxes.collect::<HashSet<_>>().len(), 1 << bits);
            }
        }
    }

    /// For independent numbers the correlation over n samples is about 1 / sqrt(n), which is 0.016 here.
    #[test]
    fn dimensions_are_not_correlated() {
        for (a, b) in (0..12).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let products = (0..4096).map(|sample_index| {
                (random_pair(sample_index, a) - 0.5) * (random_pair(sample_index, b) - 0.5)
            });
            assert!((12.0 * products.sum::<DVec2>() / 4096.0).abs().max_element() < 0.07, "{a} {b}");
        }
    }
}
