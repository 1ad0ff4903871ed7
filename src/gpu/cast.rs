//! Runs the kernel over a list of rays or points, a tile of blocks at a time.

use std::time::Instant;

use bytemuck::Zeroable;
use glam::{DVec3, UVec2};
use rayon::prelude::*;

use super::block_order::BlockOrder;
use super::device::Gpu;
use super::dispatch::{Kernel, Undone};
use super::layout::{BLOCK_PIXELS, CastHit, CastRay, FIRST_OBJECT, MISSED, NOT_DONE};
use super::materials::MATERIAL_WORDS;
use super::memory::{binding_of, group_from, group_layout_from};
use super::reading::Reading;
use super::scheduler::Scheduler;
use crate::bvh::Space;
use crate::csg::Span;
use crate::geometry::{Bounds, ClipInterval, FAR, NO_LINK, Plane, WorldRay, split};
use crate::render::{Hit, Oracle};
use crate::util::error::Result;

/// The bindings of `cast.wgsl` follow those of `render.wgsl`.
const FIRST_BINDING: u32 = 4;

/// The host skips this share of the way to a cut. The rest is left, so that the cap is still ahead of the ray.
const SKIPPED_SHARE: f64 = 0.99;

/// An answer for each item, and the number of items that the kernel left for the oracle to finish.
type Answers<T> = (Vec<Option<T>>, Undone);

pub fn layout(gpu: &Gpu) -> wgpu::BindGroupLayout {
    group_layout_from(gpu, FIRST_BINDING, [binding_of::<CastRay>(true), binding_of::<CastHit>(false)])
}

impl Kernel {
    /// Each ray's first hit.
    pub fn cast(&self, oracle: Oracle<'_>, rays: &[WorldRay]) -> Result<Answers<Hit>> {
        let scene = oracle.scene;
        let skip = |ray: &WorldRay| empty_stretch(ray, oracle.bvh.bounds, &scene.presentation.cuts);
        let record = |ray: &WorldRay| ray_record(ray, skip(ray), &scene.presentation.cuts, &self.space);
        let answer = |ray: &WorldRay, object: u32, found: CastHit| {
            Some(Hit {
                t: skip(ray) + (f64::from(found.slide) + f64::from(found.t)) * self.space.unit,
                object,
                normal: found.normal.as_dvec3().normalize_or(-ray.direction).into(),
                location: scene.location(object, found.part),
                face: Some(found.part).filter(|&face| face != NO_LINK && scene.model.is_none()),
                material: (found.material - self.tables.materials) / MATERIAL_WORDS as u32,
            })
        };
        self.work_through(rays, record, answer, |rays| oracle.cast(rays))
    }

    /// The object and the model's material at each point of the scene's one solid.
    pub fn locate(&self, oracle: Oracle<'_>, points: &[DVec3]) -> Result<Answers<(u32, u32)>> {
        let record = |&point: &DVec3| ray_record(&WorldRay::new(point, DVec3::ZERO), 0.0, &[], &self.space);
        let answer = |_: &DVec3, object: u32, found: CastHit| Some((object, found.part));
        self.work_through(points, record, answer, |points| oracle.locate(points))
    }

    /// The length of each span that is in its cell.
    pub fn chords(&self, oracle: Oracle<'_>, spans: &[Span]) -> Result<Answers<f64>> {
        let record = |span: &Span| CastRay {
            cell: span.cell,
            leave: (span.length / self.space.unit) as f32,
            ..ray_record(&WorldRay::new(span.origin, span.direction), 0.0, &[], &self.space)
        };
        let answer = |_: &Span, _: u32, found: CastHit| Some(f64::from(found.t) * self.space.unit);
        self.work_through(spans, record, answer, |spans| oracle.chords(spans))
    }

