//! `quadray bench` on random pictures: it judges them by their means, and measures their noise.

use serde_json::Value;

use crate::support::*;

/// A ball in a corner, where much of the light has bounced twice or more.
const CORNER: &str = "
camera = { eye = [3, -4, 2], look_at = [0, 0, 0.6], fov = 30 }
environment = { background = 0.4, sky = 0.8 }
light = [{ direction = [-1, 1, -2], spread = 10 }]
material.white = { color = 0.75, highlight = 0 }
object = [
  { type = 'polygon', vertices = [[-1, 1, 0], [-1, -3, 0], [3, -3, 0], [3, 1, 0]], material = 'white' },
  { type = 'polygon', vertices = [[-1, 1, 0], [-1, -3, 0], [-1, -3, 3], [-1, 1, 3]], material = 'white' },
  { type = 'polygon', vertices = [[-1, 1, 0], [3, 1, 0], [3, 1, 3], [-1, 1, 3]], material = 'white' },
  { type = 'sphere', center = [0, 0, 0.6], radius = 0.6, material = { color = [0.8, 0.5, 0.3], highlight = 0 } },
]";

fn edited(shader: &str, old: &str, new: &str) -> String {
    let text = shader_text(shader);
    assert!(text.contains(old), "{old}");
    text.replace(old, new)
}

/// The integrator, with the light of each eye ray multiplied by `factor`.
fn scaled(shader: &str, factor: &str) -> String {
    edited(shader, "fn radiance(", "fn plain_radiance(")
        + &format!("fn radiance(eye: EyeRay) -> vec3f {{ return {factor} * plain_radiance(eye); }}")
}

/// Runs `bench` with a folder for each edit, which is its name, its shader's name and the text.
fn bench(folder: &Folder, flags: &str, edits: &[(&str, &str, String)]) -> (Outcome, Vec<Value>) {
    folder.write("a.toml", CORNER);
    let mut arguments = format!("bench a.toml --size 48x24 --runs 3 --json a.json {flags}");
    for (name, shader, text) in edits {
        std::fs::create_dir(folder.path(name)).unwrap();
        folder.write(&format!("{name}/{shader}.wgsl"), text);
        arguments += &format!(" --shaders {name}");
    }
    let outcome = folder.run(&arguments);
    assert!(outcome.status < 2, "{}", outcome.stderr);
    let results: Value = serde_json::from_slice(&folder.read("a.json")).unwrap();
    (outcome, results["scenes"][0]["variants"].as_array().unwrap().clone())
}

#[test]
fn another_russian_roulette_passes_and_is_timed_with_its_error() {
    let text = edited("path", "const ROULETTE_THROUGHPUT: f32 = ", "const ROULETTE_THROUGHPUT: f32 = 4.0 * ");
    let (outcome, variants) =
        bench(&Folder::new(), "--integrator path --samples 4", &[("harsh", "path", text)]);
    let table = outcome.text();
    let [default, harsh] = &variants[..] else { panic!("{table}") };
    let number = |value: &Value| value.as_f64().unwrap();
    // It ends more paths, and the light stays the same, so those that are left are noisier.
    assert!(number(&harsh["rays"]) < number(&default["rays"]) && number(&harsh["median"]) > 0.0);
    assert!(number(&harsh["error"]) > 1.1 * number(&default["error"]), "{table}");
    assert!(number(&harsh["mean_shift"]["share"]).abs() < 0.005 && default["mean_shift"].is_null());
    assert!(table.contains("error  efficiency") && table.contains("passed by its mean"), "{table}");
    assert!(table.lines().all(|line| line.starts_with("On ") || line.chars().count() <= 120), "{table}");
}

#[test]
fn a_biased_path_tracer_fails() {
    let folder = Folder::new();
    // The patch is a little to the right of the middle, and is less than 1% of the picture.
    let patch = "select(vec3f(1.0), vec3f(1.1, 1.0, 0.9), distance(eye.ray.direction, normalize(frame.forward + 0.2 * frame.right)) < 0.03)";
    let edits = [
        ("undivided", "path", edited("path", "throughput / max(probability, TINY)", "throughput")),
        ("dim", "path", scaled("path", "0.98")),
        ("patch", "path", scaled("path", patch)),
    ];
    let (outcome, variants) = bench(&folder, "--integrator path --samples 4 --differences wrong", &edits);
    assert!(outcome.status == 1 && variants[0]["fault"].is_null() && variants.len() == 4);
    for variant in &variants[1..] {
        assert!(variant["fault"].as_str().unwrap().starts_with("it is biased"), "{variant}");
        assert!(variant["median"] == 0.0 && variant["error"].is_null());
    }
    assert!((variants[2]["mean_shift"]["share"].as_f64().unwrap() + 0.02).abs() < 1e-5);

    let difference = folder.image("wrong/a-edited-patch.png").to_rgb8();
    let is_red = |x, y| difference.get_pixel(x, y).0 == [255, 0, 0];
    // The patch's centre is 0.2 / tan 15° of half the height from the middle.
    assert!(difference.dimensions() == (128, 64) && is_red(88, 32) && !is_red(40, 32) && !is_red(88, 8));
}

#[test]
fn soft_shadows_and_occlusion_are_judged_by_their_means_too() {
    let edits = [
        ("reseeded", "sampler", edited("sampler", "(number + 1u)", "(number + 1000u)")),
        ("sharp", "whitted", edited("whitted", "light.spread *", "0.5 * light.spread *")),
    ];
    let (outcome, variants) = bench(&Folder::new(), "--samples 4 --occlusion --show variance", &edits);
    assert!(outcome.status == 1 && variants[1]["fault"].is_null(), "{}", variants[1]);
    assert!(variants[1]["mean_shift"].is_object() && variants[1]["error"].is_null());
    assert!(variants[2]["fault"].as_str().unwrap().starts_with("it is biased"), "{}", variants[2]);
}

/// Each sample passes a black veil with the probability 0.7, and then sees white.
#[test]
fn the_error_is_the_true_noise_of_stratified_samples() {
    let folder = Folder::new();
    folder.write("veil.mtl", "newmtl veil\nKd 0 0 0\nKs 0 0 0\nd 0.3\n");
    folder.write("veil.obj", "mtllib veil.mtl\nusemtl veil\nv -9 -9 0\nv 9 -9 0\nv 0 19 0\nf 1 2 3\n");
    folder.write(
        "a.toml",
        "camera = { eye = [0, 0, 1], look_at = [0, 0, 0], up = [0, 1, 0] }
        environment = { background = 1, sky = 1 }
        object = [{ type = 'mesh', file = 'veil.obj' }]",
    );
    let error = |flags: &str| {
        let arguments = "bench a.toml --backend cpu --variants default --size 32x32 --runs 4 --json -";
        folder.run(&format!("{arguments} {flags}")).json()["scenes"][0]["variants"][0]["error"].as_f64()
    };
    // Of 16 stratified samples 11 pass, or one time in five 12. Independent samples would have the error 0.115.
    for (samples, expected) in [(1, f64::sqrt(0.7 * 0.3)), (16, f64::sqrt(0.2 * 0.8) / 16.0)] {
        let found = error(&format!("--integrator path --samples {samples}")).unwrap();
        assert!((found / expected - 1.0).abs() < 0.05, "{samples}: {found}");
    }
    assert_eq!(error("--integrator whitted"), None);
}
