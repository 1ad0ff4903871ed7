//! Times the `quadray` program beside POV-Ray, OpenMC, Embree and Mitsuba, and prints Markdown tables.
//!
//! ```text
//! cargo build --release
//! cargo run --example peers -- CORPUS [spd] [openmc] [embree] [mitsuba] [amd] [waits] [scaling] [growth]
//! ```
//!
//! CORPUS is the conformance tests' folder. `povray` and GNU `time` must be on the path, and
//! `QUADRAY_OPENMC_PYTHON` set as for those tests. `QUADRAY` names another build of the program.
//! The parts `spd` and `embree` need `g++` and Embree 3, and the latter `QUADRAY_MESH` set to an OBJ file of triangles.
//! The part `mitsuba` needs `DRJIT_LIBLLVM_PATH` set to the library of LLVM 19 or later.

mod amd;
mod embree;
mod growth;
mod mitsuba;
mod openmc;
mod run;
mod scaling;
mod spd;
mod waits;

use std::path::{Path, PathBuf};

use run::{Outcome, Tracer};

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
        openmc::print(&corpus, &tracers)?;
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
    if is_wanted("waits") {
        waits::print(&corpus)?;
    }
    if is_wanted("scaling") {
        scaling::print(&tracers)?;
    }
    if is_wanted("growth") {
        growth::print()?;
    }
    Ok(())
}
