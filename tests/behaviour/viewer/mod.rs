//! The viewer, in a real window.

mod editing;
mod faults;
mod files;
mod kernels;
mod models;
mod paths;
mod window;
mod working;

use std::process::Command;

use glam::{DVec2, DVec3};
use image::RgbImage;

use crate::support::{Folder, Outcome};
use window::{Running, Screen, Viewer, until};

/// In flat colours, as seen from -y: a red ball on the left and a green one on the right.
/// The picture's half height is 3 at their distance.
const BALLS: &str = "
camera = { eye = [0, -30, 0], look_at = [0, 0, 0], fov = 11.421186275 }
environment = { background = [0, 0, 1], ambient = 1 }
light = [{ direction = [0, 1, 0], color = 0 }]

[[object]]
type = 'sphere'
center = [-1.5, 0, 0]
radius = 1
material = { color = [1, 0, 0] }

[[object]] # the green one
type = 'quadric'
equation = 'x^2 + y^2 + z^2 = 0.25'
translate = [1.5, 0, 1]
material = { color = [0, 1, 0] }
";

/// Too narrow for the panel.
const SMALL: &str = "--size 400x325 --samples 2 --no-occlusion";

const RED: [u8; 3] = [255, 0, 0];
const GREEN: [u8; 3] = [0, 255, 0];

/// Whether the pixels of `color` are a disk with this centre and radius, in the scene's units.
fn has_disk(picture: &RgbImage, color: [u8; 3], center: [f64; 2], radius: f64) -> bool {
    let unit = f64::from(picture.height()) / 6.0;
    let found = picture.enumerate_pixels().filter(|pixel| pixel.2.0 == color);
    let points: Vec<DVec2> =
        found.map(|(x, y, _)| DVec2::new(f64::from(x) + 0.5, f64::from(y) + 0.5)).collect();
    let middle = DVec2::new(picture.width().into(), picture.height().into()) / 2.0;
    let mean = (points.iter().sum::<DVec2>() / points.len() as f64 - middle) * DVec2::new(1.0, -1.0) / unit;
    let found_radius = (points.len() as f64 / std::f64::consts::PI).sqrt() / unit;
    mean.abs_diff_eq(center.into(), 0.04) && (found_radius - radius).abs() < 0.04
}

fn shows_both_balls(picture: &RgbImage) -> bool {
    has_disk(picture, RED, [-1.5, 0.0], 1.0) && has_disk(picture, GREEN, [1.5, 1.0], 0.5)
}

/// The pixel at which the starting camera shows (x, 0, z).
fn pixel(viewer: &Viewer, x: f64, z: f64) -> [u32; 2] {
    let [width, height] = [viewer.place[2], viewer.place[3]].map(f64::from);
    [(0.5 * width + x * height / 6.0) as u32, (0.5 * height - z * height / 6.0) as u32]
}

fn flag(command: &str, name: &str) -> DVec3 {
    let value = command.split(&format!(" --{name} ")).nth(1).unwrap().split(' ').next().unwrap();
    DVec3::from_slice(&value.split(',').map(|number| number.parse().unwrap()).collect::<Vec<f64>>())
}

#[test]
fn it_draws_redraws_after_a_resize_and_escape_exits_0() {
    let mut viewer = Viewer::open(BALLS, SMALL);
    viewer.picture_when("the balls", shows_both_balls);
    viewer.send("windowsize WINDOW 1 1 windowsize WINDOW 520 425");
    while viewer.place[2] != 520 {
        viewer.wait_until_refined();
    }
    viewer.picture_when("larger balls", shows_both_balls);
    assert_eq!(viewer.quit().0, Some(0));
}

