//! `quadray volume`

use std::path::PathBuf;

use clap::Args;

use super::flags::{self, ParameterFlags, TracerFlags, files_of, output_apart, report_notes};
use crate::format::csv::text_field;
use crate::renderer::Renderer;
use crate::renderer::volumes::volumes;
use crate::scene::Visibility;
use crate::solids::{Volume, VolumeOptions};
use crate::support::error::Result;
use crate::support::number;
use crate::support::output::report;

#[derive(Args)]
pub struct Arguments {
    /// An OpenMC model: its .xml file, its folder, - for standard input, or the built-in `reactor`
    scene: PathBuf,
    /// Where the volumes go, as the columns kind,id,name,volume,error
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// The standard deviation to aim for, as a share of each volume
    #[arg(long, value_name = "SHARE", value_parser = precision, default_value_t = VolumeOptions::default().precision)]
    precision: f64,
    /// Chooses the lines
    #[arg(long, value_name = "N", default_value_t = VolumeOptions::default().seed)]
    seed: u64,
    /// Leave out everything where Ax + By + Cz + D > 0; repeats
    #[arg(long, value_name = "A,B,C,D", value_parser = flags::plane, allow_hyphen_values = true)]
    cut: Vec<[f64; 4]>,
    #[command(flatten)]
    tracer: TracerFlags,
}

fn precision(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|share| (1e-9..=1.0).contains(share))
        .ok_or("expected a number from 1e-9 to 1, such as 0.001")
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let scene = ParameterFlags { set: Vec::new() }.load(&arguments.scene)?;
    let output = output_apart(&arguments.output, files_of(&arguments.scene, &scene))?;
    let scene = scene.showing(&Visibility { cuts: arguments.cut.clone(), ..Visibility::default() })?;
    let options = VolumeOptions { precision: arguments.precision, seed: arguments.seed };
    let (volumes, mut renderer) =
        volumes(&scene, options, |scene| Renderer::new(scene, &arguments.tracer.options()))?;
    report_notes(&mut renderer);

    let count = |is_so: &dyn Fn(&Volume) -> bool| volumes.cells.iter().filter(|volume| is_so(volume)).count();
    let is_rough = |volume: &&Volume| volume.error > 1.5 * options.precision * volume.value;
    let notes = [
        (volumes.thin_cells, "cells that were too thin for a GPU's f32, and were measured on the CPU"),
        (
            count(&|volume| volume.value.is_infinite()),
            "cells that have no end, and so the volume `inf`; --cut gives them one",
        ),
        (count(&|volume| volume.value == 0.0), "cells that no line met, and so have the volume 0"),
        (
            volumes.cells.iter().chain(&volumes.substances).filter(is_rough).count(),
            "volumes that fell short of --precision, as their errors show",
        ),
    ];
    notes
        .iter()
        .filter(|note| note.0 > 0)
        .for_each(|(count, what)| report("note", &format!("{what}: {count}")));

    let Some(model) = &scene.model else { return Ok(()) };
    let cells = model.cells.iter().map(|cell| ("cell", cell.id, &cell.name)).zip(&volumes.cells);
    let substances = model.substances.iter().map(|substance| ("material", substance.id, &substance.name));
    let rows = cells.chain(substances.zip(&volumes.substances)).map(
        |((kind, id, name), &Volume { value, error })| {
            // Two more digits than the error leaves certain.
            let digits =
                if error > 0.0 { (3 + (value / error).log10().ceil() as i32).clamp(6, 16) } else { 16 };
            format!(
                "{kind},{id},{},{},{}\n",
                text_field(name.as_deref().unwrap_or_default()),
                number::short(value, digits),
                number::short(error, 3)
            )
        },
    );
    output.write(format!("kind,id,name,volume,error\n{}", rows.collect::<String>()).as_bytes())
}
