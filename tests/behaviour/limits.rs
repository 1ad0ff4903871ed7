//! Bad input under a cap of 2 GiB of memory, and outputs that fail. The old output always stays whole.

#![cfg(unix)]

use std::process::Command;

use crate::support::*;

/// The program, after a line of shell.
fn after(folder: &Folder, line: &str, arguments: &str) -> Command {
    let mut command = Command::new("sh");
    command.current_dir(folder.path("")).env("RAYON_NUM_THREADS", "2");
    command.args(["-c", &format!("{line}; exec \"$0\" {arguments}"), env!("CARGO_BIN_EXE_quadray")]);
    command
}

#[track_caller]
pub fn refuses(folder: &Folder, arguments: &str, messages: [&str; 2]) {
    refuses_under("ulimit -v 2097152", folder, arguments, messages);
}

/// A cap on the memory that is written to. The largest text below takes over half of it.
const TIGHT_CAP: &str = "ulimit -d 400000";

#[track_caller]
fn refuses_under(cap: &str, folder: &Folder, arguments: &str, messages: [&str; 2]) {
    folder.write("old.png", "old");
    let outcome = Outcome::of(after(folder, cap, &format!("{arguments} -o old.png --backend cpu")), b"");
    messages.iter().for_each(|message| outcome.fails(2, message));
    assert!(outcome.stderr.len() < 600 && folder.read("old.png") == b"old", "{}", outcome.stderr);
}

#[test]
fn every_kind_of_bad_scene_is_status_2_with_its_file_place_and_cause() {
    let triangle = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";
    let sphere = |rest: &str| format!("<geometry><surface id='1' type='sphere' coeffs='0 0 0 {rest}");
    let object = |keys: &str| format!("[[object]]\n{keys}");
    let folder = Folder::new();
    for (name, text, place, cause) in [
        // Not numbers.
        ("a.toml", object("type = 'sphere'\nradius = nan"), "a.toml:3:10", "must be finite"),
        ("a.toml", object("type = 'sphere'\nradius = inf"), "a.toml:3:10", "must be finite"),
        ("a.nff", "s 0 NaN 0 1".into(), "a.nff:1:5", "must be finite"),
        ("a.nff", "s 0 0 0 1e999".into(), "a.nff:1:9", "must be finite"),
        ("a.obj", format!("{triangle}v nan 0 0\nf 1 2 4"), "a.obj:4:3", "must be finite"),
        ("a.obj", "v 0,5 1 0".into(), "a.obj:1:3", "expected a number for `v`, found `0,5`"),
        ("a.xml", sphere("nan'/></geometry>"), "a.xml:1:55", "must be finite"),
        ("a.obj", "v -1.#IND00 0 0".into(), "a.obj:1:3", "found `-1.#IND00`"),
        ("a.obj", format!("v0 0 0\n{triangle}f 1 2 3"), "a.obj:1:1", "found `v0`"),
        ("a.obj", format!("{triangle}v 1e40 0 1\nf 1 2 4"), "a.obj:5:1", "reaches beyond 1e30"),
        ("a.toml", object("type = 'mesh'\nfile = \"C:\\Users\\a.obj\""), "a.toml:3:", "single quotes"),
        // Cut short.
        ("a.toml", object("type = 'polygon'\nvertices = [[0, 0, 0], [1,"), "a.toml:3:", "unclosed array"),
        ("a.nff", "p 3\n0 0 0\n1 0 0\n0 1".into(), "a.nff:1:1", "the file ends"),
        ("a.obj", format!("{triangle}f 1 2"), "a.obj:4:1", "cut short"),
        ("a.obj", format!("{triangle}vn 0 0 1\nf 1//1 2//1 3/"), "a.obj:5:1", "cut short"),
        ("a.obj", format!("{triangle}v 1 2"), "a.obj:4:1", "not 2"),
        ("a.obj", triangle.into(), "a.obj:4:1", "no faces"),
        ("a.xml", sphere("1'/>"), "a.xml:1:", "ends before"),
        // Counts that the file does not back, and indices out of range.
        ("a.nff", "p 4000000000\n0 0 0".into(), "a.nff:1:1", "should have 4000000000 vertices"),
        (
            "a.xml",
            sphere(
                "1'/><cell id='1' material='1'/><hex_lattice id='2' n_rings='2000000000' center='0 0' pitch='1' universes='0'/></geometry>",
            ),
            "a.xml:1:",
            "lists 1 universes",
        ),
        ("a.obj", format!("{triangle}f 1 2 4"), "a.obj:4:7", "there is no vertex 4; the file has 3"),
        ("a.obj", format!("{triangle}f 1 2 4294967299"), "a.obj:4:7", "there is no vertex 4294967299"),
        ("a.obj", format!("{triangle}f 0 1 2"), "a.obj:4:3", "they count from 1"),
        ("a.obj", format!("{triangle}f 1 2 -4"), "a.obj:4:7", "there is no vertex -4"),
        ("a.obj", format!("v 0 0 1 v 0 0 2\n{triangle}f 1 2 3"), "a.obj:1:1", "a second `v`"),
        // Degree, nesting and size.
        ("a.toml", object("type = 'quadric'\nequation = 'x^3 = y'"), "a.toml:3:14", "degree 3"),
        ("a.toml", object("type = 'solid'\nregion = 'xyz < 1'"), "a.toml:3:", "degree 3"),
        (
            "a.toml",
            object(&format!("type = 'quadric'\nequation = '{}'", "(".repeat(1 << 20))),
            "a.toml:3:",
            "more than 64 deep",
        ),
        (
            "a.toml",
            object(&format!("type = 'solid'\nregion = '{}'", "(".repeat(1 << 20))),
            "a.toml:3:",
            "at most 256 deep",
        ),
        ("a.toml", format!("a = {}", "[".repeat(1 << 20)), "a.toml:1:", "recursion"),
        ("a.xml", "<geometry>".repeat(1 << 20), "a.xml:1:", "at most 64 deep"),
        ("a.nff", "l 0 0 0\n".repeat(1025), "a.nff:1025:1", "at most 1024 lights"),
        ("a.toml", "render = { size = [100000, 1] }".into(), "a.toml:1:19", "from 1 to 32768"),
        ("a.nff", "v from 0 0 1 at 0 0 0 resolution 1 1e9".into(), "a.nff:1:36", "from 1 to 32768"),
        ("a.toml", object("type = 'mesh'\nfile = '/dev/zero'"), "a.toml:3:8", "there is no file"),
    ] {
        folder.write(name, text);
        refuses(&folder, &format!("render {name}"), [place, cause]);
    }
}

