//! The textures' pictures and the panorama, which are written once, beside the meshes.

use std::collections::HashMap;
use std::sync::Arc;

use super::layout::PanoramaRecord;
use crate::geometry::RecordWriter;
use crate::scene::{Image, RadianceMap, Scene};

#[derive(Default)]
pub struct PackedImages {
    /// The address of each image's table of levels. The image is kept, so that no other takes its key.
    by_key: HashMap<usize, (Arc<Image>, u32)>,
    panorama: Option<(Arc<RadianceMap>, u32)>,
}

fn images_of(scene: &Scene) -> impl Iterator<Item = &Arc<Image>> {
    let maps = scene.objects.materials.iter().filter_map(|material| material.maps.as_deref());
    maps.flatten().flatten().map(|texture| &texture.image)
}

impl PackedImages {
    pub fn new(scene: &Scene, writer: &mut RecordWriter) -> Self {
        let mut by_key = HashMap::new();
        for image in images_of(scene) {
            by_key.entry(Arc::as_ptr(image).addr()).or_insert_with(|| {
                let write = |level: &Vec<_>| writer.push_table(level.iter().copied().map(u32::from_le_bytes));
                let levels: Vec<u32> = image.levels.iter().map(write).collect();
                (Arc::clone(image), writer.push_table(levels))
            });
        }
        let panorama = scene.panorama.as_ref().map(|panorama| {
            let map = &panorama.map;
            let [rows, columns] =
                [&map.rows, &map.columns].map(|sums| writer.push_table(sums.iter().map(|sum| sum.to_bits())));
            let address = writer.address() as u32;
            writer.push(PanoramaRecord { size: map.size, rows, columns });
            writer.push_table(map.texels.iter().copied());
            (Arc::clone(map), address)
        });
        Self { by_key, panorama }
    }

    pub fn holds_those_of(&self, scene: &Scene) -> bool {
        let held = self.panorama.as_ref().map(|(map, _)| Arc::as_ptr(map));
        images_of(scene).all(|image| self.by_key.contains_key(&Arc::as_ptr(image).addr()))
            && scene.panorama.as_ref().is_none_or(|panorama| held == Some(Arc::as_ptr(&panorama.map)))
    }

    pub fn address_of(&self, image: &Arc<Image>) -> u32 {
        self.by_key[&Arc::as_ptr(image).addr()].1
    }

    pub fn panorama(&self) -> u32 {
        self.panorama.as_ref().map_or(0, |panorama| panorama.1)
    }
}
