//! The records that Rust writes and WGSL reads. Each has a struct of the same name in `shaders/`,
//! where its fields are explained.
//!
//! The scene is one array of 16-byte words. A record is a whole number of them.

use bytemuck::{Pod, Zeroable};
use glam::{UVec2, UVec3, UVec4, Vec2, Vec3, Vec4};

use crate::scene::MAX_CUTS;

pub type Word = [u32; 4];
pub const WORD_BYTES: usize = size_of::<Word>();

/// The low three bits of a link. The rest is a word's address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Node,
    Polygon,
    Disk,
    Sphere,
    Cone,
    Quadric,
    Solid,
}

impl Kind {
    pub const ALL: [Self; 7] =
        [Self::Node, Self::Polygon, Self::Disk, Self::Sphere, Self::Cone, Self::Quadric, Self::Solid];

    pub fn link(self, address: usize) -> u32 {
        (address as u32) << 3 | self as u32
    }
}

pub const NO_LINK: u32 = u32::MAX;

/// A link has 29 bits for the address.
pub const MAX_WORDS: usize = 1 << 29;

/// The bits of `Polygon::flags`.
pub const TEST_PLANES: u32 = 1;
pub const TEST_EDGES: u32 = 2;
pub const TEST_CROSSINGS: u32 = 4;
pub const TEST_ANGLE: u32 = 8;
pub const WITH_NORMALS: u32 = 16;
pub const WITH_SHORTCUTS: u32 = 32;
pub const WITH_COLORS: u32 = 64;
pub const FRONT_ONLY: u32 = 128;
pub const BACK_ONLY: u32 = 256;
pub const DROPS_X: u32 = 512;

/// `Vertex::step`. A shortcut has in its place the number of steps that it skips, which is larger.
pub const STEP_START: u32 = 0;
pub const STEP_EDGE: u32 = 1;

/// `CastHit::outcome`. A new buffer holds zeros, so what the kernel never wrote counts as not done.
pub const NOT_DONE: u32 = 0;
pub const MISSED: u32 = 1;
pub const FIRST_OBJECT: u32 = 2;

/// Pixels are traced in square blocks with this side.
pub const BLOCK_SIDE: u32 = 8;
pub const BLOCK_PIXELS: usize = (BLOCK_SIDE * BLOCK_SIDE) as usize;

/// Stands in for infinity in the kernel.
pub const FAR: f64 = 1e15;

pub struct Field {
    pub name: &'static str,
    pub offset: usize,
    pub size: usize,
    pub wgsl_type: &'static str,
}

pub struct Record {
    pub name: &'static str,
    pub size: usize,
    pub fields: &'static [Field],
}

trait FieldType {
    const WGSL: &'static str;
}

