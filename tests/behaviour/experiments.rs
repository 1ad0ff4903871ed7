//! Edited shaders and variants of the kernel, outside `bench`.

use crate::support::*;

const TEXTBOOK: &str = include_str!("../../docs/textbook.toml");

/// The shares of the pixels that show the red background, and that differ visibly from the oracle's.
fn cracks_and_differences(folder: &Folder, scene: &str, flags: &str) -> [f64; 2] {
    folder.write("a.toml", scene);
    let [found, expected] = [flags, "--backend cpu"].map(|flags| {
        folder.run(&format!("render a.toml -o a.png {flags}")).text();
        folder.image("a.png").to_rgb8()
    });
    let differs =
        |(a, b): &(&image::Rgb<u8>, &image::Rgb<u8>)| a.0.iter().zip(b.0).any(|(a, b)| a.abs_diff(b) > 12);
    let cracks = found.pixels().filter(|pixel| pixel.0 == [255, 0, 0]).count();
    [cracks, found.pixels().zip(expected.pixels()).filter(differs).count()]
        .map(|count| count as f64 / 401.0 / 401.0)
}

#[test]
fn the_textbook_method_cracks_and_speckles_where_ours_does_not() {
    let folder = Folder::new();
    let [cracks, differing] = cracks_and_differences(&folder, TEXTBOOK, "--backend gpu");
    assert!(cracks == 0.0 && differing < 1e-4, "{cracks} {differing}");
    let [cracks, differing] = cracks_and_differences(&folder, TEXTBOOK, "--variant textbook");
    assert!(cracks > 1e-3 && differing > cracks + 5e-3, "{cracks} {differing}");

    // It is the same method, so near the origin and off the edges it draws the same.
    let shifts = [
        ("300, 300, 12", "0.31, 0.17, 12"),
        ("look_at = [300, 300", "look_at = [0.23, 0.11"),
        ("304", "4"),
        ("296", "-4"),
        ("298.4", "-1.6"),
        ("300.9", "0.9"),
        ("301.4", "1.4"),
        ("299", "-1"),
        ("300", "0"),
    ];
    let near = shifts.iter().fold(TEXTBOOK.to_owned(), |text, (far, near)| text.replace(far, near));
    let [_, differing] = cracks_and_differences(&folder, &near, "--variant textbook");
    assert!(differing < 1e-3, "{differing}");
}

#[test]
fn render_takes_edited_shaders_and_points_to_an_error_in_them() {
    let folder = Folder::new();
    folder.write(
        "a.toml",
        "environment = { background = [0, 0, 1] }\nobject = [{ type = 'sphere', radius = 1 }]",
    );
    let render = |old: &str, new: &str| {
        assert!(shader_text("environment").contains(old));
        folder.write("environment.wgsl", shader_text("environment").replace(old, new));
        folder.run("render a.toml -o a.png --size 32x16 --shaders .")
    };
    render("return mix(frame.sky, frame.background, haze);", "return vec3f(0.0, 1.0, 0.0);").text();
    assert_eq!(folder.image("a.png").to_rgb8().get_pixel(0, 0).0, [0, 255, 0]);

    let outcome = render("return mix(frame.sky, frame.background, haze);", "return frame.sky + frame.grid;");
    let line =
        shader_text("environment").lines().position(|line| line.contains("mix(frame.sky")).unwrap() + 1;
    outcome.fails(2, &format!("environment.wgsl:{line}:12: "));
    outcome.fails(2, "Operation Add can't work with");

    // These are valid WGSL, which only the device finds fault with.
    folder.write("environment.wgsl", shader_text("environment"));
    folder.write(".#environment.wgsl", "an editor's lock");
    for (shader, old, new) in [
        ("render", "fn render(", "fn renamed("),
        ("frame", "    two: u32,", "    two: u32,\n    more: vec4f,"),
    ] {
        folder.write("render.wgsl", shader_text("render"));
        folder.write(&format!("{shader}.wgsl"), shader_text(shader).replace(old, new));
        folder
            .run("render a.toml -o a.png --size 32x16 --shaders .")
            .fails(2, ".: the device refuses these shaders: ");
    }
}

#[test]
fn a_whole_copy_of_the_shaders_draws_the_same() {
    let folder = Folder::new();
    folder.run("render glass -o a.png --size 32x16 --backend gpu").text();
    let mut command = folder.command("render glass -o b.png --size 32x16 --shaders");
    command.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders"));
    Outcome::of(command, b"").text();
    assert_eq!(folder.image("a.png"), folder.image("b.png"));
}

#[test]
fn the_stack_may_be_in_any_of_its_places() {
    let village = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/meshes/village.toml");
    for variant in ["workgroup-stack", "private-stack"] {
        let mut command =
            Folder::new().command(&format!("verify --size 64x36 --rays 3000 --variant {variant} reactor"));
        command.arg(village).current_dir(env!("CARGO_TARGET_TMPDIR"));
        assert!(Outcome::of(command, b"").text().ends_with("# Passed\n"));
    }
}

/// Mesa 22 has none. `tests/verify-drivers` holds them to the oracle on a driver that has.
#[test]
#[ignore = "needs the SwiftShader of Debian's Chromium"]
fn ray_queries_are_refused_by_a_device_that_has_none() {
    let mut command = Folder::new().command("verify glass --variant ray-queries");
    command.current_dir(env!("CARGO_TARGET_TMPDIR"));
    command.env("VK_ICD_FILENAMES", "/usr/lib/chromium/vk_swiftshader_icd.json");
    Outcome::of(command, b"").fails(3, "has no ray queries");
}

/// The manual's edits are run as they are printed, since a change to a shader can leave one with no effect.
#[test]
#[cfg(unix)]
fn the_manual_s_experiment_changes_the_traversal_as_it_says() {
    let folder = Folder::new();
    std::os::unix::fs::symlink(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders"), folder.path("shaders"))
        .unwrap();
    let block = include_str!("../../docs/bench.md").lines().skip_while(|line| !line.starts_with("mkdir any"));
    let edits = Vec::from_iter(block.take_while(|line| !line.starts_with("quadray"))).join("\n");
    let mut command = std::process::Command::new("bash");
    command.current_dir(folder.path("")).args(["-ec", &edits]);
    Outcome::of(command, b"").text();

    let balls = (0..216).map(|index| format!("s {} {} {} 0.45\n", index % 6, index / 6 % 6, index / 36));
    let view = "v\nfrom 9 -8 10\nat 2.5 2.5 2.5\nup 0 0 1\nangle 30\nhither 0\nresolution 32 32\n";
    // A floor's box is thin, so that any shrinking loses it.
    let floor = "p 4\n-9 -9 -1\n9 -9 -1\n9 9 -1\n-9 9 -1\n";
    folder.write("a.nff", format!("{view}{floor}{}", String::from_iter(balls)));
    let edited = "--shaders any --shaders farthest --shaders shrunk";
    assert_eq!(folder.run(&format!("bench a.nff --size 32x32 --runs 1 --json a.json {edited}")).status, 1);
    let results: serde_json::Value = serde_json::from_slice(&folder.read("a.json")).unwrap();
    let variants = results["scenes"][0]["variants"].as_array().unwrap();
    assert!(variants.iter().map(|variant| variant["fault"].is_null()).eq([true, true, true, false]));
    let tests = [0, 1, 2].map(|index| variants[index]["tests_per_ray"]["quadric"].as_f64().unwrap());
    assert!(tests[0] < tests[1] && tests[1] < tests[2], "{tests:?}");
}