#[test]
fn a_left_drag_orbits_and_keys_look_along_the_axes() {
    let viewer = Viewer::open(BALLS, SMALL);
    viewer.drag(1, [100, 150], [180, 190]);
    viewer.picture_when("the balls to move", |picture| !shows_both_balls(picture));
    // The scene follows the mouse to the right and down, so the eye goes left and up.
    let command = viewer.copied_command();
    let eye = flag(&command, "eye");
    assert!(
        (eye.length() - 30.0).abs() < 1e-9
            && eye.x < -10.0
            && eye.z > 5.0
            && flag(&command, "look-at") == DVec3::ZERO,
        "{command}"
    );

    viewer.send("key y key p");
    viewer.picture_when("the view from behind", |picture| has_disk(picture, GREEN, [-1.5, 1.0], 0.5));
    assert!(viewer.copied_command().contains("--ortho 6"));
    viewer.send("key r");
    viewer.picture_when("the first view", shows_both_balls);
}

#[test]
fn the_wheel_zooms_toward_the_cursor() {
    let viewer = Viewer::open(BALLS, &format!("{SMALL} --ortho 6"));
    viewer.send(&format!("{} click 4", viewer.move_to(pixel(&viewer, 1.5, 1.0))));
    viewer.picture_when("the green ball to grow in place", |picture| {
        // winit may count a notch for both the press and the release that xdotool sends.
        [0.6, 0.72].iter().any(|&radius| has_disk(picture, GREEN, [1.5, 1.0], radius))
    });
    viewer.send("click 5");
    viewer.picture_when("it to shrink back", shows_both_balls);
}

#[test]
fn a_right_or_middle_drag_pans_and_a_double_click_sets_the_pivot() {
    let viewer = Viewer::open(BALLS, SMALL);
    viewer.drag(3, pixel(&viewer, 0.0, 0.0), pixel(&viewer, 0.0, -1.0));
    viewer.picture_when("a pan down", |picture| has_disk(picture, GREEN, [1.5, 0.0], 0.5));
    viewer.wait_for_line("Showed a refined");
    viewer.drag(2, pixel(&viewer, 0.0, 0.0), pixel(&viewer, -0.5, 0.0));
    viewer.picture_when("a pan left", |picture| has_disk(picture, GREEN, [1.0, 0.0], 0.5));
    viewer.wait_for_line("Showed a refined");
    viewer.send(&format!("{} click --repeat 2 --delay 30 1", viewer.move_to(pixel(&viewer, -2.0, -1.0))));
    viewer.picture_when("the red ball in the middle", |picture| has_disk(picture, RED, [-0.06, -0.03], 1.0));
    assert!(
        (flag(&viewer.copied_command(), "look-at").distance(DVec3::new(-1.5, 0.0, 0.0)) - 1.0).abs() < 1e-9
    );
}

#[test]
fn a_click_picks_the_object_under_it_at_any_display_scale() {
    for scale in ["1", "1.5"] {
        let viewer =
            Viewer::open_with(BALLS, SMALL, |command| _ = command.env("WINIT_X11_SCALE_FACTOR", scale));
        viewer.picture_when("the balls", shows_both_balls);
        for (x, z, expected) in
            [(-1.5, 0.0, "object 0; kind sphere"), (0.0, 2.0, "nothing"), (1.5, 1.0, "object 1; kind sphere")]
        {
            viewer.send(&format!("{} click 1", viewer.move_to(pixel(&viewer, x, z))));
            let line = viewer.wait_for_line("Picked");
            assert!(line.contains(expected), "{line}");
        }
    }
}

