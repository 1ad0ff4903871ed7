//! The command line: one file for each command.

mod adapters;
mod bench;
mod bench_files;
mod bench_tables;
mod cast;
mod check;
mod compare;
mod completions;
mod declared;
mod explain;
mod flags;
mod info;
mod locate;
mod outcome;
mod render;
mod report;
pub mod scan;
mod series;
mod slice;
mod verify;
#[cfg(feature = "viewer")]
mod view;
mod volume;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::formats::typed::looks_typed;
use crate::util::error::{Error, Result};
use crate::util::output::{Output, report};
use outcome::Outcome;

const EXAMPLES: &str = "\
Examples:
  quadray view 'z = x*y'
  quadray view quadrics
  quadray render -o showpiece.png
  quadray render quadrics --show normal -o normals.exr
  quadray cast scene.toml rays.csv
  quadray view geometry.xml --hide material:water
  quadray check geometry.xml
  quadray verify
  quadray info scene.toml

Exit status: 0 success, 1 verify, report, check, bench or compare found a fault or a difference,
2 unusable input or arguments, 3 the device or an output file failed.";

/// A GPU ray tracer that draws polygons and quadrics exactly
#[derive(Parser)]
#[command(name = "quadray", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Explore a scene in a window (the default where there is a display)
    #[cfg(feature = "viewer")]
    #[command(after_help = examples(&["view quadrics", "view geometry.xml --hide material:water"]))]
    View(Box<view::Arguments>),
    /// Render a scene to a PNG or EXR file
    #[command(after_help = examples(&["render -o showpiece.png", "render z=a*x*y --set a=2 -o saddle-{frame}.png --turntable 36", "render model.obj -o model.png --size 1920x1080 --samples 16", "render reactor -o cutaway.png --hide material:coolant --cut 0,-1,0,0"]))]
    Render(Box<render::Arguments>),
    /// Find the first hit of each ray in a CSV file
    #[command(after_help = examples(&["cast scene.toml rays.csv -o hits.csv", "cast model.obj rays.csv --min-distance 1e-5"]))]
    Cast(cast::Arguments),
    /// Find the cell and material at each point in a CSV file
    #[command(after_help = examples(&["locate geometry.xml points.csv"]))]
    Locate(locate::Arguments),
    /// Draw what lies in a plane through an OpenMC model, as a PNG or SVG file
    #[command(after_help = examples(&["slice reactor --plane z=10 -o slice.png", "slice geometry.xml --plane x+y=0 --center 0,0,50 --width 20 --outlines -o detail.svg", "slice geometry.xml --plot 3 -o plot.png"]))]
    Slice(Box<slice::Arguments>),
    /// Measure the volume of each cell and material of an OpenMC model
    #[command(after_help = examples(&["volume reactor", "volume geometry.xml --cut 0,0,1,-1 --cut 0,0,-1,0 -o volumes.csv"]))]
    Volume(volume::Arguments),
    /// Find overlapping cells and undefined gaps in an OpenMC model
    #[command(after_help = examples(&["check geometry.xml", "check model.xml --json --tolerance 1e-6"]))]
    Check(check::Arguments),
    /// Show the working for one ray: the quadratic or the plane, the inside test, and the rays that follow
    #[command(after_help = examples(&["explain x^2+y^2+z^2=1 --ray 0,0,5,0,0,-1", "explain polygons --pixel 640,400 --inside-test crossings"]))]
    Explain(Box<explain::Arguments>),
    /// Say whether two pictures show the same
    #[command(after_help = examples(&["compare golden.png new.png -o difference.png"]))]
    Compare(compare::Arguments),
    /// Check the GPU against the CPU oracle
    #[command(after_help = examples(&["verify", "verify scene.toml -o difference.png"]))]
    Verify(Box<verify::Arguments>),
    /// Time kernel variants side by side
    #[command(after_help = examples(&["bench polygons --variants planes,edges", "bench --sweep vertices --svg vertices.svg", "bench scene.toml --shaders edited --json new.json --compare old.json"]))]
    Bench(Box<bench::Arguments>),
    /// Verify and time this machine's GPU, and write one file to send in
    #[command(after_help = examples(&["report", "report --adapter intel --compare quadray-report.json"]))]
    Report(report::Arguments),
    /// Say what a scene contains
    #[command(after_help = examples(&["info reactor"]))]
    Info(info::Arguments),
    /// List the GPUs that wgpu finds
    Adapters,
    /// Print a 2-D polygon as a 20x20 picture, to try an inside test
    #[command(after_help = examples(&["scan 2 2 18 4 10 10 16 18 3 15 --inside-test angle"]))]
    Scan(scan::Arguments),
    /// Print the script that completes commands and flags in a shell
    #[command(after_help = examples(&["completions bash > ~/.local/share/bash-completion/completions/quadray"]))]
    Completions(completions::Arguments),
}

