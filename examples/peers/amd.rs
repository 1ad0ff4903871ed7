//! What AMD's compiler makes of the kernel for each scene of the gallery and the SPD.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::run::{Outcome, geometric_mean, output_of, program};
use crate::spd;

const GALLERY: [&str; 7] = ["polygons", "quadrics", "glass", "solids", "showpiece", "reactor", "hall"];

pub fn print(corpus: &Path) -> Outcome<()> {
    println!(
        "\n| Scene | VGPRs | Waves | Spilled | Workgroup memory | Scratch | Instructions |\n|---|--:|--:|--:|--:|--:|--:|"
    );
    let in_gallery = GALLERY.map(|name| (name, PathBuf::from(name)));
    let mut all_waves = Vec::new();
    for (name, scene) in
        in_gallery.into_iter().chain(spd::SCENES.map(|name| (name, corpus.join(format!("spd/{name}.nff")))))
    {
        let mut command = Command::new(corpus.join("gpus/amd-stats"));
        command.arg("navi21").arg(program()).arg("render").arg(scene).args([
            "-o",
            "/dev/null",
            "--size",
            "16x16",
            "--samples",
            "1",
        ]);
        let figures: serde_json::Value = serde_json::from_str(&output_of(command)?[0])?;
        let number = |key: &str| figures[key].as_f64().ok_or("the compiler's figures lack a number");
        let waves = number("Subgroups per SIMD")? * number("wave")? / 64.0;
        let [registers, spilled, shared, scratch, instructions] =
            ["VGPRs", "Spilled VGPRs", "LDS size", "Scratch size", "Instructions"].map(number);
        println!(
            "| {name} | {} | {waves} | {} | {} KiB | {} KiB | {} |",
            registers?,
            spilled?,
            shared? / 1024.0,
            scratch? / 1024.0,
            instructions?
        );
        all_waves.push(waves);
    }
    println!("| **Geometric mean** | | {:.1} | | | | |", geometric_mean(all_waves));
    Ok(())
}
