//! The program's commands, files and exit statuses.

use image::GenericImageView;

use crate::polygons::covers;
use crate::support::*;

/// Seen from above, a floor of linear grey 0.5 under a mirror ball.
const BALL: &str = "
camera = { eye = [0, 0, 5], look_at = [0, 0, 0], up = [0, 1, 0], ortho = 4 }
environment = { background = [2, 0.002, 0], ambient = 0 }
light = [{ direction = [0, 0, -1] }]
object = [
  { type = 'plane', point = [0, 0, -1], material = { color = 0.5, highlight = 0 } },
  { type = 'sphere', radius = 1, material = { reflect = 1, highlight = 0 } },
]";

fn with_ball() -> Folder {
    let folder = Folder::new();
    folder.write("ball.toml", BALL);
    folder
}

/// As on a machine with no graphics driver: we build no OpenGL back end.
fn without_adapter(folder: &Folder, arguments: &str) -> Outcome {
    let mut command = folder.command(arguments);
    command.env("WGPU_BACKEND", "gl");
    Outcome::of(command, b"")
}

#[test]
fn scan_prints_the_same_picture_for_both_windings_under_every_test() {
    // In half units, so that pixel centres are whole numbers. Some lie on edges.
    for ring in [
        vec![[3, 3], [37, 7], [15, 35]],
        vec![[-4, 2], [38, 2], [38, 38], [21, 15], [2, 38]],
        vec![[1, 1], [39, 39], [39, 1], [1, 39]],
    ] {
        let line = |y: i64| {
            (0..20)
                .map(|x| if covers(std::slice::from_ref(&ring), [2 * x + 1, 2 * y + 1]) { '@' } else { ':' })
                .collect::<String>()
                + "\n"
        };
        let expected: String = (0..20).rev().map(line).collect();
        let mut vertices: Vec<String> =
            ring.iter().map(|[x, y]| format!("{} {}", *x as f64 / 2.0, *y as f64 / 2.0)).collect();
        for test in ["auto", "planes", "edges", "crossings", "angle"].iter().flat_map(|test| [test; 2]) {
            vertices.reverse();
            let folder = Folder::new();
            assert_eq!(
                folder.run(&format!("scan {} --inside-test {test}", vertices.join(" "))).text(),
                expected
            );
            assert_eq!(
                Outcome::of(
                    folder.command(&format!("scan --inside-test {test}")),
                    vertices.join("\r\n").as_bytes()
                )
                .text(),
                expected
            );
        }
    }
}

#[test]
fn four_regions_equal_the_whole_picture() {
    let folder = Folder::new();
    for backend in ["cpu", "gpu"] {
        // A PNG file's scale of depths or costs is worked out on the CPU, whichever back end traced them.
        let modes = [("a.exr", "--samples 3"), ("a.png", "--show depth"), ("a.png", "--show cost")];
        for &(file, flags) in &modes[..if backend == "cpu" { 3 } else { 1 }] {
            let render = |region: &str| {
                folder
                    .run(&format!("render -o {file} --size 75x43 --backend {backend} {flags} {region}"))
                    .text();
                folder.image(file).into_rgb32f()
            };
            let whole = render("");
            for (x, y, width, height) in [(0, 0, 37, 21), (37, 0, 38, 21), (0, 21, 37, 22), (37, 21, 38, 22)]
            {
                let part = render(&format!("--region {x},{y},{width},{height}"));
                assert!(part == whole.view(x, y, width, height).to_image(), "{backend} {flags} at {x},{y}");
            }
        }
    }
}

#[test]
fn png_is_srgb_and_exr_is_linear() {
    let folder = with_ball();
    folder.run("render ball.toml -o a.png --size 5x5 --backend gpu").text();
    folder.run("render ball.toml -o a.EXR --size 5x5 --backend gpu").text();
    let (png, exr) = (folder.image("a.png").into_rgb8(), folder.image("a.EXR").into_rgb32f());
    assert_eq!((png[(0, 0)].0, png[(2, 2)].0), ([188; 3], [255, 7, 0]));
    assert_eq!((exr[(0, 0)].0, exr[(2, 2)].0), ([0.5; 3], [2.0, 0.002, 0.0]));
}

#[test]
fn every_show_mode_has_its_png_form() {
    let folder = with_ball();
    let show = |mode: &str| {
        folder.run(&format!("render ball.toml -o a.png --size 5x5 --backend cpu --show {mode}")).text();
        let png = folder.image("a.png").into_rgb8();
        (png[(0, 0)].0, png[(2, 2)].0)
    };
    assert_eq!(show("normal"), ([128, 128, 255], [128, 128, 255]));
    let (floor, ball) = show("depth");
    assert!(ball == [255; 3] && floor[0] > 0 && floor[0] < 128);
    for mode in ["id", "cost"] {
        let (floor, ball) = show(mode);
        assert!(floor != ball && floor != [0; 3], "{mode}");
    }
}

