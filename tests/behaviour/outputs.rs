//! No output replaces an input or another output, and none leaves a temporary file.

use std::os::unix::fs::symlink;
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use quadray::{Backend, Scene, Show};

use crate::support::*;

const OVERWRITES: &str = "the output would overwrite this input";
const SAME_PLACE: &str = "cannot go to the same place";
const SMALL: &str = "--size 8x8 --backend cpu";

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nusemtl a\nf 1/1 2/1 3/1\n";
const BALL: &str = "<geometry><surface id='1' type='sphere' coeffs='0 0 0 1' boundary='vacuum'/>\
                    <cell id='1' material='1' region='-1'/></geometry>";

/// `a.obj`, whose material draws `t0.png` and only names `bump.png`.
fn with_mesh() -> Folder {
    let folder = Folder::new();
    folder.write("a.obj", format!("mtllib a.mtl\n{TRIANGLE}"));
    folder.write("a.mtl", "newmtl a\nmap_Kd t0.png\nmap_Bump -bm 2 bump.png\n");
    for name in ["t0.png", "bump.png"] {
        four_colors().save(folder.path(name)).unwrap();
    }
    std::fs::create_dir(folder.path("sub")).unwrap();
    folder
}

#[track_caller]
fn assert_kept(folder: &Folder, arguments: &str, file: &str) {
    let before = folder.read(file);
    folder.run(arguments).fails(2, OVERWRITES);
    assert_eq!(folder.read(file), before, "{arguments}");
}

#[test]
fn a_texture_is_kept_however_the_output_is_spelled() {
    let folder = with_mesh();
    symlink("t0.png", folder.path("soft.png")).unwrap();
    symlink(".", folder.path("here")).unwrap();
    std::fs::hard_link(folder.path("t0.png"), folder.path("hard.png")).unwrap();
    symlink("t0.png", folder.path("depth.png")).unwrap();
    for output in [
        "t0.png",
        "sub/../t0.png",
        "soft.png",
        "hard.png",
        "here/t0.png",
        "t{frame}.png --turntable 2",
        "{show}.png --show id,depth",
        "x.png --stats hard.png",
    ] {
        assert_kept(&folder, &format!("render a.obj {SMALL} -o {output}"), "t0.png");
    }
    assert!(["t1.png", "id.png", "x.png"].iter().all(|name| !folder.path(name).exists()));
    folder.write("x.png", "an earlier picture");
    folder.run(&format!("render a.obj {SMALL} -o x.png")).text();
}

#[test]
fn every_file_that_a_scene_names_is_kept() {
    let folder = with_mesh();
    folder.write("mesh.toml", "object = [{ type = 'mesh', file = 'a.obj' }]");
    folder.write("sky.toml", "environment.panorama = 't0.png'\nobject = [{ type = 'sphere', radius = 1 }]");
    folder.write("ball.toml", "object = [{ type = 'sphere', radius = 1, material.cutout = 't0.png' }]");
    folder.write(
        "a.ply",
        "ply\nformat ascii 1.0\ncomment TextureFile t0.png\nelement vertex 3\nproperty float x\nproperty float y\n\
         property float z\nelement face 1\nproperty list uchar int vertex_indices\nend_header\n\
         0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n",
    );
    folder.write("a.bin", bytemuck::bytes_of(&[0f32, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0]));
    let gltf = serde_json::json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "mesh": 0 }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 } }] }],
        "accessors": [{ "bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3" }],
        "bufferViews": [{ "buffer": 0, "byteLength": 36 }],
        "buffers": [{ "uri": "a.bin", "byteLength": 36 }],
        "images": [{ "uri": "bump.png" }],
    });
    folder.write("a.gltf", gltf.to_string());
    for (scene, files) in [
        ("mesh.toml", &["mesh.toml", "a.obj", "a.mtl", "t0.png", "bump.png"][..]),
        ("sky.toml", &["t0.png"]),
        ("ball.toml", &["t0.png"]),
        ("a.ply", &["t0.png"]),
        ("a.gltf", &["a.bin", "bump.png"]),
    ] {
        for file in files {
            assert_kept(&folder, &format!("render {scene} {SMALL} -o x.png --stats {file}"), file);
        }
    }
}

