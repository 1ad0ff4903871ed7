//! The commands of one submission, while they are recorded.

use super::buffers::Buffers;
use super::device::Gpu;
use super::stopwatch::Stopwatch;
use crate::util::error::Result;

pub struct Recording<'a> {
    pub gpu: &'a Gpu,
    pub buffers: &'a mut Buffers,
    encoder: Option<wgpu::CommandEncoder>,
    stopwatch: Option<&'a mut Stopwatch>,
}

impl<'a> Recording<'a> {
    pub fn new(gpu: &'a Gpu, buffers: &'a mut Buffers, stopwatch: Option<&'a mut Stopwatch>) -> Self {
        Self { gpu, buffers, encoder: None, stopwatch }
    }

    pub fn into_encoder(self) -> wgpu::CommandEncoder {
        self.encoder.unwrap_or_else(|| self.gpu.encoder())
    }

    /// Submits what `record` records, and waits for it. Some drivers compile a shader at its first dispatch.
    pub fn warm_up(gpu: &Gpu, record: impl FnOnce(&mut Recording<'_>)) -> Result<()> {
        gpu.check()?;
        let mut buffers = Buffers::new(gpu);
        let mut recording = Recording::new(gpu, &mut buffers, None);
        record(&mut recording);
        gpu.wait(gpu.submit([recording.into_encoder().finish()]))
    }

    /// Adds a dispatch of one row of workgroups.
    pub fn dispatch<'g>(
        &mut self,
        pipeline: &wgpu::ComputePipeline,
        groups: impl IntoIterator<Item = &'g wgpu::BindGroup>,
        workgroups: u32,
    ) {
        let timestamp_writes = self.stopwatch.as_deref_mut().map(|stopwatch| stopwatch.lap(self.gpu));
        let encoder = self.encoder.get_or_insert_with(|| self.gpu.encoder());
        let mut pass =
            encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes });
        pass.set_pipeline(pipeline);
        for (group, index) in groups.into_iter().zip(0..) {
            pass.set_bind_group(index, group, &[]);
        }
        pass.dispatch_workgroups(workgroups, 1, 1);
    }
}
