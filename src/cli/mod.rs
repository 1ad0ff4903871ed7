//! The command line: one file for each command.

mod adapters;
mod flags;
mod info;
mod output;
mod render;
mod scan;

use std::io::Write;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::error::Error;

const EXAMPLES: &str = "\
Examples:
  quadray render -o showpiece.png
  quadray render quadrics --show normal -o normals.exr
  quadray info scene.toml

Exit status: 0 success, 2 unusable input or arguments, 3 the device or an output file failed.";

/// A GPU ray tracer that draws polygons and quadrics exactly
#[derive(Parser)]
#[command(name = "quadray", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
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
        Command::Render(arguments) => render::run(&arguments),
        Command::Info(arguments) => info::run(&arguments),
        Command::Adapters => adapters::run(),
        Command::Scan(arguments) => scan::run(&arguments),
    };
    let Err(error) = result else { return ExitCode::SUCCESS };
    report("error", &error.to_string());
    ExitCode::from(match error {
        Error::Input(_) => 2,
        Error::Device(_) | Error::Output(_) => 3,
    })
}

/// Writes to standard error. Unlike `eprintln!`, it does not panic if that is closed.
fn report(level: &str, message: &str) {
    let _ = writeln!(std::io::stderr(), "{level}: {message}");
}
