//! Rules out rays that pass well outside a triangle or a quad, in f32 and a packet at a time.
//!
//! A ray passes the edge from a to b on the side that the sign of (d × (a - p))·(b - a) gives. It is outside
//! a triangle if it certainly passes one edge on the left, and another on the right. Whatever its outline looks
//! like along the ray, a quad lies within the two triangles that a diagonal makes.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use glam::Vec3A;

use super::data::{MeshData, four_corners};
use crate::bvh::{Cull, Lanes, Packet, load};
use crate::util::cache::prefetch;

/// Four times what the rounding of the points, the direction and the arithmetic can add up to, as a share of their magnitude.
const CULL_ROUNDING: f32 = 32.0 * f32::EPSILON;

type Vector<S> = [f32x16<S>; 3];

impl Cull for MeshData {
    #[inline(always)]
    fn prefetch(&self, piece: usize) {
        prefetch(&self.pieces[piece]);
    }

    #[inline(always)]
    fn prefetch_further(&self, piece: usize) {
        if self.polygon(piece).is_none() {
            four_corners(self.pieces[piece]).into_iter().for_each(|vertex| prefetch(&self.positions[vertex]));
        }
    }

    #[inline(always)]
    fn may_hit<S: Simd>(&self, simd: S, piece: usize, rays: &Packet, lanes: Lanes) -> Lanes {
        if self.polygon(piece).is_some() {
            return lanes;
        }
        let ([a, b, c, d], space) = (self.corners(self.pieces[piece]), &self.hierarchy().space);
        let scale = space.unit.recip();
        let [first, to_b, to_c, to_d] =
            [a - space.origin, b - a, c - a, d - a].map(|offset| (offset * scale).as_vec3a());
        let reach = to_b.abs().max(to_c.abs()).max(to_d.abs()).element_sum();

        let direction = load_vector(simd, &rays.direction);
        let [x, y, z] = load_vector(simd, &rays.origin);
        let to_first = [-x + first.x, -y + first.y, -z + first.z];
        let magnitude = sum_of_sizes(to_first) + (first.abs().element_sum() + reach);
        let error = magnitude * CULL_ROUNDING + sum_of_sizes(load_vector(simd, &rays.error)) * 4.0;
        let margin = error * (2.0 * reach) + f32::MIN_POSITIVE;

        let moment = cross(direction, to_first);
        let (ab, ac) = (dot(moment, to_b), dot(moment, to_c));
        let bc = ac - ab + dot(direction, to_b.cross(to_c));
        let mut outside = ab.max(bc).max(-ac).simd_gt(margin) & ab.min(bc).min(-ac).simd_lt(-margin);
        if self.is_quad(piece) {
            let ad = dot(moment, to_d);
            let cd = ad - ac + dot(direction, to_c.cross(to_d));
            outside &= ac.max(cd).max(-ad).simd_gt(margin) & ac.min(cd).min(-ad).simd_lt(-margin);
        }
        lanes.and(Lanes(!outside.to_bitmask() as u32))
    }
}

#[inline(always)]
fn load_vector<S: Simd>(simd: S, [x, y, z]: &[[f32; 16]; 3]) -> Vector<S> {
    [load(simd, x), load(simd, y), load(simd, z)]
}

#[inline(always)]
fn sum_of_sizes<S: Simd>([x, y, z]: Vector<S>) -> f32x16<S> {
    x.abs() + y.abs() + z.abs()
}

#[inline(always)]
fn dot<S: Simd>([x, y, z]: Vector<S>, other: Vec3A) -> f32x16<S> {
    x.mul_add(other.x, y.mul_add(other.y, z * other.z))
}

#[inline(always)]
fn cross<S: Simd>([x, y, z]: Vector<S>, [u, v, w]: Vector<S>) -> Vector<S> {
    [y.mul_sub(w, z * v), z.mul_sub(u, x * w), x.mul_sub(v, y * u)]
}
