//! A texture of the caller's, and the drawing of a picture into it.

use glam::UVec2;

use super::device::Gpu;
use super::dispatch::Kernel;
use super::film::{Converter, FORMAT, Film, PICTURE_BINDING};
use super::frame::BlockGrid;
use super::layout::BLOCK_SIDE;
use super::memory::{group, group_layout};
use super::scheduler::MAX_TILE_BLOCKS;
use crate::figure::Region;
use crate::render::{Job, Oracle};
use crate::util::error::{Error, Result};

const USAGE: wgpu::TextureUsages = wgpu::TextureUsages::STORAGE_BINDING;

/// A texture that is known to suit a region.
pub struct RenderTarget(wgpu::TextureView);

impl RenderTarget {
    pub fn new(gpu: &Gpu, texture: &wgpu::Texture, region: Region) -> Result<Self> {
        let needs = |what: String| Err(Error::input(format!("the texture needs {what}")));
        let (width, height) = (texture.width(), texture.height());
        if texture.format() != FORMAT {
            return needs(format!("the format {FORMAT:?}, not {:?}", texture.format()));
        } else if !texture.usage().contains(USAGE) {
            return needs("the usage STORAGE_BINDING".into());
        } else if texture.dimension() != wgpu::TextureDimension::D2 {
            return needs(format!("the dimension D2, not {:?}", texture.dimension()));
        } else if (width, height) != (region.width, region.height) {
            return needs(format!(
                "the picture's size, {}x{}, not {width}x{height}",
                region.width, region.height
            ));
        }
        let descriptor = wgpu::TextureViewDescriptor {
            dimension: Some(wgpu::TextureViewDimension::D2),
            usage: Some(USAGE),
            mip_level_count: Some(1),
            array_layer_count: Some(1),
            ..Default::default()
        };
        // Only binding it shows whether it is alive and on this device. The trial has a record of
        // failure of its own, so that the caller's error does not count against the device.
        let trial = Gpu::borrowed(&gpu.device, &gpu.queue);
        let bind = || {
            let view = texture.create_view(&descriptor);
            let layout = group_layout(&trial, [PICTURE_BINDING]);
            group(&trial, &layout, [wgpu::BindingResource::TextureView(&view)]);
            Self(view)
        };
        trial
            .guarded(|| trial.surviving_loss(bind))
            .map_err(|_| Error::input("the texture has been destroyed, or is not on the renderer's device"))
    }

    /// Returns how many samples the oracle traced in place of the kernel.
    pub fn draw(
        &self,
        converter: &Converter,
        kernel: &Kernel,
        oracle: Oracle<'_>,
        job: &Job,
    ) -> Result<usize> {
        let blocks = u64::from(BlockGrid::of(job.region).order.count());
        job.progress.start(blocks * job.samples.len() as u64);
        let (corner, mut cpu_samples) = (UVec2::new(job.region.x, job.region.y), 0);
        for region in bands(job.region) {
            let band = Job { region, ..job.clone() };
            let mut film = Film::onto(
                converter,
                Some(kernel.clone()),
                &band,
                self.0.clone(),
                corner,
                kernel.scheduler(),
            );
            while film.passes() < job.samples.len() as f64 {
                job.progress.fail_if_cancelled()?;
                job.progress.advance(film.trace(oracle)? as u64);
            }
            film.show(oracle)?;
            cpu_samples += film.cpu_samples;
        }
        Ok(cpu_samples)
    }
}

/// Parts of `region` whose sums fit one small buffer each, however large it is. No two share a block.
fn bands(region: Region) -> impl Iterator<Item = Region> {
    let rows = BLOCK_SIDE * (MAX_TILE_BLOCKS / BlockGrid::of(region).order.grid.x).max(1);
    let end = region.y + region.height;
    (region.y - region.y % BLOCK_SIDE..end).step_by(rows as usize).map(move |top| {
        let y = top.max(region.y);
        Region { y, height: end.min(top + rows) - y, ..region }
    })
}
