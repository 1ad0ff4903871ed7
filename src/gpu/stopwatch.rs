//! Adds up the device's own time for dispatches, by timestamp queries.

use super::device::Gpu;
use super::reading::Reading;
use crate::util::error::Result;

const QUERIES: u32 = 1024;

pub struct Stopwatch {
    queries: wgpu::QuerySet,
    used: u32,
    /// The total becomes None once a query has given nonsense, as on some Macs.
    ticks: Option<u64>,
}

impl Stopwatch {
    /// Returns None if the device has no timestamps.
    pub fn new(gpu: &Gpu) -> Option<Self> {
        let descriptor =
            wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: QUERIES };
        let is_supported = gpu.device.features().contains(wgpu::Features::TIMESTAMP_QUERY);
        is_supported.then(|| Self {
            queries: gpu.device.create_query_set(&descriptor),
            used: 0,
            ticks: Some(0),
        })
    }

    /// The timestamps for the next dispatch to write.
    pub fn lap(&mut self, gpu: &Gpu) -> Result<wgpu::ComputePassTimestampWrites<'_>> {
        if self.used == QUERIES {
            self.collect(gpu)?;
        }
        self.used += 2;
        Ok(wgpu::ComputePassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: Some(self.used - 2),
            end_of_pass_write_index: Some(self.used - 1),
        })
    }

    /// The seconds since this was last asked.
    pub fn take(&mut self, gpu: &Gpu) -> Result<Option<f64>> {
        self.collect(gpu)?;
        let period = 1e-9 * f64::from(gpu.queue.get_timestamp_period());
        Ok(self.ticks.replace(0).map(|ticks| ticks as f64 * period).filter(|&seconds| seconds > 0.0))
    }

    fn collect(&mut self, gpu: &Gpu) -> Result<()> {
        let used = std::mem::take(&mut self.used);
        if used > 0 {
            let usage = wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC;
            let resolved = gpu.buffer("timestamps", used as usize * size_of::<u64>(), usage);
            let mut encoder = gpu.device.create_command_encoder(&Default::default());
            encoder.resolve_query_set(&self.queries, 0..used, &resolved, 0);
            gpu.submit([encoder.finish()]);
            for [start, end] in Reading::<[u64; 2]>::of(gpu, &resolved, 0..used as usize / 2).into_vec()? {
                self.ticks = self
                    .ticks
                    .filter(|_| start > 0)
                    .and_then(|ticks| ticks.checked_add(end.checked_sub(start)?));
            }
        }
        Ok(())
    }
}
