//! Reads results back from the device.

use std::marker::PhantomData;
use std::ops::Range;
use std::sync::mpsc::{Receiver, channel};

use super::device::Gpu;
use crate::util::error::Result;

/// Some items of a buffer, as the work submitted so far will leave them. Other work may be queued meanwhile,
/// but none on that buffer.
pub struct Reading<'a, T> {
    gpu: &'a Gpu,
    buffer: wgpu::Buffer,
    bytes: Range<u64>,
    submission: wgpu::SubmissionIndex,
    mapped: Receiver<Result<(), wgpu::BufferAsyncError>>,
    items: PhantomData<T>,
}

impl<'a, T: bytemuck::Pod> Reading<'a, T> {
    pub fn of(gpu: &'a Gpu, source: &wgpu::Buffer, items: Range<usize>) -> Self {
        use wgpu::BufferUsages as Usage;
        let [start, size] = [items.start, items.len()].map(|count| (count * size_of::<T>()) as u64);
        let (buffer, bytes, submission) = if source.usage().contains(Usage::MAP_READ) {
            (source.clone(), start..start + size, gpu.submit([]))
        } else {
            let staging = gpu.buffer("read-back", size as usize, Usage::MAP_READ | Usage::COPY_DST);
            let mut encoder = gpu.device.create_command_encoder(&Default::default());
            encoder.copy_buffer_to_buffer(source, start, &staging, 0, size);
            (staging, 0..size, gpu.submit([encoder.finish()]))
        };
        let (sender, mapped) = channel();
        buffer.map_async(wgpu::MapMode::Read, bytes.clone(), move |result| drop(sender.send(result)));
        Self { gpu, buffer, bytes, submission, mapped, items: PhantomData }
    }

    /// Waits for the items. wgpu aligns them to 8 bytes.
    pub fn with<U>(self, take: impl FnOnce(&[T]) -> U) -> Result<U> {
        let gpu = self.gpu;
        gpu.wait(self.submission)?;
        self.mapped.recv().map_err(|error| gpu.error(error))?.map_err(|error| gpu.error(error))?;
        let view = self.buffer.get_mapped_range(self.bytes).map_err(|error| gpu.error(error))?;
        let taken = take(bytemuck::try_cast_slice(&view).map_err(|error| gpu.error(error))?);
        drop(view);
        self.buffer.unmap();
        Ok(taken)
    }

    pub fn into_vec(self) -> Result<Vec<T>> {
        self.with(<[T]>::to_vec)
    }
}
