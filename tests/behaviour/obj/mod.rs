//! OBJ and MTL files.

mod bad_values;
mod materials;
mod sides;

use glam::DVec3;
use quadray::{Backend, InsideTest, RenderOptions, Scene, Show};

use crate::solids::expect;
use crate::support::*;

const SQUARE: &str = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\n";

fn load(folder: &Folder, name: &str, text: &str) -> Scene {
    Scene::load(folder.write(name, text)).unwrap_or_else(|error| panic!("{error}"))
}

fn obj(text: &str) -> Scene {
    load(&Folder::new(), "mesh.obj", text)
}

/// `mesh.obj` in flat light, so that a pixel is its colour.
fn in_flat_light(folder: &Folder, keys: &str) -> Scene {
    let text = format!(
        "environment = {{ background = [0, 0, 1], ambient = 1 }}\nlight = [{{ direction = [0, 0, 1], color = 0 }}]\n\
         [[object]]\ntype = 'mesh'\nfile = 'mesh.obj'\n{keys}"
    );
    load(folder, "scene.toml", &text)
}

#[track_caller]
fn expect_warning(scene: &Scene, expected: &str) {
    assert!(matches!(scene.warnings(), [only] if only.contains(expected)), "{:?}", scene.warnings());
}

fn at(x: f64, y: f64, show: Show) -> RenderOptions {
    from_above([1, 1], [x, y], 1e-3, show)
}

#[track_caller]
fn expect_color(scene: &Scene, [x, y]: [f64; 2], expected: [f64; 3]) {
    for backend in BACKENDS {
        let found = vector(render(scene, backend, &at(x, y, Show::Shaded)).pixel(0, 0));
        assert!(found.abs_diff_eq(expected.into(), 1e-4), "{backend:?} at {x}, {y}: {found}");
    }
}

#[test]
fn a_concave_face_stays_whole_and_only_a_warped_one_is_split() {
    let folder = Folder::new();
    let arrow = "v 0 0 0\nv 2 1 0\nv 4 0 0\nv 2 4 0\nf 1 2 3 4\n";
    let down =
        |x: f64, y: f64, t: Option<f64>| ([x, y, 5.0], [0.0, 0.0, -1.0], t.map(|t| (t, [0.0, 0.0, 1.0])));
    expect(&load(&folder, "flat.obj", arrow), &[down(2.0, 0.5, None), down(2.0, 2.0, Some(5.0))]);
    assert!(folder.run("info flat.obj").text().contains("most vertices          4"));
    let warped = obj(&arrow.replace("v 0 0 0", "v 0 0 1"));
    assert!(warped.warnings()[0].contains("split"));
    assert_eq!(expect(&warped, &[down(2.0, 0.5, None), down(3.0, 1.0, Some(5.0))])[1].unwrap().object, 0);
}

#[test]
fn every_way_to_write_a_face_is_the_same_face() {
    let picture = |text: &str| {
        let scene = obj(text);
        assert_eq!(scene.warnings(), [""; 0]);
        render(&scene, Backend::Cpu, &options([24, 24], Show::Shaded))
    };
    let expected = picture(&format!("{SQUARE}f 1 2 3 4"));
    let extras = "vt 0 0\nvt 1 1 0\nvn 0 0 1\n";
    for text in [
        format!("{SQUARE}f -4 -3 -2 -1\nv 9 9 9\n"),
        format!("g C:\\parts\\\n{SQUARE}f 1 2 3 4"),
        format!("\u{feff}v 9 9 9\n\u{feff}{SQUARE}f 2 3 4 5"),
        format!("{SQUARE}{extras}f 1/1 2/2 3/1 4/-1"),
        format!("{SQUARE}{extras}f 1//1 2//1 3//-1 4//1"),
        format!("{SQUARE}{extras}f 1/1/1 2/2/1 3/1/1 4/2/1 # a comment \\\n"),
        format!("{SQUARE}o a thing\ng one two\ns off\nf 1// 2// \\\n  3//\\\n4//\ng\n"),
        format!("f 1 2 3 4\n{}", SQUARE.replace(" 0\n", " \\\n 0.0e0 1.0\n")),
    ] {
        assert!(share_differing(&expected, &picture(&text), 1e-6) == 0.0, "{text}");
    }
    let folder = Folder::new();
    assert!(
        Outcome::of(folder.command("info -"), format!("{SQUARE}f 1 2 3 4").as_bytes())
            .text()
            .contains("polygons")
    );
}

