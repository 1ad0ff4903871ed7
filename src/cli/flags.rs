//! The arguments that commands share, so that one flag means the same everywhere.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use clap::Args;

use crate::error::Result;
use crate::format::{Origin, gallery};
use crate::output::report;
use crate::{Backend, Fetch, InsideTest, RenderOptions, Renderer, RendererOptions, Scene, Show};

#[derive(Args)]
pub struct SceneArgument {
    #[arg(
        default_value = gallery::SCENES[0].0,
        help = format!("A .toml or .nff file, - for standard input, or a built-in scene: {}", gallery::names()),
    )]
    pub scene: PathBuf,
}

/// Reads the scene, and reports its warnings.
pub fn load_scene(path: &Path) -> Result<Scene> {
    let scene = Origin::named(path)?.read()?.scene;
    scene.warnings().iter().for_each(|warning| report("warning", warning));
    Ok(scene)
}

pub fn report_notes(renderer: &mut Renderer) {
    renderer.take_notes().iter().for_each(|note| report("note", note));
}

#[derive(Args)]
pub struct PictureFlags {
    /// Rays per pixel; 1 goes through its centre [default: the scene's, or 1; in the viewer 64, or 8 with no hardware GPU]
    #[arg(long, value_name = "N")]
    samples: Option<u32>,
    /// The depth of the ray tree; 1 is eye rays and their shadow rays [default: the scene's, or 5]
    #[arg(long, value_name = "N")]
    depth: Option<u32>,
    /// Let nearby surfaces block ambient light; needs 16 samples or so
    #[arg(long, overrides_with = "no_occlusion")]
    occlusion: bool,
    /// Turn off ambient occlusion, which the viewer and some scenes ask for
    #[arg(long)]
    no_occlusion: bool,
    /// What a pixel shows
    #[arg(long, value_enum, default_value_t, value_name = "MODE")]
    show: Show,
    #[command(flatten)]
    camera: CameraFlags,
}

impl PictureFlags {
    pub fn options(&self) -> RenderOptions {
        let Self { samples, depth, show, .. } = *self;
        let occlusion = (self.occlusion || self.no_occlusion).then_some(self.occlusion);
        RenderOptions { samples, depth, occlusion, show, ..self.camera.options() }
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

fn point(text: &str) -> Result<[f64; 3], &'static str> {
    numbers(text, &[',']).ok_or("expected three numbers with commas between them, such as -3,0,1.5")
}

pub fn size(text: &str) -> Result<[u32; 2], &'static str> {
    numbers(text, &['x', 'X', '×']).ok_or("expected a width and a height in pixels, such as 1920x1080")
}
