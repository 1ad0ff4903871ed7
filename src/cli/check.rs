//! `quadray check`

use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use super::flags::{HidingFlags, SCENE_HELP, TracerFlags, files_of, load_scene, output_apart};
use super::outcome::Outcome;
use crate::renderer::Backend;
use crate::scene::{HiddenCells, Scene};
use crate::solids::{Fault, FaultKind, Fill, Findings, Model, RELATIVE_TOLERANCE, Search};
use crate::support::error::Result;
use crate::support::number;
use crate::support::output::report;

/// The rest are counted, and the JSON has them all.
const MOST_LISTED: usize = 50;

const JSON_VERSION: u32 = 1;

#[derive(Args)]
pub struct Arguments {
    #[arg(help = SCENE_HELP)]
    scene: PathBuf,
    /// Write the report as JSON
    #[arg(long)]
    json: bool,
    /// Where the report goes
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// How many rays to follow; a model with many cells gets more
    #[arg(long, value_name = "N", default_value_t = Search::DEFAULT.rays, value_parser = clap::value_parser!(u64).range(..=1 << 40))]
    rays: u64,
    /// Chooses those rays
    #[arg(long, value_name = "N", default_value_t = Search::DEFAULT.seed)]
    seed: u64,
    /// What is thinner than this counts as coincident surfaces
    #[arg(long, value_name = "LENGTH", default_value = "1e-8", value_parser = length)]
    tolerance: f64,
    #[command(flatten)]
    hiding: HidingFlags,
    #[command(flatten)]
    tracer: TracerFlags,
}

fn length(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|length: &f64| (0.0..f64::INFINITY).contains(length))
        .ok_or("expected a length, such as 1e-6")
}

#[derive(Serialize)]
struct Report {
    version: u32,
    searched: Searched,
    faults: Vec<Entry>,
}

#[derive(Serialize)]
struct Searched {
    rays: u64,
    length: f64,
    targets: usize,
    tolerance: f64,
    relative_tolerance: f64,
    seed: u64,
    complete: bool,
}

#[derive(Serialize)]
struct Entry {
    kind: &'static str,
    cells: Vec<u32>,
    surfaces: Vec<u32>,
    universe: Option<u32>,
    lattice: Option<u32>,
    point: [f64; 3],
    thickness: Option<f64>,
    path: Vec<String>,
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let scene = load_scene(&arguments.scene)?;
    let output = output_apart(&arguments.output, files_of(&arguments.scene, &scene))?;
    let options = arguments.tracer.options();
    if options.backend == Backend::Gpu || options.adapter.is_some() {
        report("note", "check follows its rays on the CPU, since f32 would lose the thinnest faults");
    }
    let search = Search { rays: arguments.rays, seed: arguments.seed, tolerance: arguments.tolerance };
    let blank = Model::default();
    let (model, findings) = match &scene.model {
        Some(model) => (&**model, check(&scene, model, search, &arguments.hiding)?),
        None => {
            report("warning", "only an OpenMC model has cells, so there is nothing to check");
            (&blank, Findings::default())
        }
    };
    let text = if arguments.json { json(model, &findings, search)? } else { prose(model, &findings, search) };
    output.write(text.as_bytes())?;
    Ok(if findings.faults.is_empty() { Outcome::Success } else { Outcome::FoundFault })
}

/// Leaves out what is cut away, what lies in a hidden cell, and faults among hidden cells alone.
fn check(scene: &Scene, model: &Model, search: Search, hiding: &HidingFlags) -> Result<Findings> {
    let scene = scene.showing(&hiding.visibility())?;
    let hidden_cells = HiddenCells::new(model, &scene.visibility.hidden)?;
    let is_hidden = |&cell: &u32| {
        let substances = model.cells[cell as usize].substances();
        hidden_cells.cells[cell as usize]
            || (!substances.is_empty()
                && substances.iter().all(|&substance| hidden_cells.hides_substance(substance)))
    };
    let mut findings = model.check(search, &scene.cuts);
    findings.faults.retain(|fault| {
        let mut holders = fault.path.stages.iter().rev().skip(1).filter_map(|stage| stage.cells.first());
        !holders.any(is_hidden) && !fault.cells.iter().all(is_hidden)
    });
    Ok(findings)
}

fn prose(model: &Model, findings: &Findings, search: Search) -> String {
    let mut text = String::new();
    for fault in findings.faults.iter().take(MOST_LISTED) {
        let surfaces = match fault.surfaces[..] {
            [a, b] => format!(", between surfaces {a} and {b}"),
            [only] => format!(", by surface {only}"),
            _ => String::new(),
        };
        text += &format!("{}\n  at {}{surfaces}\n", model.fault_title(fault), point(fault));
        if fault.path.stages.len() > 1 {
            text += &format!("  in {}\n", holders(model, fault).join(" > "));
        }
    }
    if findings.faults.len() > MOST_LISTED {
        text += &format!("… and {} more, which --json lists\n", findings.faults.len() - MOST_LISTED);
    }
    let count = |kind: FaultKind| match findings.faults.iter().filter(|fault| fault.kind == kind).count() {
        0 => format!("no {}s", kind.name()),
        1 => format!("1 {}", kind.name()),
        count => format!("{count} {}s", kind.name()),
    };
    text + &format!(
        "Found {} and {} thicker than {} and than {RELATIVE_TOLERANCE:e} of their distance from the origin{}.\nFollowed {} rays for a length of {}, aimed at {} cells, tiles and suspect places.\n",
        count(FaultKind::Overlap),
        count(FaultKind::Gap),
        number::exact(search.tolerance),
        if findings.is_partial { ", and more than could be looked into" } else { "" },
        findings.rays,
        number::short(findings.length, 3),
        findings.targets,
    )
}

/// With enough digits to lie within the fault.
fn point(fault: &Fault) -> String {
    let digits = (fault.point.length() / fault.thickness).log10().clamp(2.0, 13.0) as i32 + 4;
    number::vector(fault.point, digits)
}

fn holders(model: &Model, fault: &Fault) -> Vec<String> {
    let stages = &fault.path.stages;
    stages[..stages.len() - 1].iter().map(|stage| model.describe(stage)).collect()
}

fn json(model: &Model, findings: &Findings, Search { seed, tolerance, .. }: Search) -> Result<String> {
    let entry = |fault: &Fault| Entry {
        kind: fault.kind.name(),
        cells: fault.cells.iter().map(|&cell| model.cells[cell as usize].id).collect(),
        surfaces: fault.surfaces.clone(),
        universe: if let Fill::Universe(index) = fault.fill {
            Some(model.universes[index as usize].id)
        } else {
            None
        },
        lattice: if let Fill::Lattice(index) = fault.fill {
            Some(model.lattices[index as usize].id)
        } else {
            None
        },
        point: fault.point.into(),
        thickness: Some(fault.thickness).filter(|thickness| thickness.is_finite()),
        path: holders(model, fault),
    };
    let &Findings { rays, length, targets, is_partial, .. } = findings;
    let searched = Searched {
        rays,
        length,
        targets,
        tolerance,
        relative_tolerance: RELATIVE_TOLERANCE,
        seed,
        complete: !is_partial,
    };
    let report =
        Report { version: JSON_VERSION, searched, faults: findings.faults.iter().map(entry).collect() };
    crate::support::output::json(&report)
}
