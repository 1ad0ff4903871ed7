//! Traces one scene on the back end that suits the machine: a GPU, with the CPU to finish what the GPU cannot.

mod options;
mod stats;
mod tracer;

pub use options::{Backend, RendererOptions};
pub use stats::{Seconds, Stats, timed};
pub use tracer::SceneTracer;