macro_rules! field_types {
    ($($rust:ty => $wgsl:literal),*) => {
        $(impl FieldType for $rust { const WGSL: &'static str = $wgsl; })*
    };
}

field_types!(f32 => "f32", u32 => "u32", Vec2 => "vec2f", Vec3 => "vec3f", UVec2 => "vec2u", UVec3 => "vec3u", UVec4 => "vec4u", Vec4 => "vec4f", [Vec4; MAX_CUTS] => "array");

/// Declares the structs, and a list that describes them. `+ n` pads a struct with n 32-bit zeros.
macro_rules! records {
    ($(#[$attribute:meta])? $list:ident: $($name:ident { $($field:ident: $type:ty),* } $(+ $padding:literal)?)*) => {
        $(
            #[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
            #[repr(C)]
            pub struct $name {
                $(pub $field: $type,)*
                $(pub padding: [u32; $padding],)?
            }
        )*
        $(#[$attribute])?
        pub const $list: &[Record] = &[$(Record {
            name: stringify!($name),
            size: size_of::<$name>(),
            fields: &[$(Field {
                name: stringify!($field),
                offset: std::mem::offset_of!($name, $field),
                size: size_of::<$type>(),
                wgsl_type: <$type>::WGSL,
            }),*],
        }),*];
    };
}

// The kernel reads these from the scene's words, through generated `load_` functions.
records! { SCENE_RECORDS:
    Node { corner: Vec3, step_x: f32, low: UVec3, step_y: f32, high: UVec3, step_z: f32, children: UVec4 }
    PlainNode { min_x: Vec4, min_y: Vec4, min_z: Vec4, max_x: Vec4, max_y: Vec4, max_z: Vec4, children: UVec4 }
    Header { anchor: Vec3, rank: u32, residual: Vec3, size: f32, material: u32, object: u32 } + 2
    Plane { normal: Vec3, offset: f32 }
    Polygon { normal: Vec3, offset: f32, warp: f32, step_count: u32, edge_count: u32, flags: u32 }
    Vertex { position: Vec3, step: u32 }
    Shortcut { reach: UVec3, step: u32 }
    EdgePlane { normal: Vec3, offset: f32 }
    EdgeEquation { equation: Vec3 } + 1
    VertexValue { value: Vec3 } + 1
    Disk { normal: Vec3, offset: f32, u: Vec3, u_offset: f32, v: Vec3, v_offset: f32 }
    Cone { axis: Vec3, half_height: f32, slope: f32, inside_only: u32 } + 2
    Quadric {
        local_x: Vec3, diagonal_x: f32,
        local_y: Vec3, diagonal_y: f32,
        local_z: Vec3, diagonal_z: f32,
        linear: Vec3, constant: f32,
        clip_x: Vec3, clip_min_x: f32,
        clip_y: Vec3, clip_min_y: f32,
        clip_z: Vec3, clip_min_z: f32,
        clip_max: Vec3, inside_only: u32
    }
    Solid { low: Vec3, root: u32, high: Vec3, slots: u32 }
    Implicit { anchor: Vec3, constant: f32, diagonal: Vec3, negative: u32, linear: Vec3, positive: u32 }
    Axes { x: Vec3, gap_1: u32, y: Vec3, gap_2: u32, z: Vec3 } + 1
    Fill { translation: Vec3, next: u32, slot: u32 } + 3
    Lattice {
        origin: Vec3, height: f32,
        across: Vec2, up: Vec2,
        counts: Vec3, is_hexagonal: u32,
        low: Vec3, table: u32,
        high: Vec3, outer: u32
    }
    Interior { object: u32, material: u32, substance: u32 } + 1
    Material {
        color: Vec3, transmit: f32,
        diffuse: f32, highlight: f32, shininess: f32, metallic: f32,
        reflect: f32, ior: f32, coverage: f32
    } + 1
}

// The record of `display.wgsl`.
records! { #[cfg(test)] DISPLAY_RECORDS:
    Conversion {
        grid: UVec2, scatter_steps: UVec2, first_texel: UVec2,
        first_place: u32, samples_done: u32, samples: f32, show: u32,
        near: f32, far: f32
    }
}

// These have bindings of their own.
records! { #[cfg(test)] BOUND_RECORDS:
    Light { anchor: Vec3, is_distant: u32, residual: Vec3, spread: f32, color: Vec3 } + 1
    CastRay {
        base: Vec3, two: u32,
        offset: Vec3, enter_slack: f32,
        direction: Vec3, leave_slack: f32,
        direction_residual: Vec3, gap: u32,
        enter_normal: Vec3, enter: f32,
        leave_normal: Vec3, leave: f32
    }
    CastHit { normal: Vec3, outcome: u32, slide: f32, t: f32, substance: u32, material: u32 }
    PixelSum { value: Vec3, samples_done: u32 }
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
        size: Vec2, sample_position: Vec2,
        region_start: UVec2, region_end: UVec2,
        sample_index: u32, sample_weight: f32, first_place: u32, block_count: u32,
        first_slot: u32, two: u32, detail: u32, cut_count: u32,
        grid: UVec2, scatter_steps: UVec2,
        headlight: f32, gap_1: u32, gap_2: UVec2,
        cuts: [Vec4; MAX_CUTS]
    }
}

/// Splits a point into the nearest f32 point and what is left over.
pub fn split(point: glam::DVec3) -> (Vec3, Vec3) {
    let anchor = point.as_vec3();
    (anchor, (point - anchor.as_dvec3()).as_vec3())
}
