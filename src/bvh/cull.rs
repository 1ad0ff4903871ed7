//! What a traversal asks of the items in a hierarchy.

use fearless_simd::prelude::*;

use super::packet::{Lanes, Packet};

/// A cheap test of an item, which may rule out some rays for certain.
pub trait Cull {
    fn may_hit<S: Simd>(&self, simd: S, item: usize, rays: &Packet, lanes: Lanes) -> Lanes;

    /// Asks for the memory that the test of this item will read.
    fn prefetch(&self, item: usize);

    /// Asks for the memory that the item's own leads to, once that has come.
    fn prefetch_further(&self, _item: usize) {}
}

/// It rules out nothing.
impl Cull for () {
    #[inline(always)]
    fn may_hit<S: Simd>(&self, _: S, _: usize, _: &Packet, lanes: Lanes) -> Lanes {
        lanes
    }

    #[inline(always)]
    fn prefetch(&self, _: usize) {}
}
