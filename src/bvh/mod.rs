//! A bounding volume hierarchy over any boxes: four children to a node, one item to a leaf.
//!
//! A scene has one over its primitives, and each mesh one over its faces. The boxes are f32, in a
//! `Space` fitted to them, and always err on the large side. They decide how fast a hit is found, never which.

mod aabb;
mod build;
mod collapse;
mod cull;
mod incoherent;
mod node;
mod pack;
mod packet;
mod space;
mod traversal;
mod tree;

pub use cull::{Cull, LocalRays, Vectors};
pub use pack::{BVH_PART, PackedLeaf};
pub use packet::{LANES, Lanes, NO_ITEM, Packet};
pub use space::Space;
pub use traversal::TraversalState;
pub use tree::Bvh;
