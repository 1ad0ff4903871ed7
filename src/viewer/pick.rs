//! What lies under the cursor, according to the oracle.

use std::borrow::Cow;
use std::sync::Weak;

use glam::DVec3;

use super::world::World;
use crate::csg::{CellPath, VOID};
use crate::formats::equation;
use crate::geometry::{Plane, WorldRay};
use crate::lab::explain::Explanation;
use crate::render::{Location, RenderOptions, Traverser};
use crate::scene::{Hidden, Scene, SliceFrame, id_and_name};
use crate::shapes::{InsideTest, Shape};
use crate::util::number;
use crate::util::text::printable;

const DIGITS: i32 = 6;

#[derive(Clone, Debug)]
pub struct Pick {
    pub object: u32,
    /// The face that was hit, in a mesh whose faces are not objects themselves.
    face: Option<u32>,
    /// The shape that was hit. A solid has none.
    pub shape: Option<Shape>,
    pub material: String,
    pub point: DVec3,
    /// The normal, on the side that faces the eye.
    pub normal: DVec3,
    /// The distance from the eye. A slice has none.
    pub distance: Option<f64>,
    /// The size of the view, which says how many digits of the point matter.
    scale: f64,
    /// The entry that hides the material, if the material has a name or an id.
    pub hidden: Option<Hidden>,
    /// The cell that was hit, in a model.
    pub cell: Option<PickedCell>,
}

#[derive(Clone, Debug)]
pub struct PickedCell {
    pub location: Location,
    name: String,
    /// The universes and lattices from the root down to the cell.
    path: Vec<String>,
    pub fault: Option<&'static str>,
    material: String,
    /// Labels and values for those that it has of a region, a surface that was hit, an instance and a temperature.
    details: Vec<(&'static str, String)>,
}

impl PickedCell {
    /// `surface_reach` is how far from the path's point the surface that was hit may be.
    fn new(
        scene: &Scene,
        path: &CellPath,
        (index, material): (u32, u32),
        is_fault: bool,
        surface_reach: Option<f64>,
    ) -> Option<Self> {
        let model = scene.model.as_ref()?;
        let cell = &model.cells[index as usize];
        let instance = model.instance_of(path).filter(|_| path.end.is_some_and(|end| end.0 == index));
        let temperature = match &cell.temperatures[..] {
            [only] => Some(only),
            list => instance.and_then(|instance| list.get(instance as usize)),
        };
        let words = Vec::from_iter(cell.region_text.split_whitespace());
        let instances = model.universes[cell.universe as usize].instances;
        let region = if words.is_empty() { "everywhere".into() } else { printable(&words.join(" ")) };
        let surface = surface_reach.and_then(|reach| model.surface_near(path, reach));
        let mut details = vec![("region", region)];
        details.extend(surface.map(|(id, name)| ("surface", format!("{id}, {name}"))));
        details.extend(instance.map(|instance| ("instance", format!("{instance} of {instances}"))));
        details.extend(temperature.map(|kelvin| ("temperature", format!("{} K", printable(kelvin)))));
        Some(Self {
            location: scene.location(index, material)?,
            name: id_and_name(cell.id, cell.name.as_deref()),
            path: path.stages.iter().map(|stage| model.describe(stage)).collect(),
            fault: is_fault.then_some(if path.end.is_some() { "overlap" } else { "gap" }),
            material: match (model.material(material), cell.placement()) {
                (Some(material), _) => id_and_name(material.id, material.name.as_deref()),
                (None, Some(placement)) => model.fill_name(placement.fill),
                (None, None) => "void".into(),
            },
            details,
        })
    }
}

/// The ray of a click.
pub struct Followed {
    pub ray: WorldRay,
    /// The options are kept from the time of the click, because the automatic lights follow their camera.
    pub options: RenderOptions,
    /// The world that the explanation is for.
    pub world: Weak<World>,
    /// The inside test, the ray depth and the selected object that the explanation is for.
    pub choices: (InsideTest, Option<u32>, Option<u32>),
    pub explanation: Option<Explanation>,
}

impl Pick {
    pub fn along(world: &World, ray: &WorldRay) -> Option<Self> {
        let hit = Traverser::new(world.oracle(InsideTest::Auto)).first_hit(ray)?;
        let scene = &world.scene;
        let geometry = &hit.primitive.geometry;
        let instance_face = geometry.as_instance().zip(hit.face());
        let named =
            instance_face.map_or(hit.material(), |(instance, face)| instance.named_material(face) as usize);
        let material = match (&scene.objects.materials[named].name, named) {
            (Some(name), _) => printable(name),
            (None, 0) => "default".into(),
            (None, _) if scene.objects.materials[named].graphed.is_some() => "the graph's".into(),
            (None, _) => "unnamed".into(),
        };
        let cell = scene.model.as_ref().zip(hit.solid).and_then(|(model, face)| {
            let path = model.path_to(ray.origin + face.within * ray.direction);
            let is_fault = scene.is_fault(&face.interior);
            let end =
                path.end.filter(|_| is_fault).unwrap_or((face.interior.object, face.interior.model_material));
            let reach = 2.0 * (face.within - hit.t).abs() + face.spawn_offset;
            PickedCell::new(scene, &path, end, is_fault, Some(reach))
        });
        let id = cell.as_ref().and_then(|cell| cell.location.material).map(|id| id.to_string());
        let hidden = id.or(scene.objects.materials[named].name.clone()).map(Hidden::Material);
        Some(Self {
            object: hit.object(),
            face: instance_face.filter(|(instance, _)| !instance.faces_are_objects).map(|(_, face)| face),
            shape: geometry.shape_of(hit.leaf.piece as usize).map(Cow::into_owned),
            material: cell.as_ref().map_or(material, |cell| cell.material.clone()),
            point: hit.point(ray),
            normal: hit.normal(ray),
            distance: Some(hit.t),
            scale: hit.t,
            hidden,
            cell,
        })
    }

