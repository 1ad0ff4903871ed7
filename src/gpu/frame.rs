//! A job as the kernel sees it: the `Frame` record, the lights, and the grid of blocks.

use glam::{UVec2, Vec2, Vec3, Vec4};

use super::block_order::BlockOrder;
use super::layout::{BLOCK_PIXELS, BLOCK_SIDE};
use crate::bvh::Space;
use crate::figure::Region;
use crate::geometry::{FAR, records, split};
use crate::render::{Job, tile_order};
use crate::scene::{Light, LightSource, MAX_CUTS, MAX_GRID_LINES};

/// Beyond this distance, in the space's units, a light's rays are parallel in f32.
const DISTANT_LIGHT: f64 = 1e12;

// These records have bindings of their own.
records! { #[cfg(test)] FRAME_RECORDS:
    LightRecord { anchor: Vec3, is_distant: u32, residual: Vec3, spread: f32, color: Vec3, casts_shadows: u32 }
    Frame {
        anchor: Vec3, start: f32,
        residual: Vec3, half_height: f32,
        forward: Vec3, divergence: f32,
        right: Vec3, t_min: f32,
        up: Vec3, unit: f32,
        background: Vec3, occlusion_reach: f32,
        sky: Vec3, depth: u32,
        ambient: Vec3, light_count: u32,
        zenith: Vec3, show: u32,
        size: Vec2, grid: UVec2,
        first_block: UVec2, channels: u32, pixel_words: u32,
        sample_index: u32, turn_bits: u32, first_index: u32, block_count: u32,
        first_slot: u32, two: u32, detail: u32, cut_count: u32,
        scatter_steps: UVec2, headlight: f32, bundle_bits: u32,
        row_step: Vec3, stamp: u32,
        cuts: [Vec4; MAX_CUTS],
        graph_center: Vec3, root: u32,
        graph_half: Vec3, graph_ink: f32,
        grid_lines: [Vec4; 4 * MAX_GRID_LINES],
        east: Vec3, panorama_scale: f32,
        footprint: Vec2, sample_bits: u32, media: u32,
        panorama: u32, emitters: u32, emitter_count: u32, eye_media: u32,
        sampler_shift: UVec2, eye_ceiling: f32
    } + 1
}

/// The blocks that touch a region.
#[derive(Clone, Copy, Debug)]
pub struct BlockGrid {
    /// The column and row of the first block, in the whole picture.
    pub first: UVec2,
    pub order: BlockOrder,
}

impl BlockGrid {
    pub fn of(region: Region) -> Self {
        let first = UVec2::new(region.x, region.y) / BLOCK_SIDE;
        let end =
            UVec2::new(region.x + region.width, region.y + region.height).map(|x| x.div_ceil(BLOCK_SIDE));
        Self { first, order: BlockOrder::new(end - first) }
    }

    /// The picture's pixels, in Z order, in the block that has this index in the order.
    pub fn pixels(&self, order_index: u32) -> impl Iterator<Item = UVec2> {
        let corner = (self.first + self.order.scattered_block(order_index)) * BLOCK_SIDE;
        (0..BLOCK_PIXELS as u32).map(move |index| corner + tile_order(index))
    }
}

/// The frame for no blocks. Each dispatch fills in its tile, its samples, and the scene's tables.
pub fn frame_record(job: &Job, space: &Space, start: f64) -> Frame {
    let (view, region) = (&job.view, job.region);
    let BlockGrid { first, order: BlockOrder { grid, steps } } = BlockGrid::of(region);
    let length = |world: f64| (world / space.unit).clamp(-FAR, FAR) as f32;
    let (anchor, residual) = split(space.point(view.eye + start * view.forward).map(|x| x.clamp(-FAR, FAR)));
    let graph = job.graph.as_ref();
    Frame {
        graph_center: graph.map_or(Vec3::ZERO, |graph| space.point(graph.bounds.center()).as_vec3()),
        graph_half: graph.map_or(Vec3::ZERO, |graph| (0.5 * graph.bounds.size() / space.unit).as_vec3()),
        graph_ink: graph.map_or(0.0, |graph| graph.ink as f32),
        grid_lines: std::array::from_fn(|index| {
            match (graph.and_then(|graph| graph.grid_lines.get(index / 4)), index % 4) {
                (Some(grid_lines), 3) => grid_lines.offset.as_vec3().extend(grid_lines.is_polar.into()),
                (Some(grid_lines), row) => (grid_lines.rows.row(row) * space.unit).as_vec3().extend(0.0),
                (None, _) => Vec4::ZERO,
            }
        }),
        sampler_shift: job.sampler_shift,
        sample_bits: job.sample_bits(),
        east: job.east.as_vec3(),
        panorama_scale: job
            .panorama
            .as_ref()
            .map_or(0.0, |panorama| (panorama.intensity * panorama.map.scale) as f32),
        footprint: Vec2::new(length(job.footprint.x), job.footprint.y as f32),
        anchor,
        start: (start / space.unit) as f32,
        residual,
        half_height: length(view.half_height_at(start)),
        forward: view.forward.as_vec3(),
        divergence: view.divergence as f32,
        right: view.right.as_vec3(),
        t_min: length(view.hither - start),
        up: view.up.as_vec3(),
        unit: space.unit as f32,
        background: job.environment.background.as_vec3(),
        occlusion_reach: length(job.occlusion_reach),
        sky: job.environment.sky.as_vec3(),
        depth: job.depth,
        ambient: job.environment.ambient.as_vec3(),
        light_count: job.lights.len() as u32,
        zenith: job.zenith.as_vec3(),
        show: job.show as u32,
        size: Vec2::from(view.size.map(|side| side as f32)),
        first_block: first,
        channels: job.channels.0,
        scatter_steps: steps,
        grid,
        detail: job.detail as u32,
        headlight: job.headlight as f32,
        cut_count: job.cuts.len() as u32,
        cuts: std::array::from_fn(|index| {
            job.cuts
                .get(index)
                .map_or(Vec4::ZERO, |cut| cut.normal.as_vec3().extend(length(cut.height(space.origin))))
        }),
        ..Frame::default()
    }
}

pub fn light_record(light: &Light, space: &Space) -> LightRecord {
    let ((anchor, residual), is_distant) = match light.source {
        LightSource::Position(position) if space.point(position).length() < DISTANT_LIGHT => {
            (split(space.point(position)), false)
        }
        LightSource::Position(position) => (split((position - space.origin).normalize()), true),
        LightSource::Toward(direction) => (split(direction), true),
    };
    let (spread, color) = (light.spread as f32, light.color.as_vec3());
    LightRecord {
        anchor,
        is_distant: is_distant.into(),
        residual,
        spread,
        color,
        casts_shadows: light.casts_shadows.into(),
    }
}
