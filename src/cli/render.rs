//! `quadray render`

use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use super::declared::{Flags, Selection, choice};
use super::flags::{self, KernelFlags, SceneArgument, report_notes};
use super::series;
use crate::backend::{RendererOptions, Seconds, Stats, timed};
use crate::picture::Picture;
use crate::render::{Counts, Job, RenderOptions, Show};
use crate::renderer::Renderer;
use crate::scene::Scene;
use crate::showing::options::ShowingOptions;
use crate::util::error::{Error, Result};
use crate::util::options::Declaration;
use crate::util::output::report;
use crate::util::progress::Progress;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    scene: SceneArgument,
    /// The picture: .png (sRGB), .exr (linear floats), or - for a PNG on standard output. {show} and {frame} tell several apart
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Write the back end and the times as JSON; - is standard output
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,
    /// Count rays and tests, for the stats
    #[arg(long)]
    count: bool,
    /// Draw N frames of one turn about the up axis; {frame} in the output's name becomes 0 to N - 1
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    turntable: Option<u32>,
    /// What a pixel shows. With commas between several, {show} in the output's name becomes the mode
    #[arg(long, value_parser = choice::<Show>(), default_value = "shaded", value_name = "MODE", value_delimiter = ',')]
    show: Vec<Show>,
    #[command(flatten)]
    picture: Flags<RenderOptions, Self>,
    #[command(flatten)]
    showing: Flags<ShowingOptions>,
    #[command(flatten)]
    tracer: Flags<RendererOptions>,
    #[command(flatten)]
    kernel: KernelFlags,
}

impl Selection for Arguments {
    fn takes(option: &Declaration) -> bool {
        // This command has a `--show` of its own, which takes several modes.
        option.name != "show"
    }
}

#[derive(Serialize)]
struct StatsFile<'a> {
    backend: &'a str,
    adapter: &'a str,
    seconds: Seconds,
    cpu_finished_pixels: usize,
    waits: u64,
    #[serde(flatten)]
    counts: Option<Counts>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let shots = series::shots(&arguments.output, &arguments.show, arguments.turntable)?;
    let encoders = shots.iter().map(|shot| Picture::encoder(&shot.path)).collect::<Result<Vec<_>>>()?;
    let setup = arguments.kernel.setup(arguments.tracer.clone())?;
    let mut total = Stats::default();
    let scene = timed(&mut total.seconds.load, || arguments.scene.load())?;
    let mut options = arguments.picture.clone();
    if arguments.count {
        // Counts are compared between runs, so the first view must add no samples of its own.
        options.samples = options.samples.or(scene.settings.samples).or(Some(1));
    }
    let scene = timed(&mut total.seconds.build, || flags::first_view(&scene, &arguments.showing, &options))?;
    let progress = Progress::new();
    let job_for = |scene: &Scene, shows: &[Show], turn: Option<f64>| {
        let options = RenderOptions { turn, progress: Some(progress.clone()), ..options.clone() };
        Ok::<_, Error>(Job { count: arguments.count, ..Job::showing(scene, &options, shows)? })
    };
    let first_job = job_for(&scene, &[Show::Shaded], shots[0].turn)?;

    let mut outputs = arguments.kernel.outputs(&scene);
    let pictures = shots.iter().map(|shot| outputs.open(&shot.path)).collect::<Result<Vec<_>>>()?;
    let stats_output = arguments.stats.as_deref().map(|path| outputs.open(path)).transpose()?;

    let mut renderer = setup.renderer(&scene)?;
    report_notes(&mut renderer);
    let mut files = encoders.into_iter().zip(&pictures);
    for frame in shots.chunk_by(|a, b| a.turn == b.turn) {
        let shows = Vec::from_iter(frame.iter().map(|shot| shot.show));
        let job_for = |scene: &Scene, shows: &[Show]| job_for(scene, shows, frame[0].turn);
        let (drawn, stats) = with_progress_bar(&progress, || renderer.run_all(&shows, job_for))?;
        report_notes(&mut renderer);
        total += stats;
        for (picture, (encode, output)) in drawn.into_iter().zip(&mut files) {
            output.write(&encode(&picture)?)?;
        }
    }
    if arguments.show.contains(&Show::Shaded)
        && let Some(depth) = renderer.tracer.oracle().depth_needed(&first_job)
    {
        report(
            "note",
            &format!("some glass is black where its rays ran out of depth; --depth {depth} lights it"),
        );
    }

    let json = stats_json(&renderer, &total, arguments.count)?;
    match stats_output {
        Some(output) => output.write(json.as_bytes())?,
        None if arguments.count => report("stats", json.trim_end()),
        None => (),
    }
    Ok(())
}

fn with_progress_bar<T>(progress: &Progress, render: impl FnOnce() -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return render();
    }
    std::thread::scope(|scope| {
        // The sender is dropped when the render ends, in whatever way.
        let (_rendering, ended) = channel();
        scope.spawn(move || draw_bar(progress, &ended));
        render()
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

pub fn stats_json(renderer: &Renderer, stats: &Stats, with_counts: bool) -> Result<String> {
    let cpu = format!("CPU, {} threads", rayon::current_num_threads());
    let file = StatsFile {
        backend: if renderer.adapter().is_some() { "gpu" } else { "cpu" },
        adapter: renderer.adapter().unwrap_or(&cpu),
        seconds: stats.seconds,
        cpu_finished_pixels: stats.cpu_finished_pixels,
        waits: stats.waits,
        counts: with_counts.then_some(stats.counts),
    };
    crate::util::output::json(&file)
}
