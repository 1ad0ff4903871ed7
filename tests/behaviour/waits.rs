//! How often the host waits for a fast GPU. The corpus's driver `fast` slows the program's clock, and logs each wait.

use std::process::Command;

use crate::conformance::corpus;
use crate::support::*;

const BALL: &str =
    "camera = { eye = [0, -5, 0], look_at = [0, 0, 0] }\nobject = [{ type = 'sphere', radius = 1 }]";

/// The host sizes its tiles by the clock, so a stall of this machine can add a wait, and never removes one.
const TRIES: usize = 4;

/// Each dispatch seems to take `floor_ms` longer, however small it is.
fn assert_waits(flags: &str, floor_ms: u32, most: usize) {
    let folder = Folder::new();
    folder.write("ball.toml", BALL);
    let mut counts = Vec::new();
    while counts.len() < TRIES && counts.iter().all(|&count| count > most) {
        let mut command = Command::new(corpus("gpus/on"));
        command.current_dir(folder.path("")).env("SHIM_LOG", "1").env("SHIM_FLOOR_MS", floor_ms.to_string());
        command.args([
            "fast",
            env!("CARGO_BIN_EXE_quadray"),
            "render",
            "ball.toml",
            "-o",
            "{frame}.png",
            "--stats",
            "-",
        ]);
        command.args(flags.split(' '));
        let outcome = Outcome::of(command, b"");
        let stats = outcome.json();
        assert!(stats["backend"] == "gpu" && stats["cpu_finished_pixels"] == 0);
        let count = outcome.stderr.matches("a wait ends").count();
        // The driver also sees the waits for each shader to compile, which the stats leave out.
        assert!((1..count as u64).contains(&stats["waits"].as_u64().unwrap()));
        counts.push(count);
    }
    assert!(counts.iter().any(|&count| count <= most), "{counts:?} waits for {flags}");
}

#[test]
#[ignore = "needs QUADRAY_CORPUS"]
fn a_frame_takes_8_waits() {
    assert_waits("--size 1920x1080 --samples 1", 0, 8);
}

#[test]
#[ignore = "needs QUADRAY_CORPUS"]
fn a_frame_takes_12_waits_if_one_block_is_as_slow_as_all() {
    assert_waits("--size 1920x1080 --samples 1", 60, 12);
}

#[test]
#[ignore = "needs QUADRAY_CORPUS"]
fn a_thousand_samples_take_20_waits() {
    assert_waits("--size 128x128 --samples 1024", 0, 20);
}

#[test]
#[ignore = "needs QUADRAY_CORPUS"]
fn a_turntable_of_ten_frames_takes_30_waits() {
    assert_waits("--size 1280x720 --samples 1 --turntable 10", 0, 30);
}