#[test]
fn stats_count_the_rays_of_a_region_only_when_asked() {
    let folder = with_ball();
    for backend in ["cpu", "gpu"] {
        // The middle row has two floor pixels at each end. The ball's middle one mirrors the
        // background, and the other two, past 45°, the lit floor.
        let command =
            format!("render ball.toml -o a.png --size 7x5 --region 0,2,7,1 --backend {backend} --stats -");
        let stats = folder.run(&format!("{command} --count")).json();
        assert_eq!(stats["backend"], backend);
        assert!(
            ["load", "build", "compile", "trace"].iter().all(|key| stats["seconds"][key].is_number())
                && stats["adapter"].is_string()
        );
        for (key, count) in [("eye", 7), ("eye_hit", 7), ("reflect", 3), ("refract", 0), ("shadow", 9)] {
            assert_eq!(stats["rays"][key], count, "{backend} {key}");
        }
        assert!(["box", "polygon", "quadric"].iter().all(|key| stats["tests"][key].as_u64() > Some(0)));
        assert!(folder.run(&command).json().get("rays").is_none());
    }
}

#[test]
fn a_dash_is_standard_input_or_output() {
    let folder = with_ball();
    folder.run("render ball.toml -o a.png --size 9x9 --backend cpu --eye -3,0,1").text();
    let piped =
        Outcome::of(folder.command("render - -o - --size 9x9 --backend cpu --eye -3,0,1"), BALL.as_bytes());
    assert_eq!((piped.stdout, piped.stderr.as_str()), (folder.read("a.png"), ""));
}

#[test]
fn with_no_adapter_auto_takes_the_cpu_and_gpu_fails() {
    let folder = Folder::new();
    let outcome = without_adapter(&folder, "render -o a.png --size 16x9 --stats -");
    assert_eq!(outcome.json()["backend"], "cpu");
    assert_eq!(outcome.stderr, "note: no hardware GPU was found; tracing on the CPU\n");
    let picture = folder.read("a.png");
    without_adapter(&folder, "render -o a.png --backend gpu").fails(3, "no GPU adapter was found");
    assert_eq!(folder.read("a.png"), picture);
    assert_eq!(without_adapter(&folder, "adapters").text(), "");
}

#[test]
fn an_adapter_is_chosen_by_part_of_its_name() {
    let folder = with_ball();
    let listed = folder.run("adapters").text();
    let part = listed.split_whitespace().next().expect("there is no adapter").to_uppercase();
    let stats =
        folder.run(&format!("render ball.toml -o a.png --size 2x2 --stats - --adapter {part}")).json();
    assert!(listed.starts_with(stats["adapter"].as_str().unwrap()));
    folder
        .run("render ball.toml -o a.png --adapter no-such-thing")
        .fails(3, "no adapter's name contains `no-such-thing`");
}

#[test]
fn an_unwritable_output_is_status_3() {
    let folder = with_ball();
    folder.run("render ball.toml -o nowhere/a.png").fails(3, "nowhere/a.png: cannot be written");
    folder
        .run("render ball.toml -o a.png --stats nowhere/a.json")
        .fails(3, "nowhere/a.json: cannot be written");
    folder.run("render ball.toml -o a.png --stats ball.toml").fails(2, "would overwrite this input");
    assert!(!folder.path("a.png").exists());
}

#[cfg(unix)]
#[test]
fn an_output_is_replaced_whole_or_not_at_all() {
    let folder = with_ball();
    folder.write("real.png", "old");
    std::os::unix::fs::symlink("real.png", folder.path("link.png")).unwrap();
    let arguments = "render ball.toml -o link.png --size 400x400 --backend cpu";

    // A limit on file size fails the write part of the way through, as a full disk does.
    let mut limited = std::process::Command::new("sh");
    limited.current_dir(folder.path("")).args([
        "-c",
        &format!("trap '' XFSZ; ulimit -f 1; \"$0\" {arguments}"),
        env!("CARGO_BIN_EXE_quadray"),
    ]);
    Outcome::of(limited, b"").fails(3, "cannot be written");
    assert_eq!(folder.read("real.png"), b"old");

    folder.run(arguments).text();
    assert!(folder.path("link.png").is_symlink() && folder.image("real.png").width() == 400);
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 3);
}

#[test]
fn info_says_what_was_loaded() {
    let folder = Folder::new();
    folder.write(
        "a.nff",
        "l 0 0 9\nf 1 1 1 1 0 0 0 1\ns 0 0 0 1\nc 0 0 0 1 0 0 4 1\np 4 0 0 0 3 0 0 1 1 0 0 3 0",
    );
    let text = folder.run("info a.nff").text();
    let rows: Vec<String> =
        text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    for row in [
        "objects 3",
        "polygons 1",
        "convex 0",
        "quadrics 2",
        "sphere 1",
        "cylinder 1",
        "materials 1",
        "lights 1",
        "bounds [-1, -1, -1] to [3, 3, 4]",
    ] {
        assert!(rows.contains(&row.to_owned()), "no `{row}` in\n{text}");
    }
    assert!(text.contains("GPU memory"));
    assert_eq!(folder.run("info").text(), folder.run("info showpiece").text());
}