#[test]
fn every_command_keeps_what_it_reads() {
    let folder = with_mesh();
    folder.write("geometry.xml", BALL);
    folder.write("plots.xml", "<plots/>");
    folder.write("settings.xml", "<settings/>");
    folder.write("rays.csv", "ox,oy,oz,dx,dy,dz,x,y,z\n0,0,5,0,0,-1,0,0,0\n");
    folder.write("sub/disk.wgsl", shader_text("disk"));
    for (arguments, file) in [
        ("verify a.obj -o", "t0.png"),
        ("bench a.obj --backend cpu --json", "a.mtl"),
        ("bench a.obj --backend cpu --svg", "t0.png"),
        ("bench a.obj --shaders sub --json", "sub/disk.wgsl"),
        ("render a.obj -o x.png --shaders sub --stats", "sub/disk.wgsl"),
        ("compare bump.png t0.png -o", "t0.png"),
        ("cast a.obj rays.csv -o", "rays.csv"),
        ("locate . rays.csv -o", "rays.csv"),
        ("slice . -o x.png --plot-colors --stats", "plots.xml"),
        ("check geometry.xml -o", "settings.xml"),
        ("volume geometry.xml -o", "plots.xml"),
    ] {
        assert_kept(&folder, &format!("{arguments} sub/../{file}"), file);
    }
    for (arguments, file) in
        [("cast a.obj - -o rays.csv", "rays.csv"), ("check - -o geometry.xml", "geometry.xml")]
    {
        let input = std::fs::File::open(folder.path(file)).unwrap();
        let stderr = folder.command(arguments).stdin(input).output().unwrap().stderr;
        assert!(String::from_utf8(stderr).unwrap().contains(OVERWRITES), "{arguments}");
    }
}

#[test]
fn two_outputs_never_share_a_place() {
    let folder = with_mesh();
    symlink("x.png", folder.path("soft.json")).unwrap();
    for arguments in [
        "render a.obj -o x.png --stats sub/../x.png",
        "render a.obj -o x.png --stats soft.json",
        "render a.obj -o x{frame}.png --turntable 3 --stats ./x2.png",
        "render a.obj -o {show}/../x.png --show id,depth",
        "slice reactor -o x.png --stats sub/../x.png",
        "bench a.obj --json x.png --svg soft.json",
    ] {
        for name in ["id", "depth"] {
            std::fs::create_dir_all(folder.path(name)).unwrap();
        }
        folder.run(&format!("{arguments} --backend cpu")).fails(2, SAME_PLACE);
        assert!(!folder.path("x.png").exists());
    }
    let redirected = std::fs::File::create(folder.path("x.png")).unwrap();
    let outcome = folder.command("render a.obj -o x.png --stats -").stdout(redirected).output().unwrap();
    assert!(String::from_utf8(outcome.stderr).unwrap().contains(SAME_PLACE));
    folder.run(&format!("render a.obj {SMALL} -o /dev/null --stats /dev/null")).text();
}

#[test]
fn a_golden_picture_never_replaces_a_texture() {
    let folder = with_mesh();
    let before = folder.read("t0.png");
    let picture =
        render(&Scene::load(folder.path("a.obj")).unwrap(), Backend::Cpu, &options([8, 8], Show::Shaded));
    let error = picture.check_golden(folder.path("t0.png"), 2.0, true).unwrap_err();
    assert!(error.to_string().contains(OVERWRITES) && folder.read("t0.png") == before, "{error}");
}

#[test]
fn a_signal_ends_the_command_and_leaves_no_temporary_file() {
    let folder = Folder::new();
    let has_temporary = || {
        let mut names = folder.path("").read_dir().unwrap().map(|file| file.unwrap().file_name());
        names.any(|name| name.to_string_lossy().starts_with(".quadray-"))
    };
    for signal in [libc::SIGINT, libc::SIGTERM].repeat(8) {
        let mut command = folder.command(&format!("render z=0 -o {{frame}}.png --turntable 3000 {SMALL}"));
        // SAFETY: `signal` may be called between a fork and an exec. A shell's background job ignores SIGINT.
        unsafe {
            std::os::unix::process::CommandExt::pre_exec(&mut command, move || {
                libc::signal(signal, libc::SIG_DFL);
                Ok(())
            })
        };
        let mut child = command.stderr(Stdio::null()).spawn().unwrap();
        while !has_temporary() {
            assert_eq!(child.try_wait().unwrap(), None);
        }
        // SAFETY: the call takes no pointers, and the child has not been waited for.
        unsafe { libc::kill(child.id() as i32, signal) };
        assert_eq!((child.wait().unwrap().signal(), has_temporary()), (Some(signal), false));
    }
}
