//! A bad value that a face can do without costs that value and one warning.

use super::*;

#[test]
fn a_bad_normal_or_index_leaves_its_face_flat_and_the_others_smooth() {
    let folder = Folder::new();
    let lit = "environment = { ambient = 0 }\nlight = [{ direction = [0, 0, -1] }]\n\
        object = [{ type = 'mesh', file = 'mesh.obj', material = { color = 1, highlight = 0 } }]";
    let (flat, smooth) = (1.0, 0.8);
    for (normal, indices, expected, warning) in [
        ("nan nan nan", "//1", flat, "mesh.obj:6:1: skipped a normal"),
        ("-1.#IND00 1.#QNAN0 0", "//1", flat, "skipped a normal"),
        ("-nan(ind) 0 inf", "//1", flat, "skipped a normal"),
        ("3 4", "//1", flat, "skipped a normal"),
        ("3 0 4", "//3", flat, "mesh.obj:8:3: faces refer to normals that the file does not have"),
        ("3 0 4", "/1/0", flat, "refer to normals"),
        ("3 0 4", "//-3", flat, "refer to normals"),
        ("3 0 4", "//4294967297", flat, "refer to normals"),
        ("3 0 4", "//x", flat, "refer to normals"),
        ("3 0 4", "/0/1", smooth, "refer to texture coordinates"),
        ("3 0 4", "/2/1", smooth, "refer to texture coordinates"),
        ("3 0 4", "/-9223372036854775808/1", smooth, "refer to texture coordinates"),
    ] {
        let faces = format!("f 1{indices} 2{indices} 3{indices}\nf 1//2 3//2 4//2\n");
        folder.write("mesh.obj", format!("{SQUARE}vt 0 0\nvn {normal}\nvn 3 0 4\n{faces}"));
        let scene = load(&folder, "lit.toml", lit);
        expect_warning(&scene, warning);
        expect_color(&scene, [0.5, 0.0], [expected; 3]);
        expect_color(&scene, [-0.5, 0.0], [smooth; 3]);
    }
    expect_warning(&obj(&format!("{SQUARE}vt 0 0\nf 1/1/1 2/1/2 3/1/3\n")), "refer to normals");
}

#[test]
fn a_bad_colour_vertex_or_face_costs_nothing_else() {
    let (folder, red) = (Folder::new(), SQUARE.replace(" 0\n", " 0 1 0 0\n"));
    for (vertex, face, warning) in [
        ("v 9 9 9 nan 0 0", "", "mesh.obj:1:1: skipped a vertex's colour"),
        ("v 9 9 9 1 1", "", "skipped a vertex's colour"),
        ("v 9 9 9 1e30 0 0", "", "skipped a vertex's colour"),
        ("v nan nan nan", "", "mesh.obj:1:1: skipped a vertex that"),
        ("v 1.#QNAN 0 0", "", "skipped a vertex that"),
        ("v 1.8e308 0 0", "", "skipped a vertex that"),
        ("v 1 2", "", "skipped a vertex that"),
        ("v 9 9 9", "f 1\n", "skipped a polygon"),
        ("v 9 9 9", "f\nf 1 99\n", "skipped a polygon"),
    ] {
        folder.write("mesh.obj", format!("{vertex}\n{red}f 2 3 4 5\n{face}"));
        let scene = in_flat_light(&folder, "");
        expect_warning(&scene, warning);
        expect_color(&scene, [-0.9, 0.9], [1.0, 0.0, 0.0]);
    }
    let numbered = obj(&format!("{SQUARE}f 1\nf 1 2 3 4\n"));
    assert_eq!(render(&numbered, Backend::Cpu, &at(0.0, 0.0, Show::Id)).pixel(0, 0)[0], 1.0);
}

#[test]
fn a_bad_line_of_a_library_costs_that_line() {
    let folder = Folder::new();
    folder.write("mesh.obj", format!("mtllib a.mtl\n{SQUARE}usemtl a\nf 1 2 3 4\n"));
    let red = "newmtl a\nKd 0.8 0.1 0.1\n";
    for (text, warning) in [
        (format!("{red}Tr 0.0 illum 2"), "a.mtl:3:1: skipped `Tr`, which needs"),
        (format!("{red}Kd nan 0 0"), "skipped `Kd`"),
        (format!("{red}Kd -1 0 0"), "skipped `Kd`"),
        (format!("{red}d 0,5"), "skipped `d`"),
        (format!("{red}d -1"), "skipped `d`"),
        (
            format!("Ns\nKd 0 1 0\n{red}"),
            "a.mtl:1:1: skipped a line that comes before any `newmtl` (the first of 2)",
        ),
    ] {
        folder.write("a.mtl", text);
        let scene = in_flat_light(&folder, "");
        expect_warning(&scene, warning);
        expect_color(&scene, [0.0, 0.0], [0.8, 0.1, 0.1]);
    }
    folder.write("a.mtl", b"\x89PNG\0\0\0\x0dIHDR");
    expect_warning(&in_flat_light(&folder, ""), "this is binary data, not text, so its materials are grey");
}

#[test]
fn nuls_may_end_a_file_but_not_stand_for_its_lost_end() {
    let text = format!("{SQUARE}f 1 2 3 4");
    for end in ["\n\n\0", "\r\n\0\r\n", "\0", &format!("\n{}", "\0".repeat(511))] {
        let scene = obj(&format!("{text}{end}"));
        assert_eq!(scene.warnings(), [""; 0]);
        assert_eq!(render(&scene, Backend::Cpu, &at(-0.9, 0.8, Show::Depth)).pixel(0, 0)[0], 10.0);
    }
    let folder = Folder::new();
    for end in ["\0\0\0", "\n\0f 1 2 3\n", &format!("\n{}", "\0".repeat(100_000))] {
        folder.write("a.obj", format!("{text}{end}"));
        folder.run("info a.obj").fails(2, "this is binary data");
    }
}
