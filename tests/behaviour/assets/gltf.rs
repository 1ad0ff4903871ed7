//! glTF files, written here from the standard.

use glam::DVec3;
use quadray::{Backend, InsideTest, Integrator, RenderOptions, Scene, Show};
use serde_json::{Value, json};

use super::{SQUARE, color_at, placed};
use crate::support::*;
use crate::textures::QUARTERS;

pub struct Asset {
    json: Value,
    bytes: Vec<u8>,
}

impl Asset {
    /// Its positions and coordinates are interleaved. Material 0 is a matte white.
    pub fn square() -> Self {
        let vertices = SQUARE.map(|[x, y, z]| [x, y, z, 0.5 + 0.5 * x, 0.5 - 0.5 * y]);
        let bytes = [bytemuck::cast_slice(&vertices), &[0u8, 1, 2, 0, 2, 3, 0, 0][..]].concat();
        let json = json!({
            "asset": { "version": "2.0" },
            "scenes": [{ "nodes": [0] }, {}],
            "nodes": [{ "mesh": 0 }],
            "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "TEXCOORD_0": 1 }, "indices": 2, "material": 0 }] }],
            "materials": [{ "pbrMetallicRoughness": { "metallicFactor": 0 } }],
            "accessors": [
                { "bufferView": 0, "componentType": 5126, "type": "VEC3", "count": 4 },
                { "bufferView": 0, "byteOffset": 12, "componentType": 5126, "type": "VEC2", "count": 4 },
                { "bufferView": 1, "componentType": 5121, "type": "SCALAR", "count": 6 },
            ],
            "bufferViews": [{ "buffer": 0, "byteLength": 80, "byteStride": 20 }, { "buffer": 0, "byteOffset": 80, "byteLength": 6 }],
            "buffers": [{ "byteLength": 88 }],
            "textures": [{ "source": 0 }],
            "images": [{ "uri": "four%20colors.png" }],
        });
        Self { json, bytes }
    }

    /// `path` is a JSON pointer, whose last key need not be there yet.
    fn with(mut self, path: &str, value: Value) -> Self {
        let (parent, key) = path.rsplit_once('/').unwrap();
        self.json.pointer_mut(parent).unwrap()[key] = value;
        self
    }

    pub fn glb(&self) -> Vec<u8> {
        let text = self.json.to_string();
        let text = format!("{text:0$}", text.len().next_multiple_of(4));
        let word = |number: usize| (number as u32).to_le_bytes();
        let length = 28 + text.len() + self.bytes.len();
        [
            &b"glTF"[..],
            &word(2),
            &word(length),
            &word(text.len()),
            b"JSON",
            text.as_bytes(),
            &word(self.bytes.len()),
            b"BIN\0",
            &self.bytes,
        ]
        .concat()
    }

    pub fn text(self) -> String {
        let uri = format!(
            "data:application/octet-stream,{}",
            String::from_iter(self.bytes.iter().map(|byte| format!("%{byte:02x}")))
        );
        self.with("/buffers/0/uri", uri.into()).json.to_string()
    }
}

fn with_picture() -> Folder {
    let folder = Folder::new();
    four_colors().save(folder.path("four colors.png")).unwrap();
    folder
}

