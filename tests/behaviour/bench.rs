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
        // The time of shadow rays is a difference, which a busy machine may swamp.
        let rates = &variant["rates"];
        assert!(rates["eye"].as_f64() > Some(0.0) && rates["diffuse"].as_f64() > Some(0.0), "{variant}");
        assert!(variant["waits"].is_u64() == (name != "cpu") && variant["error"].is_null());
        // Two runs can show no difference.
        let row = table.lines().find(|line| line.starts_with(&format!("{name} "))).unwrap();
        assert!((name == "default" || row.contains('~')) && svg.lines().any(|line| line == name), "{row}");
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
        ("whitted", "diffuse * elevation", "0.5 * diffuse * elevation", "pixels differ"),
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
     "rays": RAYS, "rays_per_second": 0.005, "tests_per_ray": {"box": 4.0, "polygon": 1.0, "quadric": 0.5}}]}]}"#;

const ON_CPU: &str = "bench a.nff --size 64x48 --runs 5 --backend cpu --variants edges";

#[test]
fn earlier_results_are_compared() {
    let folder = Folder::new();
    folder.write("a.nff", SCENE);
    let rays =
        folder.run(&format!("{ON_CPU} --json -")).json()["scenes"][0]["variants"][0]["rays"].to_string();
    let compare = |stored: &str| {
        folder.write("old.json", stored.replace("RAYS", &rays));
        folder.run(&format!("{ON_CPU} --compare old.json"))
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

#[test]
fn an_unstated_depth_is_not_compared_with_a_stated_one_where_there_is_glass() {
    let folder = Folder::new();
    folder.write("a.nff", SCENE.replace("s -1 0", "f 1 1 1 0 0.1 10 0.9 1.5\ns -1 0"));
    let run =
        |flags: &str| folder.run(&format!("bench a.nff {QUICK} --backend cpu --variants edges {flags}"));
    assert!(run("--json unstated.json").text().contains("depth 5, not counting glass\n"));
    assert!(run("--depth 5 --json stated.json").text().contains("depth 5\n"));
    assert!(!run("--compare unstated.json").text().contains("not run"));
    assert!(run("--depth 5 --compare unstated.json").text().contains("not run"));
    let outcome = run("--compare stated.json");
    assert!(outcome.text().contains("not run") && outcome.stderr.contains("--depth 5"), "{}", outcome.stderr);
}

#[test]
fn a_changed_scene_or_a_noisy_run_gets_a_warning_and_no_speed() {
    let folder = Folder::new();
    folder.write("a.nff", SCENE);
    let mut results = folder.run(&format!("{ON_CPU} --json -")).json();
    let compare = |results: &Value| {
        folder.write("old.json", results.to_string());
        let outcome = folder.run(&format!("{ON_CPU} --compare old.json"));
        (
            outcome
                .text()
                .lines()
                .filter(|line| line.starts_with("default") || line.starts_with("edges"))
                .collect::<Vec<_>>()
                .join("\n"),
            outcome.stderr,
        )
    };
    // Whatever the new runs take, they are within ten times of one of these.
    let is_withheld = (-3..3).any(|power| {
        let mut noisy = results.clone();
        let seconds = results["scenes"][0]["variants"][0]["median"].as_f64().unwrap() * 10f64.powi(power);
        let default = &mut noisy["scenes"][0]["variants"][0];
        (default["spread"], default["median"]) = (0.4.into(), seconds.into());
        let (rows, log) = compare(&noisy);
        rows.lines().next().unwrap().ends_with("too noisy") && log.contains("the runs of default")
    });
    assert!(is_withheld);

    // This scene has as many rays, but another fingerprint.
    folder.write("a.nff", SCENE.replace("s 0 -1 0.3 0.3", "s 0 -1 0.3 0.30001"));
    let (rows, log) = compare(&results);
    assert!(rows.matches("scene changed").count() == 2 && log.contains("a.nff has changed"), "{rows}\n{log}");
    results["scenes"][0]["fingerprint"] = Value::Null;
    assert!(!compare(&results).0.contains("scene changed"));
}

#[test]
fn several_folders_are_timed_at_once_and_a_failure_leaves_its_evidence() {
    let folder = Folder::new();
    folder.write("a.nff", SCENE);
    for (name, radius) in [("same", "1.0 * sphere.radius"), ("small", "0.5 * sphere.radius")] {
        std::fs::create_dir(folder.path(name)).unwrap();
        folder.write(
            &format!("{name}/sphere.wgsl"),
            shader_text("sphere").replace("let r = sphere.radius", &format!("let r = {radius}")),
        );
    }
    let outcome = folder.run(&format!(
        "bench a.nff {QUICK} --shaders same --shaders small --time-failed --differences wrong --json a.json"
    ));
    let results: Value = serde_json::from_slice(&folder.read("a.json")).unwrap();
    let (variants, table) = (&results["scenes"][0]["variants"], String::from_utf8(outcome.stdout).unwrap());
    assert_eq!(
        (outcome.status, names(&results["scenes"][0])),
        (1, vec!["default", "edited:same", "edited:small"])
    );
    assert!(
        variants[1]["fault"].is_null()
            && variants[2]["fault"].is_string()
            && variants[2]["median"].as_f64() > Some(0.0)
    );
    assert!(table.contains("edited:small (FAILED) ") && table.contains("that of a wrong picture"), "{table}");

    assert_eq!(folder.path("wrong").read_dir().unwrap().count(), 1);
    let red = folder
        .image("wrong/a-edited-small.png")
        .to_rgb8()
        .pixels()
        .filter(|pixel| pixel.0 == [255, 0, 0])
        .count();
    assert!((50..600).contains(&red), "{red}");
}

#[test]
fn every_flag_that_shapes_a_picture_is_taken_and_recorded() {
    let folder = Folder::new();
    folder.write("a.nff", SCENE);
    let run = |flags: &str| {
        folder.run(&format!("bench a.nff {QUICK} --variants cpu --json - {flags}")).json()["scenes"][0]
            .clone()
    };
    let first_hits = run("--show depth --region 8,8,20,10 --color-by cell");
    assert_eq!(
        first_hits["view"],
        serde_json::json!(["--show=depth", "--region=8,8,20,10", "--color-by=cell"])
    );
    // Release 0.1.0 stored the flags in another order.
    let mut earlier = folder.run(&format!("bench a.nff {QUICK} --variants cpu --json -")).json();
    earlier["scenes"][0]["view"] = serde_json::json!(["--color-by=cell", "--region=8,8,20,10"]);
    folder.write("old.json", earlier.to_string());
    let compared =
        |flags: &str| folder.run(&format!("bench a.nff {QUICK} --variants cpu --compare old.json {flags}"));
    assert!(!compared("--region 8,8,20,10 --color-by cell").stderr.contains("another picture"));
    assert!(compared("--region 8,8,10,20 --color-by cell").stderr.contains("another picture"));
    assert!(first_hits["variants"].as_array().unwrap().iter().all(|variant| variant["rays"] == 200));

    let occluded = run("--occlusion --samples 3");
    let counted = folder
        .run("render a.nff -o a.png --size 64x48 --backend cpu --count --stats - --occlusion --samples 3")
        .json();
    let rays: u64 =
        ["eye", "shadow", "occlusion"].iter().map(|kind| counted["rays"][kind].as_u64().unwrap()).sum();
    assert!(occluded["variants"][1]["rays"] == rays && occluded["view"][0] == "--occlusion", "{occluded}");
}

#[test]
fn kernels_are_written_for_other_tools_and_the_textbook_is_timed_though_it_fails() {
    let folder = Folder::new();
    folder.write("a.toml", include_str!("../../docs/textbook.toml"));
    let table = folder.run(&format!("bench a.toml {QUICK} --variants textbook,cpu --kernels out")).text();
    assert!(table.contains("textbook (FAILED) "), "{table}");
    assert_eq!(folder.path("out").read_dir().unwrap().count(), 8);
    for variant in ["default", "textbook"] {
        let text = |extension: &str| {
            String::from_utf8(folder.read(&format!("out/a-{variant}.{extension}"))).unwrap()
        };
        assert!(naga::front::wgsl::parse_str(&text("wgsl")).is_ok());
        assert_eq!(folder.read(&format!("out/a-{variant}.spv"))[..4], 0x0723_0203_u32.to_le_bytes());
        assert!(
            text("hlsl").contains("[numthreads(64, 1, 1)]") && text("metal").contains("kernel void render")
        );
        assert_eq!(text("hlsl").contains("load_q("), variant == "textbook");
    }
}
