//! The materials as the kernel reads them, with their textures and UV mappings, and the table of the media that glass is made of.

use glam::{DMat3, UVec2};

use super::images::PackedImages;
use super::layout::{IS_BLOCKY, IS_MASK, IS_SRGB, MaterialRecord, TextureRecord, UvMappingRecord};
use crate::bvh::Space;
use crate::geometry::{NO_LINK, RecordWriter, split, words_of};
use crate::scene::{Map, SceneMaterial, Texture, UvMapping};

pub const MATERIAL_WORDS: usize = words_of::<MaterialRecord>();

/// A medium's number is one byte, and 0 is air. Further indices of refraction take the nearest of these.
const MOST_MEDIA: usize = 256;

/// The index of refraction of each medium.
struct MediaTable(Vec<f64>);

impl MediaTable {
    fn of(materials: &[SceneMaterial]) -> Self {
        let mut iors = vec![1.0];
        for material in materials.iter().filter(|material| material.is_transparent()) {
            if iors.len() < MOST_MEDIA && !iors[1..].contains(&material.ior) {
                iors.push(material.ior);
            }
        }
        Self(iors)
    }

    fn medium_of(&self, material: &SceneMaterial) -> u32 {
        let gap = |&medium: &usize| (self.0[medium] - material.ior).abs();
        let media = (1..self.0.len()).take_while(|_| material.is_transparent());
        media.min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(0) as u32
    }
}

/// The kernel's list of media, for some of the `materials` of glass, innermost first.
pub fn media_list(materials: &[SceneMaterial], listed: &[u32]) -> u32 {
    if listed.is_empty() {
        return 0;
    }
    let table = MediaTable::of(materials);
    listed.iter().rev().fold(0, |list, &index| list << 8 | table.medium_of(&materials[index as usize]))
}

/// Writes the materials, their textures and then the table. Returns the table's address.
pub fn pack_materials(materials: &[SceneMaterial], images: &PackedImages, writer: &mut RecordWriter) -> u32 {
    let (media, mut textures) = (MediaTable::of(materials), Vec::new());
    let first_texture = writer.address() + materials.len() * MATERIAL_WORDS;
    for material in materials {
        let maps = (first_texture + textures.len() * words_of::<TextureRecord>()) as u32;
        writer.push(material_record(material, media.medium_of(material), maps));
        textures.extend(Map::ALL.into_iter().filter_map(|map| material.map(map)));
    }
    textures.into_iter().for_each(|texture| writer.push(texture_record(texture, images)));
    writer.push_table(media.0.into_iter().map(|ior| (ior as f32).to_bits()))
}

/// A bit for each map that it has.
pub fn map_bits(material: &SceneMaterial) -> u32 {
    Map::ALL.into_iter().filter(|&map| material.map(map).is_some()).map(|map| 1 << map as u32).sum()
}

fn texture_record(texture: &Texture, images: &PackedImages) -> TextureRecord {
    let (image, map) = (&texture.image, DMat3::from(texture.picture_from_surface).as_mat3());
    let flags = [(image.is_srgb, IS_SRGB), (texture.is_blocky, IS_BLOCKY), (texture.is_mask, IS_MASK)];
    TextureRecord {
        to_x: map.row(0),
        levels: images.address_of(image),
        to_y: map.row(1),
        last_level: image.levels.len() as u32 - 1,
        color: texture.color.as_vec3(),
        flags: flags.into_iter().map(|(is_set, flag)| u32::from(is_set) * flag).sum(),
        size: image.size,
        wrap: UVec2::from(texture.wrap.map(|wrap| wrap as u32)),
    }
}

/// Returns its address.
pub fn pack_uv_mapping(uv_mapping: &UvMapping, space: &Space, writer: &mut RecordWriter) -> u32 {
    let (address, (anchor, residual)) = (writer.address() as u32, split(space.point(uv_mapping.origin)));
    writer.push(UvMappingRecord { anchor, mapping: uv_mapping.mapping as u32, residual, padding: [0] });
    writer.push_matrix(uv_mapping.mapping_from_world * space.unit);
    address
}

fn material_record(material: &SceneMaterial, medium: u32, maps: u32) -> MaterialRecord {
    // Whether a surface spawns rays must not change with the rounding.
    let keep_positive = |x: f64| if x > 0.0 { (x as f32).max(f32::MIN_POSITIVE) } else { 0.0 };
    MaterialRecord {
        color: material.color.as_vec3(),
        transmit: keep_positive(material.transmit),
        diffuse: material.diffuse as f32,
        highlight: material.highlight as f32,
        shininess: material.shininess as f32,
        metallic: material.metallic as f32,
        reflect: keep_positive(material.reflect),
        ior: material.ior as f32,
        coverage: material.coverage as f32,
        medium,
        emit: material.emit.as_vec3(),
        roughness: material.roughness as f32,
        maps,
        map_bits: map_bits(material),
        padding: [0; 2],
        inner_color: material.graphed.map_or(glam::Vec3::ZERO, |graphed| graphed.inner_color.as_vec3()),
        grid_lines: material.graphed.map_or(NO_LINK, |graphed| graphed.grid_lines as u32),
    }
}
