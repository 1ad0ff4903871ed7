//! The variants of the kernel, which `bench` compares. A new variant is a row here, and perhaps a field of `Tuning`.

use crate::backend::{Backend, RendererOptions};
use crate::gpu::{Fetch, Stack, Tuning};
use crate::scene::{Geometry, Scene};
use crate::shapes::{InsideTest, MeshData, Polygon, Shape};

/// What a variant may change.
pub struct Choices {
    pub options: RendererOptions,
    pub tuning: Tuning,
}

#[derive(Debug)]
pub struct Variant {
    pub name: &'static str,
    pub about: &'static str,
    /// A scene must have such a shape for the variant to differ.
    needs: fn(&Geometry) -> bool,
    change: fn(&mut Choices),
}

pub const DEFAULT: &str = "default";
pub const EDITED: &str = "edited";
pub const DEFAULT_VARIANT: &Variant = &VARIANTS[0];

const fn variant(
    name: &'static str,
    about: &'static str,
    needs: fn(&Geometry) -> bool,
    change: fn(&mut Choices),
) -> Variant {
    Variant { name, about, needs, change }
}

pub const VARIANTS: &[Variant] = &[
    variant(DEFAULT, "The kernel as shipped, with the flags given", any, |_| ()),
    variant(EDITED, "The same with the shaders of --shaders", any, |_| ()),
    variant("planes", "Method 1: 3-D edge planes, precomputed", convex, |choices| {
        choices.options.inside_test = InsideTest::Planes
    }),
    variant("planes-on-the-fly", "Method 1, with the planes made from the vertices", convex, |choices| {
        (choices.options.inside_test, choices.tuning.planes_on_the_fly) = (InsideTest::Planes, true)
    }),
    variant("edges", "Method 2: projected 2-D edge equations", convex, |choices| {
        choices.options.inside_test = InsideTest::Edges
    }),
    variant("crossings", "Haines's crossings test", polygon, |choices| {
        choices.options.inside_test = InsideTest::Crossings
    }),
    variant("angle", "Weiler's incremental angle test", polygon, |choices| {
        choices.options.inside_test = InsideTest::Angle
    }),
    variant("general-quadrics", "Spheres, cylinders and cones as general quadrics", compact, |choices| {
        choices.tuning.general_quadrics = true
    }),
    variant("unordered", "Children in stored order, not nearest first", not_solid, |choices| {
        choices.tuning.ordered = false
    }),
    variant("plain-nodes", "Boxes as f32s, not bytes", not_solid, |choices| {
        choices.tuning.plain_nodes = true
    }),
    variant("workgroup-32", "32 invocations to a workgroup, not 64", any, |choices| {
        choices.tuning.workgroup_size = 32
    }),
    variant("workgroup-256", "256 invocations to a workgroup", any, |choices| {
        choices.tuning.workgroup_size = 256
    }),
    variant("buffer", "The scene in storage buffers", any, |choices| choices.options.fetch = Fetch::Buffer),
    variant("texture", "The scene in a storage texture", any, |choices| {
        choices.options.fetch = Fetch::Texture
    }),
    variant(
        "workgroup-stack",
        "The traversal's stack in workgroup memory, as on hardware",
        never,
        |choices| choices.tuning.stack = Stack::Workgroup,
    ),
    variant("register-stack", "The stack in registers, as on a software adapter", never, |choices| {
        choices.tuning.stack = Stack::Registers
    }),
    variant("private-stack", "The stack in a private array", never, |choices| {
        choices.tuning.stack = Stack::Private
    }),
    variant("ray-queries", "The device's own hierarchy, with our tests at its leaves", never, |choices| {
        choices.tuning.ray_queries = true
    }),
    variant("textbook", "The notes as printed, with no care for rounding", never, |choices| {
        choices.tuning.textbook = true
    }),
    variant("cpu", "The f64 oracle, on every core", any, |choices| choices.options.backend = Backend::Cpu),
];

impl Variant {
    pub fn applied_to(&self, mut choices: Choices) -> Choices {
        (self.change)(&mut choices);
        choices
    }

    fn choices(&self) -> Choices {
        self.applied_to(Choices { options: RendererOptions::default(), tuning: Tuning::default() })
    }

    /// Whether it changes the inside test and nothing else.
    pub fn is_for_both_back_ends(&self) -> bool {
        let Choices { options, tuning } = self.choices();
        options.inside_test != InsideTest::Auto && tuning == Tuning::default()
    }

    pub fn is_the_oracle(&self) -> bool {
        self.choices().options.backend == Backend::Cpu
    }

    pub fn makes_ray_queries(&self) -> bool {
        self.choices().tuning.ray_queries
    }

    /// Whether it is meant to draw what the oracle does.
    pub fn is_exact(&self) -> bool {
        !self.choices().tuning.textbook
    }

    pub fn matters_to(&self, scene: &Scene) -> bool {
        scene.objects.primitives.iter().any(|primitive| (self.needs)(&primitive.geometry))
    }
}

fn any(_: &Geometry) -> bool {
    true
}

/// It runs only when it is asked for by name.
fn never(_: &Geometry) -> bool {
    false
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
