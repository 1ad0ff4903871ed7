//! What an MTL file's statements mean, as exporters use them.

use super::*;

/// Squares in flat light, the first at z = 0 and each further one 0.01 below. Each has its MTL lines.
fn layers(folder: &Folder, materials: &[&str]) -> Scene {
    let layer = |index: usize| {
        let square = SQUARE.replace(" 0\n", &format!(" {}\n", -0.01 * index as f64));
        format!("{square}usemtl m{index}\nf -4 -3 -2\nf -4 -2 -1\n")
    };
    let material = |(index, lines)| format!("newmtl m{index}\n{lines}\n");
    folder.write("a.mtl", materials.iter().enumerate().map(material).collect::<String>());
    folder
        .write("mesh.obj", format!("mtllib a.mtl\n{}", (0..materials.len()).map(layer).collect::<String>()));
    in_flat_light(folder, "")
}

/// The blue background lies behind the layers, and is what a mirror shows.
#[track_caller]
fn expect_layers(materials: &[&str], depth: u32, expected: [f64; 3]) {
    let (scene, mut options) =
        (layers(&Folder::new(), materials), from_above([3, 3], [0.0; 2], 1.0, Show::Shaded));
    options.depth = Some(depth);
    for backend in BACKENDS {
        // Three of these rays pass through the edge that each layer's triangles share.
        for (.., found) in pixels(&render(&scene, backend, &options)) {
            assert!(found.abs_diff_eq(expected.into(), 1e-4), "{materials:?} on {backend:?}: {found}");
        }
    }
}

#[test]
fn transparency_and_highlights_come_from_the_library() {
    let folder = Folder::new();
    folder.write("mesh.obj", format!("mtllib a.mtl\n{SQUARE}usemtl a\nf 1 2 3 4\n"));
    for opacity in
        ["d 0.25", "Tr 0.75", "Tr 0.1\nd 0.25", "d 0.25\nNi 1.45\nillum 2", "illum 4\nTf .25 .25 .25"]
    {
        folder.write("a.mtl", format!("newmtl a\nKd 1 1 1\n{opacity}\n"));
        expect_color(&in_flat_light(&folder, ""), [0.0, 0.0], [0.25, 0.25, 1.0]);
    }
    for (opaque, expected) in [
        ("Kd 1 1 0\nTr 1\nillum 2", [1.0, 1.0, 0.0]),
        ("Kd 1 1 0\nillum 4\nTf 1 1 1", [1.0, 1.0, 0.0]),
        ("Kd 255 51 0", [1.0, 0.2, 0.0]),
    ] {
        folder.write("a.mtl", format!("newmtl a\n{opaque}\n"));
        expect_color(&in_flat_light(&folder, ""), [0.0, 0.0], expected);
    }
    let [textured, plain] = ["Kd 0 0 0\nmap_Kd a.png", ""].map(|lines| {
        folder.write("a.mtl", format!("newmtl a\n{lines}\n"));
        render(&in_flat_light(&folder, ""), Backend::Cpu, &at(0.0, 0.0, Show::Shaded))
    });
    assert!(textured == plain && plain.pixel(0, 0)[0] > 0.5);
    let lit = "environment = { ambient = 0 }\nlight = [{ direction = [-0.6, 0, -0.8] }]\nobject = [{ type = 'mesh', file = 'mesh.obj' }]";
    for (model, expected) in [(2, 0.5 * 0.8f64.powi(3)), (1, 0.0)] {
        folder.write("a.mtl", format!("newmtl a\nKd 0 0 0\nKs 0.5 0.5 0.5\nNs 3\nillum {model}\n"));
        expect_color(&load(&folder, "lit.toml", lit), [0.0, 0.0], [expected; 3]);
    }
}

#[test]
fn dissolve_is_coverage_and_tints_nothing() {
    let (wall, pane) = (DVec3::new(0.8, 0.5, 0.2), DVec3::new(0.2, 0.3, 0.4));
    for lines in
        ["d 0.2", "Tr 0.8", "d 0.2\nNi 1.45\nillum 9", "d 0.2\nNi 1.5\nillum 4", "d 0.2\nNi 1\nillum 7"]
    {
        let materials = [&format!("Kd 0.2 0.3 0.4\n{lines}"), "Kd 0.8 0.5 0.2"];
        expect_layers(&materials, 5, (0.2 * pane + 0.8 * wall).into());
    }
    expect_layers(&["Kd 0 0 0\nd 0.2", "Kd 0.8 0.5 0.2"], 5, (0.8 * wall).into());
}