#[test]
fn vertex_normals_shade_and_vertex_colours_blend() {
    let folder = Folder::new();
    for full in ["1", "255"] {
        folder.write(
            "mesh.obj",
            format!(
                "v 0 0 0 {full} 0 0\nv 1 0 0 0 {full} 0\nv 0 1 0 0 0 {full}\nvn 1 0 1\nf 1//1 2//1 3//1\n"
            ),
        );
        expect_color(&in_flat_light(&folder, ""), [0.2, 0.3], [0.5, 0.2, 0.3]);
    }
    expect_color(&in_flat_light(&folder, "material = { color = 0.25 }"), [0.2, 0.3], [0.25; 3]);
    // Colours are sRGB, in which 0.5 is 0.21404 of the light.
    folder.write("mesh.obj", format!("{}f 1 2 3 4", SQUARE.replace(" 0\n", " 0 0.5 1 0\n")));
    expect_color(&in_flat_light(&folder, ""), [0.9, -0.3], [0.21404, 1.0, 0.0]);
    folder.write("mesh.obj", format!("{SQUARE}#MRGB ffff0000ff00ff00\n#MRGB ff0000ffff000000\nf 1 2 3"));
    expect_color(&in_flat_light(&folder, ""), [0.0, -0.6], [0.5, 0.3, 0.2]);

    folder.write("mesh.obj", format!("{SQUARE}vn 3 0 4\nf 1//1 2//1 3//1 4//1"));
    let text = "environment = { ambient = 0 }\nlight = [{ direction = [0, 0, -1] }]\n\
        object = [{ type = 'mesh', file = 'mesh.obj', material = { color = 1, highlight = 0 } }]";
    expect_color(&load(&folder, "lit.toml", text), [0.1, 0.2], [0.8; 3]);
}

#[test]
fn materials_come_from_libraries_whose_names_have_spaces_or_backslashes() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("my materials")).unwrap();
    folder.write("my materials/Paint.MTL", "newmtl Material #25\nKd 0.8 0.1 0.2\nKs 0 0 0\n");
    folder.write("two words.mtl", "newmtl Material #25\n\tKd 0.8 0.1 0.2\nnewmtl other\nKd 0.3\n");
    folder.write("first.mtl", "newmtl unused\n");
    for names in [
        "my materials\\paint.mtl",
        "\"./my materials/Paint.MTL\"",
        "two words.mtl",
        "first.mtl two words.mtl",
        "C:\\Users\\me\\two words.mtl",
    ] {
        folder.write("mesh.obj", format!("{SQUARE}usemtl Material #25\nf 1 2 3\nmtllib {names}\n"));
        let scene = in_flat_light(&folder, "");
        assert_eq!(scene.warnings(), [""; 0], "{names}");
        assert!(
            vector(render(&scene, Backend::Cpu, &at(0.5, 0.0, Show::Shaded)).pixel(0, 0))
                .abs_diff_eq([0.8, 0.1, 0.2].into(), 1e-6)
        );
    }
    folder.write(
        "mesh.obj",
        format!("mtllib two words.mtl\n{SQUARE}usemtl Material #25\nf 1 2 3\nusemtl other\nf 1 3 4\n"),
    );
    folder.write("rays.csv", "ox,oy,oz,dx,dy,dz\n-0.5,0,1,0,0,-1\n");
    for backend in ["cpu", "gpu"] {
        let cast = |scene: &str| folder.run(&format!("cast {scene} rays.csv --backend {backend}")).text();
        assert!(
            cast("mesh.obj").ends_with(",1,0,0,1,,other\n")
                && cast("scene.toml").ends_with(",0,0,0,1,,other\n")
        );
    }
    let mut overwriting = folder.command("cast scene.toml rays.csv -o");
    overwriting.arg("two words.mtl");
    Outcome::of(overwriting, b"").fails(2, "would overwrite");
}

