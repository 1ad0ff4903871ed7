//! What `bench` can compare. A new variant is a row here, and perhaps a field of `Tuning`.

use crate::gpu::{Fetch, Shaders, Tuning};
use crate::renderer::{Backend, RendererOptions};
use crate::scene::{Geometry, Scene};
use crate::shapes::{InsideTest, MeshData, Polygon, Shape};

/// All that a renderer is made from, besides the scene.
#[derive(Clone, Default)]
pub struct Setup {
    pub options: RendererOptions,
    pub tuning: Tuning,
    pub shaders: Shaders,
}

pub struct Variant {
    pub name: &'static str,
    pub about: &'static str,
    /// A scene must have such a shape for the variant to differ.
    needs: fn(&Geometry) -> bool,
    pub change: fn(&mut Setup),
}

pub const DEFAULT: &str = "default";
pub const EDITED: &str = "edited";

const fn variant(
    name: &'static str,
    about: &'static str,
    needs: fn(&Geometry) -> bool,
    change: fn(&mut Setup),
) -> Variant {
    Variant { name, about, needs, change }
}

pub const VARIANTS: &[Variant] = &[
    variant(DEFAULT, "The kernel as shipped, with the flags given", any, |_| ()),
    variant(EDITED, "The same with the shaders of --shaders", any, |_| ()),
    variant("planes", "Method 1: 3-D edge planes, precomputed", convex, |setup| {
        setup.options.inside_test = InsideTest::Planes
    }),
    variant("planes-on-the-fly", "Method 1, with the planes made from the vertices", convex, |setup| {
        (setup.options.inside_test, setup.tuning.planes_on_the_fly) = (InsideTest::Planes, true)
    }),
    variant("edges", "Method 2: projected 2-D edge equations", convex, |setup| {
        setup.options.inside_test = InsideTest::Edges
    }),
    variant("crossings", "Haines's crossings test", polygon, |setup| {
        setup.options.inside_test = InsideTest::Crossings
    }),
    variant("angle", "Weiler's incremental angle test", polygon, |setup| {
        setup.options.inside_test = InsideTest::Angle
    }),
    variant("general-quadrics", "Spheres, cylinders and cones as general quadrics", compact, |setup| {
        setup.tuning.general_quadrics = true
    }),
    variant("unordered", "Children in stored order, not nearest first", not_solid, |setup| {
        setup.tuning.ordered = false
    }),
    variant("plain-nodes", "Boxes as f32s, not bytes", not_solid, |setup| setup.tuning.plain_nodes = true),
    variant("workgroup-32", "32 invocations to a workgroup, not 64", any, |setup| {
        setup.tuning.workgroup_size = 32
    }),
    variant("workgroup-256", "256 invocations to a workgroup", any, |setup| {
        setup.tuning.workgroup_size = 256
    }),
    variant("buffer", "The scene in storage buffers", any, |setup| setup.options.fetch = Fetch::Buffer),
    variant("texture", "The scene in a storage texture", any, |setup| setup.options.fetch = Fetch::Texture),
    variant("cpu", "The f64 oracle, on every core", any, |setup| setup.options.backend = Backend::Cpu),
];

impl Variant {
    /// Whether it changes the inside test and nothing else.
    pub fn is_for_both_back_ends(&self) -> bool {
        let mut setup = Setup::default();
        (self.change)(&mut setup);
        setup.options.inside_test != InsideTest::Auto && setup.tuning == Tuning::default()
    }

    pub fn matters_to(&self, scene: &Scene) -> bool {
        scene.primitives.iter().any(|primitive| (self.needs)(&primitive.geometry))
    }
}

fn any(_: &Geometry) -> bool {
    true
}

fn not_solid(geometry: &Geometry) -> bool {
    geometry.as_solid().is_none()
}

fn polygon(geometry: &Geometry) -> bool {
    matches!(geometry, Geometry::Shape(Shape::Polygon(_)) | Geometry::Mesh(_))
}

fn convex(geometry: &Geometry) -> bool {
    let is_convex = |mesh: &MeshData| {
        (0..mesh.pieces.len()).any(|piece| mesh.polygon(piece).is_none_or(Polygon::is_convex))
    };
    geometry.as_instance().is_some_and(|instance| is_convex(&instance.mesh))
        || geometry.as_shape().and_then(Shape::as_polygon).is_some_and(Polygon::is_convex)
}

fn compact(geometry: &Geometry) -> bool {
    matches!(geometry, Geometry::Shape(Shape::Sphere(_) | Shape::Cone(_)))
}
