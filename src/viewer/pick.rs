//! What lies under the cursor, according to the oracle.

use std::borrow::Cow;
use std::sync::Weak;

use glam::DVec3;

use super::catalog::id_and_name;
use super::world::World;
use crate::cpu::{Site, Walker};
use crate::format::equation;
use crate::geometry::{Plane, WorldRay};
use crate::request::{Location, RenderOptions};
use crate::scene::Hidden;
use crate::shapes::{InsideTest, Shape};
use crate::support::number;
use crate::support::text::printable;
use crate::working::Working;

const DIGITS: i32 = 6;

#[derive(Clone, Debug)]
pub struct Pick {
    pub object: u32,
    /// In a mesh whose faces are not objects themselves.
    face: Option<u32>,
    /// None for a solid.
    pub shape: Option<Shape>,
    pub material: String,
    pub point: DVec3,
    /// Facing the eye.
    pub normal: DVec3,
    pub distance: f64,
    /// What would hide the material, if it has a name or an id.
    pub hidden: Option<Hidden>,
    /// In a model.
    pub cell: Option<PickedCell>,
}

#[derive(Clone, Debug)]
pub struct PickedCell {
    pub location: Location,
    name: String,
    /// From the root down to the cell.
    path: Vec<String>,
    pub fault: Option<&'static str>,
}

/// The ray of a click.
pub struct Followed {
    pub ray: WorldRay,
    /// Those of the click, whose camera the automatic lights went with.
    pub options: RenderOptions,
    /// What the working is for.
    pub world: Weak<World>,
    pub choices: (InsideTest, u32, Option<u32>),
    pub working: Option<Working>,
}

impl Pick {
    pub fn along(world: &World, ray: &WorldRay) -> Option<Self> {
        let hit = Walker::new(world.oracle(InsideTest::Auto)).first_hit(ray)?;
        let site = Site::new(ray, &hit);
        let scene = &world.scene;
        let geometry = &hit.primitive.geometry;
        let named = geometry
            .as_instance()
            .zip(hit.face())
            .map_or(hit.material(), |(instance, face)| instance.named_material(face) as usize);
        let mut material = match (&scene.materials[named].name, named) {
            (Some(name), _) => printable(name),
            (None, 0) => "default".into(),
            (None, _) if scene.materials[named].graphed.is_some() => "the graph's".into(),
            (None, _) => "unnamed".into(),
        };
        let cell = scene.model.as_ref().zip(hit.solid).and_then(|(model, face)| {
            let path = model.path_to(ray.origin + face.within * ray.direction);
            let is_fault = scene.is_fault(&face.interior);
            let (index, substance) =
                path.end.filter(|_| is_fault).unwrap_or((face.interior.object, face.interior.substance));
            material = model
                .substance(substance)
                .map_or("void".into(), |substance| id_and_name(substance.id, substance.name.as_deref()));
            let cell = &model.cells[index as usize];
            Some(PickedCell {
                location: scene.location(index, substance)?,
                name: id_and_name(cell.id, cell.name.as_deref()),
                path: path.stages.iter().map(|stage| model.describe(stage)).collect(),
                fault: is_fault.then_some(if path.end.is_some() { "overlap" } else { "gap" }),
            })
        });
        let id = cell.as_ref().and_then(|cell| cell.location.material).map(|id| id.to_string());
        let hidden = id.or(scene.materials[named].name.clone()).map(Hidden::Material);
        Some(Self {
            object: hit.object(),
            face: hit
                .face()
                .filter(|_| geometry.as_instance().is_some_and(|instance| !instance.faces_are_objects)),
            shape: geometry.shape_of(hit.leaf.piece as usize).map(Cow::into_owned),
            material,
            point: site.point,
            normal: site.normal,
            distance: hit.t,
            hidden,
            cell,
        })
    }

    pub fn kind(&self) -> String {
        self.shape.as_ref().map_or("solid".into(), |shape| shape.describe().name)
    }

    /// Labels and values.
    pub fn rows(&self) -> Vec<(&'static str, String)> {
        let material = ("material", self.material.clone());
        let mut rows = match &self.cell {
            None => vec![("object", self.object.to_string()), ("kind", self.kind()), material],
            Some(PickedCell { fault: Some(fault), path, .. }) => {
                vec![("fault", fault.to_string()), ("path", path.join("\n"))]
            }
            Some(cell) => vec![("cell", cell.name.clone()), material, ("path", cell.path.join("\n"))],
        };
        rows.extend(self.face.map(|face| ("face", face.to_string())));
        rows.extend([
            (
                "point",
                number::vector(
                    self.point,
                    DIGITS + (self.point.length() / self.distance).log10().max(0.0) as i32,
                ),
            ),
            ("normal", number::vector(self.normal, DIGITS - 2)),
            ("distance", number::short(self.distance, DIGITS)),
        ]);
        rows.extend(match &self.shape {
            Some(Shape::Polygon(polygon)) => Some(("plane", plane_equation(&polygon.plane, polygon.anchor))),
            Some(Shape::Disk(disk)) => Some(("plane", plane_equation(&disk.plane, disk.center))),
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