#[test]
fn binary_endless_and_oversized_files_are_refused_unread() {
    let folder = Folder::new();
    for extension in ["toml", "nff", "obj", "xml", "csv"] {
        let name = format!("a.{extension}");
        let command =
            if extension == "csv" { format!("cast polygons {name}") } else { format!("render {name}") };
        folder.write(&name, b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR");
        refuses(&folder, &command, [&format!("{name}:3:1"), "binary data"]);
        std::fs::File::create(folder.path(&name)).unwrap().set_len((1 << 30) + 1).unwrap();
        refuses(&folder, &command, [&name, "larger than 1 GiB"]);
    }
    refuses(&folder, "render - < /dev/zero", ["<stdin>:1:1", "binary data"]);
    for (row, cause) in
        [("0,0,nan,0,0,1", "finite number"), ("0,0,inf,0,0,1", "finite number"), ("0,0,1,0", "`dy` is empty")]
    {
        folder.write("a.csv", format!("ox,oy,oz,dx,dy,dz\n{row}"));
        refuses(&folder, "cast polygons a.csv", ["a.csv:2:", cause]);
    }
}

#[test]
fn too_many_faces_objects_or_cells_are_refused_before_memory_is_taken_for_them() {
    const COUNT: usize = (1 << 24) + 1;
    let folder = Folder::new();
    let ply = format!(
        "ply\nformat binary_little_endian 1.0\nelement vertex 50000000\nproperty float x\nproperty float y\nproperty float z
        element face {COUNT}\nproperty list uchar int vertex_indices\nend_header\n"
    );
    let stl = [&[0; 80][..], &(COUNT as u32).to_le_bytes()].concat();
    for (name, head) in [("a.stl", stl), ("uncounted.stl", Vec::new()), ("a.ply", ply.into_bytes())] {
        let file = std::fs::File::options().write(true).open(folder.write(name, head)).unwrap();
        file.set_len(84 + 50 * COUNT as u64).unwrap();
        refuses_under(TIGHT_CAP, &folder, &format!("render {name}"), ["16777216", "16777217"]);
    }
    for (name, start, each, things) in [
        ("a.obj", "v 0 0 0\n", "f 1 1 1\n", "faces"),
        ("a.nff", "", "s 0 0 0 1\n", "objects"),
        ("a.toml", "object = [", "{type=''},", "objects"),
        ("a.xml", "<geometry>", "<cell />", "cells"),
    ] {
        let path = folder.write(name, start.to_owned() + &each.repeat(COUNT));
        refuses_under(TIGHT_CAP, &folder, &format!("render {name}"), ["at most 16777216", things]);
        std::fs::remove_file(path).unwrap();
    }

    // Each mesh is a strip of just over a million triangles.
    let strip = serde_json::json!({ "primitives": [{ "attributes": { "POSITION": 0 }, "mode": 5 }] });
    folder.write("a.bin", vec![0; 12 << 20]);
    let strips = serde_json::json!({
        "nodes": Vec::from_iter((0..17).map(|mesh| serde_json::json!({ "mesh": mesh }))),
        "meshes": vec![strip; 17],
        "accessors": [{ "bufferView": 0, "componentType": 5126, "type": "VEC3", "count": 1 << 20 }],
        "bufferViews": [{ "buffer": 0, "byteLength": 12 << 20 }],
        "buffers": [{ "byteLength": 12 << 20, "uri": "a.bin" }],
        "asset": { "version": "2.0" },
    });
    folder.write("a.gltf", strips.to_string());
    refuses_under(TIGHT_CAP, &folder, "render a.gltf", ["meshes[16]", "at most 16777216 faces"]);
}

/// Every part has a material of its own, and the last two share the first one's.
#[test]
fn colouring_by_object_takes_little_memory_and_keeps_the_names_of_materials() {
    const PARTS: usize = 10_000;
    let folder = Folder::new();
    let each = |make: &dyn Fn(usize) -> serde_json::Value| Vec::from_iter((0..PARTS + 2).map(make));
    let primitive = |part| serde_json::json!({ "attributes": { "POSITION": 0 }, "material": if part < PARTS { part } else { 0 } });
    folder.write("a.bin", bytemuck::cast_slice(&[0f32, 0., 0., 1., 0., 0., 0., 1., 0.]));
    let parts = serde_json::json!({
        "nodes": each(&|part| serde_json::json!({ "mesh": part, "translation": [part, 0, 0] })),
        "meshes": each(&|part| serde_json::json!({ "primitives": [primitive(part)] })),
        "materials": each(&|part| serde_json::json!({ "name": format!("m{part}") })),
        "accessors": [{ "bufferView": 0, "componentType": 5126, "type": "VEC3", "count": 3 }],
        "bufferViews": [{ "buffer": 0, "byteLength": 36 }],
        "buffers": [{ "byteLength": 36, "uri": "a.bin" }],
        "asset": { "version": "2.0" },
    });
    let scene = folder.scene("a.gltf", parts.to_string());
    let render = "render a.gltf -o a.png --size 8x8 --color-by cell --backend cpu";
    Outcome::of(after(&folder, TIGHT_CAP, render), b"").text();

    let mut by_object = quadray::Visibility::default();
    by_object.color_by = quadray::ColorBy::Cell;
    let scene = scene.showing(&by_object).unwrap();
    for backend in BACKENDS {
        let mut renderer = renderer(&scene, backend, quadray::InsideTest::Auto);
        let colors = [(0, "m0"), (77, "m77"), (PARTS, "m0"), (PARTS + 1, "m0")].map(|(part, name)| {
            let (origin, down) = ([part as f64 + 0.25, 0.25, 1.0], [0.0, 0.0, -1.0]);
            let hit = renderer.cast(&[ray(origin, down)]).unwrap()[0].unwrap();
            assert_eq!(scene.material_name(&hit), Some(name));
            vector(draw(&mut renderer, &along(origin, down, quadray::Show::Shaded)).pixel(0, 0))
        });
        assert!((0..4).all(|a| (0..a).all(|b| colors[a].distance(colors[b]) > 0.02)), "{colors:?}");
    }
}

#[test]
fn what_would_not_fit_in_memory_is_refused() {
    let folder = Folder::new();
    refuses(&folder, "render polygons --size 40000x10", ["a width", "from 1 to 32768"]);
    refuses(&folder, "render polygons --size 32768x32768", ["32768x32768", "render it in regions"]);
    refuses(
        &folder,
        "render polygons --size 16000x16000",
        ["polygons --size 16000x16000", "not enough memory"],
    );
    // Small files that ask for very much.
    let entities: String = (1..30)
        .map(|level| format!("<!ENTITY a{level} '{}'>", format!("&a{};", level - 1).repeat(10)))
        .collect();
    folder.write("a.xml", format!("<!DOCTYPE a [<!ENTITY a0 'ha'>{entities}]><geometry>&a29;</geometry>"));
    refuses(&folder, "render a.xml", ["a.xml:1:", "entity"]);
}

#[test]
fn a_full_disk_or_an_interrupt_leaves_the_old_output_whole() {
    let folder = Folder::new();
    folder.write("old.png", "old");
    let render = "render polygons -o old.png --backend cpu --samples";
    Outcome::of(after(&folder, "trap '' XFSZ; ulimit -f 1", &format!("{render} 1 --size 200x200")), b"")
        .fails(3, "old.png: cannot be written");

    let mut child = folder.command(&format!("{render} 60000")).spawn().unwrap();
    std::thread::sleep(std::time::Duration::from_millis(500));
    Command::new("sh").args(["-c", &format!("kill -TERM {}", child.id())]).status().unwrap();
    assert_eq!(child.wait().unwrap().code(), None);
    assert!(folder.read("old.png") == b"old" && folder.path("").read_dir().unwrap().count() == 1);
    // That render would take hours, so this must fail before it.
    folder.run("render polygons -o nowhere/a.png --samples 60000").fails(3, "cannot be written");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new();
    folder.write("a.csv", format!("ox,oy,oz,dx,dy,dz,x,y,z\n{}", "0,0,9,0,0,-1,0,0,0\n".repeat(50_000)));
    for arguments in [
        "cast polygons a.csv",
        "locate reactor a.csv",
        "render polygons -o - --size 99x99 --samples 1",
        "check reactor",
        "bench polygons --size 8x8",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder.command(&format!("{arguments} --backend cpu")).stdout(writer).output().unwrap();
        // Whether `bench` warns of its spread depends on what else the machine is doing.
        let is_quiet =
            String::from_utf8_lossy(&output.stderr).lines().all(|line| line.contains("the runs spread"));
        assert!(output.status.success() && is_quiet, "{arguments}: {output:?}");
    }
}

#[test]
fn names_from_a_file_stay_text() {
    let folder = Folder::new();
    let name = "=a\u{1b}[2J<b>&\"c,d\"";
    folder.write("a.mtl", format!("newmtl {name}\n"));
    let path = folder.write(
        &format!("{name}.obj"),
        format!("mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl {name}\nf 1 2 3\n"),
    );
    folder.write("rays.csv", "ox,oy,oz,dx,dy,dz\n0.2,0.2,1,0,0,-1\n");
    let run = |command: &str, rest: &str| {
        let mut command = folder.command(command);
        command.arg(&path).args(rest.split_whitespace());
        let text = Outcome::of(command, b"").text();
        assert!(!text.contains('\u{1b}'), "{text}");
        text
    };
    assert!(run("info", "").contains("<b>&"));
    assert!(run("cast", "rays.csv").ends_with(",\"'=a\u{fffd}[2J<b>&\"\"c,d\"\"\"\n"));
    run("bench", "--backend cpu --size 8x8 --runs 1 --svg a.svg --json a.json");
    let json: serde_json::Value = serde_json::from_slice(&folder.read("a.json")).unwrap();
    assert!(json["scenes"][0]["name"].as_str().unwrap().contains(name));
    let svg = String::from_utf8(folder.read("a.svg")).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert!(document.descendants().any(|node| node.text().is_some_and(|text| text.contains("<b>&\"c,d\""))));
}
