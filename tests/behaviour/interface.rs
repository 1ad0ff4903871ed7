//! The flags, keys and output fields that the manual names, where no test of their subject holds them.

use glam::DVec3;
use quadray::{
    Backend, Error, Faults, Hidden, InsideTest, Renderer, RendererOptions, Scene, Show, Visibility,
};
use serde_json::json;

use crate::support::*;

const DOWN: [f64; 3] = [0.0, 0.0, -1.0];

/// In a ball of radius 4, cells 1 and 2 overlap from x = 0 to 0.5, and no cell is between x = 2 and 2.25.
const FAULTY: &str = "<model><materials><material id='1' name='lead'/></materials><geometry>
<surface id='1' type='sphere' coeffs='0 0 0 4' boundary='vacuum'/><surface id='2' type='x-plane' coeffs='0'/>
<surface id='3' type='x-plane' coeffs='0.5'/><surface id='4' type='x-plane' coeffs='2'/><surface id='5' type='x-plane' coeffs='2.25'/>
<cell id='1' material='1' region='-1 -3'/><cell id='2' material='1' region='-1 2 -4'/><cell id='3' material='1' region='-1 5'/>
</geometry></model>";

/// A white floor under a ball of radius 1 at the height 2.
const SHELTER: &str = "object = [{ type = 'plane', material = { color = 1, highlight = 0 } }, { type = 'sphere', center = [0, 0, 2], radius = 1 }]";

fn with_file(name: &str, text: &str) -> Folder {
    let folder = Folder::new();
    folder.write(name, text);
    folder
}

/// The pixel of a picture that has only one.
fn pixel(folder: &Folder, arguments: &str) -> DVec3 {
    folder.run(&format!("render {arguments} --size 1x1 --backend cpu --output a.exr")).text();
    vector(folder.image("a.exr").into_rgb32f()[(0, 0)].0)
}

/// The object that a ray meets on its way down from z = 5, and the distance to it.
fn hit_from_above(scene: &Scene, [x, y]: [f64; 2]) -> Option<(u32, f64)> {
    let hit = cast(scene, Backend::Cpu, InsideTest::Auto, &[ray([x, y, 5.0], DOWN)])[0];
    hit.map(|hit| (hit.object, (hit.t * 1e9).round() / 1e9))
}

#[test]
fn check_writes_the_fields_of_its_json() {
    let folder = with_file("a.xml", FAULTY);
    assert_eq!(folder.run("check a.xml --json -o a.json --rays 2000 --seed 5 --tolerance 1e-6").status, 1);
    let report: serde_json::Value = serde_json::from_slice(&folder.read("a.json")).unwrap();
    let searched = &report["searched"];
    let stated = ["tolerance", "relative_tolerance", "seed", "complete"].map(|key| &searched[key]);
    assert_eq!(json!([report["version"], stated]), json!([1, [1e-6, 1e-10, 5, true]]));
    assert!(
        searched["rays"].as_u64() >= Some(2000)
            && searched["targets"].is_u64()
            && searched["length"].is_f64()
    );

    let fields = |fault: &serde_json::Value| {
        json!(
            ["kind", "cells", "surfaces", "universe", "lattice", "path", "thickness"].map(|key| &fault[key])
        )
    };
    let faults = report["faults"].as_array().unwrap();
    assert_eq!(
        json!(Vec::from_iter(faults.iter().map(fields))),
        json!([["overlap", [1, 2], [2, 3], 0, null, [], 0.5], ["gap", [2, 3], [4, 5], 0, null, [], 0.25]])
    );
    assert_eq!([&faults[0]["point"][0], &faults[1]["point"][0]], [0.25, 2.125]);
}

