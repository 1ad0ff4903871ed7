//! The records and constants that Rust shares with the kernel.

use super::layout::{INSTANCE_TAG, IS_BLOCKY, IS_MASK, IS_SRGB, PIECE_TAG, SCENE_RECORDS, SOLID_TAG};
use crate::bvh::BVH_PART;
use crate::csg::SOLID_PART;
use crate::geometry::{GEOMETRY_PART, KernelPart};
use crate::render::MOST_FORKS;
use crate::scene::{MAX_CUTS, MAX_GRID_LINES, RANK_GLASS, RANK_OPAQUE, RenderSettings, Wrap};
use crate::shapes::{KINDS, MESH_PART};

const RENDER_PART: KernelPart = KernelPart {
    shaders: &[],
    records: SCENE_RECORDS,
    constants: &[
        ("KIND_SOLID", SOLID_TAG),
        ("KIND_INSTANCE", INSTANCE_TAG),
        ("KIND_PIECE", PIECE_TAG),
        ("MAX_CUTS", MAX_CUTS as u32),
        ("MAX_GRID_LINES", MAX_GRID_LINES as u32),
        ("MAX_DEPTH", RenderSettings::MAX_DEPTH),
        ("MOST_FORKS", MOST_FORKS),
        ("RANK_OPAQUE", RANK_OPAQUE),
        ("RANK_GLASS", RANK_GLASS),
        ("IS_SRGB", IS_SRGB),
        ("IS_BLOCKY", IS_BLOCKY),
        ("IS_MASK", IS_MASK),
        ("WRAP_REPEAT", Wrap::Repeat as u32),
        ("WRAP_MIRROR", Wrap::Mirror as u32),
    ],
};

pub fn parts() -> impl Iterator<Item = KernelPart> {
    let shapes = KINDS.iter().map(|kind| kind.kernel);
    [GEOMETRY_PART, BVH_PART, MESH_PART, SOLID_PART, RENDER_PART].into_iter().chain(shapes)
}