#[test]
fn a_library_with_the_file_s_own_name_stands_in_for_a_missing_one() {
    let folder = Folder::new();
    folder.write("MESH.mtl", "newmtl paint\nKd 0.8 0.1 0.1\n");
    folder.write("named.mtl", "newmtl paint\nKd 0 1 0\n");
    let with = |lines: &str| {
        folder.write("mesh.obj", format!("{lines}\n{SQUARE}f 1 2 3 4\n"));
        in_flat_light(&folder, "")
    };
    for (lines, warning) in [
        (
            "mtllib old.mtl\nusemtl paint",
            "mesh.obj:1:1: cannot find `old.mtl`; took the materials from `MESH.mtl`",
        ),
        ("usemtl paint", "took the materials from `MESH.mtl`, which no `mtllib` names"),
    ] {
        expect_warning(&with(lines), warning);
        expect_color(&with(lines), [0.0, 0.0], [0.8, 0.1, 0.1]);
    }
    expect_color(&with("mtllib named.mtl\nusemtl paint"), [0.0, 0.0], [0.0, 1.0, 0.0]);
    expect_warning(&with("mtllib old.mtl\nusemtl other"), "cannot find `old.mtl`, so its materials are grey");
}

#[test]
fn the_sky_lies_where_the_up_flag_points() {
    let speck = obj("v 0 0 0\nv 1e-3 0 0\nv 0 1e-3 0\nf 1 2 3\n");
    let sky = |eye: [f64; 3], up: Option<[f64; 3]>, backend| {
        let mut options = options([8, 8], Show::Shaded);
        (options.eye, options.look_at, options.up) = (Some(eye), Some([0.0; 3]), up);
        render(&speck, backend, &options)
    };
    for backend in BACKENDS {
        // A quarter turn about x takes a view with y up to one with z up.
        for [x, y, z] in [[0.0, 0.0, 9.0], [0.0, 0.0, -9.0], [0.0, 1.0, 9.0], [5.0, -2.0, 7.0]] {
            let (upright, turned) =
                (sky([x, y, z], None, backend), sky([x, -z, y], Some([0.0, 0.0, 1.0]), backend));
            assert!(upright.pixel(4, 0)[2] > 1.5 * upright.pixel(4, 7)[2]);
            assert_eq!(share_differing(&upright, &turned, 1e-5), 0.0, "{backend:?} from {x}, {y}, {z}");
        }
        // The upright axis of a level camera leaves the sky where it is.
        let eye = [0.0, -3.0, 4.0];
        assert_eq!(
            share_differing(&sky(eye, None, backend), &sky(eye, Some([0.0, 0.8, 0.6]), backend), 1e-5),
            0.0
        );
    }
}

#[test]
fn what_is_missing_or_not_drawn_gets_one_warning() {
    let folder = Folder::new();
    folder.write("a.mtl", "newmtl a\nbump b.png\nnewmtl b\nmap_Ks c.png\n");
    for (lines, expected) in [
        ("mtllib gone.mtl\nusemtl a\nf 1 2 4\nusemtl b", "mesh.obj:5:1: cannot find `gone.mtl`"),
        ("mtllib a.mtl\nusemtl a", "a.mtl:2:1: textures other than colours, cut-outs and glow are not drawn"),
        (
            "usemtl x\nf 1 2 4\nusemtl y",
            "no MTL file defines the material `x`, so it is grey (the first of 2)",
        ),
        ("l 1 2\np 1\nl 2 3", "skipped lines and points, which have no area (the first of 3)"),
        ("cstype bezier\ndeg 3\ncurv 0 1 1 2 3 4\nend", "skipped free-form curves"),
    ] {
        expect_warning(&load(&folder, "mesh.obj", &format!("{SQUARE}{lines}\nf 1 2 3\n")), expected);
    }
}

