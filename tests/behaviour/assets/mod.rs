//! STL and PLY, and files of every format as other programs write them.

mod gltf;
mod in_memory;

use glam::DVec3;
use quadray::{Backend, InsideTest, Mesh, Scene, Show};

use crate::support::*;
use crate::textures::QUARTERS;

const SQUARE: [[f32; 3]; 4] = [[-1.0, -1.0, 2.0], [1.0, -1.0, 2.0], [1.0, 1.0, 2.0], [-1.0, 1.0, 2.0]];
const HALVES: [[usize; 3]; 2] = [[0, 1, 2], [0, 2, 3]];

fn stl_text() -> String {
    let facet = |face: [usize; 3]| {
        let corners =
            face.map(|corner| SQUARE[corner]).map(|[x, y, z]| format!("  vertex {x:e} {y} {z}\n")).concat();
        format!("facet normal 0 0 1\n outer loop\n{corners} endloop\nendfacet\n")
    };
    format!("solid a square\n{}endsolid a square\n", HALVES.map(facet).concat())
}

fn stl_binary(header: &str, count: u32) -> Vec<u8> {
    let triangle = |face: [usize; 3]| {
        [bytemuck::cast_slice(&[[0.0; 3], SQUARE[face[0]], SQUARE[face[1]], SQUARE[face[2]]]), &[0u8; 2][..]]
            .concat()
    };
    [format!("{header:80}").into_bytes(), count.to_le_bytes().into(), HALVES.map(triangle).concat()].concat()
}

fn ply_header(format: &str, vertices: u64, faces: u64) -> String {
    format!(
        "ply\nformat {format} 1.0\nelement vertex {vertices}\nproperty float x\nproperty float y\nproperty float z\nelement face {faces}\nproperty list uint int vertex_indices\nend_header\n"
    )
}

fn ply_text() -> String {
    ply_header("ascii", 4, 2) + "-1. -1 2\n1 -1 .2e1\n\n1 1 2\n-1 1 +2\n3 0 1 2\n3 0 2 3\n"
}

fn ply_binary(is_big: bool) -> Vec<u8> {
    let words = SQUARE.as_flattened().iter().map(|x| x.to_bits()).chain([3, 0, 1, 2, 3, 0, 2, 3]);
    let body = words.flat_map(|word| if is_big { word.to_be_bytes() } else { word.to_le_bytes() });
    ply_header(if is_big { "binary_big_endian" } else { "binary_little_endian" }, 4, 2)
        .bytes()
        .chain(body)
        .collect()
}

/// What is seen straight down at a point, in even light.
pub fn color_at(scene: &Scene, backend: Backend, at: [f64; 2]) -> DVec3 {
    vector(render(scene, backend, &from_above([1, 1], at, 1e-3, Show::Shaded)).pixel(0, 0))
}

/// A file as one object of a scene in which a matte surface shows its own colour.
pub fn placed(folder: &Folder, name: &str, keys: &str) -> Scene {
    let light =
        "environment = { background = 0, ambient = 1 }\nlight = [{ position = [0, 0, 99], color = 0 }]";
    folder.scene("placed.toml", format!("{light}\n[[object]]\ntype = 'mesh'\nfile = '{name}'\n{keys}"))
}

#[test]
fn every_form_of_stl_and_ply_gives_the_same_faces_alone_and_in_a_scene() {
    let folder = Folder::new();
    let two_solids = stl_text().replace("endfacet\nfacet", "endfacet\nendsolid\nsolid\nfacet");
    let files = [
        ("a.stl", stl_text().into_bytes()),
        ("a.STL", format!("\u{feff}{}", stl_text().to_uppercase().replace('\n', "\r\n")).into_bytes()),
        (
            "a.stl",
            two_solids.replace("a square", "Würfel").replace("0 0 1\n", "-1.#IND nan nan\n").into_bytes(),
        ),
        ("a.stl", stl_text().replace("1e0 1 2", "0,1D+01 1,0 20.d-1").into_bytes()),
        ("a.stl", stl_binary("", 2)),
        ("a.stl", stl_binary("solid, though binary", 2)),
        ("a.stl", stl_binary("", 0)),
        ("a.stl", [stl_binary("solid", 2), vec![0; 77]].concat()),
        ("a.ply", ply_text().into_bytes()),
        ("a.ply", ply_text().replace("1.0\n", "1.0\nMade by a scanner\n").replace('\n', "\r\n").into_bytes()),
        ("a.ply", ply_binary(false)),
        ("a.ply", ply_binary(true)),
    ];
    let rays = [[0.5, -0.5], [-0.5, 0.5], [1.5, 0.0]].map(|[x, y]| ray([x, y, 10.0], [0.0, 0.0, -1.0]));
    for (index, (name, bytes)) in files.into_iter().enumerate() {
        let hits = |scene: &Scene| {
            Vec::from_iter(
                cast(scene, Backend::Cpu, InsideTest::Auto, &rays)
                    .iter()
                    .flatten()
                    .map(|hit| (hit.t, hit.object, hit.face)),
            )
        };
        let alone = folder.scene(name, bytes);
        assert_eq!(
            (hits(&alone), alone.warnings().len()),
            (vec![(8.0, 0, Some(0)), (8.0, 1, Some(1))], 0),
            "{index}"
        );
        assert_eq!(
            hits(&placed(&folder, name, "translate = [0, 0, 1]")),
            [(7.0, 0, Some(0)), (7.0, 0, Some(1))],
            "{index}"
        );
        assert_eq!(Mesh::load(folder.path(name)).unwrap().face_count(), 2);
    }
    for text in [stl_text(), ply_text()] {
        assert!(Outcome::of(folder.command("info -"), text.as_bytes()).text().contains("polygons"));
    }
}