#[test]
fn an_edited_file_reloads_and_a_broken_one_keeps_the_picture() {
    let viewer = Viewer::open(BALLS, SMALL);
    viewer.send("key y");
    let from_behind = |radius: f64| move |picture: &RgbImage| has_disk(picture, RED, [1.5, 0.0], radius);
    viewer.picture_when("the view from behind", from_behind(1.0));
    viewer.folder.write("scene.toml", BALLS.replace("radius = 1", "radius = 0.35"));
    viewer.picture_when("a smaller ball, from the same side", from_behind(0.35));

    viewer.folder.write("scene.toml", BALLS.replace("radius = 1", "raduis = 1"));
    viewer.wait_for_line("scene.toml:9:1: unknown key `raduis`");
    let has_message = |picture: &RgbImage| picture[(14, 14)].0 != [0, 0, 255];
    viewer.picture_when("the error over the old picture", |picture| {
        has_message(picture) && from_behind(0.35)(picture)
    });

    // As editors save: by renaming a new file over the old.
    std::fs::rename(
        viewer.folder.write("new", BALLS.replace("radius = 1", "radius = 0.6")),
        viewer.folder.path("scene.toml"),
    )
    .unwrap();
    viewer.picture_when("the error to go", |picture| !has_message(picture) && from_behind(0.6)(picture));

    // The files that it draws on are watched too.
    viewer
        .folder
        .write("wall.obj", "mtllib wall.mtl\nv -99 9 -99\nv 99 9 -99\nv 0 9 99\nusemtl a\nf 1 2 3\n");
    viewer.folder.write("wall.mtl", "newmtl a\nKd 1 0 0\n");
    viewer.folder.write("scene.toml", format!("{BALLS}[[object]]\ntype = 'mesh'\nfile = 'wall.obj'\n"));
    viewer.picture_when("a red wall", |picture| picture[(200, 250)].0 == RED);
    viewer.folder.write("wall.mtl", "newmtl a\nKd 0 1 0\n");
    viewer.picture_when("a green wall", |picture| picture[(200, 250)].0 == GREEN);
    assert_eq!(viewer.quit().0, Some(0));
}

#[test]
fn the_refined_picture_is_what_the_copied_command_draws() {
    let showpiece = include_str!("../../../scenes/showpiece.toml");
    for flags in ["--samples 3", "--samples 3 --backend cpu"] {
        let mut viewer = Viewer::open(showpiece, &format!("--size 260x200 {flags}"));
        viewer.drag(1, [100, 100], [110, 112]);
        for key in ["1", "2", "3", "4", "5"] {
            viewer.send(&format!("key {key}"));
            viewer.wait_until_refined();
            let backend = if flags.contains("cpu") { "cpu" } else { "gpu" };
            let program = viewer.copied_command().replacen("quadray", "\"$0\"", 1);
            let mut shell = Command::new("sh");
            shell.current_dir(viewer.folder.path("")).args([
                "-c",
                &format!("{program} --backend {backend}"),
                env!("CARGO_BIN_EXE_quadray"),
            ]);
            Outcome::of(shell, b"").text();
            let expected = viewer.folder.image("scene.png").into_rgb8();
            std::fs::remove_file(viewer.folder.path("scene.png")).unwrap();
            // The window's scene is still anchored for the first view, which moves the odd ray across an edge.
            viewer.picture_when(&program, |shown| {
                let differs = |(a, b): (&image::Rgb<u8>, &image::Rgb<u8>)| {
                    (0..3).any(|channel| a[channel].abs_diff(b[channel]) > 1)
                };
                shown.dimensions() == expected.dimensions()
                    && shown.pixels().zip(expected.pixels()).filter(|&pair| differs(pair)).count() < 45
            });
        }
    }
}

#[test]
fn the_copied_command_is_plain_text_and_hides_a_material_of_any_name() {
    // The red ball's name differs only in a control character, so the command must tell the two apart.
    let names = [r"a\u001b[31m it's $(b) 100% \\n!\n\u0007é", r"a\u0000b\n"];
    for (green, red) in [(names[0], names[0].replace("0007", "0008")), (names[1], "red".into())] {
        let scene = BALLS
            .replace("{ color = [1, 0, 0] }", &format!("\"{red}\""))
            .replace("{ color = [0, 1, 0] }", &format!("\"{green}\""));
        let materials = format!("[material]\n\"{red}\".color = [1, 0, 0]\n\"{green}\".color = [0, 1, 0]\n");
        let viewer = Viewer::open(&(scene + &materials), SMALL);
        viewer.picture_when("the balls", shows_both_balls);
        viewer.send(&format!("{} click 1", viewer.move_to(pixel(&viewer, 1.5, 1.0))));
        assert!(!viewer.wait_for_line("Picked").contains(char::is_control));
        viewer.send("key Delete");
        viewer.picture_when("no green ball", |picture| picture.pixels().all(|pixel| pixel.0 != GREEN));

        let command = viewer.copied_command();
        assert!(!command.contains(char::is_control), "{command:?}");
        let mut shell = Command::new("sh");
        shell.current_dir(viewer.folder.path(""));
        shell.args(["-c", &command.replacen("quadray", "\"$0\"", 1), env!("CARGO_BIN_EXE_quadray")]);
        Outcome::of(shell, b"").text();
        let drawn = viewer.folder.image("scene.png").into_rgb8();
        assert!(has_disk(&drawn, RED, [-1.5, 0.0], 1.0) && drawn.pixels().all(|pixel| pixel.0 != GREEN));
    }
}

