//! Times the `quadray` program beside POV-Ray, OpenMC and Embree, and prints Markdown tables.
//!
//! ```text
//! cargo build --release
//! cargo run --example peers -- CORPUS [povray] [openmc] [embree] [scaling]
//! ```
//!
//! CORPUS is the conformance tests' folder. `povray` and GNU `time` must be on the path, and
//! `QUADRAY_OPENMC_PYTHON` set as for those tests. `QUADRAY` names another build of the program.
//! The Embree part needs `g++`, Embree 3, and `QUADRAY_MESH` set to an OBJ file of triangles.

mod embree;
mod run;
mod scaling;

use std::path::{Path, PathBuf};
use std::process::Command;

use run::{BACKENDS, Outcome, in_turns, output_of, render};

const SPD_SCENES: [&str; 7] = ["balls", "gears", "mount", "rings", "teapot", "tetra", "tree"];

/// A model's file, the material to hide, and two places to look at its centre from.
const MODELS: [(&str, &str, [&str; 2]); 2] = [
    ("triso/model.xml", "6", ["1.5,-2,1.2", "0.8,-1.1,0.7"]),
    ("opr/geometry.xml", "5", ["400,-500,350", "200,-260,280"]),
];

fn main() -> Outcome<()> {
    let corpus =
        PathBuf::from(std::env::args_os().nth(1).ok_or("name the folder that holds spd/ and openmc/")?);
    let parts: Vec<String> = std::env::args().skip(2).collect();
    let is_wanted = |part: &str| parts.is_empty() || parts.iter().any(|wanted| wanted == part);
    println!("Adapter: {}", render(Path::new("polygons"), "--size 8x8 --backend gpu")?.adapter);
    if is_wanted("povray") {
        against_povray(&corpus.join("spd"))?;
    }
    if is_wanted("openmc") {
        against_openmc(&corpus.join("openmc"))?;
    }
    if is_wanted("embree") {
        embree::print(&corpus.join("peers"))?;
    }
    if is_wanted("scaling") {
        scaling::print()?;
    }
    Ok(())
}

/// The peer's median time, and quadray's speed against it with each of `tracers`.
fn race(
    peer: &dyn Fn() -> Outcome<f64>,
    scene: &Path,
    flags: &str,
    tracers: &[&str],
) -> Outcome<(f64, Vec<f64>)> {
    let medians = in_turns(1 + tracers.len(), |turn| match turn.checked_sub(1) {
        None => peer(),
        Some(index) => Ok(render(scene, &format!("{flags} {}", tracers[index]))?.trace),
    })?;
    Ok((medians[0], medians[1..].iter().map(|ours| medians[0] / ours).collect()))
}

fn cells(speeds: &[f64]) -> String {
    speeds.iter().map(|speed| format!(" {speed:.2}x |")).collect()
}

fn against_povray(folder: &Path) -> Outcome<()> {
    let tracers = [BACKENDS[0], BACKENDS[1], "--backend gpu --fetch buffer"];
    println!("\n| Scene | POV-Ray | CPU | Kernel | Kernel, `--fetch buffer` |\n|---|--:|--:|--:|--:|");
    let mut products = [1.0; 3];
    for name in SPD_SCENES {
        let povray = || povray_seconds(&folder.join(format!("{name}.pov")));
        let (theirs, speeds) = race(
            &povray,
            &folder.join(format!("{name}.nff")),
            "--size 513x513 --samples 1 --depth 5",
            &tracers,
        )?;
        products.iter_mut().zip(&speeds).for_each(|(product, speed)| *product *= speed);
        println!("| {name} | {theirs:.2} s |{}", cells(&speeds));
    }
    println!(
        "| **Geometric mean** | |{}",
        cells(&products.map(|product: f64| product.powf(1.0 / SPD_SCENES.len() as f64)))
    );
    Ok(())
}

/// From the line `Trace Time: 0 hours 0 minutes 1 seconds (1.234 seconds)`.
fn povray_seconds(scene: &Path) -> Outcome<f64> {
    let mut command = Command::new("povray");
    command.arg(format!("+I\"{}\"", scene.display())).args(["+W513", "+H513", "-A", "-D", "-F"]);
    let [_, log] = output_of(command)?;
    let seconds = || log.split("Trace Time").nth(1)?.split('(').nth(1)?.split(' ').next()?.parse().ok();
    Ok(seconds().ok_or_else(|| format!("povray gave no trace time:\n{log}"))?)
}

fn against_openmc(folder: &Path) -> Outcome<()> {
    let python = std::env::var_os("QUADRAY_OPENMC_PYTHON")
        .ok_or("set QUADRAY_OPENMC_PYTHON; see tests/install-openmc")?;
    let scratch = tempfile::tempdir()?;
    println!("\n| Model | Hidden | Eye | OpenMC | CPU | Kernel |\n|---|---|---|--:|--:|--:|");
    for (file, hidden, eye) in
        MODELS.into_iter().flat_map(|(file, hidden, eyes)| eyes.map(|eye| (file, hidden, eye)))
    {
        let openmc = || -> Outcome<f64> {
            let mut command = Command::new(&python);
            command
                .arg(folder.join("oracle.py"))
                .arg("time")
                .arg(folder.join(file))
                .args([eye, "0,0,0", hidden]);
            command.arg(scratch.path().join("plot.png")).env("TMPDIR", scratch.path());
            Ok(output_of(command)?[0].lines().last().unwrap_or_default().parse()?)
        };
        let flags =
            format!("--size 512x512 --depth 1 --fov 45 --eye {eye} --look-at 0,0,0 --hide material:{hidden}");
        let (theirs, speeds) = race(&openmc, &folder.join(file), &flags, &BACKENDS)?;
        println!(
            "| {} | {hidden} | {eye} | {theirs:.3} s |{}",
            file.split('/').next().unwrap_or(file),
            cells(&speeds)
        );
    }
    Ok(())
}
