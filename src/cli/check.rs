//! `quadray check`

use std::path::PathBuf;

use clap::Args;
use glam::DVec3;
use serde::Serialize;

use super::declared::{Flags, Selection};
use super::flags::{ParameterFlags, SCENE_HELP};
use super::outcome::Outcome;
use crate::analysis::{CheckOptions, CheckReport, ModelFault, RELATIVE_TOLERANCE};
use crate::backend::{Backend, RendererOptions};
use crate::csg::{FaultKind, Remark};
use crate::showing::options::ShowingOptions;
use crate::util::error::Result;
use crate::util::number;
use crate::util::options::Declaration;
use crate::util::output::{Outputs, report};
use crate::util::text::counted;

/// This many findings of each kind are listed. The rest are counted, and the JSON has them all.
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
    #[command(flatten)]
    search: Flags<CheckOptions>,
    #[command(flatten)]
    parameters: ParameterFlags,
    #[command(flatten)]
    showing: Flags<ShowingOptions, Self>,
    #[command(flatten)]
    tracer: Flags<RendererOptions>,
}

impl Selection for Arguments {
    fn takes(option: &Declaration) -> bool {
        ["hide", "cut"].contains(&option.name)
    }
}

#[derive(Serialize)]
struct Report<'a> {
    version: u32,
    searched: Searched,
    faults: &'a [ModelFault],
    errors: &'a [Remark],
    warnings: &'a [Remark],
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

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let scene = arguments.parameters.load(&arguments.scene)?;
    let output = Outputs::apart_from(scene.inputs()).open(&arguments.output)?;
    let options = &arguments.tracer;
    if options.backend == Backend::Gpu || options.adapter.is_some() {
        report("note", "check follows its rays on the CPU, since f32 would lose the thinnest faults");
    }
    let scene = if scene.model.is_some() {
        scene.showing(&arguments.showing.visibility(&scene)?)?
    } else {
        report("warning", "only an OpenMC model has cells, so there is nothing to check");
        scene
    };
    let search = &*arguments.search;
    let findings = scene.check(search)?;
    listed(&findings.warnings, Remark::to_string).for_each(|warning| report("warning", &warning));
    let text = if arguments.json { json(&findings, search)? } else { prose(&findings, search) };
    output.write(text.as_bytes())?;
    Ok(if findings.passed() { Outcome::Success } else { Outcome::FoundFault })
}

/// The first of `items`, and then a count of the rest.
fn listed<T>(items: &[T], describe: impl Fn(&T) -> String) -> impl Iterator<Item = String> {
    let rest = items.len().saturating_sub(MOST_LISTED);
    let count = (rest > 0).then(|| format!("… and {rest} more, which --json lists"));
    items.iter().take(MOST_LISTED).map(describe).chain(count)
}

fn paragraph(fault: &ModelFault) -> String {
    let surfaces = match fault.surfaces[..] {
        [a, b] => format!(", between surfaces {a} and {b}"),
        [only] => format!(", by surface {only}"),
        _ => String::new(),
    };
    let mut text = format!("{fault}\n  at {}{surfaces}", point(fault));
    if !fault.path.is_empty() {
        text += &format!("\n  in {}", fault.path.join(" > "));
    }
    if !fault.names().is_empty() {
        text += &format!("\n  where {}", fault.names());
    }
    text
}

fn prose(findings: &CheckReport, search: &CheckOptions) -> String {
    let errors = listed(&findings.errors, |error| format!("error: {error}"));
    let mut text: String =
        errors.chain(listed(&findings.faults, paragraph)).map(|lines| lines + "\n").collect();
    let number_of = |kind: FaultKind| findings.faults.iter().filter(|fault| fault.kind == kind).count();
    let count = |kind: FaultKind| counted(number_of(kind), kind.name());
    if !findings.errors.is_empty() {
        text += &format!("Found {} that would stop OpenMC.\n", counted(findings.errors.len(), "error"));
    }
    if number_of(FaultKind::Misreading) > 0 {
        text += &format!(
            "Found {}. Write no `~~`, and put each intersection in parentheses.\n",
            count(FaultKind::Misreading)
        );
    }
    text + &format!(
        "Found {} and {} thicker than {} and than {RELATIVE_TOLERANCE:e} of their distance from the origin{}.\nFollowed {} rays for a length of {}, aimed at {} cells, tiles and suspect places.\n",
        count(FaultKind::Overlap),
        count(FaultKind::Gap),
        number::exact(search.tolerance),
        if findings.is_complete { "" } else { ", and more than could be looked into" },
        findings.rays,
        number::short(findings.length, 3),
        findings.targets,
    )
}

/// A fault's point, with enough digits to lie within the fault.
fn point(fault: &ModelFault) -> String {
    let point = DVec3::from(fault.point);
    let digits = (point.length() / fault.thickness).log10().clamp(2.0, 13.0) as i32 + 4;
    number::vector(point, digits)
}

fn json(findings: &CheckReport, &CheckOptions { seed, tolerance, .. }: &CheckOptions) -> Result<String> {
    let &CheckReport { rays, length, targets, is_complete, .. } = findings;
    let searched = Searched {
        rays,
        length,
        targets,
        tolerance,
        relative_tolerance: RELATIVE_TOLERANCE,
        seed,
        complete: is_complete,
    };
    let report = Report {
        version: JSON_VERSION,
        searched,
        faults: &findings.faults,
        errors: &findings.errors,
        warnings: &findings.warnings,
    };
    crate::util::output::json(&report)
}
