//! `quadray locate`

use std::path::PathBuf;

use clap::Args;
use rayon::prelude::*;

use super::declared::Flags;
use super::flags::{ParameterFlags, SCENE_HELP, output_for_table, report_notes};
use crate::backend::RendererOptions;
use crate::formats::csv;
use crate::render::{Location, checked_point};
use crate::renderer::Renderer;
use crate::util::error::Result;
use crate::util::output::report;

#[derive(Args)]
pub struct Arguments {
    #[arg(help = SCENE_HELP)]
    scene: PathBuf,
    /// A CSV file with the columns x,y,z, or - for standard input
    points: PathBuf,
    /// Where the answers go, as the columns cell,material
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    parameters: ParameterFlags,
    #[command(flatten)]
    tracer: Flags<RendererOptions>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (scene, source) =
        arguments.parameters.load_with_table(&arguments.scene, &arguments.points, "points")?;
    let points =
        csv::read_rows(&source, ["x", "y", "z"], |point| checked_point("a point", point).map(|_| point))?;
    drop(source);
    let output = output_for_table(&arguments.output, &scene, &arguments.points)?;
    if scene.model.is_none() {
        report("warning", "only an OpenMC model has cells, so no point is in one");
    }

    let mut renderer = Renderer::new(&scene, &arguments.tracer)?;
    let locations = renderer.locate(&points);
    report_notes(&mut renderer);
    let rows: String =
        locations?.par_iter().map(|location| location.map_or(",".into(), location_fields) + "\n").collect();
    output.write(format!("cell,material\n{rows}").as_bytes())
}

/// The columns `cell,material`.
pub fn location_fields(Location { cell, material }: Location) -> String {
    material.map_or_else(|| format!("{cell},void"), |material| format!("{cell},{material}"))
}
