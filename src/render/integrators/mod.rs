//! An integrator finds the light that arrives along a ray from the camera.

pub mod path;
pub mod whitted;
