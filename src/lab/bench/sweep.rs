//! Generated scenes that differ in one number.

use fastrand::Rng;
use glam::{DVec2, DVec3};

use crate::geometry::{Bounds, random_direction, random_point};
use crate::scene::{Camera, Geometry, Lens, Primitive, Scene, SceneMaterial};
use crate::shapes::{Faces, Outline, Shape, Sphere};
use crate::util::options::choices;

choices! {
    pub enum Sweep {
        /// 400 regular polygons, of 3 to 1,000 vertices each
        Vertices = "vertices",
        /// 10 to a million spheres in a cube
        Shapes = "shapes",
    }
}

impl Sweep {
    pub fn values(self) -> &'static [u32] {
        match self {
            Self::Vertices => &[3, 4, 6, 8, 12, 16, 32, 64, 128, 256, 1000],
            Self::Shapes => &[10, 100, 1000, 10_000, 100_000, 1_000_000],
        }
    }

    /// The variants that the sweep runs, unless the user names others.
    pub fn variants(self) -> &'static [&'static str] {
        match self {
            Self::Vertices => &["planes", "planes-on-the-fly", "edges", "crossings", "angle"],
            Self::Shapes => &["general-quadrics", "unordered", "plain-nodes", "cpu"],
        }
    }

    /// A value always gives the same scene. Its shapes hide about as much of each other at any value.
    pub fn scene(self, value: u32) -> Scene {
        let mut random = Rng::with_seed(1);
        let count = if self == Self::Vertices { 400 } else { value };
        let radius = 0.7 / f64::from(count).sqrt();
        let mut shape = || {
            let center = random_point(Bounds::around(DVec3::ZERO, DVec3::ONE), &mut random);
            if self == Self::Shapes {
                return Some(Shape::Sphere(Sphere { center, radius, inside_only: false }));
            }
            let (u, v) = random_direction(&mut random).any_orthonormal_pair();
            let corner = |index: u32| {
                let turn = DVec2::from_angle(std::f64::consts::TAU * f64::from(index) / f64::from(value));
                center + 5.0 * radius * (turn.x * u + turn.y * v)
            };
            match Outline::new(&(0..value).map(corner).collect::<Vec<_>>(), &[]).faces() {
                Faces::Planar(polygon) => Some(Shape::Polygon(Box::new(polygon))),
                _ => None,
            }
        };
        let primitives = (0..count)
            .filter_map(|object| Some(Primitive::new(Geometry::Shape(shape()?), object, object, 0)))
            .collect();
        let camera = Camera {
            eye: Some(DVec3::new(1.5, -3.5, 1.2)),
            look_at: Some(DVec3::ZERO),
            lens: Some(Lens::Perspective { fov: 32.0 }),
            ..Camera::default()
        };
        Scene { camera, ..Scene::new(primitives, count, vec![SceneMaterial::DEFAULT]) }
    }
}
