//! The WGSL kernel's host: device, memory layout, kernel assembly and dispatch.

mod anchor;
mod device;
mod dispatch;
mod frame;
mod kernel;
mod layout;
mod memory;
mod pack;
mod tracer;

pub use device::{Gpu, adapters, choose_adapter, describe_adapter, is_software};
pub use memory::Fetch;
pub use pack::Packed;
pub use tracer::GpuTracer;
