//! Every format opens from files in memory just as it does from the disk.

use std::path::{Path, PathBuf};

use quadray::{Backend, Files, Scene, Show};

use super::{gltf, ply_binary, ply_text, stl_binary, stl_text};
use crate::support::*;

const OBJ: &str = "mtllib ..\\looks\\a.mtl\nv -1 -1 0\nv 1 -1 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 0 1\nusemtl a\nf 1/1 2/2 3/3\n";
const TOML: &str = "environment = { panorama = 'looks/four.png' }
object = [{ type = 'mesh', file = 'meshes/A.OBJ' }, { type = 'plane', material = { texture = 'looks/four.png' } }]";
const GLTF: &str = r#"{"asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
"meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}], "buffers": [{"uri": "a%20b.bin", "byteLength": 36}],
"accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"}], "bufferViews": [{"buffer": 0, "byteLength": 36}]}"#;
const GEOMETRY: &str = "<geometry><surface id='1' type='sphere' coeffs='0 0 0 1'/><cell id='1' material='7' region='-1'/></geometry>";
const PLOTS: &str = "<plots><plot id='3' width='2 2' pixels='4 4'/></plots>";

#[test]
fn each_format_with_the_files_that_it_names() {
    let folder = Folder::new();
    four_colors().save(folder.path("four.png")).unwrap();
    let corners: [f32; 9] = [-1.0, -1.0, 0.0, 1.0, -1.0, 0.0, 0.0, 1.0, 0.0];
    let mut files = Files::in_memory();
    for (name, bytes) in [
        ("looks/four.png", std::fs::read(folder.path("four.png")).unwrap()),
        ("looks/a.mtl", "newmtl a\nmap_Kd C:\\maps\\FOUR.png\n".into()),
        ("meshes/a.obj", OBJ.into()),
        ("a.toml", TOML.into()),
        ("a.nff", "f 1 0 0 1 0 0 0 1\ns 0 0 0 1\n".into()),
        ("text.stl", stl_text().into()),
        ("binary.stl", stl_binary("", 2)),
        (
            "text.ply",
            ply_text().replace("end_header", "comment TextureFile looks/four.png\nend_header").into(),
        ),
        ("binary.ply", ply_binary(false)),
        ("a.glb", gltf::Asset::square().glb()),
        ("meshes/a.gltf", GLTF.into()),
        ("meshes/a b.bin", bytemuck::cast_slice(&corners).into()),
        ("model/Geometry.xml", GEOMETRY.into()),
        ("model/materials.xml", "<materials><material id='7' name='fuel'/></materials>".into()),
        ("model/plots.xml", PLOTS.into()),
    ] {
        std::fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
        folder.write(name, &bytes);
        files.insert(name, bytes);
    }
    let picture = |scene: &Scene| {
        render(scene, Backend::Cpu, &from_above([4, 4], [0.0; 2], 2.0, Show::Shaded)).to_bytes()
    };
    for (name, file_count) in [
        ("a.toml", 6),
        ("meshes/a.obj", 3),
        ("a.nff", 1),
        ("text.stl", 1),
        ("binary.stl", 1),
        ("text.ply", 2),
        ("binary.ply", 1),
        ("a.glb", 1),
        ("meshes/a.gltf", 2),
        ("model", 2),
    ] {
        let on_disk = Scene::load(folder.path(name)).unwrap();
        let in_memory = Scene::open_in(&files, name, &[]).unwrap();
        assert!(picture(&in_memory) == picture(&on_disk), "{name}");
        assert_eq!(in_memory.warnings(), [""; 0]);
        assert_eq!([in_memory.files().len(), on_disk.files().len()], [file_count; 2], "{name}");
        assert_eq!(in_memory.inputs(), Vec::<PathBuf>::new());
    }
    let model = Scene::open_in(&files, "model", &[]).unwrap();
    assert_eq!(model.materials()[0].name.as_deref(), Some("fuel"));
    assert!(model.plot("3").is_ok());
}

#[test]
fn no_name_leads_from_memory_to_the_disk() {
    let folder = Folder::new();
    let mesh = folder.write("a.stl", stl_text());
    let mut files = Files::in_memory();
    files.insert("a.toml", format!("[[object]]\ntype = 'mesh'\nfile = '{}'", mesh.display()));
    let position = Scene::open_in(&files, "a.toml", &[]).unwrap_err().position().unwrap();
    assert_eq!((position.file.as_path(), position.line, position.column), (Path::new("a.toml"), 3, 8));
    assert!(Scene::open_in(&files, &mesh, &[]).is_err());

    files.insert(&mesh, stl_text());
    assert!(Scene::open_in(&files, "a.toml", &[]).is_ok());
}
