//! `quadray view`

use std::sync::mpsc::Sender;

use clap::Args;

use super::flags::{self, KernelFlags, PictureFlags, SceneArgument, ShowingFlags, TracerFlags};
use crate::formats::Origin;
use crate::util::error::Result;
use crate::util::files::Files;
use crate::viewer::{Desktop, Options};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    scene: SceneArgument,
    /// The window's size in pixels [default: 1280x720, times the display's scale]
    #[arg(long, value_name = "WxH", value_parser = flags::size)]
    size: Option<[u32; 2]>,
    /// Report each load and each frame shown on standard error
    #[arg(long)]
    verbose: bool,
    #[command(flatten)]
    picture: PictureFlags,
    #[command(flatten)]
    showing: ShowingFlags,
    #[command(flatten)]
    tracer: TracerFlags,
    #[command(flatten)]
    kernel: KernelFlags,
}

pub fn run(arguments: &Arguments, files: Files, opened: Option<Sender<()>>) -> Result<()> {
    let options = Options {
        origin: Origin::named(&arguments.scene.scene)?,
        picture: crate::render::RenderOptions { size: arguments.size, ..arguments.picture.options() },
        visibility: arguments.showing.visibility(|| crate::scene::Scene::load(&arguments.scene.scene))?,
        graphing: arguments.showing.graphing(),
        assignments: arguments.scene.parameters.set.clone(),
        setup: arguments.kernel.setup(arguments.tracer.options())?,
        shaders: arguments.kernel.shaders.clone(),
        verbose: arguments.verbose,
        files,
        opened,
    };
    options.check()?;
    Desktop::connect()?.view(options)
}
