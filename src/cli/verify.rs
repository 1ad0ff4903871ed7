//! `quadray verify`

use std::path::PathBuf;

use clap::Args;

use super::cast::RAY_COLUMNS;
use super::declared::{Flags, Selection};
use super::flags::{self, KernelFlags, ParameterFlags, report_notes};
use super::outcome::Outcome;
use crate::backend::{Backend, RendererOptions};
use crate::formats::{csv, gallery};
use crate::lab::{Finding, Plan, Report, Tally, Verdict, verify};
use crate::picture::Picture;
use crate::render::{Hit, RenderOptions};
use crate::showing::options::ShowingOptions;
use crate::util::error::{Error, Result};
use crate::util::number;
use crate::util::options::Declaration;
use crate::util::output::Output;
use crate::util::text::printable;

#[derive(Args)]
#[command(mut_arg("size", |size| size.help("The size of the picture whose pixels are compared").default_value("480x270")))]
#[command(mut_arg("samples", |samples| samples.help("Rays per pixel [default: the scene's, but 2 at most]")))]
pub struct Arguments {
    /// Scene files, models' folders, or built-in scenes [default: the built-in scenes, except the heavy knot and flake]
    #[arg(value_name = "SCENE")]
    scenes: Vec<PathBuf>,
    /// How many rays to aim at edges, corners and silhouettes
    #[arg(long, value_name = "N", default_value_t = 100_000)]
    rays: u64,
    /// The seed that chooses those rays
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// How many of each scene's worst rays to print
    #[arg(long, value_name = "N", default_value_t = 3)]
    worst: usize,
    /// Write a difference picture: yellow is within the bound of an edge, and red a fault
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    parameters: ParameterFlags,
    #[command(flatten)]
    picture: Flags<RenderOptions, Self>,
    #[command(flatten)]
    showing: Flags<ShowingOptions>,
    #[command(flatten)]
    tracer: Flags<RendererOptions>,
    #[command(flatten)]
    kernel: KernelFlags,
}

impl Selection for Arguments {
    fn takes(option: &Declaration) -> bool {
        !["region", "transparent", "show"].contains(&option.name)
    }
}

/// Everything but the rays is printed as a comment, so that `cast` can read the whole output.
pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let built_in = gallery::SCENES.map(|(name, _)| PathBuf::from(name));
    let scenes = if arguments.scenes.is_empty() { &built_in[..] } else { &arguments.scenes };
    let difference = match &arguments.output {
        Some(_) if scenes.len() > 1 => {
            return Err(Error::input("a difference picture is of one scene; name just that"));
        }
        Some(path) if path.as_os_str() == "-" => {
            return Err(Error::input("standard output has the report; name a file for the picture"));
        }
        Some(path) => Some((Picture::encoder(path)?, path)),
        None => None,
    };
    let mut tracer = arguments.tracer.clone();
    if tracer.backend == Backend::Auto {
        tracer.backend = Backend::Gpu;
    }
    let setup = arguments.kernel.setup(tracer)?;
    let picture = arguments.picture.clone();
    let plan = Plan { picture, rays: arguments.rays, seed: arguments.seed, worst: arguments.worst };

    let mut faults = 0;
    for (index, path) in scenes.iter().enumerate() {
        let scene = flags::shown(&arguments.parameters.load(path)?, &arguments.showing)?;
        let output = difference.map(|(_, path)| arguments.kernel.outputs(&scene).open(path)).transpose()?;
        let mut renderer = setup.renderer(&scene)?;
        let report = verify(&mut renderer, &plan)?;
        report_notes(&mut renderer);
        if index == 0 {
            let subject = renderer.adapter().unwrap_or("the CPU, which is the oracle itself");
            let columns = "scene,pixel_x,pixel_y,verdict,error,object,t,oracle_object,oracle_t";
            Output::Stdout
                .write(format!("# Testing {subject}\n{},{columns}\n", RAY_COLUMNS.join(",")).as_bytes())?;
        }
        Output::Stdout.write(describe(&printable(&path.to_string_lossy()), &report).as_bytes())?;
        if let Some(((encode, _), output)) = difference.zip(output) {
            output.write(&encode(&report.difference)?)?;
        }
        faults += report.faults();
    }
    if faults == 0 {
        return Output::Stdout.write(b"# Passed\n").map(|()| Outcome::Success);
    }
    let last = format!("# FAILED: {faults} rays are outside the error bound, or were not finished\n");
    Output::Stdout.write(last.as_bytes()).map(|()| Outcome::FoundFault)
}

fn describe(name: &str, report: &Report) -> String {
    let counts = |what: &str, Tally { agreeing, borderline, faults, .. }: Tally| {
        format!(
            "# {name}, {what}: {agreeing} agree, {borderline} within the bound of an edge, {faults} faults"
        )
    };
    let line = |what: &str, tally: Tally| {
        format!("{}; largest error {} of the bound\n", counts(what, tally), number::short(tally.error, 2))
    };
    let mut text = line("pixels", report.pixels) + &line("aimed rays", report.rays);
    text += &(counts("shading", report.shading) + "\n");
    let Report { unfinished, skipped, .. } = *report;
    if skipped > 0 {
        text += &format!(
            "# {name}: the kernel did not finish {unfinished} pixels or rays, of which {skipped} are faults\n"
        );
    } else if unfinished > 0 {
        text += &format!(
            "# {name}: the driver cut {unfinished} pixels or rays short, so they were not checked\n"
        );
    }
    text.extend(report.worst.iter().map(|finding| row(name, finding)));
    text
}

fn row(name: &str, finding: &Finding) -> String {
    let [origin, direction] = [finding.ray.origin, finding.ray.direction]
        .map(|vector| vector.to_array().map(number::exact).join(","));
    let pixel = finding.pixel.map_or(",".into(), |[x, y]| format!("{x},{y}"));
    let verdict = match finding.verdict {
        Verdict::Agrees => "agrees",
        Verdict::Borderline => "within the bound of an edge",
        Verdict::Fault(fault) => fault,
    };
    let [found, expected] = [finding.found, finding.expected]
        .map(|hit| hit.map_or(",".into(), |Hit { object, t, .. }| format!("{object},{}", number::exact(t))));
    let error = number::short(finding.error, 2);
    format!("{origin},{direction},{},{pixel},{verdict},{error},{found},{expected}\n", csv::text_field(name))
}
