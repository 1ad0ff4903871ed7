//! `quadray view`

use std::sync::mpsc::Sender;

use clap::Args;

use super::declared::{Flags, Selection};
use super::flags::{KernelFlags, SceneArgument};
use crate::backend::RendererOptions;
use crate::formats::Origin;
use crate::render::RenderOptions;
use crate::scene::{Scene, Visibility};
use crate::showing::options::ShowingOptions;
use crate::util::error::Result;
use crate::util::files::Files;
use crate::util::options::Declaration;
use crate::viewer::{Desktop, Options};

#[derive(Args)]
#[command(mut_arg("size", |size| size.help("The window's size in pixels [default: 1280x720, times the display's scale]")))]
#[command(mut_arg("samples", |samples| samples.help("The rays per pixel at which a still picture is finished [default: as many as suit the device]")))]
pub struct Arguments {
    #[command(flatten)]
    scene: SceneArgument,
    /// Report each load and each frame shown on standard error
    #[arg(long)]
    verbose: bool,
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
        !["region", "transparent"].contains(&option.name)
    }
}

pub fn run(arguments: &Arguments, files: Files, opened: Option<Sender<()>>) -> Result<()> {
    let options = Options {
        origin: Origin::named(&arguments.scene.scene)?,
        picture: arguments.picture.clone(),
        visibility: arguments
            .showing
            .applied_to(Visibility::default(), || Scene::load(&arguments.scene.scene))?,
        graphing: arguments.showing.graph,
        assignments: arguments.scene.parameters.set.clone(),
        setup: arguments.kernel.setup(arguments.tracer.clone())?,
        shaders: arguments.kernel.shaders.clone(),
        verbose: arguments.verbose,
        files,
        opened,
    };
    options.check()?;
    Desktop::connect()?.view(options)
}
