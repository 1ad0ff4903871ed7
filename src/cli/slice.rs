//! `quadray slice`

use std::path::PathBuf;

use clap::Args;

use super::declared::{Flags, Selection};
use super::flags::{ParameterFlags, report_notes};
use super::render::stats_json;
use crate::analysis::SliceOptions;
use crate::backend::{RendererOptions, Stats, timed};
use crate::figure::Figure;
use crate::renderer::Renderer;
use crate::showing::options::ShowingOptions;
use crate::util::error::Result;
use crate::util::options::Declaration;
use crate::util::output::Outputs;

#[derive(Args)]
pub struct Arguments {
    /// An OpenMC model: its .xml file, its folder, - for standard input, or the built-in `reactor`
    scene: PathBuf,
    /// The picture: .png, .svg, or - for a PNG on standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    slice: Flags<SliceOptions>,
    /// Draw the plot of the model's plots.xml that has this id or name; other flags override it
    #[arg(long, value_name = "ID")]
    plot: Option<String>,
    /// Write the back end and the times as JSON; - is standard output
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,
    #[command(flatten)]
    showing: Flags<ShowingOptions, Self>,
    #[command(flatten)]
    tracer: Flags<RendererOptions>,
}

impl Selection for Arguments {
    fn takes(option: &Declaration) -> bool {
        !["cut", "graph"].contains(&option.name)
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let encode = Figure::encoder(&arguments.output)?;
    let mut stats = Stats::default();
    let scene = timed(&mut stats.seconds.load, || ParameterFlags { set: Vec::new() }.load(&arguments.scene))?;
    let options = arguments.showing.slice(&scene, arguments.plot.as_deref(), &arguments.slice)?;
    let mut outputs = Outputs::apart_from(scene.inputs());
    let output = outputs.open(&arguments.output)?;
    let stats_output = arguments.stats.as_deref().map(|path| outputs.open(path)).transpose()?;

    let mut renderer = Renderer::new(&scene, &arguments.tracer)?;
    timed(&mut stats.seconds.build, || renderer.prepare_slices(&options.visibility).map(drop))?;
    timed(&mut stats.seconds.compile, || renderer.prepare_slices(&options.visibility)?.compile())?;
    let figure = timed(&mut stats.seconds.trace, || renderer.slice(&options));
    report_notes(&mut renderer);
    output.write(&encode(&figure?)?)?;
    stats_output.map_or(Ok(()), |output| output.write(stats_json(&renderer, &stats, false)?.as_bytes()))
}
