//! How often the host waits for a GPU, on a driver that seems 500 times as fast as it is.

use std::path::Path;
use std::process::Command;

use crate::run::{Outcome, in_turns, output_of, program};

const BALL: &str =
    "camera = { eye = [0, -5, 0], look_at = [0, 0, 0] }\nobject = [{ type = 'sphere', radius = 1 }]";

/// Each row's title, its flags, and the milliseconds that every dispatch seems to take however small it is.
const ROWS: [(&str, &str, u32); 4] = [
    ("One frame of 1920x1080", "--size 1920x1080 --samples 1", 0),
    ("The same, if every dispatch takes 60 ms more", "--size 1920x1080 --samples 1", 60),
    ("128x128 with 1,024 samples", "--size 128x128 --samples 1024", 0),
    ("A turntable of ten frames of 1280x720", "--size 1280x720 --samples 1 --turntable 10", 0),
];

pub fn print(corpus: &Path) -> Outcome<()> {
    let folder = tempfile::tempdir()?;
    let scene = folder.path().join("ball.toml");
    std::fs::write(&scene, BALL)?;
    let waits = in_turns(ROWS.len(), |row| {
        let (_, flags, floor) = ROWS[row];
        let mut command = Command::new(corpus.join("gpus/on"));
        command.env("SHIM_LOG", "1").env("SHIM_FLOOR_MS", floor.to_string());
        command.arg("fast").arg(program()).arg("render").arg(&scene).args(flags.split(' '));
        command.arg("-o").arg(folder.path().join("{frame}.png"));
        Ok(output_of(command)?[1].matches("a wait ends").count() as f64)
    })?;
    println!("\n| A lone ball | Waits |\n|---|--:|");
    ROWS.iter().zip(waits).for_each(|((title, ..), waits)| println!("| {title} | {waits} |"));
    Ok(())
}
