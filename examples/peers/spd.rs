//! The seven standard scenes of the SPD, beside POV-Ray and Embree.

use std::path::Path;
use std::process::Command;

use crate::embree::compiled;
use crate::run::{Outcome, Tracer, geometric_mean, in_turns, output_of};

pub const SCENES: [&str; 7] = ["balls", "gears", "mount", "rings", "teapot", "tetra", "tree"];

const PICTURE: &str = "--size 513x513 --samples 1 --depth 5";

pub fn print(corpus: &Path) -> Outcome<()> {
    let (folder, tracers) = (tempfile::tempdir()?, Tracer::all(corpus));
    let embree = compiled(&corpus.join("peers/embree_spd.cpp"), folder.path())?;
    let columns = |peer: &str| {
        String::from_iter(tracers.iter().map(|tracer| format!(" {} against {peer} |", tracer.name)))
    };
    println!(
        "\n| Scene | POV-Ray | Embree |{}{}\n|---|{}",
        columns("POV-Ray"),
        columns("Embree"),
        "--:|".repeat(2 + 2 * tracers.len())
    );
    let mut rows: Vec<Vec<f64>> = Vec::new();
    for name in SCENES {
        let [pov, nff] = ["pov", "nff"].map(|extension| corpus.join(format!("spd/{name}.{extension}")));
        let seconds = in_turns(2 + tracers.len(), |turn| match turn {
            0 => povray_seconds(&pov),
            1 => embree_seconds(&embree, &nff),
            _ => Ok(tracers[turn - 2].render(&nff, PICTURE)?.trace),
        })?;
        let speeds = seconds[..2].iter().flat_map(|peer| seconds[2..].iter().map(move |ours| peer / ours));
        let row: Vec<f64> = speeds.collect();
        println!("| {name} | {:.2} s | {:.3} s |{}", seconds[0], seconds[1], cells(&row));
        rows.push(row);
    }
    let means: Vec<f64> =
        (0..rows[0].len()).map(|column| geometric_mean(rows.iter().map(|row| row[column]))).collect();
    println!("| **Geometric mean** | | |{}", cells(&means));
    Ok(())
}

pub fn cells(speeds: &[f64]) -> String {
    speeds.iter().map(|speed| format!(" {speed:.2}x |")).collect()
}

/// Reads POV-Ray's time from its line `Trace Time: 0 hours 0 minutes 1 seconds (1.234 seconds)`.
fn povray_seconds(scene: &Path) -> Outcome<f64> {
    let mut command = Command::new("povray");
    command.arg(format!("+I\"{}\"", scene.display())).args(["+W513", "+H513", "-A", "-D", "-F"]);
    let [_, log] = output_of(command)?;
    let seconds = || log.split("Trace Time").nth(1)?.split('(').nth(1)?.split(' ').next()?.parse().ok();
    Ok(seconds().ok_or_else(|| format!("povray gave no trace time:\n{log}"))?)
}

/// Embree's program prints its number of rays, and then its seconds for tracing.
fn embree_seconds(program: &Path, scene: &Path) -> Outcome<f64> {
    let mut command = Command::new(program);
    command.arg(scene);
    Ok(output_of(command)?[0].split_whitespace().last().unwrap_or_default().parse()?)
}
