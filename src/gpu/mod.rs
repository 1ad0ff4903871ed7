//! The WGSL kernel's host: device, memory layout, kernel assembly and dispatch.

mod anchor;
mod canvas;
mod cast;
mod device;
mod dispatch;
mod frame;
mod kernel;
mod layout;
mod memory;
mod pack;
mod pack_solid;
mod shaders;
mod stopwatch;
mod tracer;
mod tuning;

pub use anchor::{Focus, LARGE};
pub use canvas::{Canvas, Converter};
pub use device::{Gpu, adapters, choose_adapter, describe_adapter, instance, is_software};
pub use dispatch::MAX_TILE_BLOCKS;
pub use memory::{Fetch, group};
pub use pack::Packed;
pub use shaders::Shaders;
pub use stopwatch::Stopwatch;
pub use tracer::GpuTracer;
pub use tuning::Tuning;