#[test]
fn passing_a_dissolved_face_is_no_bounce() {
    for (count, coverage) in [(5, 0.1f64), (100, 0.01)] {
        let (shell, passed) = (format!("Kd 0 1 0\nd {coverage}"), (1.0 - coverage).powi(count as i32));
        let materials = [vec![shell.as_str(); count], vec!["Kd 1 0 0"]].concat();
        expect_layers(&materials, 1, [passed, 1.0 - passed, 0.0]);
    }
    let folder = Folder::new();
    layers(&folder, &["d 0.5", "d 0.5", "d 1"]);
    for backend in ["cpu", "gpu"] {
        let view = "--size 2x2 --eye 0.5,0,1 --look-at 0.5,0,0 --ortho 0.1";
        let stats = folder
            .run(&format!("render scene.toml -o a.png {view} --count --stats - --backend {backend}"))
            .json();
        assert!(stats["rays"]["eye_hit"] == 4 && stats["rays"]["refract"] == 8, "{stats}");
    }
}

#[test]
fn light_bounces_between_dissolved_mirrors() {
    let mirror = "Kd 0 0 0\nKs 1 1 1\nillum 3\nd 0.5";
    // Each face halves the light. The wall is reached with no bounce or two, and the sky with one at either face.
    expect_layers(&[mirror, mirror, "Kd 1 0 0"], 3, [0.25 + 0.0625, 0.0, 0.5 + 0.125]);

    // Followed to the end, this tree would have some 40^64 rays.
    let (scene, mut options) = (layers(&Folder::new(), &[mirror; 40]), at(0.5, 0.0, Show::Shaded));
    options.depth = Some(64);
    let found = render(&scene, Backend::Cpu, &options).pixel(0, 0)[2];
    assert!((0.75..=1.0).contains(&found), "{found}");
}

#[test]
fn a_dissolved_face_dims_the_light_once_and_leaves_its_colour() {
    let folder = Folder::new();
    folder.write("a.mtl", "newmtl floor\nKd 1 1 1\nnewmtl pane\nKd 0 0 1\nd 0.25\n");
    let lit = "environment = { ambient = 0 }\nlight = [{ direction = [-0.6, 0, -0.8] }]\n\
        object = [{ type = 'mesh', file = 'mesh.obj' }]";
    let pane = "v 2 -1 4\nv 4 -1 4\nv 4 1 4\nv 2 1 4\nusemtl pane\nf 5 6 7 8\n";
    for reverse in ["", "f 8 7 6 5\n"] {
        folder.write("mesh.obj", format!("mtllib a.mtl\n{SQUARE}usemtl floor\nf 1 2 3 4\n{pane}{reverse}"));
        expect_color(&load(&folder, "lit.toml", lit), [0.0, 0.0], [0.8 * 0.75; 3]);
    }
}

#[test]
fn d_0_is_opaque_unless_something_else_is() {
    let (folder, absent) = (Folder::new(), "Kd 0.8 0.1 0.1\nd 0.000000\nillum 2");
    expect_warning(&layers(&folder, &[absent, absent]), "`d 0` to mean opaque");
    expect_layers(&[absent], 5, [0.8, 0.1, 0.1]);
    expect_warning(&layers(&folder, &[absent, "Kd 0 1 0"]), "`d 0`, so it is invisible");
    expect_layers(&[absent, "Kd 0 1 0"], 5, [0.0, 1.0, 0.0]);
}

#[test]
fn illum_7_is_glass_only_with_a_second_sign_of_it() {
    for rest in ["", "Ni 1.5", "Tf 1 1 1\nNi 1", "Tf 0 0 0\nNi 1.5"] {
        expect_layers(
            &[&format!("Ka 1 1 1\nKd 0.8 0.1 0.1\nKs 1 1 1\nNs 50\nillum 7\n{rest}")],
            5,
            [0.8, 0.1, 0.1],
        );
    }
    // Head on, an index of 1.5 reflects ((1.5 - 1) / (1.5 + 1))² = 0.04 of the light.
    for (lines, expected) in [
        ("Kd 0.8 0.1 0.1\nTf 0.5 1 1", [0.48, 0.96, 0.04]),
        ("Kd 0 0 0", [0.96, 0.96, 0.04]),
        ("Kd 1 0 0\nd 0.5", [0.5 + 0.48, 0.0, 0.02]),
    ] {
        expect_layers(&[&format!("illum 7\nNi 1.5\n{lines}"), "Kd 1 1 0"], 2, expected);
    }
}

#[test]
fn a_metal_keeps_its_colour_and_a_black_mirror_has_none() {
    // Half of the gold is lit by the ambient light, and half reflects the blue background.
    expect_layers(&["Ns 900\nKd 0.9 0.6 0.1\nKs 1 1 1\nNi 1.45\nd 1\nillum 3"], 5, [0.45, 0.3, 0.05 + 0.05]);
    expect_layers(&["Kd 0 0 0\nKs 0.9 0.9 0.9\nillum 3"], 5, [0.0, 0.0, 0.9]);
}
