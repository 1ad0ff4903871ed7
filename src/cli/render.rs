//! `quadray render`

use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use super::flags::{
    self, KernelFlags, PictureFlags, SceneArgument, ShowingFlags, TracerFlags, files_of, load_scene,
    output_apart, report_notes,
};
use crate::renderer::first_view::first_view;
use crate::renderer::{Renderer, Seconds, Stats, timed};
use crate::request::{Counts, Job, Picture, Region, RenderOptions};
use crate::support::error::{Error, Result};
use crate::support::output::{Output, report};
use crate::support::progress::Progress;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    scene: SceneArgument,
    /// The picture: .png (sRGB), .exr (linear floats), or - for a PNG on standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The picture's size [default: the scene's, or 1280x720]
    #[arg(long, value_name = "WxH", value_parser = flags::size)]
    size: Option<[u32; 2]>,
    /// Only this part of the picture, counted from its top left corner
    #[arg(long, value_name = "X,Y,W,H", value_parser = flags::region, allow_hyphen_values = true)]
    region: Option<Region>,
    /// Write the back end and the times as JSON; - is standard output
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,
    /// Count rays and tests, for the stats
    #[arg(long)]
    count: bool,
    #[command(flatten)]
    picture: PictureFlags,
    #[command(flatten)]
    showing: ShowingFlags,
    #[command(flatten)]
    tracer: TracerFlags,
    #[command(flatten)]
    kernel: KernelFlags,
}

#[derive(Serialize)]
struct StatsFile<'a> {
    backend: &'a str,
    adapter: &'a str,
    seconds: Seconds,
    cpu_finished_pixels: usize,
    #[serde(flatten)]
    counts: Option<Counts>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let encode = Picture::encoder(&arguments.output)?;
    let setup = arguments.kernel.setup(arguments.tracer.options())?;
    let mut load_seconds = 0.0;
    let scene = timed(&mut load_seconds, || load_scene(&arguments.scene.scene))?;
    let mut build_seconds = 0.0;
    let (scene, notes) = timed(&mut build_seconds, || {
        first_view(&scene, &arguments.showing.visibility(), &arguments.options())
    })?;
    notes.iter().for_each(|note| report("note", note));
    let job = Job { count: arguments.count, ..Job::new(&scene, &arguments.options())? };

    let output = Output::checked(&arguments.output)?;
    let stats_output = arguments
        .stats
        .as_deref()
        .map(|path| output_apart(path, files_of(&arguments.scene.scene, &scene)))
        .transpose()?;
    if stats_output.as_ref() == Some(&output) && !matches!(output, Output::Stream(_)) {
        return Err(Error::Input("the picture and the stats cannot go to the same place".into()));
    }

    let mut renderer = setup.renderer(&scene)?;
    report_notes(&mut renderer);
    let (picture, mut stats) = render_with_progress(&mut renderer, &job)?;
    report_notes(&mut renderer);
    output.write(&encode(&picture)?)?;

    stats.seconds.load = load_seconds;
    stats.seconds.build += build_seconds;
    let json = stats_json(&renderer, &stats, arguments.count)?;
    match stats_output {
        Some(output) => output.write(json.as_bytes())?,
        None if arguments.count => report("stats", json.trim_end()),
        None => (),
    }
    Ok(())
}

impl Arguments {
    fn options(&self) -> RenderOptions {
        RenderOptions { size: self.size, region: self.region, ..self.picture.options() }
    }
}

fn render_with_progress(renderer: &mut Renderer, job: &Job) -> Result<(Picture, Stats)> {
    if !std::io::stderr().is_terminal() {
        return renderer.run(job);
    }
    std::thread::scope(|scope| {
        // The sender is dropped when the render ends, in whatever way.
        let (_rendering, ended) = channel();
        scope.spawn(move || draw_bar(&job.progress, &ended));
        renderer.run(job)
    })
}

/// The bar is drawn only once the render has proved to be a long one.
fn draw_bar(progress: &Progress, ended: &Receiver<()>) {
    const PATIENCE: Duration = Duration::from_millis(500);
    const INTERVAL: Duration = Duration::from_millis(100);
    const STEPS: u64 = 1_000_000;
    let is_running_after = |pause| ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout);
    if !is_running_after(PATIENCE) {
        return;
    }
    let style = ProgressStyle::with_template("rendering {wide_bar} {percent:>3}%, {eta} left");
    let position = || (progress.fraction() * STEPS as f64) as u64;
    let bar = ProgressBar::new(STEPS).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    // The time left is judged by the pace from here on.
    bar.set_position(position());
    bar.reset_eta();
    while is_running_after(INTERVAL) {
        bar.set_position(position());
    }
    bar.finish_and_clear();
}

fn stats_json(renderer: &Renderer, stats: &Stats, with_counts: bool) -> Result<String> {
    let cpu = format!("CPU, {} threads", rayon::current_num_threads());
    let file = StatsFile {
        backend: if renderer.adapter().is_some() { "gpu" } else { "cpu" },
        adapter: renderer.adapter().unwrap_or(&cpu),
        seconds: stats.seconds,
        cpu_finished_pixels: stats.cpu_finished_pixels,
        counts: with_counts.then_some(stats.counts),
    };
    crate::support::output::json(&file)
}