#[test]
fn a_scene_places_a_mesh_as_one_object_whose_first_face_wins_a_tie() {
    let folder = Folder::new();
    folder.write("a.mtl", "newmtl red\nKd 1 0 0\nnewmtl green\nKd 0 1 0\n");
    folder.write(
        "mesh.obj",
        format!("mtllib a.mtl\n{SQUARE}usemtl red\nf 1 2 3 4\nusemtl green\nf 3 4 1\nf 2 3 1\n"),
    );
    let tilted = in_flat_light(&folder, "rotate = [20, 30, 40]\ntranslate = [0.1, 0, 0]");
    for backend in BACKENDS {
        let picture = render(&tilted, backend, &from_above([64, 64], [0.0, 0.0], 1.0, Show::Shaded));
        assert!(picture.pixels().iter().all(|&pixel| pixel == [1.0, 0.0, 0.0]), "{backend:?}");
    }
    let twice = in_flat_light(
        &folder,
        "[[object]]\ntype = 'mesh'\nfile = 'mesh.obj'\nscale = 3\nrotate = [0, 90, 0]\ntranslate = [7, 0, 0]",
    );
    assert_eq!(
        expect(&twice, &[([9.0, 2.5, -2.5], [-1.0, 0.0, 0.0], Some((2.0, [1.0, 0.0, 0.0])))])[0]
            .unwrap()
            .object,
        1
    );
}

#[test]
fn a_warped_face_too_long_to_split_is_flattened_with_a_warning() {
    let mut random = Random(4);
    let vertex = |index: u32| {
        let flat = (1.2 + 0.1 * random.number()) * glam::DVec2::from_angle(f64::from(index) * 6.28e-5);
        format!("v {} {} {}\n", flat.x, flat.y, 0.02 * random.number())
    };
    let corners: String = (1..=100_000).map(|index| format!(" {index}")).collect();
    let scene = obj(&format!("{}f{corners}", (0..100_000).map(vertex).collect::<String>()));
    assert!(scene.warnings()[0].contains("too many vertices to split"));
    assert!((render(&scene, Backend::Cpu, &at(0.0, 0.0, Show::Depth)).pixel(0, 0)[0] - 10.0).abs() < 0.02);
}

#[test]
fn a_huge_floor_is_left_out_of_the_framing_as_a_quad_or_as_two_triangles() {
    let [quad, triangles] = ["f 5 6 7 8", "f 5 6 7\nf 5 7 8"].map(|floor| {
        let corners = "v -999 -1 -999\nv 999 -1 -999\nv 999 -1 999\nv -999 -1 999";
        render(
            &obj(&format!("{SQUARE}f 1 2 3 4\n{corners}\n{floor}")),
            Backend::Cpu,
            &options([40, 40], Show::Id),
        )
    });
    for picture in [quad, triangles] {
        assert!(picture.pixels().iter().filter(|pixel| pixel[0] == 0.0).count() > 200);
    }
}

/// A closed surface of `2 × rings²` triangles or `rings²` warped quads about the origin.
fn ball(rings: u32, quads: bool) -> String {
    let vertex = |index: u32| {
        let [down, around] = [index / rings, index % rings]
            .map(|step| std::f64::consts::PI * f64::from(step) / f64::from(rings));
        let sine = if index / rings == rings { 0.0 } else { down.sin() };
        let point = (1.0 + 0.1 * sine * (10.0 * around + 3.0 * down).sin())
            * DVec3::new(sine * (2.0 * around).cos(), down.cos(), sine * (2.0 * around).sin());
        format!("v {:.6} {:.6} {:.6}\n", point.x, point.y, point.z)
    };
    let face = |index: u32| {
        let (a, b) = (index + 1, index - index % rings + (index + 1) % rings + 1);
        let (c, d) = (b + rings, a + rings);
        if quads { format!("f {a} {b} {c} {d}\n") } else { format!("f {a} {b} {c}\nf {a} {c} {d}\n") }
    };
    (0..rings * (rings + 1)).map(vertex).chain((0..rings * rings).map(face)).collect()
}

