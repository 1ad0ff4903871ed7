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

#[test]
#[ignore = "needs QUADRAY_CORPUS"]
fn no_gallery_kernel_has_fewer_waves_than_published_or_spills() {
    for scene in gallery() {
        let (folder, mut command) = (Folder::new(), Command::new(corpus("gpus/amd-stats")));
        command.args([
            "navi21",
            env!("CARGO_BIN_EXE_quadray"),
            "render",
            &scene,
            "--size",
            "16x16",
            "--samples",
            "1",
            "-o",
        ]);
        command.arg(folder.path("a.png"));
        let figures = Outcome::of(command, b"").json();
        let number = |name: &str| figures[name].as_u64().unwrap();
        let waves = number("Subgroups per SIMD") * number("wave") / 64;
        assert!(waves >= published_waves(&scene) && number("Spilled VGPRs") == 0, "{scene}: {figures}");
    }
}
