//! Meshes, and the instances that place them in a scene.
//!
//! A mesh's faces are traced as *pieces*. A triangle or a flat convex quad is one compact piece, which
//! holds only its vertices' indices. A face that is not flat is split into compact triangles, and any
//! other stays a whole polygon.

mod cull;
pub mod data;
mod face;
pub mod instance;
pub mod pack;
pub mod source;
