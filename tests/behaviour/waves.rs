//! AMD's compiler gives each kernel of the gallery at least the waves that the manual says. These are counts, not timings.

use std::process::Command;

use crate::conformance::corpus;
use crate::support::*;

const PAGE: &str = include_str!("../../docs/performance.md");

/// From the row `| name | VGPRs | waves | …`.
fn published_waves(scene: &str) -> u64 {
    let (_, section) = PAGE.split_once("## Waves on AMD GPUs").unwrap();
    let row = section
        .lines()
        .find(|line| line.starts_with(&format!("| {scene} |")))
        .unwrap_or_else(|| panic!("{scene} has no row"));
    row.split('|').nth(3).unwrap().trim().parse().unwrap()
}

/// The kernel for a `scene` with these `options` spills nothing, and has the waves of the scene's row.
fn assert_has_published_waves(scene: &str, options: &[&str]) {
    let folder = Folder::new();
    let mut command = Command::new(corpus("gpus/amd-stats"));
    command.args(["navi21", env!("CARGO_BIN_EXE_quadray"), "render", scene, "--size", "16x16"]);
    command.args(options).arg("-o").arg(folder.path("a.png"));
    let text = Outcome::of(command, b"").text();
    let mut shaders = text.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let figures = shaders.find(|figures| figures["entry"] == "render").unwrap();
    let number = |name: &str| figures[name].as_u64().unwrap();
    let waves = number("Subgroups per SIMD") * number("wave") / 64;
    assert!(waves >= published_waves(scene) && number("Spilled VGPRs") == 0, "{scene}: {figures}");
}

#[test]
#[ignore = "needs QUADRAY_CORPUS"]
fn no_gallery_kernel_has_fewer_waves_than_published_or_spills() {
    for scene in gallery() {
        assert_has_published_waves(&scene, &["--samples", "1"]);
    }
}

#[test]
#[ignore = "needs QUADRAY_CORPUS"]
fn occlusion_costs_solids_no_waves() {
    for scene in ["solids", "reactor"] {
        assert_has_published_waves(scene, &["--samples", "4", "--occlusion"]);
    }
}
