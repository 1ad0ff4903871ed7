//! The arguments that commands share, so that one flag means the same everywhere.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use clap::Args;

use super::report;
use crate::error::{Error, Result};
use crate::format::{Source, gallery, printable};
use crate::{Backend, Fetch, InsideTest, RenderOptions, RendererOptions, Scene};

#[derive(Args)]
pub struct SceneArgument {
    #[arg(
        default_value = gallery::SCENES[0].0,
        help = format!("A .toml or .nff file, - for standard input, or a built-in scene: {}", gallery::names()),
    )]
    pub scene: PathBuf,
}

impl SceneArgument {
    /// Reads the scene, and reports its warnings. A file comes before a built-in scene of the same name.
    pub fn load(&self) -> Result<Scene> {
        let (path, name) = (self.scene.as_path(), self.scene.to_string_lossy());
        let is_bare_name = path.extension().is_none() && path.parent() == Some(Path::new(""));
        let scene = if name == "-" {
            Scene::from_source(&Source::from_reader("<stdin>", std::io::stdin().lock())?)
        } else if gallery::source(&name).is_some() && !path.is_file() {
            Scene::gallery(&name)
        } else if is_bare_name && !path.exists() {
            let (name, names) = (printable(&name), gallery::names());
            Err(Error::Input(format!("{name}: there is no such file, and the built-in scenes are: {names}")))
        } else {
            Scene::load(path)
        }?;
        for warning in scene.warnings() {
            report("warning", warning);
        }
        Ok(scene)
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
