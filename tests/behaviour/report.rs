//! `quadray report`, on one scene of the standard set, and the generated scenes.

use serde_json::Value;

use crate::faults::{DROP, LOSE, inject};
use crate::support::*;

#[test]
fn a_report_is_one_new_file_that_bench_can_compare_with() {
    let folder = Folder::new();
    folder.write("quadray-report.json", "mine");
    // A file of this name would stand for the scene in any other command.
    folder.write("polygons", "no scene");
    let outcome = folder.run("report polygons");
    let printed = outcome.text();
    assert!(outcome.stderr.contains("verifying and timing polygons") && printed.contains("Passed: "));
    assert!(printed.ends_with("The file to send in is quadray-report-2.json\n"), "{printed}");
    assert_eq!(folder.read("quadray-report.json"), b"mine");
    assert_eq!(folder.path("").read_dir().unwrap().count(), 3);

    let text = String::from_utf8(folder.read("quadray-report-2.json")).unwrap();
    assert!(!text.contains(folder.path("").to_str().unwrap().trim_end_matches('/')));
    let results: Value = serde_json::from_str(&text).unwrap();
    let is_software = folder.run("adapters").text().lines().next().unwrap().contains(": software");
    assert!(results["is_software"] == is_software && printed.contains("software adapter") == is_software);
    assert!(results["report"]["passed"] == true && results["report"]["skipped"] == serde_json::json!([]));
    assert!(results["system"].as_str().unwrap().starts_with(std::env::consts::OS));
    let default = &results["scenes"][0]["variants"][0];
    for (kind, count) in [("pixels", 240 * 135), ("shading", 240 * 135), ("aimed_rays", 20_000)] {
        let tally = |verdict: &str| default["verified"][kind][verdict].as_u64().unwrap();
        assert_eq!((tally("agreeing") + tally("borderline"), tally("faults")), (count, 0), "{kind}");
    }

    std::fs::remove_file(folder.path("polygons")).unwrap();
    let size = &results["scenes"][0]["size"];
    let flags = format!("--backend cpu --variants default --runs 1 --size {}x{}", size[0], size[1]);
    let compared = folder.run(&format!("bench polygons {flags} --compare quadray-report-2.json")).text();
    assert!(
        compared.contains("vs earlier") && !compared.contains("not run") && !compared.contains("changed")
    );
}

#[test]
fn a_report_that_cannot_begin_writes_nothing() {
    let folder = Folder::new();
    folder.write("a.json", "mine");
    folder.run("report scene.toml").fails(2, "possible values: polygons");
    folder.run("report -o nowhere/a.json").fails(3, "cannot be written");
    let outcome = folder.run("report -o a.json --adapter no-such-thing");
    outcome.fails(3, "no adapter's name contains");
    assert!(outcome.stderr.contains("warning: a.json will be replaced"));
    assert!(folder.read("a.json") == b"mine" && folder.path("").read_dir().unwrap().count() == 1);
}

#[test]
#[ignore = "needs QUADRAY_CORPUS"]
fn a_report_is_written_though_the_device_fails() {
    // The first dispatch is a warm-up, so the second is part of the picture that is checked.
    let report = |scenes: &str, fault: &str| {
        let folder = Folder::new();
        let mut command = folder.command(&format!("report {scenes}"));
        inject(&mut command, fault, 2);
        let outcome = Outcome::of(command, b"");
        let results: Value = serde_json::from_slice(&folder.read("quadray-report.json")).unwrap();
        assert!(results["report"]["passed"] == false && results["is_software"] == false);
        assert!(String::from_utf8_lossy(&outcome.stdout).contains("\nFAILED: "));
        (outcome.status, results)
    };
    let (status, lost) = report("polygons quadrics", LOSE);
    assert!(
        status == 3 && lost["report"]["failure"].is_string() && lost["report"]["skipped"][0] == "quadrics"
    );
    let (status, skipping) = report("polygons", DROP);
    assert!(status == 1 && skipping["scenes"][0]["variants"][0]["fault"].is_string());
}

#[test]
fn the_generated_scenes_are_taken_by_name() {
    let folder = Folder::new();
    // Each has a floor too.
    for (name, row) in [("knot", "polygons 1048577"), ("flake", "quadrics 66430")] {
        let text = folder.run(&format!("info {name}")).text();
        let has_row = text.lines().any(|line| line.split_whitespace().eq(row.split(' ')));
        assert!(has_row, "{text}");
    }
    folder.run("info flake --set a=1").fails(2, "flake: cannot set `a`");
    folder.run("info knots").fails(2, "reactor, knot, flake");
}
