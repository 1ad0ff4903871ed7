//! A bounding volume hierarchy over any boxes: four children to a node, one item to a leaf.
//!
//! A scene has one over its primitives, and each mesh one over its faces. The boxes are f32, in a
//! `Space` fitted to them, and always err on the large side. They decide how fast a hit is found, never which.

mod aabb;
mod build;
mod node;
mod pack;
mod space;
mod tree;
mod widen;

pub use node::{BOX_ROUNDING, BoxRay, Child, Node, box_ray, test_boxes};
pub use pack::{BVH_PART, NODE_TAG, node_words, pack_nodes};
pub use space::Space;
pub use tree::Bvh;
