//! Writes the types of a description as TOML, and describes the scenes of other formats.

use glam::DVec3;
use serde::Serialize;
use toml_edit::{ArrayOfTables, DocumentMut, InlineTable, Item, Table, Value};

use crate::scene::description::{
    CameraSettings, EnvironmentSettings, LightSettings, Object, ObjectShape, Point, VERSION,
};
use crate::scene::{Camera, Environment, Lens, Light, LightSource, Material, Scene, SceneMaterial};
use crate::shapes::{Shape, Step};
use crate::util::number;

/// Preparing a shape rounds its numbers in the last digit or two. This many digits give back what was typed.
const DIGITS: i32 = 14;

/// Writes a value as a person would type it, without the noise of rounding and with no point in a whole number.
pub fn value(value: &impl Serialize) -> Option<Value> {
    let mut text = String::new();
    value.serialize(toml::ser::ValueSerializer::new(&mut text)).ok()?;
    tidied(text.parse().ok()?)
}

fn tidied(value: Value) -> Option<Value> {
    match value {
        Value::Float(float) => number::short(*float.value(), DIGITS).parse().ok(),
        Value::Array(items) => match Vec::from_iter(items.iter().filter_map(Value::as_float))[..] {
            [x, y, z] => number::vector(DVec3::new(x, y, z), DIGITS).parse().ok(),
            _ => items.into_iter().map(tidied).collect(),
        },
        Value::InlineTable(table) => {
            table.into_iter().map(|(key, value)| Some((key, tidied(value)?))).collect()
        }
        mut plain => {
            plain.decor_mut().clear();
            Some(plain)
        }
    }
}

/// Writes the keys of a struct, in the order of its fields.
pub fn keys(keys: &impl Serialize) -> Option<InlineTable> {
    value(keys)?.as_inline_table().cloned()
}

/// serde writes `type = { sphere = { radius = 1 } }`, which a file has as `type = "sphere", radius = 1`.
pub fn object_keys(object: &Object) -> Option<InlineTable> {
    let mut common = keys(object)?;
    let shape = common.remove("type")?;
    let (name, own) = shape.as_inline_table()?.iter().next()?;
    let mut table = InlineTable::from_iter([("type", name)]);
    table.extend(own.as_inline_table()?.iter().chain(&common));
    Some(table)
}

/// `rows` is the height of the picture, on which NFF's angle depends.
pub fn camera(camera: &Camera, rows: u32) -> CameraSettings {
    let (fov, ortho) = match camera.lens {
        None => (None, None),
        Some(Lens::Orthographic { height }) => (None, Some(height)),
        Some(lens) => (Some(2.0 * lens.divergence(rows).atan().to_degrees()), None),
    };
    let [eye, look_at, up] = [camera.eye, camera.look_at, camera.up].map(|point| point.map(Point::from));
    CameraSettings { eye, look_at, up, fov, ortho, hither: camera.hither }
}

fn environment(environment: &Environment) -> EnvironmentSettings {
    EnvironmentSettings {
        background: Some(environment.background.into()),
        sky: Some(environment.sky.into()),
        ambient: Some(environment.ambient.into()),
        ..EnvironmentSettings::default()
    }
}

fn light(light: &Light) -> LightSettings {
    let keys = LightSettings { color: Some(light.color.into()), ..LightSettings::default() };
    match light.source {
        LightSource::Position(position) => LightSettings { position: Some(position.into()), ..keys },
        LightSource::Toward(toward) => LightSettings { direction: Some((-toward).into()), ..keys },
    }
}

fn material(material: &SceneMaterial) -> Material {
    let SceneMaterial { highlight, shininess, reflect, transmit, ior, metallic, .. } = *material;
    // A colour brighter than white moves its excess into the diffuse weight.
    let excess = material.color.max_element().max(1.0);
    let stated_color = Some((material.color / excess).into());
    let diffuse = Some(material.diffuse * excess);
    Material {
        stated_color,
        diffuse,
        highlight,
        shininess,
        reflect,
        transmit,
        ior,
        metallic,
        ..Material::default()
    }
}

/// Describes the shapes that NFF has. A TOML scene has others, but it is edited in place.
fn shape(shape: &Shape) -> Option<ObjectShape> {
    Some(match shape {
        Shape::Polygon(polygon) => {
            // The outline ends with its first vertex again.
            let corners = polygon.steps.iter().filter_map(Step::position);
            let mut vertices = Vec::from_iter(corners.map(|offset| Point::from(polygon.anchor + offset)));
            vertices.pop();
            let normals = polygon.normals.split_last().map(|(_, normals)| {
                normals.iter().map(|normal| normal.normalize_or(polygon.plane.normal).into()).collect()
            });
            ObjectShape::Polygon { vertices, holes: None, normals }
        }
        Shape::Sphere(sphere) => ObjectShape::Sphere {
            center: Some(sphere.center.into()),
            radius: sphere.radius,
            inside_only: sphere.inside_only.then_some(true),
        },
        Shape::Cone(cone) => {
            let radius =
                |height: f64| number::rounded(cone.radius + height * cone.slope, cone.radius, DIGITS);
            ObjectShape::Cone {
                base: Some((cone.center - cone.half_height * cone.axis).into()),
                top: (cone.center + cone.half_height * cone.axis).into(),
                radius: radius(-cone.half_height),
                top_radius: Some(radius(cone.half_height)),
                open: Some(true),
                inside_only: cone.inside_only.then_some(true),
            }
        }
        _ => return None,
    })
}

/// Writes a scene that came from another format. Each primitive becomes an object.
pub fn document(scene: &Scene) -> Option<DocumentMut> {
    let mut materials = Table::new();
    materials.set_implicit(true);
    for (index, each) in scene.objects.materials.iter().enumerate().skip(1) {
        materials[&format!("m{index}")] = keys(&material(each))?.into_table().into();
    }
    let lights = scene.lights.iter().map(|each| Some(keys(&light(each))?.into_table()));
    let objects = scene.objects.primitives.iter().map(|primitive| {
        let mut table = object_keys(&Object::new(shape(primitive.geometry.as_shape()?)?))?.into_table();
        if primitive.material > 0 {
            table["material"] = format!("m{}", primitive.material).into();
        }
        Some(table)
    });
    let size = scene.settings.size();
    let mut document = DocumentMut::new();
    document["version"] = i64::from(VERSION).into();
    document["camera"] = keys(&camera(&scene.camera, size[1]))?.into_table().into();
    document["render"] = Table::from_iter([("size", value(&size)?)]).into();
    document["environment"] = keys(&environment(&scene.environment))?.into_table().into();
    document["light"] = Item::from(lights.collect::<Option<ArrayOfTables>>()?);
    document["material"] = materials.into();
    document["object"] = Item::from(objects.collect::<Option<ArrayOfTables>>()?);
    Some(document)
}
