//! All that the oracle reads to trace a ray.

use crate::bvh::Bvh;
use crate::scene::Scene;
use crate::shapes::InsideTest;

#[derive(Clone, Copy)]
pub struct Oracle<'a> {
    pub scene: &'a Scene,
    /// The scene's top level.
    pub bvh: &'a Bvh,
    pub inside_test: InsideTest,
}
