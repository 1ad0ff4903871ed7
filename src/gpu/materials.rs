//! The materials as the kernel reads them, and the table of the media that glass is made of.

use super::layout::MaterialRecord;
use crate::geometry::{NO_LINK, RecordWriter, words_of};
use crate::scene::SceneMaterial;

pub const MATERIAL_WORDS: usize = words_of::<MaterialRecord>();

/// A medium's number is one byte, and 0 is air. Further indices of refraction take the nearest of these.
const MOST_MEDIA: usize = 256;

/// Writes the materials and then the table. Returns the table's address.
pub fn pack_materials(materials: &[SceneMaterial], writer: &mut RecordWriter) -> usize {
    let mut iors = vec![1.0];
    for material in materials {
        if material.is_transparent() && iors.len() < MOST_MEDIA && !iors[1..].contains(&material.ior) {
            iors.push(material.ior);
        }
        let gap = |&medium: &usize| (iors[medium] - material.ior).abs();
        let medium =
            material.is_transparent().then(|| (1..iors.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))));
        writer.push(material_record(material, medium.flatten().unwrap_or(0) as u32));
    }
    let address = writer.address();
    writer.push_table(iors.into_iter().map(|ior| (ior as f32).to_bits()));
    address
}

fn material_record(material: &SceneMaterial, medium: u32) -> MaterialRecord {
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
        inner_color: material.graphed.map_or(glam::Vec3::ZERO, |graphed| graphed.inner_color.as_vec3()),
        ruling: material.graphed.map_or(NO_LINK, |graphed| graphed.ruling as u32),
    }
}
