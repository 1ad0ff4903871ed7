//! What is to be drawn: shapes, materials, lights and a camera.

mod camera;
mod cells;
mod contents;
mod definition;
mod framing;
mod graph;
mod graphing;
mod light;
mod material;
mod parameter;
mod primitive;
mod provenance;
mod showing;
mod visibility;

pub use camera::{Camera, DEFAULT_FOV, Lens, View};
pub use cells::{FAULT_COLORS, HiddenCells, colors};
pub use contents::{MAX_OBJECTS, Scene, Settings, TRANSPARENT};
pub use definition::{Definition, Formula, WrittenQuadric};
pub use graph::{Graph, Label, MAX_RULINGS, Ruling};
pub use light::{Environment, Light, LightSource};
pub use material::SceneMaterial;
pub use parameter::{Assignment, Parameter, is_name_letter};
pub use primitive::{Geometry, Primitive};
pub use provenance::Provenance;
pub use visibility::{ColorBy, Faults, Hidden, MAX_CUTS, Visibility};
