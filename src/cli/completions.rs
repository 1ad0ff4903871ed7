//! `quadray completions`

use clap::Args;
use clap_complete::Shell;

use crate::util::error::Result;
use crate::util::output::Output;

#[derive(Args)]
pub struct Arguments {
    /// The shell to write them for
    shell: Shell,
}

pub fn run(arguments: &Arguments, mut command: clap::Command) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, "quadray", &mut script);
    Output::Stdout.write(&script)
}
