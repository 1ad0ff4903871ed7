//! Runs the kernel over a list of rays, in batches sized by measured time.

use std::time::Instant;

use bytemuck::Zeroable;
use glam::DVec3;

use super::device::Gpu;
use super::dispatch::{FIRST_TILE_BLOCKS, Kernel, next_tile_blocks};
use super::layout::{BLOCK_PIXELS, CUT_SHORT, CastHit, CastRay, FAR, MISSED, split};
use super::memory::{group_from, group_layout_from, storage_binding};
use crate::bvh::Space;
use crate::cast::Hit;
use crate::cpu::{Oracle, Walker};
use crate::error::Result;
use crate::geometry::{Bounds, Ray};

/// The bindings of `cast.wgsl` follow those of `render.wgsl`.
const FIRST_BINDING: u32 = 4;

pub fn layout(gpu: &Gpu) -> wgpu::BindGroupLayout {
    group_layout_from(gpu, FIRST_BINDING, [true, false].map(storage_binding))
}

impl Kernel {
    /// Each ray's first hit, and the number of rays that the driver cut short and the oracle finished.
    pub fn cast(&self, oracle: Oracle<'_>, rays: &[Ray]) -> Result<(Vec<Option<Hit>>, usize)> {
        let bounds = oracle.scene.bounds();
        let (mut hits, mut cut_short) = (Vec::with_capacity(rays.len()), 0);
        let mut walker = Walker::new(oracle);
        let mut blocks = FIRST_TILE_BLOCKS;
        while hits.len() < rays.len() {
            let batch = &rays[hits.len()..rays.len().min(hits.len() + blocks as usize * BLOCK_PIXELS)];
            let skips: Vec<f64> = batch.iter().map(|ray| empty_stretch(ray, bounds)).collect();
            let records = batch.iter().zip(&skips).map(|(ray, &skip)| ray_record(ray, skip, &self.space));
            let started = Instant::now();
            let found = self.cast_records(records.collect())?;
            blocks = next_tile_blocks(blocks, started.elapsed());

            for ((ray, skip), found) in batch.iter().zip(skips).zip(found) {
                cut_short += usize::from(found.object == CUT_SHORT);
                hits.push(match found.object {
                    MISSED => None,
                    CUT_SHORT => walker.cast(ray),
                    object => Some(Hit {
                        t: skip + (f64::from(found.slide) + f64::from(found.t)) * self.space.unit,
                        object,
                        normal: found.normal.as_dvec3().normalize_or(-ray.direction).into(),
                    }),
                });
            }
        }
        Ok((hits, cut_short))
    }

    fn cast_records(&self, mut records: Vec<CastRay>) -> Result<Vec<CastHit>> {
        let (gpu, count) = (&self.gpu, records.len());
        // Whole workgroups, so that the kernel needs no check of its own.
        records.resize(
            count.next_multiple_of(BLOCK_PIXELS),
            records.last().copied().unwrap_or(CastRay::zeroed()),
        );
        let rays = gpu.storage("rays", bytemuck::cast_slice(&records));
        let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC;
        let hits = gpu.buffer("hits", records.len() * size_of::<CastHit>(), usage);
        let resources = [rays.as_entire_binding(), hits.as_entire_binding()];
        let group = group_from(gpu, &self.pipeline.get_bind_group_layout(0), FIRST_BINDING, resources);
        gpu.dispatch(&self.pipeline, &[&group, &self.scene], (records.len() / BLOCK_PIXELS) as u32);
        gpu.read(&hits, 0..count)
    }
}

/// How far a ray goes before it can meet anything. The host skips that in f64.
fn empty_stretch(ray: &Ray, scene: Bounds) -> f64 {
    if !scene.is_finite() {
        return 0.0;
    }
    ((scene.center() - ray.origin).dot(ray.direction) - scene.size().length()).max(0.0)
}

fn ray_record(ray: &Ray, skip: f64, space: &Space) -> CastRay {
    let origin = space.point(ray.origin + skip * ray.direction);
    // Beyond the horizon no shape is left, and f32 would overflow.
    let (base, offset) = split(origin.clamp(DVec3::splat(-0.1 * FAR), DVec3::splat(0.1 * FAR)));
    let (direction, direction_residual) = split(ray.direction);
    CastRay { base, two: 2, offset, direction, direction_residual, ..CastRay::zeroed() }
}