fn examples(commands: &[&str]) -> String {
    commands.iter().fold("Examples:".into(), |text, command| format!("{text}\n  quadray {command}"))
}

/// Runs the `quadray` program.
pub fn run() -> ExitCode {
    ExitCode::from(run_with(std::env::args_os().collect()))
}

/// Runs the `quadray` program with these arguments, of which the first is the program's name. Returns the exit status.
pub fn run_with(arguments: Vec<OsString>) -> u8 {
    match run_command(Cli::parse_from(with_graph_joined(arguments.into_iter().map(shielded))).command) {
        Ok(Outcome::Success) => 0,
        Ok(Outcome::FoundFault) => 1,
        Err(error) => {
            report("error", &error.to_string());
            if matches!(error, Error::Input(_)) { 2 } else { 3 }
        }
    }
}

/// Runs `quadray view` with these arguments and files until its window closes. `opened` is told once the window has its scene.
#[cfg(feature = "viewer")]
pub fn run_viewer(
    arguments: Vec<OsString>,
    files: crate::util::files::Files,
    opened: std::sync::mpsc::Sender<()>,
) -> Result<()> {
    let words = ["quadray".into(), "view".into()].into_iter().chain(arguments).map(shielded);
    let refusal = |error: clap::Error| {
        let text = error.to_string();
        Error::input(text.trim_start_matches("error: ").split("\n\nFor more").next().unwrap_or_default())
    };
    match Cli::try_parse_from(with_graph_joined(words)).map_err(refusal)?.command {
        Some(Command::View(arguments)) => view::run(&arguments, files, Some(opened)),
        _ => unreachable!("the command is `view`"),
    }
}

/// A space in front keeps a region such as `-1 < z < 1` from being taken for a flag.
fn shielded(argument: OsString) -> OsString {
    let is_flag = |text: &str| ["--", "-o"].iter().any(|start| text.starts_with(start));
    match argument.to_str() {
        Some(text) if text.starts_with('-') && !is_flag(text) && looks_typed(text) => {
            format!(" {text}").into()
        }
        _ => argument,
    }
}

/// `--graph` may stand alone before the scene, so clap takes its box only after `=`.
fn with_graph_joined(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut joined: Vec<OsString> = Vec::new();
    for argument in arguments {
        let is_box = argument.to_str().and_then(|text| flags::numbers::<f64, 6>(text, &[','])).is_some();
        match joined.last_mut().filter(|last| is_box && *last == "--graph") {
            Some(last) => last.push(format!("={}", argument.display())),
            None => joined.push(argument),
        }
    }
    joined
}

fn run_command(command: Option<Command>) -> Result<Outcome> {
    match command {
        None => run_without_command()?,
        #[cfg(feature = "viewer")]
        Some(Command::View(arguments)) => view::run(&arguments, Default::default(), None)?,
        Some(Command::Render(arguments)) => render::run(&arguments)?,
        Some(Command::Cast(arguments)) => cast::run(&arguments)?,
        Some(Command::Locate(arguments)) => locate::run(&arguments)?,
        Some(Command::Slice(arguments)) => slice::run(&arguments)?,
        Some(Command::Volume(arguments)) => volume::run(&arguments)?,
        Some(Command::Check(arguments)) => return check::run(&arguments),
        Some(Command::Explain(arguments)) => explain::run(&arguments)?,
        Some(Command::Compare(arguments)) => return compare::run(&arguments),
        Some(Command::Verify(arguments)) => return verify::run(&arguments),
        Some(Command::Bench(arguments)) => return bench::run(&arguments),
        Some(Command::Report(arguments)) => return report::run(&arguments),
        Some(Command::Info(arguments)) => info::run(&arguments)?,
        Some(Command::Adapters) => adapters::run()?,
        Some(Command::Completions(arguments)) => completions::run(&arguments, Cli::command())?,
        Some(Command::Scan(arguments)) => scan::run(&arguments)?,
    }
    Ok(Outcome::Success)
}

fn run_without_command() -> Result<()> {
    #[cfg(feature = "viewer")]
    if let Ok(desktop) = crate::viewer::Desktop::connect() {
        return desktop.view(crate::viewer::Options::default());
    }
    Output::Stdout.write(Cli::command().render_help().to_string().as_bytes())
}
