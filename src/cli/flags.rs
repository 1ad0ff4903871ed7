//! The arguments that commands share, apart from the library's declared options.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser};

use crate::backend::{Backend, RendererOptions};
use crate::formats::{Origin, Source, gallery};
use crate::gpu::Shaders;
use crate::lab::Setup;
use crate::lab::variant::{DEFAULT_VARIANT, EDITED, VARIANTS, Variant};
use crate::render::RenderOptions;
use crate::renderer::Renderer;
use crate::scene::{Assignment, Scene};
use crate::showing::graphing::Graphing;
use crate::showing::options::ShowingOptions;
use crate::util::error::{Error, Result};
use crate::util::output::{Output, Outputs, STDIN_FILE, report};

pub const SCENE_HELP: &str = "An equation or a region; a .toml, .nff, .obj, .gltf, .glb, .stl, .ply or OpenMC .xml file; a model's folder; - for standard input; or a built-in scene";

#[derive(Args)]
pub struct SceneArgument {
    #[arg(
        default_value = gallery::SCENES[0].0,
        help = format!("{SCENE_HELP}: {}", gallery::names()),
    )]
    pub scene: PathBuf,
    #[command(flatten)]
    pub parameters: ParameterFlags,
}

impl SceneArgument {
    pub fn load(&self) -> Result<Scene> {
        self.parameters.load(&self.scene)
    }
}

#[derive(Args)]
pub struct ParameterFlags {
    /// Give a value to one of the scene's [parameters], or to a name in a typed equation; repeats
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<Assignment>,
}

impl ParameterFlags {
    /// Reads the scene, and reports its warnings.
    pub fn load(&self, path: &Path) -> Result<Scene> {
        let scene = Origin::named(path)?.read(&self.set)?.scene;
        scene.warnings().iter().for_each(|warning| report("warning", warning));
        Ok(scene)
    }

    /// A scene, and the table of `what` to look up in it. Either may be standard input.
    pub fn load_with_table(&self, scene: &Path, table: &Path, what: &str) -> Result<(Scene, Source)> {
        let is_piped = |path: &Path| path == Path::new("-");
        if is_piped(scene) && is_piped(table) {
            return Err(Error::input(format!(
                "the scene and the {what} cannot both come from standard input"
            )));
        }
        let scene = self.load(scene)?;
        let source = if is_piped(table) {
            Source::from_reader("<stdin>", std::io::stdin().lock())
        } else {
            Source::from_file(table)
        };
        Ok((scene, source?))
    }
}

/// Opens the output of a query. It may be neither a file of the scene nor the table of rays or points.
pub fn output_for_table(path: &Path, scene: &Scene, table: &Path) -> Result<Output> {
    let table = if table == Path::new("-") { Path::new(STDIN_FILE) } else { table };
    Outputs::apart_from(scene.inputs().into_iter().chain([table.into()])).open(path)
}

pub fn report_notes(renderer: &mut Renderer) {
    renderer.take_notes().iter().for_each(|note| report("note", note));
}

/// The scene as `render` shows it. The choices that are made for the user are reported.
pub fn first_view(scene: &Scene, showing: &ShowingOptions, options: &RenderOptions) -> Result<Scene> {
    let (scene, notes) = scene.first_view(&showing.visibility(scene)?, showing.graph, options)?;
    notes.iter().for_each(|note| report("note", note));
    Ok(scene)
}

/// The scene as the flags show it, with no automatic graph or cut.
pub fn shown(scene: &Scene, showing: &ShowingOptions) -> Result<Scene> {
    let graphing = if showing.graph == Graphing::Auto { Graphing::Never } else { showing.graph };
    scene.showing(&graphing.applied_to(scene, &showing.visibility(scene)?, &RenderOptions::default())?)
}

#[derive(Args)]
#[command(next_help_heading = "Experiments")]
pub struct KernelFlags {
    /// Use a kernel whose shaders are replaced by those of the same names in this folder
    #[arg(long, value_name = "FOLDER")]
    pub shaders: Option<PathBuf>,
    /// Use a variant of the kernel, as `bench` names them
    #[arg(long, value_name = "NAME", value_parser = variant_names(|variant| ![EDITED, "cpu"].contains(&variant.name)), hide_possible_values = true)]
    variant: Option<String>,
}

pub fn variant_names(is_allowed: fn(&&Variant) -> bool) -> PossibleValuesParser {
    PossibleValuesParser::new(
        VARIANTS
            .iter()
            .filter(is_allowed)
            .map(|variant| PossibleValue::new(variant.name).help(variant.about)),
    )
}

impl KernelFlags {
    /// The outputs of a command, which may replace neither these shaders nor the files of `scene`.
    pub fn outputs(&self, scene: &Scene) -> Outputs {
        let shaders = self.shaders.iter().flat_map(|folder| Shaders::files_of(folder));
        Outputs::apart_from(scene.inputs().into_iter().chain(shaders))
    }

    /// With `--shaders` or `--variant`, `Backend::Auto` takes any adapter, and never the CPU.
    pub fn setup(&self, mut options: RendererOptions) -> Result<Setup> {
        let variant = VARIANTS.iter().find(|variant| Some(variant.name) == self.variant.as_deref());
        if self.shaders.is_some() || variant.is_some() {
            match options.backend {
                Backend::Cpu => report(
                    "warning",
                    "--shaders and --variant are of the kernel, which --backend cpu does not run",
                ),
                _ => options.backend = Backend::Gpu,
            }
        }
        let shaders = self.shaders.as_deref().map(Shaders::with_folder).transpose()?.unwrap_or_default();
        Ok(Setup::new(options, shaders, variant.unwrap_or(DEFAULT_VARIANT)))
    }
}

/// Exactly N numbers between `separators`.
pub fn numbers<T: FromStr, const N: usize>(text: &str, separators: &[char]) -> Option<[T; N]> {
    let numbers: Option<Vec<T>> = text.split(separators).map(|part| part.trim().parse().ok()).collect();
    numbers?.try_into().ok()
}