#[test]
fn a_ply_file_has_colours_on_its_vertices_or_faces_or_a_texture() {
    let folder = Folder::new();
    four_colors().save(folder.path("four.png")).unwrap();
    let file = |comment: &str, vertex: &str, face: &str, values: [&str; 4], corners: &str| {
        let vertices = String::from_iter(
            SQUARE.iter().zip(values).map(|([x, y, z], more)| format!("{x} {y} {z} {more}\n")),
        );
        let header = ply_header("ascii", 4, 1)
            .replace("z\n", &format!("z\n{vertex}"))
            .replace("indices\n", &format!("indices\n{face}{comment}"));
        folder.write("a.ply", format!("{header}{vertices}4 0 1 2 3 {corners}\n"));
        placed(&folder, "a.ply", "")
    };
    let (rgb, named) =
        ("property uchar red\nproperty uchar green\nproperty uchar blue\n", "comment TextureFile four.png\n");
    // 188 is 0.503 in linear light.
    for scene in [file("", rgb, "", ["255 188 0"; 4], ""), file("", "", rgb, [""; 4], "255 188 0")] {
        assert!(color_at(&scene, Backend::Cpu, [0.2, 0.3]).abs_diff_eq(DVec3::new(1.0, 0.503, 0.0), 1e-3));
    }
    for scene in [
        file(named, "property float s\nproperty float t\n", "", ["0 0", "1 0", "1 1", "0 1"], ""),
        file(named, "", "property list uchar float texcoord\n", [""; 4], "8 0 0 1 0 1 1 0 1"),
    ] {
        QUARTERS.iter().for_each(|&([x, y], color)| {
            assert!(color_at(&scene, Backend::Cpu, [0.5 * x, 0.5 * y]).abs_diff_eq(color, 1e-6))
        });
    }
}

#[test]
fn a_number_that_its_ply_type_cannot_hold_is_refused_at_its_line() {
    let header = "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty uchar z\n\
        element face 1\nproperty list uchar int vertex_indices\nend_header\n";
    for (z, line) in [(255, None), (256, Some(11)), (-1, Some(11))] {
        let folder = Folder::new();
        let path = folder.write("a.ply", format!("{header}0 0 0\n1 0 {z}\n0 1 0\n3 0 1 2\n"));
        assert_eq!(Scene::load(path).err().map(|error| error.position().unwrap().line), line);
    }
}

#[test]
fn a_file_that_is_cut_short_anywhere_is_refused() {
    let folder = Folder::new();
    let (stl, ply) = (stl_text(), ply_text());
    // Text is whole once its last word has begun to be there.
    let files = [
        ("a.stl", stl.trim_end_matches("d a square\n").into()),
        ("a.stl", stl_binary("", 2)),
        ("a.ply", ply.trim_end().into()),
        ("a.ply", ply_binary(false)),
        ("a.glb", gltf::Asset::square().glb()),
        ("a.gltf", gltf::Asset::square().text().into_bytes()),
    ];
    for (name, bytes) in files {
        for length in 0..bytes.len() {
            let error = Scene::load(folder.write(name, &bytes[..length])).err();
            assert!(
                error.as_ref().is_some_and(
                    |error| matches!(error, quadray::Error::Input(_)) && error.to_string().contains(name)
                ),
                "{name} at {length}: {error:?}"
            );
        }
    }
}

