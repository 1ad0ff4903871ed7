//! `quadray slice`

use std::path::{Path, PathBuf};

use clap::Args;
use glam::DVec3;

use super::color_flags::{ColorFlags, plots_of};
use super::flags::{self, ParameterFlags, TracerFlags, files_of, output_apart, report_notes};
use super::render::stats_json;
use crate::format::{SlicePlot, equation};
use crate::geometry::{Bounds, Plane};
use crate::renderer::slicer::{SliceStyle, Slicer};
use crate::renderer::{Renderer, Stats, timed};
use crate::request::{Figure, FigureLayout};
use crate::scene::{ColorBy, Coloring, Faults, Hidden, Scene, SliceFrame, Visibility};
use crate::shapes::{Implicit, Quadric};
use crate::support::error::{Error, Result};
use crate::support::output::report;

const FIGURE_SIZE: [u32; 2] = [1280, 960];
const BARE_SIZE: [u32; 2] = [1000, 1000];
const FIGURE_SAMPLES: u32 = 9;

#[derive(Args)]
pub struct Arguments {
    /// An OpenMC model: its .xml file, its folder, - for standard input, or the built-in `reactor`
    scene: PathBuf,
    /// The picture: .png, .svg, or - for a PNG on standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Any linear equation, such as 'z = 230' or 'x + y = 0' [default: level, through the centre]
    #[arg(long, value_name = "EQUATION", value_parser = plane, allow_hyphen_values = true)]
    plane: Option<Plane>,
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
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=256))]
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

fn plane(text: &str) -> Result<Plane, String> {
    let form = equation::parse(text, &[]).map_err(|mistake| mistake.cause)?.form;
    let flat = Implicit::of(&Quadric::new(&form, Bounds::ALL))
        .filter(|surface| surface.is_flat() && text.contains('='));
    flat.map(|flat| Plane { normal: 2.0 * flat.linear, offset: -2.0 * flat.linear.dot(flat.anchor) })
        .ok_or("expected a linear equation, such as z = 230 or x + y = 0".into())
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (encode, mut stats) = (Figure::encoder(&arguments.output)?, Stats::default());
    let scene = timed(&mut stats.seconds.load, || ParameterFlags { set: Vec::new() }.load(&arguments.scene))?;
    let plots = arguments
        .plot
        .as_ref()
        .map(|name| Ok::<_, Error>((plots_of(&arguments.scene, &scene)?, name)))
        .transpose()?;
    let plot = plots.as_ref().map(|(plots, name)| plots.slice(name)).transpose()?;
    let inputs = Vec::from_iter(
        files_of(&arguments.scene, &scene).into_iter().chain(plots.map(|(plots, _)| plots.path)),
    );
    let output = output_apart(&arguments.output, inputs.clone())?;
    let stats_output = arguments.stats.as_deref().map(|path| output_apart(path, inputs)).transpose()?;
    if stats_output.as_ref() == Some(&output) && arguments.output != Path::new("/dev/null") {
        return Err(Error::Input("the picture and the stats cannot go to the same place".into()));
    }

    let visibility = arguments.visibility(&scene, plot.as_ref())?;
    let open = |scene: &Scene| Renderer::new(scene, &arguments.tracer.options());
    let mut slicer = timed(&mut stats.seconds.build, || Slicer::new(&scene, &visibility, open))?;
    let (frame, layout) = arguments.framing(&scene, plot.as_ref())?;
    let samples = arguments.samples.unwrap_or(if arguments.bare { 1 } else { FIGURE_SAMPLES });
    let style = SliceStyle {
        samples: f64::from(samples).sqrt().ceil() as usize,
        has_outlines: arguments.outlines,
        background: plot.map_or([255; 3], |plot| plot.background),
    };
    let drawn = timed(&mut stats.seconds.trace, || slicer.figure(&frame, layout, style));
    report_notes(&mut slicer.renderer);
    let (figure, is_blank) = drawn?;
    if is_blank {
        report(
            "note",
            "there is nothing to see: this part of the plane is outside the model, or in void or hidden cells",
        );
    }
    output.write(&encode(&figure)?)?;
    stats_output
        .map_or(Ok(()), |output| output.write(stats_json(&slicer.renderer, &stats, false)?.as_bytes()))
}

impl Arguments {
    fn visibility(&self, scene: &Scene, plot: Option<&SlicePlot>) -> Result<Visibility> {
        let faults = self.faults.unwrap_or(if self.bare { Faults::Off } else { Faults::Marked });
        let mut visibility = Visibility { hidden: self.hide.clone(), faults, ..Visibility::default() };
        if let Some(plot) = plot {
            visibility.color_by = plot.color_by;
            visibility.coloring = Coloring {
                chosen: plot.colors.clone(),
                shows_void: plot.color_by == ColorBy::Cell,
                level: plot.level,
            };
        }
        Ok(scene.with_void_if_alone(self.colors.applied_to(visibility, &self.scene, || Ok(scene.clone()))?))
    }

    fn framing(&self, scene: &Scene, plot: Option<&SlicePlot>) -> Result<(SliceFrame, FigureLayout)> {
        let size = self.size.unwrap_or(if self.bare {
            plot.map_or(BARE_SIZE, |plot| plot.pixels)
        } else {
            FIGURE_SIZE
        });
        let layout = if self.bare { FigureLayout::bare(size)? } else { FigureLayout::new(size)? };

        let (planned, bounds) = (plot.map(|plot| plot.frame), scene.slice_bounds());
        let center = self.center.map(DVec3::from).or(planned.map(|frame| frame.center));
        let normal = planned.map_or(DVec3::Z, |frame| frame.right.cross(frame.up));
        let plane =
            self.plane.unwrap_or(Plane { normal, offset: -normal.dot(center.unwrap_or(bounds.center())) });
        let fitted = SliceFrame::fitted(&plane, bounds, center);
        let frame = SliceFrame { extent: planned.unwrap_or(fitted).extent, ..fitted };
        if let Some(width) = self.width {
            return Ok((frame.with_width(width, layout.area_size()).checked()?, layout));
        }
        let layout = if self.bare { layout } else { layout.trimmed_to(frame.checked()?.extent) };
        // A plot's own pixels need not be square.
        let is_as_planned = self.bare && plot.is_some() && self.size.is_none();
        Ok((if is_as_planned { frame } else { frame.filling(layout.area_size()) }.checked()?, layout))
    }
}
