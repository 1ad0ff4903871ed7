//! `quadray bench`. No test here depends on how long anything takes.

use serde_json::Value;

use crate::support::*;

const SCENE: &str = "v from 1 -6 3 at 0 0 0\nl 2 -3 6\ns -1 0 0.6 0.6\nc 1 0 0 0.5 1 0 1 0.2\np 4 -3 -3 0 3 -3 0 3 3 0 -3 3 0\n\
    p 4 -1 1 0 0 1 0.5 1 1 0 0 1 2\ns 0 -1 0.3 0.3\n";

const QUICK: &str = "--size 64x48 --runs 2";

fn names(scene: &Value) -> Vec<&str> {
    scene["variants"].as_array().unwrap().iter().map(|variant| variant["name"].as_str().unwrap()).collect()
}

#[test]
fn every_variant_passes_its_check_and_is_reported() {
    let folder = Folder::new();
    folder.write("a.nff", SCENE);
    let table = folder.run(&format!("bench a.nff {QUICK} --json a.json --svg a.svg")).text();
    let results: Value = serde_json::from_slice(&folder.read("a.json")).unwrap();
    assert!(results["version"] == 1 && results["adapter"].is_string() && results["driver"].is_string());
    let scene = &results["scenes"][0];
    assert_eq!(
        names(scene).join(" "),
        "default planes planes-on-the-fly edges crossings angle general-quadrics unordered plain-nodes workgroup-32 workgroup-256 buffer texture cpu"
    );
    let counted = folder.run("render a.nff -o a.png --size 64x48 --backend cpu --count --stats -").json();
    let rays = counted["rays"]["eye"].as_f64().unwrap() + counted["rays"]["shadow"].as_f64().unwrap();
    let svg = String::from_utf8(folder.read("a.svg")).unwrap();
    for (variant, name) in scene["variants"].as_array().unwrap().iter().zip(names(scene)) {
        let number = |key: &str| variant[key].as_f64().unwrap();
        let mean = variant["seconds"]
            .as_array()
            .unwrap()
            .iter()
            .map(|seconds| seconds.as_f64().unwrap() / 2.0)
            .sum::<f64>();
        assert!(
            (number("rays") / rays - 1.0).abs() < 0.005 && (number("median") / mean - 1.0).abs() < 1e-9,
            "{variant}"
        );
        assert!(
            (number("rays_per_second") * mean / number("rays") - 1.0).abs() < 1e-9
                && variant["tests_per_ray"]["box"].as_f64() > Some(1.0)
        );
        assert!(variant["clock"] == "wall" || (variant["clock"] == "timestamps" && name != "cpu"));
        // Two runs can show no difference.
        let row = table.lines().find(|line| line.starts_with(&format!("{name} "))).unwrap();
        assert!((name == "default" || row.contains('~')) && svg.contains(&format!(">{name}<")), "{row}");
    }
}

#[test]
fn edited_shaders_are_timed_only_if_they_draw_the_same() {
    let folder = Folder::new();
    folder.write("a.nff", SCENE);
    let with_edit = |shader: &str, old: &str, new: &str| {
        let text = shader_text(shader);
        assert!(text.contains(old));
        let edited = Folder::new();
        edited.write(&format!("{shader}.wgsl"), text.replace(old, new));
        let mut command = folder.command(&format!("bench a.nff {QUICK} --json - --shaders"));
        command.arg(edited.path(""));
        Outcome::of(command, b"")
    };
    assert_eq!(
        names(&with_edit("sphere", "r * r - length", "pow(r, 1.0) * r - length").json()["scenes"][0]),
        ["default", "edited"]
    );
    for (shader, old, new, fault) in [
        ("whitted", "diffuse * dot(n, l)", "0.5 * diffuse * dot(n, l)", "pixels differ"),
        ("sphere", "let r = sphere.radius;", "let r = 1.001 * sphere.radius;", "fail verify"),
    ] {
        let outcome = with_edit(shader, old, new);
        let results: Value = serde_json::from_slice(&outcome.stdout).unwrap();
        let edited = &results["scenes"][0]["variants"][1];
        assert!(
            outcome.status == 1
                && edited["fault"].as_str().unwrap().contains(fault)
                && edited["seconds"] == serde_json::json!([]),
            "{edited}"
        );
    }
    with_edit("sphere", "let r =", "let r := ").fails(2, "sphere.wgsl:");
    folder.run("bench a.nff --backend cpu --variants buffer").fails(2, "cannot run with --backend cpu");
}

#[test]
fn sweeps_are_generated_and_plotted() {
    let folder = Folder::new();
    let results = folder
        .run(&format!(
            "bench --sweep vertices --sweep shapes --up-to 1000 --backend cpu {QUICK} --json - --svg a.svg"
        ))
        .json();
    let points: Vec<String> = results["scenes"]
        .as_array()
        .unwrap()
        .iter()
        .map(|scene| format!("{}", scene["sweep"]["value"]))
        .collect();
    assert_eq!(points.join(" "), "3 4 6 8 12 16 32 64 128 256 1000 10 100 1000");
    assert!(
        names(&results["scenes"][0]) == ["default", "planes", "edges", "crossings", "angle"]
            && results["adapter"].is_null()
    );
    assert!(roxmltree::Document::parse(&String::from_utf8(folder.read("a.svg")).unwrap()).is_ok());
}

/// Results of version 1, which every later release must read.
const STORED: &str = r#"{"version": 1, "quadray": "0.1.0", "adapter": "Another GPU", "driver": "vulkan", "cpu_threads": 64, "scenes": [
    {"name": "elsewhere/a.nff", "sweep": null, "size": [64, 48], "samples": 1, "depth": 5, "variants": [
    {"name": "default", "fault": null, "clock": "wall", "seconds": [1e6, 1e6, 1e6, 1e6, 1e6], "median": 1e6, "spread": 0.0, "wall_median": 1e6,
     "rays": 5000, "rays_per_second": 0.005, "tests_per_ray": {"box": 4.0, "polygon": 1.0, "quadric": 0.5}}]}]}"#;

#[test]
fn earlier_results_are_compared() {
    let folder = Folder::new();
    folder.write("a.nff", SCENE);
    let compare = |stored: &str| {
        folder.write("old.json", stored);
        folder.run("bench a.nff --size 64x48 --runs 5 --backend cpu --variants edges --compare old.json")
    };
    let outcome = compare(STORED);
    let last_of = |name: &str| {
        outcome
            .text()
            .lines()
            .find(|line| line.starts_with(name))
            .unwrap()
            .rsplit("  ")
            .next()
            .unwrap()
            .trim()
            .to_owned()
    };
    assert!(
        last_of("default").trim_end_matches('x').parse::<f64>().unwrap() > 1000.0
            && last_of("edges") == "not run"
    );
    assert!(outcome.stderr.contains("the earlier results are from Another GPU"));
    let elsewhere =
        "bench a.nff --size 64x48 --runs 1 --backend cpu --variants edges --compare old.json --fov 20";
    assert_eq!(folder.run(elsewhere).text().matches("not run").count(), 2);
    compare(&STORED.replace("\"version\": 1", "\"version\": 2")).fails(2, "need a newer quadray");
    compare(&STORED[..200]).fails(2, "old.json:2:");
}
