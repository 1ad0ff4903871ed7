//! Reads results back from the device, without waiting for them.

use wgpu::BufferUsages as Usage;

use super::buffers::{Buffers, Lease};
use super::device::Gpu;
use crate::util::error::Result;

/// A buffer's contents, as the commands that were recorded before will leave them.
pub struct Reading {
    /// The buffer itself if the host can map it, and otherwise a copy.
    mapped: Lease,
    is_copy: bool,
}

impl Reading {
    pub fn record(encoder: &mut wgpu::CommandEncoder, buffers: &mut Buffers, source: &Lease) -> Self {
        if source.buffer.usage().contains(Usage::MAP_READ) {
            return Self { mapped: source.clone(), is_copy: false };
        }
        let copy = buffers.take(source.bytes as usize, Usage::MAP_READ | Usage::COPY_DST);
        encoder.copy_buffer_to_buffer(&source.buffer, 0, &copy.buffer, 0, source.bytes);
        Self { mapped: copy, is_copy: true }
    }

    /// Call this once the commands are submitted. `on_ready` is called when they are done, or the device has failed.
    pub fn start(&self, on_ready: impl FnOnce() + Send + 'static) {
        self.mapped.buffer.map_async(wgpu::MapMode::Read, ..self.mapped.bytes, move |_| on_ready());
    }

    /// Gives the bytes to `take`, once they are ready. wgpu aligns them to 8.
    pub fn with<T>(
        self,
        gpu: &Gpu,
        buffers: &mut Buffers,
        take: impl FnOnce(&[u8], &mut Buffers) -> Result<T>,
    ) -> Result<T> {
        let view =
            self.mapped.buffer.get_mapped_range(..self.mapped.bytes).map_err(|error| gpu.error(error))?;
        let taken = take(&view, buffers);
        drop(view);
        self.mapped.buffer.unmap();
        if self.is_copy {
            buffers.give_back(self.mapped);
        }
        taken
    }
}
