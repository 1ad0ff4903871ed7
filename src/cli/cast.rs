//! `quadray cast`

use std::path::{Path, PathBuf};

use clap::Args;
use rayon::prelude::*;

use super::flags::{TracerFlags, load_scene, report_notes};
use crate::error::{Error, Result};
use crate::format::{Source, csv, number};
use crate::output::Output;
use crate::{Hit, Ray, Renderer, Scene};

pub const RAY_COLUMNS: [&str; 6] = ["ox", "oy", "oz", "dx", "dy", "dz"];

#[derive(Args)]
pub struct Arguments {
    /// A .toml or .nff file, - for standard input, or a built-in scene
    scene: PathBuf,
    /// A CSV file with the columns ox,oy,oz,dx,dy,dz, or - for standard input
    rays: PathBuf,
    /// Where the hits go, as the columns hit,t,object,nx,ny,nz,cell,material
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    tracer: TracerFlags,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let is_piped = |path: &Path| path == Path::new("-");
    if is_piped(&arguments.scene) && is_piped(&arguments.rays) {
        return Err(Error::Input("the scene and the rays cannot both come from standard input".into()));
    }
    let scene = load_scene(&arguments.scene)?;
    let source = match &arguments.rays {
        path if is_piped(path) => Source::from_reader("<stdin>", std::io::stdin().lock())?,
        path => Source::from_file(path)?,
    };
    let rays = csv::read_rows(&source, RAY_COLUMNS, |[ox, oy, oz, dx, dy, dz]| {
        Ray { origin: [ox, oy, oz], direction: [dx, dy, dz] }.normalized()
    })?;
    drop(source);
    let output = Output::checked(&arguments.output)?;
    output.refuse_to_replace(&[&arguments.scene, &arguments.rays])?;

    let mut renderer = Renderer::new(&scene, &arguments.tracer.options())?;
    let hits = renderer.cast_normalized(&rays);
    report_notes(&mut renderer);
    let rows: String = hits?.par_iter().map(|hit| row(&scene, hit.as_ref())).collect();
    output.write(format!("hit,t,object,nx,ny,nz,cell,material\n{rows}").as_bytes())
}

fn row(scene: &Scene, hit: Option<&Hit>) -> String {
    let Some(&Hit { t, object, normal }) = hit else { return "0,,,,,,,\n".into() };
    let name =
        scene.primitives_of(object).first().and_then(|primitive| scene.material(primitive).name.as_deref());
    let [t, x, y, z] = [t, normal[0], normal[1], normal[2]].map(number::exact);
    format!("1,{t},{object},{x},{y},{z},,{}\n", csv::text_field(name.unwrap_or_default()))
}
