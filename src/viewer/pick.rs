//! What lies under the cursor, according to the oracle.

use glam::{DVec2, DVec3};

use super::loader::World;
use crate::cpu::{Site, Walker};
use crate::format::{equation, number, printable};
use crate::geometry::{InsideTest, Plane, Shape, Step};
use crate::scene::View;

const DIGITS: i32 = 6;

#[derive(Clone, Debug)]
pub struct Pick {
    pub object: u32,
    pub shape: Shape,
    pub material: String,
    pub point: DVec3,
    /// Facing the eye.
    pub normal: DVec3,
    pub distance: f64,
}

impl Pick {
    pub fn at(world: &World, view: &View, pixel: DVec2) -> Option<Self> {
        let ray = view.ray(pixel);
        let hit = Walker::new(world.oracle(InsideTest::Auto)).first_hit(&ray)?;
        let site = Site::new(&ray, &hit);
        let material = match (&world.scene.material(hit.primitive).name, hit.primitive.material) {
            (Some(name), _) => printable(name),
            (None, 0) => "default".into(),
            (None, _) => "unnamed".into(),
        };
        let (object, shape) = (hit.primitive.object, hit.primitive.shape.clone());
        Some(Self { object, shape, material, point: site.point, normal: site.normal, distance: hit.t })
    }

    pub fn kind(&self) -> String {
        match &self.shape {
            Shape::Polygon(polygon) => {
                let vertices = polygon.steps.iter().filter(|step| matches!(step, Step::Edge(_))).count();
                format!(
                    "{} polygon, {vertices} vertices",
                    if polygon.is_convex() { "convex" } else { "concave" }
                )
            }
            Shape::Disk(disk) => if disk.bounds().is_finite() { "disk" } else { "plane" }.into(),
            Shape::Sphere(_) => "sphere".into(),
            Shape::Cone(cone) => if cone.slope == 0.0 { "cylinder" } else { "cone" }.into(),
            Shape::Quadric(quadric) => quadric.kind.to_string(),
        }
    }

    /// Labels and values.
    pub fn rows(&self) -> Vec<(&'static str, String)> {
        let mut rows = vec![
            ("object", self.object.to_string()),
            ("kind", self.kind()),
            ("material", self.material.clone()),
            (
                "point",
                number::vector(
                    self.point,
                    DIGITS + (self.point.length() / self.distance).log10().max(0.0) as i32,
                ),
            ),
            ("normal", number::vector(self.normal, DIGITS - 2)),
            ("distance", number::short(self.distance, DIGITS)),
        ];
        rows.extend(match &self.shape {
            Shape::Polygon(polygon) => Some(("plane", plane_equation(&polygon.plane, polygon.anchor))),
            Shape::Disk(disk) => Some(("plane", plane_equation(&disk.plane, disk.center))),
            _ => None,
        });
        rows
    }
}

fn plane_equation(plane: &Plane, anchor: DVec3) -> String {
    let mut coefficients = [0.0; 10];
    coefficients[6..9].copy_from_slice(&plane.normal.to_array().map(|x| number::rounded(x, 1.0, DIGITS)));
    coefficients[9] = number::rounded(plane.height(-anchor), 1e-6 * anchor.length(), DIGITS);
    equation::write(coefficients)
}
