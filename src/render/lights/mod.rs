//! The sampling of light sources: shapes that glow, and the environment.

pub mod emitter;
pub mod environment;