    /// `answer` gets each item for which the kernel found an object, and `finish` all that it did not mark done.
    fn work_through<T: Copy + Sync, U: Copy>(
        &self,
        items: &[T],
        record: impl Fn(&T) -> CastRay + Sync,
        answer: impl Fn(&T, u32, CastHit) -> Option<U>,
        finish: impl FnOnce(&[T]) -> Vec<Option<U>>,
    ) -> Result<Answers<U>> {
        let order = BlockOrder::new(UVec2::new(items.len().div_ceil(BLOCK_PIXELS) as u32, 1));
        let indices_in_block = |order_index: u32| {
            let first = order.scattered_block(order_index).x as usize * BLOCK_PIXELS;
            first..items.len().min(first + BLOCK_PIXELS)
        };
        let (mut answers, mut unfinished) = (vec![None; items.len()], Vec::new());
        let (mut scheduler, mut first, mut since) = (self.scheduler(), 0, Instant::now());
        let mut queue_next = |scheduler: &Scheduler| {
            let tile = (first < order.count()).then(|| scheduler.next_tile(first..order.count()))?;
            let indices: Vec<usize> = tile.clone().flat_map(indices_in_block).collect();
            first = tile.end;
            Some((
                self.submit_records(indices.par_iter().map(|&index| record(&items[index])).collect()),
                indices,
                tile,
            ))
        };
        // The next dispatch is queued before the wait, so that the device is never idle.
        let mut running = queue_next(&scheduler);
        while let Some((reading, indices, tile)) = running {
            running = queue_next(&scheduler);
            reading.with(|found| {
                scheduler.record(&tile, std::mem::replace(&mut since, Instant::now()).elapsed());
                for (index, &found) in indices.into_iter().zip(found) {
                    match found.outcome {
                        NOT_DONE => unfinished.push(index),
                        MISSED => (),
                        outcome => answers[index] = answer(&items[index], outcome - FIRST_OBJECT, found),
                    }
                }
            })?;
        }
        let finished = finish(&unfinished.iter().map(|&index| items[index]).collect::<Vec<_>>());
        unfinished.iter().zip(finished).for_each(|(&index, answer)| answers[index] = answer);
        let is_whole = |block: &&[usize]| {
            block.len() == BLOCK_PIXELS.min(items.len() - block[0] / BLOCK_PIXELS * BLOCK_PIXELS)
        };
        let blocks = unfinished.chunk_by(|a, b| a / BLOCK_PIXELS == b / BLOCK_PIXELS);
        let skipped = blocks.filter(is_whole).map(<[usize]>::len).sum();
        Ok((answers, Undone { count: unfinished.len(), skipped }))
    }

    fn submit_records(&self, mut records: Vec<CastRay>) -> Reading<'_, CastHit> {
        let (gpu, count) = (&self.gpu, records.len());
        // The items are padded to whole workgroups, so that the kernel needs no check of its own.
        records.resize(
            count.next_multiple_of(BLOCK_PIXELS),
            records.last().copied().unwrap_or(CastRay::zeroed()),
        );
        let rays = gpu.storage("rays", bytemuck::cast_slice(&records));
        let hits = gpu.results("hits", records.len() * size_of::<CastHit>());
        let resources = [rays.as_entire_binding(), hits.as_entire_binding()];
        let group = group_from(gpu, &self.pipeline.get_bind_group_layout(0), FIRST_BINDING, resources);
        gpu.dispatch(
            &self.pipeline,
            std::iter::once(&group).chain(&self.scene),
            (records.len() / BLOCK_PIXELS) as u32,
            None,
        );
        Reading::of(gpu, &hits, 0..count)
    }
}

/// How far a ray goes before it can meet anything that counts. The host skips that in f64.
fn empty_stretch(ray: &WorldRay, scene: Bounds, cuts: &[Plane]) -> f64 {
    let to_scene = if scene.is_finite() {
        (scene.center() - ray.origin).dot(ray.direction) - scene.size().length()
    } else {
        0.0
    };
    to_scene.max(SKIPPED_SHARE * ClipInterval::of(ray, cuts).enter.t).max(ray.t_min)
}

fn ray_record(ray: &WorldRay, skip: f64, cuts: &[Plane], space: &Space) -> CastRay {
    let origin = space.point(ray.origin + skip * ray.direction);
    // Beyond the horizon no shape is left, and f32 would overflow.
    let (base, offset) = split(origin.clamp(DVec3::splat(-0.1 * FAR), DVec3::splat(0.1 * FAR)));
    let (direction, direction_residual) = split(ray.direction);
    let ClipInterval { enter, leave } = ClipInterval::of(ray, cuts);
    let length = |world: f64| (world / space.unit).clamp(-FAR, FAR) as f32;
    let [enter_t_error, leave_t_error] = [enter, leave].map(|end| {
        length(end.t_error) + if end.t.is_finite() { f32::EPSILON * length(end.t - skip).abs() } else { 0.0 }
    });
    CastRay {
        base,
        two: 2,
        offset,
        enter_t_error,
        direction,
        leave_t_error,
        direction_residual,
        cell: 0,
        enter_normal: enter.normal.as_vec3(),
        enter: length(enter.t - skip),
        leave_normal: leave.normal.as_vec3(),
        leave: length(leave.t - skip),
    }
}