#[test]
fn nodes_are_instances_that_take_their_parents_transforms() {
    let folder = Folder::new();
    let half = 0.5f64.sqrt();
    let nodes = json!([
        { "children": [1, 2], "translation": [10, 0, 0], "rotation": [0, 0, half, half], "scale": [2, 1, 1] },
        { "mesh": 0, "translation": [3, 0, 0] },
        { "mesh": 0, "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, -1, 0, 0, 5, 0, 1] },
    ]);
    let asset = Asset::square().with("/nodes", nodes);
    // The first covers 9 < x < 11 and 4 < y < 8, and the second 4 < x < 6 and -2 < y < 2.
    let rays =
        [[10.9, 7.9], [10.9, 3.9], [4.1, -1.9], [3.9, 0.0]].map(|[x, y]| ray([x, y, 10.0], [0.0, 0.0, -1.0]));
    let hits = |scene: &Scene, backend| {
        Vec::from_iter(
            cast(scene, backend, InsideTest::Auto, &rays)
                .iter()
                .map(|hit| hit.map(|hit| (hit.t.round(), hit.object))),
        )
    };
    for (name, bytes, backend) in
        [("a.glb", asset.glb(), Backend::Gpu), ("a.gltf", asset.text().into_bytes(), Backend::Cpu)]
    {
        assert_eq!(hits(&folder.scene(name, bytes), backend), [Some((8.0, 0)), None, Some((12.0, 1)), None]);
        assert_eq!(
            hits(&placed(&folder, name, "scale = [1, 1, 2]"), backend),
            [Some((6.0, 0)), None, Some((14.0, 0)), None]
        );
    }
}

#[test]
fn strips_fans_and_sparse_accessors_give_their_triangles() {
    let covered = |asset: Asset| {
        let rays = [[0.5, -0.4], [-0.5, 0.4], [-0.9, 0.95]].map(|[x, y]| ray([x, y, 10.0], [0.0, 0.0, -1.0]));
        Vec::from_iter(
            cast(&Folder::new().scene("a.glb", asset.glb()), Backend::Cpu, InsideTest::Auto, &rays)
                .iter()
                .map(Option::is_some),
        )
    };
    let primitive = |mode: u32| json!([{ "attributes": { "POSITION": 0 }, "mode": mode }]);
    assert_eq!(covered(Asset::square().with("/meshes/0/primitives", primitive(6))), [true; 3]);
    // The strip is 0 1 2 and 1 3 2, which leaves out the left quarter.
    assert_eq!(covered(Asset::square().with("/meshes/0/primitives", primitive(5))), [true, false, true]);
    // Vertex 3 takes the place of vertex 0, and so leaves no second triangle.
    let sparse = json!({ "count": 1, "indices": { "bufferView": 1, "byteOffset": 5, "componentType": 5121 }, "values": { "bufferView": 0 } });
    assert_eq!(covered(Asset::square().with("/accessors/0/sparse", sparse)), [true, false, false]);
}

#[test]
fn base_colour_emission_and_alpha_are_drawn() {
    let folder = with_picture();
    let texture = json!({ "index": 0 });
    let pbr = |factor: [f64; 4]| json!({ "metallicFactor": 0, "baseColorFactor": factor, "baseColorTexture": texture });
    let glowing = json!({
        "pbrMetallicRoughness": { "metallicFactor": 0, "baseColorFactor": [0, 0, 0, 1] }, "emissiveFactor": [1, 0.5, 1], "emissiveTexture": texture,
        "extensions": { "KHR_materials_emissive_strength": { "emissiveStrength": 4 } },
    });
    let tint = DVec3::new(1.0, 0.5, 1.0);
    // Each has the factors of the first three quarters and of the transparent one.
    for (material, factors) in [
        (json!({ "pbrMetallicRoughness": pbr([1.0, 0.5, 1.0, 0.1]) }), [1.0, 1.0]),
        (json!({ "pbrMetallicRoughness": pbr([1.0, 0.5, 1.0, 0.25]), "alphaMode": "BLEND" }), [0.25, 0.0]),
        (json!({ "pbrMetallicRoughness": pbr([1.0, 0.5, 1.0, 0.6]), "alphaMode": "MASK" }), [1.0, 0.0]),
        (
            json!({ "pbrMetallicRoughness": pbr([1.0, 0.5, 1.0, 0.6]), "alphaMode": "MASK", "alphaCutoff": 0.7 }),
            [0.0, 0.0],
        ),
        (glowing, [4.0, 4.0]),
    ] {
        folder.write("a.glb", Asset::square().with("/materials", json!([material])).glb());
        let scene = placed(&folder, "a.glb", "");
        for backend in BACKENDS {
            let mut renderer = renderer(&scene, backend, InsideTest::Auto);
            for ([x, y], color) in QUARTERS {
                let found = vector(
                    draw(&mut renderer, &from_above([1, 1], [0.5 * x, 0.5 * y], 1e-3, Show::Shaded))
                        .pixel(0, 0),
                );
                let expected = factors[usize::from(color == DVec3::ONE)] * tint * color;
                assert!(found.abs_diff_eq(expected, 1e-4), "{backend:?}, {material} at {x}, {y}: {found}");
            }
        }
    }
    folder.write("a.glb", Asset::square().glb());
    assert_eq!(
        color_at(&placed(&folder, "a.glb", "material.texture = 'four colors.png'"), Backend::Cpu, [0.5, 0.5]),
        DVec3::Y
    );
}

/// The picture's blue quarter is a smooth metal, and its green one a rough plastic.
#[test]
fn a_map_of_metal_and_roughness_makes_a_mirror_in_one_place_and_not_in_another() {
    let folder = with_picture();
    folder.write(
        "a.glb",
        Asset::square()
            .with("/materials/0/pbrMetallicRoughness", json!({ "metallicRoughnessTexture": { "index": 0 } }))
            .glb(),
    );
    let lamp =
        "[[object]]\ntype = 'disk'\ncenter = [0, 0, 22]\nradius = 1\nmaterial = { color = 0, emit = 10 }";
    let scene = placed(&folder, "a.glb", lamp);
    for (backend, integrator) in
        BACKENDS.into_iter().flat_map(|backend| [(backend, Integrator::Whitted), (backend, Integrator::Path)])
    {
        let mut renderer = renderer(&scene, backend, InsideTest::Auto);
        let [metal, plastic] = [-0.5, 0.5].map(|at| {
            let mut options = from_above([1, 1], [at, at], 1e-3, Show::Shaded);
            (options.integrator, options.samples) = (Some(integrator), Some(16));
            draw(&mut renderer, &options).pixel(0, 0)[0]
        });
        assert!(
            (metal - 10.0).abs() < 0.1 && plastic < 1.01,
            "{backend:?}, {integrator:?}: {metal}, {plastic}"
        );
    }
}

#[test]
fn the_first_camera_is_the_scene_s() {
    let lens = json!([{ "type": "perspective", "perspective": { "yfov": 2.0 * 0.5f64.atan(), "znear": 0.1, "aspectRatio": 0.25 } }]);
    let asset = Asset::square()
        .with("/cameras", lens)
        .with("/nodes", json!([{ "mesh": 0, "children": [1] }, { "camera": 0, "translation": [0, 1, 6] }]));
    let mut options = RenderOptions::default();
    options.show = Show::Id;
    let picture = render(&Folder::new().scene("a.glb", asset.glb()), Backend::Cpu, &options);
    // At the distance 4 it sees from y = 3 down to -1.
    assert_eq!((picture.width(), picture.height()), (180, 720));
    assert_eq!([0, 359, 360, 719].map(|row| picture.pixel(90, row)[0]), [-1.0, -1.0, 0.0, 0.0]);
}

#[test]
fn what_is_not_drawn_gets_one_warning_and_nothing_is_fetched() {
    let line = json!({ "attributes": { "POSITION": 0 }, "mode": 1 });
    let square = json!({ "attributes": { "POSITION": 0, "TEXCOORD_0": 1 }, "indices": 2, "material": 0 });
    let asset = Asset::square()
        .with("/meshes/0/primitives", json!([line, square, line]))
        .with("/extensionsUsed", json!(["KHR_materials_sheen", "KHR_texture_transform"]))
        .with("/images/0/uri", "https://textures.invalid/four.png".into())
        .with("/materials/0/pbrMetallicRoughness/baseColorTexture", json!({ "index": 0 }));
    let scene = Folder::new().scene("a.glb", asset.glb());
    let expected = ["KHR_materials_sheen is not drawn", "lines and points", "is no local file"];
    assert!(
        scene.warnings().len() == 3
            && scene.warnings().iter().zip(expected).all(|(line, words)| line.contains(words)),
        "{:?}",
        scene.warnings()
    );
}

/// Each file's name, its bytes, and some words of its error.
pub fn unbacked() -> impl Iterator<Item = (&'static str, Vec<u8>, &'static str)> {
    let huge = json!(4_000_000_000_000u64);
    // A JPEG file's header, which says that it is 65,000 pixels square.
    let mut jpeg = std::io::Cursor::new(Vec::new());
    image::RgbImage::new(8, 8).write_to(&mut jpeg, image::ImageFormat::Jpeg).unwrap();
    let mut jpeg = jpeg.into_inner();
    let frame = jpeg.windows(2).position(|pair| pair == [0xff, 0xc0]).unwrap();
    jpeg[frame + 5..][..4].copy_from_slice(&[0xfd, 0xe8, 0xfd, 0xe8]);
    let uri =
        format!("data:image/jpeg,{}", String::from_iter(jpeg.iter().map(|byte| format!("%{byte:02x}"))));
    let textured =
        || Asset::square().with("/materials/0/pbrMetallicRoughness/baseColorTexture", json!({ "index": 0 }));
    [
        (
            Asset::square().with("/accessors/0/count", huge.clone()),
            "accessors[0]: it counts 4000000000000 values",
        ),
        (
            Asset::square()
                .with("/accessors/2/count", huge.clone())
                .with("/accessors/2/bufferView", Value::Null),
            "has no buffer view",
        ),
        (textured().with("/accessors/1/count", 3.into()), "fewer values"),
        (Asset::square().with("/accessors/0/count", 3.into()), "it names vertex 3"),
        (Asset::square().with("/accessors/0/byteOffset", u64::MAX.into()), "holds 0"),
        (Asset::square().with("/bufferViews/0/byteLength", huge.clone()), "bufferViews[0]"),
        (Asset::square().with("/buffers/0/byteLength", huge), "at most 1 GiB"),
        (Asset::square().with("/buffers/0/byteLength", 1_000_000_000.into()), "cut short"),
        (Asset::square().with("/buffers/0/uri", "/dev/zero".into()), "cannot find"),
        (Asset::square().with("/buffers/0/uri", "https://buffers.invalid/a.bin".into()), "no local file"),
        (Asset::square().with("/nodes/0/mesh", 7.into()), "meshes[7]"),
        (Asset::square().with("/nodes/0/children", json!([0])), "its own descendant"),
        (
            Asset::square().with("/extensionsRequired", json!(["KHR_draco_mesh_compression"])),
            "without compression",
        ),
        (textured().with("/images/0/uri", uri.into()), "images[0]: the picture is"),
    ]
    .into_iter()
    .map(|(asset, cause)| ("a.glb", asset.glb(), cause))
}
