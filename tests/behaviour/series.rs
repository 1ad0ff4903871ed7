//! Transparent pictures, several modes from one run, and turntables.

use quadray::Show;

use crate::support::*;

/// From above: a red mirror of a ball, of radius 1, before a green background.
const BALL: &str = "
camera = { eye = [0, 0, 9], look_at = [0, 0, 0], ortho = 4 }
environment = { background = [0, 1, 0], ambient = 1 }
light = [{ direction = [0, 0, -1], color = 0 }]
object = [{ type = 'sphere', radius = 1, material = { color = [1, 0, 0], diffuse = 0.5, reflect = 0.25 } }]
";

#[test]
fn alpha_is_the_share_that_is_covered_and_no_background_bleeds_into_the_edge() {
    for backend in BACKENDS {
        let mut options = options([40, 40], Show::Shaded);
        (options.samples, options.transparent) = (Some(64), true);
        let picture = render(&scene(BALL), backend, &options);
        let alpha = picture.alpha().unwrap();
        assert!((alpha.iter().sum::<f32>() - 100.0 * std::f32::consts::PI).abs() < 0.5);
        assert!(
            alpha[0] == 0.0
                && alpha[20 * 40 + 20] == 1.0
                && alpha.iter().filter(|&&alpha| alpha > 0.0 && alpha < 0.99).count() > 50
        );
        // The mirror still shows the background.
        for (pixel, &alpha) in picture.pixels().iter().zip(alpha) {
            assert!(
                vector(*pixel).abs_diff_eq(f64::from(alpha) * glam::DVec3::new(0.5, 0.25, 0.0), 1e-4),
                "{pixel:?}"
            );
        }
        for show in [Show::Depth, Show::Normal, Show::Id, Show::Cost] {
            options.show = show;
            let covered: f32 = render(&scene(BALL), backend, &options).alpha().unwrap().iter().sum();
            // So many pixels have their centres within the circle.
            assert_eq!(covered, 316.0, "{show:?}");
        }
    }
}

#[test]
fn a_png_has_plain_colours_an_exr_multiplied_ones_and_a_dissolved_face_covers_its_share() {
    let folder = Folder::new();
    folder.write("pane.obj", "mtllib pane.mtl\nv -9 -9 0\nv 9 -9 0\nv 0 9 0\nusemtl pane\nf 1 2 3\n");
    folder.write("pane.mtl", "newmtl pane\nKd 1 0 0\nd 0.4\n");
    folder.write(
        "a.toml",
        format!("{}object = [{{ type = 'mesh', file = 'pane.obj' }}]", BALL.split("object").next().unwrap()),
    );
    for backend in ["cpu", "gpu"] {
        for name in ["a.png", "a.exr"] {
            folder
                .run(&format!("render a.toml -o {name} --size 4x4 --transparent --backend {backend}"))
                .text();
        }
        assert_eq!(folder.image("a.png").into_rgba8()[(1, 1)].0, [255, 0, 0, 102]);
        let floats = folder.image("a.exr").into_rgba32f()[(1, 1)].0;
        assert!(
            glam::Vec4::from(floats).abs_diff_eq(glam::Vec4::new(0.4, 0.0, 0.0, 0.4), 1e-6),
            "{floats:?}"
        );
    }
}

#[test]
fn several_modes_from_one_run_are_those_of_separate_runs() {
    let folder = Folder::new();
    let flags = "--size 48x27 --samples 2 --backend gpu";
    // Standard input can be read only once.
    let all =
        folder.command(&format!("render - -o all-{{show}}.exr --show depth,normal,shaded,depth {flags}"));
    Outcome::of(all, gallery_file("quadrics").1.as_bytes()).text();
    for show in ["depth", "normal", "shaded"] {
        folder.run(&format!("render quadrics -o one.exr --show {show} {flags}")).text();
        assert!(folder.image("one.exr") == folder.image(&format!("all-{show}.exr")), "{show}");
    }
    folder.run("render quadrics -o a.png --show depth,normal").fails(2, "put {show} in the output's");
    folder.run("render quadrics -o - --turntable 3").fails(2, "put {frame} in the output's");
    folder.run("render quadrics -o {frame}/a.png --turntable 3").fails(3, "0/a.png");
}

#[test]
fn a_turntable_takes_the_eye_round_the_up_axis_through_the_point_that_it_looks_at() {
    let folder = Folder::new();
    let flags = "--size 48x27 --samples 1 --backend cpu --look-at 1,0,1";
    for (up, eyes) in [
        ("0,0,1", ["1,-9,4", "10,0,4", "1,9,4", "-8,0,4"]),
        ("0,1,0", ["1,3,10", "10,3,1", "1,3,-8", "-8,3,1"]),
    ] {
        folder.run(&format!("render quadrics -o {{frame}}-{{show}}.png --turntable 4 --show shaded,id --up {up} --eye {} {flags}", eyes[0])).text();
        for (frame, eye) in eyes.iter().enumerate() {
            folder.run(&format!("render quadrics -o one.png --up {up} --eye {eye} {flags}")).text();
            folder.run(&format!("compare one.png {frame}-shaded.png --threshold 0.5")).text();
        }
    }
    assert!(folder.path("3-id.png").exists() && !folder.path("4-id.png").exists());
}

#[test]
fn an_automatic_camera_keeps_the_scene_in_every_frame() {
    let folder = Folder::new();
    folder.write("a.toml", "object = [{ type = 'box', min = [0, 0, 0], max = [1, 9, 1] }]");
    folder.run("render a.toml -o {frame}.png --turntable 12 --show depth --size 60x60 --backend cpu").text();
    for frame in 0..12 {
        let picture = folder.image(&format!("{frame}.png")).into_rgb8();
        let hits: Vec<_> = picture.enumerate_pixels().filter(|pixel| pixel.2[0] > 0).collect();
        assert!(hits.len() > 60 && hits.iter().all(|&(x, y, _)| x % 59 != 0 && y % 59 != 0), "{frame}");
    }
}
