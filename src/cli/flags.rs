//! The arguments that commands share, so that one flag means the same everywhere.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser};

use super::color_flags::ColorFlags;
use crate::backend::{Backend, RendererOptions};
use crate::figure::Region;
use crate::formats::{Origin, Source, gallery};
use crate::gpu::{Fetch, Shaders};
use crate::lab::Setup;
use crate::lab::variant::{DEFAULT_VARIANT, EDITED, VARIANTS, Variant};
use crate::render::{RenderOptions, Show};
use crate::renderer::Renderer;
use crate::scene::{Assignment, Faults, Hidden, Integrator, Scene, Tone, Visibility};
use crate::shapes::InsideTest;
use crate::showing::graphing::{self, Graphing};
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
            return Err(Error::Input(format!(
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

/// Where the answers go, which is neither a file of the scene nor the table of questions.
pub fn output_for_table(path: &Path, scene: &Scene, table: &Path) -> Result<Output> {
    let table = if table == Path::new("-") { Path::new(STDIN_FILE) } else { table };
    Outputs::apart_from(scene.inputs().into_iter().chain([table.into()])).open(path)
}

pub fn report_notes(renderer: &mut Renderer) {
    renderer.take_notes().iter().for_each(|note| report("note", note));
}

#[derive(Args)]
pub struct ShadingFlags {
    /// Rays per pixel; 1 goes through its centre [default: the scene's, or 64 for paths, 16 if the camera is automatic and otherwise 1; in the viewer more; in verify 2 at most; in bench 1]
    #[arg(long, value_name = "N")]
    samples: Option<u32>,
    /// The depth of the ray tree, or the most bounces of a path; 1 is direct light alone [default: the scene's, or 5; 16 for paths]
    #[arg(long, value_name = "N")]
    depth: Option<u32>,
    /// Let nearby surfaces block ambient light; needs 16 samples or so
    #[arg(long, overrides_with = "no_occlusion")]
    occlusion: bool,
    /// Turn off ambient occlusion, which the viewer and some scenes ask for
    #[arg(long)]
    no_occlusion: bool,
    /// How light is followed [default: the scene's, or whitted]
    #[arg(long, value_enum, value_name = "METHOD")]
    integrator: Option<Integrator>,
    /// Show the picture 2^STOPS times as bright; EXR files stay as they are [default: the scene's, or 0]
    #[arg(long, value_name = "STOPS", allow_hyphen_values = true)]
    exposure: Option<f64>,
    /// How light becomes the colours of a PNG file or the window [default: the scene's, or linear]
    #[arg(long, value_enum, value_name = "CURVE")]
    tone: Option<Tone>,
}

impl ShadingFlags {
    pub fn applied_to(&self, options: RenderOptions) -> RenderOptions {
        let occlusion = (self.occlusion || self.no_occlusion).then_some(self.occlusion);
        let Self { samples, depth, integrator, exposure, tone, .. } = *self;
        RenderOptions { samples, depth, occlusion, integrator, exposure, tone, ..options }
    }
}

#[derive(Args)]
pub struct PictureFlags {
    #[command(flatten)]
    shading: ShadingFlags,
    /// What a pixel shows
    #[arg(long, value_enum, default_value_t, value_name = "MODE")]
    show: Show,
    #[command(flatten)]
    camera: CameraFlags,
}

impl PictureFlags {
    pub fn options(&self) -> RenderOptions {
        RenderOptions { show: self.show, ..self.shading.applied_to(self.camera.options()) }
    }
}

#[derive(Args)]
#[command(next_help_heading = "What is shown")]
pub struct HidingFlags {
    /// Let rays through material:ID, material:NAME or cell:ID; repeats
    #[arg(long, value_name = "WHAT")]
    hide: Vec<Hidden>,
    /// Remove everything where Ax + By + Cz + D > 0, and cap the solids; repeats
    #[arg(long, value_name = "A,B,C,D", value_parser = plane, allow_hyphen_values = true)]
    cut: Vec<[f64; 4]>,
}

impl HidingFlags {
    pub fn visibility(&self) -> Visibility {
        Visibility { hidden: self.hide.clone(), cuts: self.cut.clone(), ..Visibility::default() }
    }
}

#[derive(Args)]
pub struct ShowingFlags {
    #[command(flatten)]
    hiding: HidingFlags,
    #[command(flatten)]
    colors: ColorFlags,
    /// Highlight what `quadray check` finds; --faults alone is --faults=marked
    #[arg(long, value_enum, default_value_t, value_name = "HOW", num_args = 0..=1, require_equals = true, default_missing_value = "marked")]
    faults: Faults,
    /// Draw the scene as a graph, within this box or one that suits it [default: for equations with no camera]
    #[arg(long, value_name = "X0,X1,Y0,Y1,Z0,Z1", value_parser = graph_box, num_args = 0..=1, require_equals = true, overrides_with = "no_graph")]
    graph: Option<Option<[[f64; 3]; 2]>>,
    /// Draw equations whole and plain, though no camera is given
    #[arg(long)]
    no_graph: bool,
}

impl ShowingFlags {
    /// The scene is asked for only if its plots are.
    pub fn visibility(&self, scene: impl FnOnce() -> Result<Scene>) -> Result<Visibility> {
        self.colors.applied_to(Visibility { faults: self.faults, ..self.hiding.visibility() }, scene)
    }

    pub fn graphing(&self) -> Graphing {
        match self.graph {
            Some(bounds) => bounds.map_or(Graphing::Fitted, Graphing::Within),
            None if self.no_graph => Graphing::Never,
            None => Graphing::Auto,
        }
    }

    /// With the automatic choices that `render` makes, which it reports.
    pub fn first_view(&self, scene: &Scene, options: &RenderOptions) -> Result<Scene> {
        let (scene, notes) =
            scene.first_view(&self.visibility(|| Ok(scene.clone()))?, self.graphing(), options)?;
        notes.iter().for_each(|note| report("note", note));
        Ok(scene)
    }

    /// With no choice but the flags' own.
    pub fn applied_to(&self, scene: &Scene) -> Result<Scene> {
        let graphing = if self.graph.is_some() { self.graphing() } else { Graphing::Never };
        scene.showing(&graphing.applied_to(
            scene,
            &self.visibility(|| Ok(scene.clone()))?,
            &RenderOptions::default(),
        )?)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Tracing")]
pub struct TracerFlags {
    /// What traces the rays
    #[arg(long, value_enum, default_value_t)]
    backend: Backend,
    /// Part of an adapter's name, as `quadray adapters` lists it
    #[arg(long, value_name = "NAME")]
    adapter: Option<String>,
    /// The point-in-polygon test; all draw the same picture
    #[arg(long, value_enum, default_value_t, value_name = "TEST")]
    inside_test: InsideTest,
    /// Where the kernel reads the scene from
    #[arg(long, value_enum, default_value_t)]
    fetch: Fetch,
}

impl TracerFlags {
    pub fn options(&self) -> RendererOptions {
        let Self { backend, inside_test, fetch, .. } = *self;
        RendererOptions { backend, adapter: self.adapter.clone(), inside_test, fetch }
    }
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
    /// Those of a command that reads these shaders and `scene`.
    pub fn outputs(&self, scene: &Scene) -> Outputs {
        let shaders = self.shaders.iter().flat_map(|folder| Shaders::files_of(folder));
        Outputs::apart_from(scene.inputs().into_iter().chain(shaders))
    }

    /// Under `Backend::Auto` either flag means the kernel, on any adapter.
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

#[derive(Args)]
#[command(next_help_heading = "Camera (each overrides the scene's)")]
pub struct CameraFlags {
    /// Where the camera is
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    eye: Option<[f64; 3]>,
    /// The point in the middle of the picture
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    look_at: Option<[f64; 3]>,
    /// The direction that is up
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    up: Option<[f64; 3]>,
    /// A perspective view with this vertical angle
    #[arg(long, value_name = "DEGREES", allow_hyphen_values = true)]
    fov: Option<f64>,
    /// An orthographic view of this height
    #[arg(long, value_name = "HEIGHT", conflicts_with = "fov", allow_hyphen_values = true)]
    ortho: Option<f64>,
}

impl CameraFlags {
    pub fn options(&self) -> RenderOptions {
        let Self { eye, look_at, up, fov, ortho } = *self;
        RenderOptions { eye, look_at, up, fov, ortho, ..RenderOptions::default() }
    }
}

/// Exactly N numbers between `separators`.
pub fn numbers<T: FromStr, const N: usize>(text: &str, separators: &[char]) -> Option<[T; N]> {
    let numbers: Option<Vec<T>> = text.split(separators).map(|part| part.trim().parse().ok()).collect();
    numbers?.try_into().ok()
}

pub fn point(text: &str) -> Result<[f64; 3], &'static str> {
    numbers(text, &[',']).ok_or("expected three numbers with commas between them, such as -3,0,1.5")
}

pub fn plane(text: &str) -> Result<[f64; 4], &'static str> {
    numbers(text, &[',']).ok_or("expected four numbers with commas between them, such as 0,0,1,-2.5")
}

fn graph_box(text: &str) -> Result<[[f64; 3]; 2], String> {
    let [x0, x1, y0, y1, z0, z1] = numbers(text, &[','])
        .ok_or("expected the least and the greatest x, y and z, such as -2,2,-2,2,0,4")?;
    let corners = [[x0, y0, z0], [x1, y1, z1]];
    graphing::graph_box(corners).map(|_| corners).map_err(|error| error.to_string())
}

pub fn size(text: &str) -> Result<[u32; 2], &'static str> {
    numbers(text, &['x', 'X', '×']).ok_or("expected a width and a height in pixels, such as 1920x1080")
}

pub fn region(text: &str) -> Result<Region, &'static str> {
    let [x, y, width, height] =
        numbers(text, &[',']).ok_or("expected four whole numbers, such as 0,0,640,360")?;
    Ok(Region { x, y, width, height })
}
