//! The command line: one file for each command.

mod adapters;
mod flags;
mod info;
mod render;
mod scan;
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
  quadray info scene.toml

Exit status: 0 success, 2 unusable input or arguments, 3 the device or an output file failed.";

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
    /// Say what a scene contains
    Info(info::Arguments),
    /// List the GPUs that wgpu finds
    Adapters,
    /// Print a 2-D polygon as a 20x20 picture, to try an inside test
    Scan(scan::Arguments),
}

/// Runs the `quadray` program.
pub fn run() -> ExitCode {
    let result = match Cli::parse().command {
        None => run_without_command(),
        #[cfg(feature = "viewer")]
        Some(Command::View(arguments)) => view::run(&arguments),
        Some(Command::Render(arguments)) => render::run(&arguments),
        Some(Command::Info(arguments)) => info::run(&arguments),
        Some(Command::Adapters) => adapters::run(),
        Some(Command::Scan(arguments)) => scan::run(&arguments),
    };
    let Err(error) = result else { return ExitCode::SUCCESS };
    report("error", &error.to_string());
    ExitCode::from(match error {
        Error::Input(_) => 2,
        Error::Device(_) | Error::Output(_) => 3,
    })
}

fn run_without_command() -> Result<()> {
    #[cfg(feature = "viewer")]
    if let Ok(desktop) = crate::viewer::Desktop::connect() {
        return desktop.view(crate::viewer::Options::default());
    }
    Output::Stdout.write(Cli::command().render_help().to_string().as_bytes())
}
