//! The WGSL kernel's host: device, memory layout, kernel assembly and dispatch.

mod adapter;
mod anchoring;
mod block_order;
mod cast;
mod device;
mod dispatch;
mod emitters;
mod errors;
mod film;
mod focus;
mod frame;
mod images;
mod kernel;
mod layout;
mod linker;
mod materials;
mod memory;
mod pack;
mod parts;
mod reading;
mod resident;
mod scheduler;
mod shaders;
mod stopwatch;
mod structure;
mod target;
mod tracer;
mod translation;
mod tuning;

pub use crate::geometry::Focus;
pub use adapter::{
    DRIVER_ADVICE, adapter_apart, adapters, choose_adapter, describe_adapter, instance, is_software,
};
pub use device::Gpu;
pub use dispatch::{Kernel, Undone};
pub use film::{Converter, Film};
pub use kernel::Task;
pub use memory::{Fetch, group};
pub use pack::packed_words;
pub use shaders::Shaders;
pub use stopwatch::Stopwatch;
pub use target::RenderTarget;
pub use tracer::{CompiledKernel, GpuTracer};
pub use translation::translations;
pub use tuning::{Stack, Tuning};
