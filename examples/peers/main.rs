//! Times the `quadray` program beside POV-Ray, OpenMC, Embree and Mitsuba, and prints Markdown tables.
//!
//! ```text
//! cargo build --release
//! cargo run --example peers -- CORPUS [spd] [openmc] [embree] [mitsuba] [amd] [scaling]
//! ```
//!
//! CORPUS is the conformance tests' folder. `povray` and GNU `time` must be on the path, and
//! `QUADRAY_OPENMC_PYTHON` set as for those tests. `QUADRAY` names another build of the program.
//! The parts `spd` and `embree` need `g++` and Embree 3, and the latter `QUADRAY_MESH` set to an OBJ file of triangles.
//! The part `mitsuba` needs `DRJIT_LIBLLVM_PATH` set to the library of LLVM 19 or later.

mod amd;
mod embree;
mod mitsuba;
mod run;
mod scaling;
mod spd;

use std::path::{Path, PathBuf};
use std::process::Command;

use run::{Outcome, Tracer, in_turns, output_of};
use spd::cells;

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
    let tracers = Tracer::all(&corpus);
    for tracer in &tracers {
        println!("{}: {}", tracer.name, tracer.render(Path::new("polygons"), "--size 8x8")?.adapter);
    }
    if is_wanted("spd") {
        spd::print(&corpus)?;
    }
    if is_wanted("openmc") {
        against_openmc(&corpus.join("openmc"), &tracers)?;
    }
    if is_wanted("embree") {
        embree::print(&corpus)?;
    }
    if is_wanted("mitsuba") {
        mitsuba::print(&corpus.join("light"), &tracers)?;
    }
    if is_wanted("amd") {
        amd::print(&corpus)?;
    }
    if is_wanted("scaling") {
        scaling::print(&tracers)?;
    }
    Ok(())
}

fn against_openmc(folder: &Path, tracers: &[Tracer]) -> Outcome<()> {
    let python = std::env::var_os("QUADRAY_OPENMC_PYTHON")
        .ok_or("set QUADRAY_OPENMC_PYTHON; see tests/install-openmc")?;
    let scratch = tempfile::tempdir()?;
    println!(
        "\n| Model | Hidden | Eye | OpenMC | CPU | Kernel | Kernel on Mesa 25 |\n|---|---|---|--:|--:|--:|--:|"
    );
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
        let seconds = in_turns(1 + tracers.len(), |turn| match turn {
            0 => openmc(),
            _ => Ok(tracers[turn - 1].render(&folder.join(file), &flags)?.trace),
        })?;
        let (theirs, speeds): (f64, Vec<f64>) =
            (seconds[0], seconds[1..].iter().map(|ours| seconds[0] / ours).collect());
        println!(
            "| {} | {hidden} | {eye} | {theirs:.3} s |{}",
            file.split('/').next().unwrap_or(file),
            cells(&speeds)
        );
    }
    Ok(())
}
