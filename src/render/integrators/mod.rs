//! An integrator finds the light that arrives along a ray from the eye.
//!
//! Each is a file here, its twin in `shaders/render/integrators/`, and an entry of [`Integrator`], which states its properties.

mod batch;
pub mod first_hit;
mod path;
mod whitted;

use crate::scene::Integrator;
pub use batch::{Integrate, SampleBatch, USUAL_BATCH_SIZE};

pub fn new_integrator(integrator: Integrator) -> Box<dyn Integrate> {
    match integrator {
        Integrator::Whitted => Box::<whitted::Whitted>::default(),
        Integrator::Path => Box::<path::PathTracer>::default(),
    }
}