#[test]
#[cfg(unix)]
fn counts_that_a_file_does_not_back_are_refused_under_the_cap() {
    let folder = Folder::new();
    let long_list = [ply_header("binary_little_endian", 0, 1).into_bytes(), vec![255; 12]].concat();
    for (name, bytes, cause) in [
        ("a.stl", stl_binary("", u32::MAX), "counts 4294967295 triangles, and it holds 2"),
        ("a.stl", stl_text().replace("1e0 1 2", "1e0 one 2").into_bytes(), "a.stl:6:14: expected a number"),
        (
            "a.stl",
            stl_text().replace("1e0 1 2", "1e0 1").into_bytes(),
            "6:1: `vertex` needs 3 numbers, not 2",
        ),
        ("a.stl", stl_text().replacen(" endloop\n", "", 1).into_bytes(), "7:1: expected `endloop`"),
        ("a.ply", ply_text().replace("0 2 3", "0 2.5 3").into_bytes(), "a.ply:16:1"),
        ("a.stl", b"solid\nfacet\nouter loop\nvertex 1 2".into(), "4:11: the file ends within a vertex"),
        (
            "a.ply",
            ply_text().replace("vertex 4", "vertex 4000000000000").into_bytes(),
            "header counts too many",
        ),
        ("a.ply", ply_header("binary_big_endian", 4_000_000_000, 1).into_bytes(), "vertex 0 of 4000000000"),
        ("a.ply", ply_text().replace("face 2", "face 4000000000").into_bytes(), "at most 16777216"),
        ("a.ply", ply_text().replace("3 0 2 3", "4000000000 0 2 3").into_bytes(), "a.ply:16:1"),
        ("a.ply", ply_text().replace("0 2 3", "0 -2 3").into_bytes(), "face 1"),
        ("a.ply", long_list, "face 0 of 1"),
    ]
    .into_iter()
    .chain(gltf::unbacked())
    {
        folder.write(name, bytes);
        crate::limits::refuses(&folder, &format!("render {name}"), [name, cause]);
    }
}

/// A square with a picture on it, beside a red ball.
#[test]
#[ignore = "needs assimp, and trimesh in QUADRAY_OPENMC_PYTHON"]
fn files_written_by_trimesh_and_assimp_draw_what_they_describe() {
    let folder = Folder::new();
    four_colors().save(folder.path("four.png")).unwrap();
    let script = "
import PIL.Image, trimesh
from trimesh.visual import TextureVisuals
from trimesh.visual.material import PBRMaterial
picture = PIL.Image.open('four.png').convert('RGB')
square = trimesh.Trimesh([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)], [(0, 1, 2), (0, 2, 3)])
square.visual = TextureVisuals([(0, 0), (1, 0), (1, 1), (0, 1)], PBRMaterial(baseColorTexture=picture, metallicFactor=0))
ball = trimesh.creation.icosphere(4, 1.0)
ball.visual.vertex_colors = (255, 0, 0, 255)
scene = trimesh.Scene(square)
scene.add_geometry(ball, transform=trimesh.transformations.translation_matrix((3, 0, 0)))
scene.export('trimesh.glb')
scene.export('trimesh.gltf')
square.visual = trimesh.visual.ColorVisuals(square, vertex_colors=(0, 255, 0, 255))
both = trimesh.util.concatenate([square, ball.apply_translation((3, 0, 0))])
both.export('trimesh.stl')
both.export('trimesh text.stl', file_type='stl_ascii')
both.export('trimesh.ply')
both.export('trimesh text.ply', encoding='ascii')
";
    folder.run_other(python(), &["-c", script]);
    let mut names = vec![
        "trimesh.glb",
        "trimesh.gltf",
        "trimesh.stl",
        "trimesh text.stl",
        "trimesh.ply",
        "trimesh text.ply",
    ];
    for (from, name, format) in [
        ("trimesh.glb", "assimp.glb", "-fglb2"),
        ("trimesh.glb", "assimp.gltf", "-fgltf2"),
        ("trimesh.glb", "assimp.stl", "-fstlb"),
        ("trimesh.glb", "assimp text.stl", "-fstl"),
        // With colours, assimp 5.2 writes floats under a header of bytes, and cannot read that itself.
        ("trimesh.stl", "assimp.ply", "-fplyb"),
        ("trimesh.ply", "assimp text.ply", "-fply"),
    ] {
        folder.run_other("assimp", &["export", from, name, format]);
        names.push(name);
    }
    for name in names {
        let scene = placed(&folder, name, "");
        for backend in BACKENDS {
            let mut renderer = renderer(&scene, backend, InsideTest::Auto);
            for ([x, y], color) in QUARTERS {
                let grey = DVec3::new(0.72, 0.70, 0.66);
                let colors = if name.ends_with("stl") || name == "assimp.ply" {
                    [grey; 2]
                } else {
                    [if name.ends_with("ply") { DVec3::Y } else { color }, DVec3::X]
                };
                for ((center, height), color) in [(0.0, 0.0), (3.0, 0.5f64.sqrt())].into_iter().zip(colors) {
                    let at = [center + 0.5 * x, 0.5 * y];
                    let [shaded, depth] = [Show::Shaded, Show::Depth].map(|show| {
                        vector(draw(&mut renderer, &from_above([1, 1], at, 1e-3, show)).pixel(0, 0))
                    });
                    assert!(
                        shaded.abs_diff_eq(color, 0.01) && (depth.x - 10.0 + height).abs() < 0.01,
                        "{name} on {backend:?} at {at:?}: {shaded}, {depth}"
                    );
                }
            }
        }
    }
}
