//! The command line: one file for each command.

mod adapters;
mod bench;
mod cast;
mod check;
mod flags;
mod info;
mod locate;
mod render;
mod scan;
mod verify;
#[cfg(feature = "viewer")]
mod view;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::error::{Error, Result};
use crate::output::{Output, report};

const EXAMPLES: &str = "\
Examples:
  quadray view quadrics
  quadray render -o showpiece.png
  quadray render quadrics --show normal -o normals.exr
  quadray cast scene.toml rays.csv
  quadray view geometry.xml --hide material:water
  quadray check geometry.xml
  quadray verify
  quadray info scene.toml

Exit status: 0 success, 1 verify, check or bench found a fault, 2 unusable input or arguments,
3 the device or an output file failed.";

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
    View(Box<view::Arguments>),
    /// Render a scene to a PNG or EXR file
    Render(Box<render::Arguments>),
    /// Find the first hit of each ray in a CSV file
    Cast(cast::Arguments),
    /// Find the cell and material at each point in a CSV file
    Locate(locate::Arguments),
    /// Find overlapping cells and undefined gaps in an OpenMC model
    Check(check::Arguments),
    /// Check the GPU against the CPU oracle
    Verify(Box<verify::Arguments>),
    /// Time kernel variants side by side
    Bench(Box<bench::Arguments>),
    /// Say what a scene contains
    Info(info::Arguments),
    /// List the GPUs that wgpu finds
    Adapters,
    /// Print a 2-D polygon as a 20x20 picture, to try an inside test
    Scan(scan::Arguments),
}

/// How a command that could do its job ended.
enum Outcome {
    Success,
    FoundFault,
}

/// Runs the `quadray` program.
pub fn run() -> ExitCode {
    ExitCode::from(match run_command(Cli::parse().command) {
        Ok(Outcome::Success) => 0,
        Ok(Outcome::FoundFault) => 1,
        Err(error) => {
            report("error", &error.to_string());
            if let Error::Input(_) = error { 2 } else { 3 }
        }
    })
}

fn run_command(command: Option<Command>) -> Result<Outcome> {
    match command {
        None => run_without_command()?,
        #[cfg(feature = "viewer")]
        Some(Command::View(arguments)) => view::run(&arguments)?,
        Some(Command::Render(arguments)) => render::run(&arguments)?,
        Some(Command::Cast(arguments)) => cast::run(&arguments)?,
        Some(Command::Locate(arguments)) => locate::run(&arguments)?,
        Some(Command::Check(arguments)) => return check::run(&arguments),
        Some(Command::Verify(arguments)) => return verify::run(&arguments),
        Some(Command::Bench(arguments)) => return bench::run(&arguments),
        Some(Command::Info(arguments)) => info::run(&arguments)?,
        Some(Command::Adapters) => adapters::run()?,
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
