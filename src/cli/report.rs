//! `quadray report`

use std::path::PathBuf;

use clap::Args;
use clap::builder::PossibleValuesParser;

use super::bench_tables::Tables;
use super::declared::{Flags, Selection};
use super::outcome::Outcome;
use crate::backend::RendererOptions;
use crate::gpu::{self, Gpu};
use crate::lab::bench::{Results, STANDARD_SET, plot, report_on, table};
use crate::util::error::{Error, Result};
use crate::util::options::Declaration;
use crate::util::output::{self, Output, Outputs, report};
use crate::util::text::printable;

#[derive(Args)]
pub struct Arguments {
    /// Only these scenes of the standard set
    #[arg(value_name = "SCENE", value_parser = PossibleValuesParser::new(STANDARD_SET))]
    scenes: Vec<String>,
    /// The report; - is standard output [default: quadray-report.json, with a number if that name is taken]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also write a plot as SVG
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Add the speed against an earlier report, or the results of `bench`
    #[arg(long, value_name = "FILE")]
    compare: Option<PathBuf>,
    #[command(flatten)]
    tracer: Flags<RendererOptions, Self>,
}

impl Selection for Arguments {
    fn takes(option: &Declaration) -> bool {
        option.name == "adapter"
    }
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let mut tables = Tables::new(arguments.compare.as_deref())?;
    let mut outputs = Outputs::apart_from(arguments.compare.clone());
    let mut open = |path: &PathBuf| {
        let output = outputs.open(path)?;
        if output.exists() {
            report("warning", &format!("{} will be replaced", printable(&path.to_string_lossy())));
        }
        Ok(output)
    };
    let mut path = arguments.output.clone().unwrap_or_else(unused_name);
    let mut json = open(&path)?;
    let svg = arguments.svg.as_ref().map(open).transpose()?;
    tables.is_piped = json == Output::Stdout || svg == Some(Output::Stdout);

    let gpu = Gpu::open(&gpu::choose_adapter(gpu::adapters(), arguments.tracer.adapter.as_deref())?)?;
    let scenes = match &arguments.scenes[..] {
        [] => STANDARD_SET.to_vec(),
        named => named.iter().map(String::as_str).collect(),
    };
    report("note", &format!("verifying and timing {}, which may take two minutes", scenes.join(", ")));
    tables.print_machine(&Results::new(Some(&gpu)))?;
    let progress = |message: String| tables.show_progress(&message);
    let results = report_on(&gpu, &scenes, &progress, |scene| tables.print_scene(scene));
    tables.finish();
    let results = results?;

    // Another report may have taken the name meanwhile.
    if arguments.output.is_none() && json.exists() {
        path = unused_name();
        json = outputs.open(&path)?;
    }
    json.write(output::json(&results)?.as_bytes())?;
    svg.map(|svg| svg.write(plot::svg(&results).as_bytes())).transpose()?;
    let name = printable(&path.to_string_lossy());
    tables.print(&format!(
        "{}\n{}The file to send in is {name}\n",
        table::LEGEND,
        table::verdict(&results)
    ))?;
    let summary = results.report.unwrap_or_default();
    match summary.failure {
        Some(failure) => Err(Error::Device(failure)),
        None if summary.passed => Ok(Outcome::Success),
        None => Ok(Outcome::FoundFault),
    }
}

fn unused_name() -> PathBuf {
    let numbered = (2..).map(|number| format!("quadray-report-{number}.json"));
    let mut names = std::iter::once("quadray-report.json".into()).chain(numbered).map(PathBuf::from);
    names.find(|name| name.symlink_metadata().is_err()).unwrap_or_default()
}