#[test]
fn faults_are_off_marked_or_alone() {
    let folder = with_file("a.xml", FAULTY);
    let along_x = "a.xml --eye -9,0,0 --look-at 0,0,0 --samples 1 --show depth";
    assert_eq!(
        ["off", "alone"].map(|mode| pixel(&folder, &format!("{along_x} --faults={mode}")).x),
        [5.0, 9.0]
    );
    let at_the_overlap = "a.xml --eye 0.25,0,9 --look-at 0.25,0,0 --samples 1 --cut 0,0,1,0";
    let [off, marked, bare] =
        ["=off", "=marked", ""].map(|mode| pixel(&folder, &format!("{at_the_overlap} --faults{mode}")));
    assert!(marked == bare && marked != off && marked.x > 2.0 * marked.y, "{marked}");

    let mut visibility = Visibility::default();
    visibility.faults = Faults::Alone;
    let alone = Scene::load(folder.path("a.xml")).unwrap().showing(&visibility).unwrap();
    assert_eq!([-1.0, 0.25].map(|x| hit_from_above(&alone, [x, 0.0]).is_some()), [false, true]);
}

#[test]
fn tables_come_from_standard_input_and_go_to_a_file() {
    let folder = with_file("a.xml", FAULTY);
    folder.write("a.toml", SHELTER);
    let table = "x,y,z,ox,oy,oz,dx,dy,dz\n3,0,0,0,0,5,0,0,-1\n";
    for (arguments, expected, is_warned) in [
        ("locate a.xml", "cell,material\n3,1\n", false),
        ("locate a.toml", "cell,material\n,\n", true),
        ("cast a.toml", "hit,t,object,nx,ny,nz,cell,material\n1,2,1,0,0,1,,\n", false),
    ] {
        let outcome = Outcome::of(
            folder.command(&format!("{arguments} - --output a.csv --backend cpu")),
            table.as_bytes(),
        );
        assert_eq!((&*outcome.text(), &*folder.read("a.csv")), ("", expected.as_bytes()));
        assert_eq!(outcome.stderr.contains("warning"), is_warned, "{arguments}");
    }
}

#[test]
fn verify_lists_its_worst_rays_as_a_table() {
    let text = with_file("a.toml", SHELTER)
        .run("verify a.toml --size 8x8 --rays 50 --seed 2 --worst 1 --fetch auto")
        .text();
    let rows = Vec::from_iter(text.lines().filter(|line| !line.starts_with('#')));
    assert_eq!(
        rows[0],
        "ox,oy,oz,dx,dy,dz,scene,pixel_x,pixel_y,verdict,error,object,t,oracle_object,oracle_t"
    );
    assert!(rows.len() == 2 && rows[1].split(',').count() == 15 && text.ends_with("# Passed\n"), "{text}");
}

#[test]
fn the_version_the_completions_and_the_flags_of_a_window_are_there() {
    let folder = Folder::new();
    assert!(folder.run("--version").text().contains(env!("CARGO_PKG_VERSION")));
    assert!(folder.run("completions elvish").text().contains("inside-test"));
    folder.run("render --no-such-flag").fails(2, "--no-such-flag");
    let shared = "--eye 1,2,3 --look-at 0,0,0 --up 0,0,1 --fov 30 --hide cell:11 --cut 0,0,1,0 --backend gpu --adapter any --inside-test angle --fetch buffer --help";
    let own = "--size 640x480 --verbose --samples 4 --depth 3 --occlusion --no-occlusion --show normal --color-by cell --faults=alone";
    folder.run(&format!("view {own} {shared}")).text();
    folder.run(&format!("verify -o a.png --shaders edited {shared}")).text();
}

#[test]
fn an_object_is_a_table_a_placed_mesh_a_lone_face_or_a_shape_of_nff() {
    let folder = Folder::new();
    let lone = folder.scene("a.obj", "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3\nf 1 3 4\n");
    let placed = folder.scene(
        "a.toml",
        "object = [{ type = 'sphere', center = [9, 9, 9], radius = 1 }, { type = 'mesh', file = 'a.obj' }]",
    );
    let shapes = nff("s 9 9 9 1\np 3 0 0 0 1 0 0 1 1 0\nf 1 0 0 1 0 0 0 1\np 3 0 0 0 1 1 0 0 1 0");
    for (scene, objects) in [(lone, [0, 1]), (placed, [1, 1]), (shapes, [1, 2])] {
        let found = [[0.75, 0.25], [0.25, 0.75]].map(|place| hit_from_above(&scene, place));
        assert_eq!(found, objects.map(|object| Some((object, 5.0))));
    }
}