/// Waits for a dialog, which dims the picture.
fn wait_for_dialog(viewer: &Viewer, is_open: bool) {
    viewer.picture_when("a dialog", |picture| (picture[(2, 2)].0 != [0, 0, 255]) == is_open);
}

#[test]
fn a_screenshot_gets_a_new_name_and_escape_closes_a_dialog_first() {
    let viewer = Viewer::open(BALLS, SMALL);
    viewer.folder.write("scene.png", "old");
    viewer.send("key h");
    wait_for_dialog(&viewer, true);
    viewer.send("key Escape");
    wait_for_dialog(&viewer, false);
    for is_open in [true, false] {
        viewer.send("key h");
        wait_for_dialog(&viewer, is_open);
    }
    viewer.send("key s");
    wait_for_dialog(&viewer, true);
    viewer.send("key Return");
    viewer.wait_for_line("scene-2.png");
    assert!(shows_both_balls(&viewer.folder.image("scene-2.png").into_rgb8()));
    assert_eq!(viewer.folder.read("scene.png"), b"old");
}

#[test]
fn it_survives_being_hidden_and_losing_its_device() {
    let mut viewer = Viewer::open(BALLS, SMALL);
    viewer.send("windowunmap --sync WINDOW windowmap --sync WINDOW windowfocus --sync WINDOW");
    viewer.picture_when("the balls again", shows_both_balls);
    if cfg!(debug_assertions) {
        viewer.send("key F12");
        viewer.wait_for_line("opening it again");
        viewer.wait_until_refined();
    }
    viewer.send("key y");
    viewer.picture_when("the view from behind", |picture| has_disk(picture, GREEN, [-1.5, 1.0], 0.5));
    assert_eq!(viewer.quit().0, Some(0));
}

/// A pipe that nobody writes to is a file that takes for ever to load.
#[test]
fn a_slow_load_does_not_block_input() {
    let (screen, folder) = (Screen::new(), Folder::new());
    let mut process =
        Running(screen.attach(folder.command("view -")).stdin(std::process::Stdio::piped()).spawn().unwrap());
    screen.xdotool(&["windowfocus", "--sync", &screen.window("^quadray"), "key", "Escape"]).text();
    assert_eq!(until("the viewer to end", || process.0.try_wait().unwrap()).code(), Some(0));
}

#[test]
fn with_no_command_it_opens_the_viewer_or_else_prints_help() {
    let (screen, folder) = (Screen::new(), Folder::new());
    let _process = Running(screen.attach(folder.command("")).spawn().unwrap());
    screen.window("^quadray - showpiece");

    let headless = |arguments: &str| {
        let mut command = folder.command(arguments);
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        Outcome::of(command, b"")
    };
    assert!(headless("").text().contains("Usage: quadray"));
    headless("view").fails(3, "there is no display");
}

#[test]
fn no_adapter_is_status_3_and_a_bad_first_scene_status_2() {
    let (screen, folder) = (Screen::new(), Folder::new());
    let mut command = screen.attach(folder.command("view"));
    command.env("WGPU_BACKEND", "gl");
    let outcome = Outcome::of(command, b"");
    for words in ["no GPU adapter was found", "mesa-vulkan-drivers", "`quadray render` needs none"] {
        outcome.fails(3, words);
    }
    folder.write("bad.toml", "[[objects]]");
    Outcome::of(screen.attach(folder.command("view bad.toml")), b"").fails(2, "bad.toml:1:3: unknown key");
    folder.run("view --fov 200").fails(2, "between 0 and 180");
}
