//! The tags of the links to primitives, and the records that belong to no one shape.

use glam::{UVec2, Vec3};

use crate::geometry::{NO_LINK, TAG_BITS, records};
use crate::shapes::KINDS;

/// Each of `KINDS` has one after these, and the last is left to `NO_LINK`.
pub const SOLID_TAG: u32 = 0;
pub const INSTANCE_TAG: u32 = 1;
pub const PIECE_TAG: u32 = 2;
pub const FIRST_SHAPE_TAG: u32 = 3;
const _: () = assert!(FIRST_SHAPE_TAG + KINDS.len() as u32 <= NO_LINK % (1 << TAG_BITS), "raise TAG_BITS");

/// Pixels are traced in square blocks with this side.
pub const BLOCK_SIDE: u32 = 8;
pub const BLOCK_PIXELS: usize = (BLOCK_SIDE * BLOCK_SIDE) as usize;

/// The bits of `TextureRecord::flags`.
pub const IS_SRGB: u32 = 1;
pub const IS_BLOCKY: u32 = 2;
pub const IS_MASK: u32 = 4;

/// Where the scene's lists are among its words.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tables {
    pub root: u32,
    pub materials: u32,
    pub media: u32,
    pub panorama: u32,
    pub emitters: u32,
    pub emitter_count: u32,
}

// The kernel reads these from the scene's words.
records! { SCENE_RECORDS:
    HeaderRecord { anchor: Vec3, link: u32, residual: Vec3, size: f32, material: u32, object: u32, rank: u32, face: u32 }
    MaterialRecord {
        color: Vec3, transmit: f32,
        diffuse: f32, highlight: f32, shininess: f32, metallic: f32,
        reflect: f32, ior: f32, coverage: f32, medium: u32,
        emit: Vec3, roughness: f32,
        inner_color: Vec3, grid_lines: u32,
        maps: u32, map_bits: u32
    } + 2
    TextureRecord { to_x: Vec3, levels: u32, to_y: Vec3, last_level: u32, color: Vec3, flags: u32, size: UVec2, wrap: UVec2 }
    UvMappingRecord { anchor: Vec3, mapping: u32, residual: Vec3 } + 1
    EmitterRecord { anchor: Vec3, shape: u32, residual: Vec3, size: f32, key: UVec2 } + 2
    EmitterKeyRecord { key: UVec2, index: u32 } + 1
    PanoramaRecord { size: UVec2, rows: u32, columns: u32 }
}

// These are the records of `display.wgsl` and `accumulate.wgsl`.
records! { #[cfg(test)] HELPER_RECORDS:
    Conversion {
        grid: UVec2, scatter_steps: UVec2, first_texel: UVec2,
        first_index: u32, first_slot: u32, samples_done: u32, next_index: u32, stamp: u32,
        pixel_words: u32, word: u32, samples: f32, show: u32,
        near: f32, far: f32, gain: f32, is_film: u32, gap: u32
    }
    Accumulation {
        first_slot: u32, sample_index: u32, turn_bits: u32, bundle_bits: u32,
        sample_stamp: u32, film_stamp: u32, count: f32,
        means_end: u32, centered_end: u32, variance_end: u32, pixel_words: u32
    }
}

// These records have bindings of their own.
records! { #[cfg(test)] BOUND_RECORDS:
    CastRay {
        base: Vec3, gap: u32,
        offset: Vec3, enter_t_error: f32,
        direction: Vec3, leave_t_error: f32,
        direction_residual: Vec3, cell: u32,
        enter_normal: Vec3, enter: f32,
        leave_normal: Vec3, leave: f32
    }
    CastHit { normal: Vec3, object: u32, slide: f32, t: f32, part: u32, material: u32, stamp: u32 } + 3
    PointRecord { base: Vec3, gap: u32, offset: Vec3 } + 1
    Located { object: u32, material: u32, stamp: u32 }
}
