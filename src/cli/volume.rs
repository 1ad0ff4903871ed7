//! `quadray volume`

use std::path::PathBuf;

use clap::Args;

use super::declared::{Flags, Selection};
use super::flags::{ParameterFlags, report_notes};
use crate::analysis::{Volume, VolumeOptions};
use crate::backend::RendererOptions;
use crate::formats::csv::text_field;
use crate::renderer::Renderer;
use crate::showing::options::ShowingOptions;
use crate::util::error::Result;
use crate::util::number;
use crate::util::options::Declaration;
use crate::util::output::Outputs;

#[derive(Args)]
pub struct Arguments {
    /// An OpenMC model: its .xml file, its folder, - for standard input, or the built-in `reactor`
    scene: PathBuf,
    /// Where the volumes go, as the columns kind,id,name,volume,error
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    effort: Flags<VolumeOptions>,
    #[command(flatten)]
    showing: Flags<ShowingOptions, Self>,
    #[command(flatten)]
    tracer: Flags<RendererOptions>,
}

impl Selection for Arguments {
    fn takes(option: &Declaration) -> bool {
        option.name == "cut"
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let scene = ParameterFlags { set: Vec::new() }.load(&arguments.scene)?;
    let output = Outputs::apart_from(scene.inputs()).open(&arguments.output)?;
    let scene = scene.with_cuts(arguments.showing.cut.clone())?;
    let mut renderer = Renderer::new(&scene, &arguments.tracer)?;
    let volumes = renderer.volumes(&arguments.effort)?;
    report_notes(&mut renderer);

    let Some(model) = &scene.model else { return Ok(()) };
    let cells = model.cells.iter().map(|cell| ("cell", cell.id, &cell.name)).zip(&volumes.cells);
    let materials = model.materials.iter().map(|material| ("material", material.id, &material.name));
    let rows =
        cells.chain(materials.zip(&volumes.materials)).map(|((kind, id, name), &Volume { value, error })| {
            // A volume is printed with two more digits than its error leaves certain.
            let digits =
                if error > 0.0 { (3 + (value / error).log10().ceil() as i32).clamp(6, 16) } else { 16 };
            format!(
                "{kind},{id},{},{},{}\n",
                text_field(name.as_deref().unwrap_or_default()),
                number::short(value, digits),
                number::short(error, 3)
            )
        });
    output.write(format!("kind,id,name,volume,error\n{}", rows.collect::<String>()).as_bytes())
}
