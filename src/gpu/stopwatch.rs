//! Adds up the device's own time for dispatches, by timestamp queries.

use super::buffers::Buffers;
use super::device::Gpu;
use super::reading::Reading;
use crate::util::error::Result;

const QUERIES: u32 = 1024;

pub struct Stopwatch {
    /// Each set but the last is full.
    sets: Vec<wgpu::QuerySet>,
    used: u32,
}

impl Stopwatch {
    /// Returns None if the device has no timestamps.
    pub fn new(gpu: &Gpu) -> Option<Self> {
        gpu.device
            .features()
            .contains(wgpu::Features::TIMESTAMP_QUERY)
            .then(|| Self { sets: Vec::new(), used: 0 })
    }

    /// The timestamps for the next dispatch to write.
    pub fn lap(&mut self, gpu: &Gpu) -> wgpu::ComputePassTimestampWrites<'_> {
        let (set, index) = ((self.used / QUERIES) as usize, self.used % QUERIES);
        if set == self.sets.len() {
            let descriptor =
                wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: QUERIES };
            self.sets.push(gpu.device.create_query_set(&descriptor));
        }
        self.used += 2;
        wgpu::ComputePassTimestampWrites {
            query_set: &self.sets[set],
            beginning_of_pass_write_index: Some(index),
            end_of_pass_write_index: Some(index + 1),
        }
    }

    /// The seconds since this was last asked. None if a query has given nonsense, as on some Macs.
    pub fn take(&mut self, gpu: &Gpu, buffers: &mut Buffers) -> Result<Option<f64>> {
        let used = std::mem::take(&mut self.used);
        if used == 0 {
            return Ok(None);
        }
        let usage = wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC;
        let resolved = buffers.take(used as usize * size_of::<u64>(), usage);
        let mut encoder = gpu.encoder();
        for (set, first) in self.sets.iter().zip((0..used).step_by(QUERIES as usize)) {
            let offset = u64::from(first) * size_of::<u64>() as u64;
            encoder.resolve_query_set(set, 0..QUERIES.min(used - first), &resolved.buffer, offset);
        }
        let reading = Reading::record(&mut encoder, buffers, &resolved);
        let submission = gpu.submit([encoder.finish()]);
        let (sender, ready) = std::sync::mpsc::channel();
        reading.start(move || _ = sender.send(()));
        gpu.wait(submission)?;
        ready.recv().map_err(|error| gpu.error(error))?;
        let ticks: Option<u64> = reading.with(gpu, buffers, |bytes, _| {
            let laps: &[[u64; 2]] = bytemuck::cast_slice(bytes);
            Ok(laps.iter().map(|&[start, end]| end.checked_sub(start).filter(|_| start > 0)).sum())
        })?;
        let period = 1e-9 * f64::from(gpu.queue.get_timestamp_period());
        Ok(ticks.map(|ticks| ticks as f64 * period).filter(|&seconds| seconds > 0.0))
    }
}
