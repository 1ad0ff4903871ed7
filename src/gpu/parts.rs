//! Everything that the kernel's source is made of.

use super::layout::{
    FIRST_OBJECT, INSTANCE_TAG, IS_BLOCKY, IS_MASK, IS_SRGB, MISSED, PIECE_TAG, SAMPLES_AT_ONCE,
    SCENE_RECORDS, SOLID_TAG,
};
use super::tuning::Tuning;
use crate::bvh::BVH_PART;
use crate::csg::SOLID_PART;
use crate::geometry::{GEOMETRY_PART, KernelPart, shaders};
use crate::render::MOST_FORKS;
use crate::scene::{MAX_CUTS, MAX_GRID_LINES, Settings, TRANSPARENT, Wrap};
use crate::shapes::{KINDS, MESH_PART};

const TRACER_PART: KernelPart = KernelPart {
    shaders: shaders![
        "scene/material",
        "render/intersection",
        "render/traverse",
        "render/interaction",
        "render/offset",
        "render/grid_lines",
        "render/media",
        "render/sampler",
        "render/lights/environment",
        "render/integrators/whitted",
        "render/pixel",
        "kernels/stack",
        "kernels/leaf",
        "kernels/slide",
        "kernels/experiments",
        "kernels/block_order",
        "kernels/render",
        "kernels/cast"
    ],
    records: SCENE_RECORDS,
    constants: &[
        ("KIND_SOLID", SOLID_TAG),
        ("KIND_INSTANCE", INSTANCE_TAG),
        ("KIND_PIECE", PIECE_TAG),
        ("MAX_CUTS", MAX_CUTS as u32),
        ("MAX_GRID_LINES", MAX_GRID_LINES as u32),
        ("SAMPLES_AT_ONCE", SAMPLES_AT_ONCE as u32),
        ("MAX_DEPTH", Settings::MAX_DEPTH),
        ("MOST_FORKS", MOST_FORKS),
        ("MISSED", MISSED),
        ("FIRST_OBJECT", FIRST_OBJECT),
        ("TRANSPARENT", TRANSPARENT),
    ],
};

const TEXTURE_PART: KernelPart = KernelPart {
    shaders: shaders!["render/texture", "render/texture_filter"],
    records: &[],
    constants: &[
        ("IS_SRGB", IS_SRGB),
        ("IS_BLOCKY", IS_BLOCKY),
        ("IS_MASK", IS_MASK),
        ("WRAP_REPEAT", Wrap::Repeat as u32),
        ("WRAP_MIRROR", Wrap::Mirror as u32),
    ],
};

const PATH_PART: KernelPart = KernelPart {
    shaders: shaders![
        "render/integrators/path",
        "render/bsdf",
        "render/lights/emitter",
        "scene/distribution"
    ],
    records: &[],
    constants: &[],
};

/// Files whose functions replace their namesakes, each with the choice that brings it in.
const VARIANT_SHADERS: &[(&str, &str)] = shaders!["variants/textbook", "variants/ray_queries"];

pub fn variant_shaders(tuning: &Tuning) -> impl Iterator<Item = (&'static str, &'static str)> + use<> {
    VARIANT_SHADERS
        .iter()
        .zip([tuning.textbook, tuning.ray_queries])
        .filter_map(|(&shader, is_on)| is_on.then_some(shader))
}

pub fn parts() -> impl Iterator<Item = KernelPart> + Clone {
    [GEOMETRY_PART, BVH_PART].into_iter().chain(KINDS.iter().map(|kind| kind.kernel)).chain([
        MESH_PART,
        SOLID_PART,
        TRACER_PART,
        TEXTURE_PART,
        PATH_PART,
    ])
}

/// Each shader's path in `shaders/`, and its text. No two have the same file name.
pub fn built_in_shaders() -> impl Iterator<Item = (&'static str, &'static str)> + Clone {
    common_shaders().chain(VARIANT_SHADERS.iter().copied())
}

/// Those that every kernel has.
pub fn common_shaders() -> impl Iterator<Item = (&'static str, &'static str)> + Clone {
    parts().flat_map(|part| part.shaders.iter().copied())
}

/// Whether a shader is for meshes, solids or paths, and a kernel for these `kinds` of link has none.
pub fn is_unused(path: &str, kinds: u32, has_paths: bool) -> bool {
    let has_it = |part: &KernelPart| part.shaders.iter().any(|shader| shader.0 == path);
    [
        (MESH_PART, kinds & 1 << PIECE_TAG != 0),
        (SOLID_PART, kinds & 1 << SOLID_TAG != 0),
        (PATH_PART, has_paths),
    ]
    .iter()
    .any(|(part, is_used)| !is_used && has_it(part))
}

/// The functions that call on much other code, each with whether a kernel can reach it.
pub fn entrances(has_whitted: bool, has_maps: bool, has_panorama: bool) -> [(&'static str, bool); 3] {
    [("radiance", has_whitted), ("apply_textures", has_maps), ("smooth_panorama", has_panorama)]
}
