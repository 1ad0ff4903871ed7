//! One file or folder for each kind of shape, and the list of them.

mod cone;
mod disk;
mod kind;
mod mesh;
mod polygon;
mod quadric;
mod shape;
mod sphere;
mod torus;

pub use cone::Cone;
pub use disk::Disk;
pub use kind::{Form, PARALLEL_COSINE, PackChoices, Packing, ShapeKind};
pub use mesh::data::MeshData;
pub use mesh::instance::{HIDDEN, Instance, PALETTE_SIZE};
pub use mesh::pack::{FACE_BITS, MESH_PART, PackedMesh, piece_conditions};
pub use mesh::source::{ABSENT, MeshSource, Sides};
pub use polygon::inside::{Containment, InsideTest, Step, half_line_crossings, quadrant, quadrants_turned};
pub use polygon::outline::{Faces, Outline, projected_areas};
pub use polygon::records::test_flag;
pub use polygon::{Polygon, drop_axis};
pub use quadric::Quadric;
pub use quadric::axis_terms::AxisTerms;
pub use quadric::coefficient::Coefficient;
pub use quadric::equation::Equation;
pub use quadric::normal_form::Reduced;
pub use quadric::polynomial::Polynomial;
pub use quadric::types::QuadricType;
pub use shape::{KIND_COUNT, KINDS, POLYGON_KIND, Shape};
pub use sphere::Sphere;
pub use torus::Torus;
pub use torus::ring::Ring;
