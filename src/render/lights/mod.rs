//! The sources of light, one file for each kind: point and distant lights, shapes that glow, and the environment.
//!
//! Whitted's integrator samples them in `direct_light`, and the path tracer in `sample_lights`.

pub mod emitter;
pub mod environment;
pub mod point;
