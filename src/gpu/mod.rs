//! The WGSL kernel's host: device, memory layout, kernel assembly and dispatch.

mod adapter;
mod anchoring;
mod canvas;
mod cast;
mod device;
mod dispatch;
mod emitters;
mod focus;
mod frame;
mod images;
mod kernel;
mod layout;
mod materials;
mod memory;
mod mistakes;
mod pace;
mod pack;
mod parts;
mod reading;
mod resident;
mod scatter;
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
pub use canvas::{Canvas, Converter};
pub use device::Gpu;
pub use dispatch::{Kernel, Undone};
pub use kernel::Task;
pub use memory::{Fetch, group};
pub use pack::packed_words;
pub use shaders::Shaders;
pub use stopwatch::Stopwatch;
pub use target::RenderTarget;
pub use tracer::{Compiled, GpuTracer};
pub use translation::translations;
pub use tuning::{Stack, Tuning};
