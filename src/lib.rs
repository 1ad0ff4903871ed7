//! A GPU ray tracer that draws polygons and quadrics exactly, with no tessellation.
//!
//! ```
//! use quadray::{Backend, RenderOptions, Renderer, RendererOptions, Scene, Show};
//!
//! let scene = Scene::from_toml(
//!     r#"
//!     camera = { eye = [0, -5, 0], look_at = [0, 0, 0] }
//!     object = [{ type = "quadric", equation = "x^2 + y^2 + z^2 = 1" }]
//!     "#,
//! )?;
//! let mut on_the_cpu = RendererOptions::default();
//! on_the_cpu.backend = Backend::Cpu;
//! let mut options = RenderOptions::default();
//! options.size = Some([3, 3]);
//! options.show = Show::Depth;
//!
//! let picture = Renderer::new(&scene, &on_the_cpu)?.render(&options)?;
//! assert_eq!(picture.pixel(1, 1), [4.0; 3]);
//! # Ok::<(), quadray::Error>(())
//! ```

#![warn(missing_docs)]
// The build with the viewer is the one that finds unused code.
#![cfg_attr(not(feature = "viewer"), allow(dead_code, unused_imports))]

// Each module imports only from those above it.
mod util;

mod geometry;

mod bvh;

mod shapes;

mod csg;

mod scene;

mod figure;

mod formats;

mod render;

mod picture;

mod gpu;

mod backend;

mod analysis;

mod showing;

mod renderer;

mod lab;

#[cfg(feature = "viewer")]
mod viewer;

mod cli;

#[cfg(any(test, fuzzing))]
#[path = "../tests/fuzz/targets.rs"]
mod fuzz;

pub use analysis::{CellInfo, CheckReport, MaterialInfo, ModelFault};
pub use analysis::{CheckOptions, SliceOptions, Volume, VolumeOptions, Volumes};
pub use backend::{Backend, RendererOptions};
#[cfg(feature = "viewer")]
#[doc(hidden)]
pub use cli::run_viewer;
#[doc(hidden)]
pub use cli::{run as run_command_line, run_with as run_command_line_with};
pub use csg::{FaultKind, Remark, RemarkKind};
pub use figure::{Figure, Region};
pub use formats::{Mesh, SceneBuilder};
pub use geometry::Transform;
pub use gpu::Fetch;
pub use lab::Comparison;
pub use picture::{Picture, PixelChannel};
pub use render::{Hit, Location, Ray};
pub use render::{RenderOptions, Show};
pub use renderer::Renderer;
pub use scene::description::{CameraSettings, EnvironmentSettings};
pub use scene::{ChosenColor, ColorScale, Coloring, Material, Pattern};
pub use scene::{ColorBy, Faults, Hidden, Integrator, RenderSettings, Scene, Tone, Visibility};
pub use shapes::InsideTest;
pub use showing::graphing::Graphing;
#[doc(hidden)]
pub use showing::options::ShowingOptions;
pub use util::error::{Error, FilePosition, InputError};
pub use util::files::Files;
pub use util::memory::ensure_memory;
#[doc(hidden)]
pub use util::options::{OptionValue, Options};
pub use util::output::write_file;
pub use util::progress::Progress;
/// The version of wgpu whose device [`Renderer::with_device`] takes.
pub use wgpu;
