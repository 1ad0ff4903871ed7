//! `quadray cast`

use std::path::PathBuf;

use clap::Args;
use rayon::prelude::*;

use super::declared::{Flags, Selection};
use super::flags::{ParameterFlags, SCENE_HELP, output_for_table, report_notes};
use super::locate::location_fields;
use crate::backend::RendererOptions;
use crate::formats::csv;
use crate::render::{Hit, Ray, checked_min_distance};
use crate::renderer::Renderer;
use crate::scene::Scene;
use crate::showing::options::ShowingOptions;
use crate::util::error::Result;
use crate::util::number;
use crate::util::options::Declaration;

pub const RAY_COLUMNS: [&str; 6] = ["ox", "oy", "oz", "dx", "dy", "dz"];

#[derive(Args)]
pub struct Arguments {
    #[arg(help = SCENE_HELP)]
    scene: PathBuf,
    /// A CSV file with the columns ox,oy,oz,dx,dy,dz, or - for standard input
    rays: PathBuf,
    /// Where the hits go, as the columns hit,t,object,nx,ny,nz,cell,material
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Pass over hits that are no farther than this; t is still measured from the origin
    #[arg(long, value_name = "T", default_value_t = 0.0, value_parser = min_distance, allow_hyphen_values = true)]
    min_distance: f64,
    /// Add the column face: the number of the face that was hit in a mesh, counted from 0
    #[arg(long)]
    face: bool,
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

fn min_distance(text: &str) -> Result<f64, String> {
    checked_min_distance(text.parse().map_err(|_| "expected a length, such as 1e-5")?)
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (scene, source) = arguments.parameters.load_with_table(&arguments.scene, &arguments.rays, "rays")?;
    let scene = scene.showing(&arguments.showing.visibility(&scene)?)?;
    let rays = csv::read_rows(&source, RAY_COLUMNS, |[ox, oy, oz, dx, dy, dz]| {
        Ray { origin: [ox, oy, oz], direction: [dx, dy, dz] }.normalized(arguments.min_distance)
    })?;
    drop(source);
    let output = output_for_table(&arguments.output, &scene, &arguments.rays)?;

    let mut renderer = Renderer::new(&scene, &arguments.tracer)?;
    let hits = renderer.tracer.cast(&rays);
    report_notes(&mut renderer);
    let line = |hit: &Option<Hit>| match (row(&scene, hit.as_ref()), arguments.face) {
        (row, true) => format!(
            "{row},{}\n",
            hit.and_then(|hit| hit.face).map(|face| face.to_string()).unwrap_or_default()
        ),
        (row, false) => row + "\n",
    };
    let (rows, face): (String, _) =
        (hits?.par_iter().map(line).collect(), if arguments.face { ",face" } else { "" });
    output.write(format!("hit,t,object,nx,ny,nz,cell,material{face}\n{rows}").as_bytes())
}

fn row(scene: &Scene, hit: Option<&Hit>) -> String {
    let Some(hit @ &Hit { t, object, normal, location, .. }) = hit else { return "0,,,,,,,".into() };
    let place = location
        .map(location_fields)
        .unwrap_or_else(|| format!(",{}", csv::text_field(scene.material_name(hit).unwrap_or_default())));
    let [t, x, y, z] = [t, normal[0], normal[1], normal[2]].map(number::exact);
    format!("1,{t},{object},{x},{y},{z},{place}")
}