    /// What lies at a point of a slice. Returns None outside the model.
    pub fn in_slice(scene: &Scene, frame: &SliceFrame, point: DVec3) -> Option<Self> {
        let model = scene.model.as_ref()?;
        let inside = point + (frame.nudged().center - frame.center);
        let path = model.path_to(inside);
        let last = path.stages.last()?;
        let is_gap = path.end.is_none() && model.gap_region(last.fill)?.contains(&model.surfaces, last.point);
        let is_fault = is_gap || path.stages.iter().any(|stage| stage.cells.len() > 1);
        let end = path.end.or(is_gap.then_some((0, VOID)))?;
        let cell = PickedCell::new(scene, &path, end, is_fault, None)?;
        Some(Self {
            object: end.0,
            face: None,
            shape: None,
            material: cell.material.clone(),
            point,
            normal: frame.right.cross(frame.up),
            distance: None,
            scale: frame.extent.x,
            hidden: cell.location.material.map(|id| Hidden::Material(id.to_string())),
            cell: Some(cell),
        })
    }

    fn point_text(&self, digits: i32) -> String {
        number::vector(self.point, digits + (self.point.length() / self.scale).log10().max(0.0) as i32)
    }

    /// The line of text that describes the point under the cursor in a slice.
    pub fn readout(&self) -> String {
        let point = self.point_text(DIGITS - 2);
        match &self.cell {
            Some(PickedCell { fault: Some(fault), .. }) => format!("{point}    {fault}"),
            Some(cell) => format!("{point}    cell {}    material {}", cell.name, cell.material),
            None => point,
        }
    }

    fn kind(&self) -> String {
        self.shape.as_ref().map_or("solid".into(), |shape| shape.describe().name)
    }

    /// The panel's labels and values, with the distance from `measured_from` if that is given.
    pub fn rows(&self, measured_from: Option<DVec3>) -> Vec<(&'static str, String)> {
        let material = ("material", self.material.clone());
        let mut rows = match &self.cell {
            None => vec![("object", self.object.to_string()), ("kind", self.kind()), material],
            Some(PickedCell { fault: Some(fault), path, .. }) => {
                vec![("fault", fault.to_string()), ("path", path.join("\n"))]
            }
            Some(cell) => {
                [&[("cell", cell.name.clone()), material, ("path", cell.path.join("\n"))], &cell.details[..]]
                    .concat()
            }
        };
        rows.extend(self.face.map(|face| ("face", face.to_string())));
        rows.push(("point", self.point_text(DIGITS)));
        if let Some(distance) = self.distance {
            rows.push(("normal", number::vector(self.normal, DIGITS - 2)));
            rows.push(("distance", number::short(distance, DIGITS)));
        }
        if let Some(last) = measured_from {
            rows.push(("from the last", number::short(last.distance(self.point), DIGITS)));
        }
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