#[test]
fn a_placed_mesh_is_watertight_and_passes_verify() {
    let (folder, mut random) = (Folder::new(), Random(2));
    folder.write("mesh.obj", ball(60, true));
    let rays: Vec<_> = (0..20_000).map(|_| ray(0.3 * random.vector(), random.direction())).collect();
    for backend in BACKENDS {
        assert!(
            cast(&in_flat_light(&folder, "rotate = [5, 6, 7]"), backend, InsideTest::Auto, &rays)
                .iter()
                .all(Option::is_some)
        );
    }
    folder.run("verify scene.toml mesh.obj --size 160x120 --rays 20000").text();
}

#[test]
fn a_million_faces_render() {
    let folder = Folder::new();
    folder.write("mesh.obj", ball(710, false));
    for backend in ["cpu", "gpu"] {
        let stats = folder.run(&format!("render mesh.obj -o a.exr --show depth --size 33x33 --eye 0,5,0 --look-at 0,0,0 --stats - --backend {backend}")).json();
        assert!(
            (folder.image("a.exr").into_rgb32f()[(16, 16)][0] - 4.0).abs() < 1e-4
                && stats["cpu_finished_pixels"] == 0
        );
    }
}

/// Two programs write the same things: a box, a sphere and a tube, in red, green and blue.
#[test]
#[ignore = "needs assimp, and trimesh in QUADRAY_OPENMC_PYTHON"]
fn files_written_by_trimesh_and_assimp_draw_what_they_describe() {
    let folder = Folder::new();
    let script = "
import trimesh
from trimesh.visual import TextureVisuals
from trimesh.visual.material import SimpleMaterial
parts = [trimesh.creation.box((2, 2, 2)), trimesh.creation.icosphere(4, 1.0), trimesh.creation.annulus(0.5, 1, 2, sections=128)]
colors = [(255, 0, 0, 255), (0, 255, 0, 255), (0, 0, 255, 255)]
for part, x, color in zip(parts, (-3, 0, 3), colors):
    part.apply_translation((x, 0, 0))
    part.visual.vertex_colors = color
trimesh.util.concatenate(parts).export('trimesh colours.obj')
trimesh.util.concatenate(parts).export('colours.ply')
for part, color in zip(parts, colors):
    part.visual = TextureVisuals(material=SimpleMaterial(diffuse=color, name=f'paint {color}'))
trimesh.Scene(parts).export('trimesh.obj')
trimesh.Scene(parts).export('parts.glb')
";
    folder.run_other(python(), &["-c", script]);
    folder.run_other("assimp", &["export", "parts.glb", "assimp parts.obj"]);
    folder.run_other("assimp", &["export", "colours.ply", "assimp.obj"]);

    for name in ["trimesh.obj", "trimesh colours.obj", "assimp parts.obj", "assimp.obj"] {
        let scene = Scene::load(folder.path(name)).unwrap_or_else(|error| panic!("{error}"));
        for backend in BACKENDS {
            let [depths, shaded] = [Show::Depth, Show::Shaded]
                .map(|show| render(&scene, backend, &from_above([90, 30], [0.0, 0.0], 3.0, show)));
            for ((column, row, depth), (.., color)) in pixels(&depths).zip(pixels(&shaded)) {
                let (part, x, y) = (
                    column as usize / 30,
                    (f64::from(column % 30) - 14.5) / 10.0,
                    (f64::from(row) - 14.5) / 10.0,
                );
                let radius = x.hypot(y);
                let is_covered =
                    [x.abs().max(y.abs()) < 1.0, radius < 1.0, (0.5..1.0).contains(&radius)][part];
                let height = if part == 1 { (1.0 - radius * radius).sqrt() } else { 1.0 };
                let is_right = if is_covered {
                    (depth.x - (10.0 - height)).abs() < 0.015 && color.max_position() == part
                } else {
                    depth.x == 0.0
                };
                assert!(is_right, "{name} on {backend:?} at {column}, {row}: {depth} {color}");
            }
        }
    }
}