#[test]
fn an_object_s_keys_mean_what_the_manual_says() {
    for (keys, place, t) in [
        ("type = 'sphere', radius = 1, inside_only = true", [0.0, 0.0], Some(6.0)),
        ("type = 'cone', top = [0, 0, 2], radius = 2, open = true, inside_only = true", [1.0, 0.0], None),
        // The box is scaled, turned about x and then y, and moved: (x, y, z) goes to (y + 1, -z, -2x).
        (
            "type = 'box', min = [-1, 0, 0], max = [0, 2, 3], scale = [2, 1, 1], rotate = [90, 90, 0], translate = [1, 0, 0]",
            [2.9, -2.9],
            Some(3.0),
        ),
        (
            "type = 'solid', region = '(x > 0 and not y > 0 or x < -1) and 0 <= z <= 1'",
            [1.0, -1.0],
            Some(4.0),
        ),
        ("type = 'solid', region = '(x > 0 and not y > 0 or x < -1) and 0 <= z <= 1'", [1.0, 1.0], None),
        (
            "type = 'solid', region = '(x > 0 and not y > 0 or x < -1) and 0 <= z <= 1'",
            [-2.0, 1.0],
            Some(4.0),
        ),
        ("type = 'quadric', equation = 'pi z = pi x²/sqrt(4)'", [2.0, 0.0], Some(3.0)),
    ] {
        let hit = hit_from_above(&scene(&format!("object = [{{ {keys} }}]")), place);
        assert_eq!(hit, t.map(|t| (0, t)), "{keys} at {place:?}");
    }
}

#[test]
fn absent_keys_have_the_manual_s_defaults() {
    let picture = |[material, light, camera, environment, settings]: [&str; 5]| {
        let text = format!(
            "object = [{{ type = 'sphere', radius = 1, material = {{ reflect = 0.2, transmit = 0.3 {material} }} }}]
             light = [{{ position = [2, -4, 3] {light} }}]
             camera = {{ eye = [0, -4, 0], look_at = [0, 0, 0] {camera} }}
             environment = {{ background = 0.3 {environment} }}
             render = {{ size = [24, 24] {settings} }}"
        );
        render(&scene(&text), Backend::Cpu, &Default::default())
    };
    let stated = picture([
        ", color = 1, diffuse = 0.5, highlight = 0.25, shininess = 60, metallic = 0, ior = 1.5, roughness = 0, emit = 0",
        ", color = 1, intensity = 1, spread = 0",
        ", up = [0, 0, 1], fov = 40, hither = 0",
        ", sky = 0.3, ambient = 0.14",
        ", samples = 1, occlusion = false, integrator = 'whitted', exposure = 0, tone = 'linear'",
    ]);
    assert_eq!(share_differing(&picture([""; 5]), &stated, 1e-6), 0.0);
}

#[test]
fn a_ray_that_hits_nothing_sees_the_sky_above_and_the_background_below() {
    let scene = scene(
        "environment = { background = [1, 0, 0], sky = [0, 0, 1] }\nobject = [{ type = 'sphere', center = [9, 9, 9], radius = 1 }]",
    );
    for backend in BACKENDS {
        let mut renderer = renderer(&scene, backend, InsideTest::Auto);
        for (direction, show, expected) in [
            ([0.0, 0.0, 1.0], Show::Shaded, DVec3::Z),
            ([1.0, 0.0, 0.0], Show::Shaded, DVec3::X),
            (DOWN, Show::Shaded, DVec3::X),
            (DOWN, Show::Normal, DVec3::ZERO),
            (DOWN, Show::Depth, DVec3::ZERO),
            (DOWN, Show::Id, DVec3::NEG_ONE),
        ] {
            let mut options = along([0.0; 3], direction, show);
            options.up = (direction[2] == 0.0).then_some([0.0, 0.0, 1.0]);
            let found = vector(draw(&mut renderer, &options).pixel(0, 0));
            assert!(found.abs_diff_eq(expected, 1e-6), "{backend:?} {direction:?} {show:?}: {found}");
        }
    }
}

