//! The built-in scenes that are too heavy to store, and so are made by formula.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use super::{Mesh, SceneBuilder};
use crate::scene::description::CameraSettings;
use crate::scene::{Material, Scene};
use crate::util::error::Result;

pub struct Generated {
    pub name: &'static str,
    /// This number must rise whenever the scene changes, so that `bench` does not compare its times with older ones.
    pub revision: u32,
    add_objects: fn(&mut SceneBuilder) -> Result<()>,
}

pub const GENERATED: [Generated; 2] = [
    Generated { name: "knot", revision: 2, add_objects: add_knot },
    Generated { name: "flake", revision: 2, add_objects: add_flake },
];

/// The knot's rope has this many rings, of this many vertices each. Two triangles for each vertex make 1,048,576.
const RINGS: u32 = 4096;
const RING_VERTICES: u32 = 128;

/// The flake has this many generations after its first sphere, and so (9⁶ − 1) / 8 = 66,430 spheres.
const GENERATIONS: u32 = 5;

impl Generated {
    pub fn named(name: &str) -> Option<&'static Self> {
        GENERATED.iter().find(|scene| scene.name == name)
    }

    /// Its objects stand on a floor, under two lights.
    pub fn scene(&self) -> Result<Scene> {
        let mut builder = SceneBuilder::new();
        builder.camera(CameraSettings {
            eye: Some([3.0, -8.5, 7.5]),
            look_at: Some([0.0, 0.0, 0.9]),
            fov: Some(30.0),
            ..CameraSettings::default()
        });
        builder.light([-7.0, -6.0, 11.0], [0.8, 0.74, 0.64]).light([9.0, -3.0, 6.0], [0.24, 0.28, 0.36]);
        builder.material(Material { highlight: 0.0, ..colored([0.5, 0.52, 0.55]) });
        builder.polygon(&[[-40.0, -40.0, 0.0], [40.0, -40.0, 0.0], [40.0, 40.0, 0.0], [-40.0, 40.0, 0.0]]);
        (self.add_objects)(&mut builder)?;
        builder.build()
    }
}

fn colored(color: [f64; 3]) -> Material {
    Material { stated_color: Some(color), ..Material::default() }
}

fn add_knot(builder: &mut SceneBuilder) -> Result<()> {
    let mut vertices = Vec::new();
    let mut faces = Vec::new();
    let index = |ring: u32, step: u32| ring % RINGS * RING_VERTICES + step % RING_VERTICES;
    for ring in 0..RINGS {
        let surface = rope_ring(TAU * f64::from(ring) / f64::from(RINGS));
        for step in 0..RING_VERTICES {
            vertices.push(surface(TAU * f64::from(step) / f64::from(RING_VERTICES)).into());
            let (near, far) = (index(ring, step), index(ring + 1, step + 1));
            faces.extend([[near, index(ring, step + 1), far], [near, far, index(ring + 1, step)]]);
        }
    }
    builder.material(colored([0.8, 0.42, 0.16])).mesh(&Mesh::new(&vertices, &faces)?);
    Ok(())
}

/// The rope's surface at the angle `along` the knot, as a function of the angle around the rope.
///
/// The rope's middle goes twice round a torus's axis and five times round its tube. It has five twisted strands.
fn rope_ring(along: f64) -> impl Fn(f64) -> DVec3 {
    let (radius, tube) = (2.0, 0.8);
    let outward = DVec2::from_angle(2.0 * along).extend(0.0);
    let (sine, cosine) = (5.0 * along).sin_cos();
    let normal = cosine * outward + sine * DVec3::Z;
    let middle = radius * outward + tube * normal + 1.25 * DVec3::Z;
    let tangent = 2.0 * (radius + tube * cosine) * DVec3::Z.cross(outward)
        + 5.0 * tube * (cosine * DVec3::Z - sine * outward);
    let binormal = tangent.cross(normal).normalize();
    move |around| {
        let thickness = 0.36 + 0.09 * (2.5 * around + 24.0 * along).cos().abs();
        middle + thickness * (around.cos() * normal + around.sin() * binormal)
    }
}

fn add_flake(builder: &mut SceneBuilder) -> Result<()> {
    builder.material(Material { reflect: 0.4, ..colored([0.2, 0.42, 0.6]) });
    add_spheres(builder, 1.3 * DVec3::Z, 1.3, DVec3::Z, GENERATIONS);
    Ok(())
}

/// Eric Haines's sphereflake: nine spheres of a third the size touch each sphere, six at its equator and three toward its `pole`.
fn add_spheres(builder: &mut SceneBuilder, center: DVec3, radius: f64, pole: DVec3, generations: u32) {
    builder.sphere(center.into(), radius);
    if generations == 0 {
        return;
    }
    let (east, north) = pole.any_orthonormal_pair();
    let at_equator = (0..6).map(|child| (60 * child, 0));
    for (longitude, latitude) in at_equator.chain((0..3).map(|child| (30 + 120 * child, 55))) {
        let [round, up] =
            [longitude, latitude].map(|degrees: u32| DVec2::from_angle(f64::from(degrees).to_radians()));
        let direction = up.x * (round.x * east + round.y * north) + up.y * pole;
        add_spheres(
            builder,
            center + 4.0 / 3.0 * radius * direction,
            radius / 3.0,
            direction,
            generations - 1,
        );
    }
}
