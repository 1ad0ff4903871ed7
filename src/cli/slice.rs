//! `quadray slice`

use std::path::PathBuf;

use clap::Args;

use super::color_flags::ColorFlags;
use super::flags::{self, ParameterFlags, TracerFlags, report_notes};
use super::render::stats_json;
use crate::analysis::{SliceOptions, parse_plane};
use crate::backend::{Stats, timed};
use crate::figure::Figure;
use crate::renderer::Renderer;
use crate::scene::{Faults, Hidden, Scene, Visibility};
use crate::util::error::Result;
use crate::util::output::Outputs;

#[derive(Args)]
pub struct Arguments {
    /// An OpenMC model: its .xml file, its folder, - for standard input, or the built-in `reactor`
    scene: PathBuf,
    /// The picture: .png, .svg, or - for a PNG on standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Any linear equation, such as 'z = 230' or 'x + y = 0' [default: level, through the centre]
    #[arg(long, value_name = "EQUATION", value_parser = plane, allow_hyphen_values = true)]
    plane: Option<String>,
    /// The middle of the slice, or a point above it [default: that of the model]
    #[arg(long, value_name = "X,Y,Z", value_parser = flags::point, allow_hyphen_values = true)]
    center: Option<[f64; 3]>,
    /// The width of the slice, in the model's units [default: all of the model]
    #[arg(long, value_name = "W", allow_hyphen_values = true)]
    width: Option<f64>,
    /// Draw the plot of the model's plots.xml that has this id or name; other flags override it
    #[arg(long, value_name = "ID")]
    plot: Option<String>,
    /// The picture's size [default: 1280x960; with --bare the plot's, or 1000x1000]
    #[arg(long, value_name = "WxH", value_parser = flags::size)]
    size: Option<[u32; 2]>,
    /// Flat colours alone, which fill the picture: no axes, legend, outlines or marks
    #[arg(long)]
    bare: bool,
    /// Draw a line wherever the colour changes
    #[arg(long)]
    outlines: bool,
    /// Points per pixel, rounded up to a square; 1 is its centre [default: 9; with --bare 1]
    #[arg(long, value_name = "N")]
    samples: Option<u32>,
    /// Leave out material:ID, material:NAME or cell:ID; repeats
    #[arg(long, value_name = "WHAT")]
    hide: Vec<Hidden>,
    /// Mark the overlaps and gaps that are in the plane [default: marked; with --bare off]
    #[arg(long, value_enum, value_name = "HOW", num_args = 0..=1, require_equals = true, default_missing_value = "marked")]
    faults: Option<Faults>,
    /// Write the back end and the times as JSON; - is standard output
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,
    #[command(flatten)]
    colors: ColorFlags,
    #[command(flatten)]
    tracer: TracerFlags,
}

fn plane(text: &str) -> Result<String> {
    parse_plane(text).map(|_| text.into())
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (encode, mut stats) = (Figure::encoder(&arguments.output)?, Stats::default());
    let scene = timed(&mut stats.seconds.load, || ParameterFlags { set: Vec::new() }.load(&arguments.scene))?;
    let options = arguments.options(&scene)?;
    let mut outputs = Outputs::apart_from(scene.inputs());
    let output = outputs.open(&arguments.output)?;
    let stats_output = arguments.stats.as_deref().map(|path| outputs.open(path)).transpose()?;

    let mut renderer = Renderer::new(&scene, &arguments.tracer.options())?;
    timed(&mut stats.seconds.build, || renderer.prepare_slices(&options.visibility).map(drop))?;
    let figure = timed(&mut stats.seconds.trace, || renderer.slice(&options));
    report_notes(&mut renderer);
    output.write(&encode(&figure?)?)?;
    stats_output.map_or(Ok(()), |output| output.write(stats_json(&renderer, &stats, false)?.as_bytes()))
}

impl Arguments {
    fn options(&self, scene: &Scene) -> Result<SliceOptions> {
        let mut options = self.plot.as_ref().map_or(Ok(SliceOptions::default()), |name| scene.plot(name))?;
        let faults = self.faults.unwrap_or(if self.bare { Faults::Off } else { Faults::Marked });
        let visibility = Visibility { hidden: self.hide.clone(), faults, ..options.visibility };
        options.visibility = self.colors.applied_to(visibility, || Ok(scene.clone()))?;
        (options.plane, options.center, options.width) = (self.plane.clone(), self.center, self.width);
        (options.size, options.samples) = (self.size, self.samples);
        (options.bare, options.outlines) = (self.bare, self.outlines);
        Ok(options)
    }
}