#[test]
fn a_light_s_spread_softens_shadows_once_there_are_several_samples() {
    // A roof at the height 10 covers x > 0, so the floor is in its penumbra where |x| < 10 tan 10°, which is 1.76.
    let scene = scene(
        "environment.ambient = 0
         light = [{ direction = [0, 0, -1], spread = 10 }]
         object = [{ type = 'plane', material = { color = 1, highlight = 0 } },
             { type = 'polygon', vertices = [[0, -99, 10], [99, 0, 10], [0, 99, 10]] }]",
    );
    for backend in BACKENDS {
        let mut renderer = renderer(&scene, backend, InsideTest::Auto);
        let mut light_at = |x: f64, samples: u32| {
            let mut options = along([x, 0.0, 1e-3], DOWN, Show::Shaded);
            options.samples = Some(samples);
            draw(&mut renderer, &options).pixel(0, 0)[0]
        };
        assert_eq!([-0.1, 0.1].map(|x| light_at(x, 1)), [1.0, 0.0], "{backend:?}");
        let soft = [-1.8, 0.0, 1.4, 1.8].map(|x| light_at(x, 256));
        // No direction toward the light has a cosine under 0.98.
        assert!(
            soft[0] > 0.98 && (soft[1] - 0.5).abs() < 0.02 && soft[2] > 0.0 && soft[3] == 0.0,
            "{soft:?}"
        );
    }
}

#[test]
fn the_last_flag_for_occlusion_overrules_the_scene() {
    let settings = "camera = { eye = [-100, 0, 100], look_at = [0, 0, 0] }
        environment.ambient = 1
        light = [{ position = [0, 0, 9], color = 0 }]
        render = { size = [32001, 32001], samples = 512, occlusion = true }";
    let folder = with_file("a.toml", &format!("{settings}\n{SHELTER}"));
    // A ball of radius r at the height h blocks (r / h)² of the light.
    for (flags, expected) in [("", 0.75), ("--no-occlusion", 1.0), ("--no-occlusion --occlusion", 0.75)] {
        folder.run(&format!("render a.toml -o a.exr --region 16000,16000,1,1 --backend cpu {flags}")).text();
        let found = folder.image("a.exr").into_rgb32f()[(0, 0)][0];
        assert!((found - expected).abs() < 0.01, "{flags}: {found}");
    }
}

#[test]
fn hither_hides_what_is_nearer() {
    let camera = "camera = { eye = [0, 0, 5], look_at = [0, 0, 0], ortho = 1, hither = 4.5 }";
    assert_eq!(pixel(&with_file("a.toml", &format!("{camera}\n{SHELTER}")), "a.toml --show depth").x, 5.0);
}

#[test]
fn a_library_names_what_is_hidden_and_its_adapter() {
    for (text, hidden) in [("material:4", Hidden::Material("4".into())), ("cell:7", Hidden::Cell(7))] {
        assert!(text.parse::<Hidden>().unwrap() == hidden && hidden.to_string() == text);
    }
    assert!(matches!("fuel".parse::<Hidden>(), Err(Error::Input(_))));

    let scene = scene(SHELTER);
    let mut options = RendererOptions::default();
    options.adapter = renderer(&scene, Backend::Gpu, InsideTest::Auto).adapter().map(str::to_uppercase);
    assert!(Renderer::new(&scene, &options).unwrap().adapter().is_some());
    options.adapter = Some("no such adapter".into());
    assert!(matches!(Renderer::new(&scene, &options), Err(Error::Device(_))));
}
