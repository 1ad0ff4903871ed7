//! Rules out rays that pass well outside a triangle or a quad, in f32 and a packet at a time.
//!
//! A ray passes the edge from a to b on the side that the sign of (d × (a - p))·(b - a) gives. It is outside
//! a triangle if it certainly passes one edge on the left, and another on the right. Whatever its outline looks
//! like along the ray, a quad lies within the two triangles that a diagonal makes.

use fearless_simd::prelude::*;

use super::data::{MeshData, four_corners};
use crate::bvh::{Cull, Lanes, Packet, Space};
use crate::util::cache::prefetch;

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
    fn may_hit<S: Simd>(&self, simd: S, piece: usize, space: &Space, rays: &Packet, lanes: Lanes) -> Lanes {
        if self.polygon(piece).is_some() {
            return lanes;
        }
        let [a, b, c, d] = self.corners(self.pieces[piece]);
        let to_b = ((b - a) * space.scale).as_vec3a();
        let to_c = ((c - a) * space.scale).as_vec3a();
        let to_d = ((d - a) * space.scale).as_vec3a();
        let reach = to_b.abs().max(to_c.abs()).max(to_d.abs()).element_sum();
        let is_quad = self.is_quad(piece);
        rays.cull(
            simd,
            lanes,
            space,
            a,
            #[inline(always)]
            |rays| {
                let margin = rays.error(reach).mul_add(2.0 * reach, f32::MIN_POSITIVE);
                let moment = rays.origin.cross(rays.direction);
                let (ab, ac) = (moment.dot(to_b), moment.dot(to_c));
                let bc = ac - ab + rays.direction.dot(to_b.cross(to_c));
                let mut outside = ab.max(bc).max(-ac).simd_gt(margin) & ab.min(bc).min(-ac).simd_lt(-margin);
                if is_quad {
                    let ad = moment.dot(to_d);
                    let cd = ad - ac + rays.direction.dot(to_c.cross(to_d));
                    outside &= ac.max(cd).max(-ad).simd_gt(margin) & ac.min(cd).min(-ad).simd_lt(-margin);
                }
                outside
            },
        )
    }
}
