//! The parts of a scene as TOML text, and whole scenes from other formats.

use glam::DVec3;
use toml_edit::Value;

use super::VERSION;
use crate::formats::equation;
use crate::geometry::Bounds;
use crate::scene::{Camera, Definition, Formula, Lens, LightSource, RenderSettings, Scene, SceneMaterial};
use crate::shapes::{Polygon, Shape, Step};
use crate::util::number;
use crate::util::options::{OptionValue, Options};

/// Preparing a shape rounds its numbers in the last digit or two. This many give back what was typed.
const DIGITS: i32 = 14;

/// Keys with their values as TOML text.
pub type Entries = Vec<(&'static str, String)>;

pub fn vector(vector: DVec3) -> String {
    number::vector(vector, DIGITS)
}

fn scalar(value: f64) -> String {
    number::short(value, DIGITS)
}

/// The object's type, and its equation or region.
pub fn formula_entries(formula: &Formula) -> Entries {
    let (kind, key, text) = match formula {
        Formula::Equation(text) => ("quadric", "equation", text.clone()),
        Formula::Matrix(q) => ("quadric", "equation", equation::write(equation::coefficients_of_matrix(**q))),
        Formula::Region(text) => ("solid", "region", text.clone()),
    };
    vec![("type", Value::from(kind).to_string()), (key, Value::from(text).to_string())]
}

/// The keys of a definition that has no scale.
pub fn definition_entries(definition: &Definition) -> Entries {
    let Definition { clip, rotate, translate, .. } = *definition;
    let mut entries = formula_entries(&definition.formula);
    if clip != Bounds::ALL && !matches!(definition.formula, Formula::Region(_)) {
        entries.push(("bounds", format!("{{ min = {}, max = {} }}", vector(clip.min), vector(clip.max))));
    }
    let placement = [("rotate", rotate), ("translate", translate)];
    entries.extend(
        placement.into_iter().filter(|entry| entry.1 != DVec3::ZERO).map(|(key, value)| (key, vector(value))),
    );
    entries
}

pub fn camera_entries(camera: &Camera, rows: u32) -> Entries {
    let points = [("eye", camera.eye), ("look_at", camera.look_at), ("up", camera.up)];
    let mut entries: Entries =
        points.into_iter().filter_map(|(key, point)| Some((key, vector(point?)))).collect();
    entries.extend(camera.lens.map(|lens| match lens {
        Lens::Orthographic { height } => ("ortho", scalar(height)),
        _ => ("fov", scalar(2.0 * lens.divergence(rows).atan().to_degrees())),
    }));
    entries.extend((camera.hither > 0.0).then(|| ("hither", scalar(camera.hither))));
    entries
}

/// The keys of `[render]` in which `new` differs from `old`, as far as the viewer can change them.
pub fn changed_settings(old: &RenderSettings, new: &RenderSettings) -> Entries {
    let changed = new.given().filter(|(option, value)| *value != old.get(option.name));
    let written =
        |value| if let OptionValue::Number(number) = value { scalar(number) } else { value.to_string() };
    changed.map(|(option, value)| (option.name, written(value))).collect()
}

/// Writes a colour with enough digits to give back the sRGB bytes that it was made from.
pub fn chosen_color(color: DVec3) -> String {
    format!("[{}]", color.to_array().map(|channel| number::short(channel, 4)).join(", "))
}

fn material_entries(material: &SceneMaterial) -> Entries {
    // A colour brighter than white moves its excess into the diffuse weight.
    let excess = material.color.max_element().max(1.0);
    let numbers = [
        ("diffuse", material.diffuse * excess),
        ("highlight", material.highlight),
        ("shininess", material.shininess),
        ("reflect", material.reflect),
        ("transmit", material.transmit),
        ("ior", material.ior),
        ("metallic", material.metallic),
    ];
    [("color", vector(material.color / excess))]
        .into_iter()
        .chain(numbers.map(|(key, value)| (key, scalar(value))))
        .collect()
}

/// Formats other than TOML have no holes.
fn polygon_entries(polygon: &Polygon) -> Entries {
    let list = |points: &[DVec3]| {
        format!(
            "[{}]",
            points[..points.len() - 1].iter().map(|&point| vector(point)).collect::<Vec<_>>().join(", ")
        )
    };
    let vertices: Vec<DVec3> =
        polygon.steps.iter().filter_map(Step::position).map(|offset| polygon.anchor + offset).collect();
    let mut entries = vec![("type", "\"polygon\"".into()), ("vertices", list(&vertices))];
    if !polygon.normals.is_empty() {
        let normals: Vec<DVec3> =
            polygon.normals.iter().map(|normal| normal.normalize_or(polygon.plane.normal)).collect();
        entries.push(("normals", list(&normals)));
    }
    entries
}

fn shape_entries(shape: &Shape) -> Entries {
    let (mut entries, inside_only) = match shape {
        Shape::Polygon(polygon) => return polygon_entries(polygon),
        Shape::Sphere(sphere) => (
            vec![
                ("type", "\"sphere\"".into()),
                ("center", vector(sphere.center)),
                ("radius", scalar(sphere.radius)),
            ],
            sphere.inside_only,
        ),
        Shape::Cone(cone) => {
            let end = |side: f64| vector(cone.center + side * cone.half_height * cone.axis);
            let radius = |side: f64| {
                number::exact(number::rounded(
                    cone.radius + side * cone.half_height * cone.slope,
                    cone.radius,
                    DIGITS,
                ))
            };
            let keys = ["type", "base", "top", "radius", "top_radius", "open"];
            let values = ["\"cone\"".into(), end(-1.0), end(1.0), radius(-1.0), radius(1.0), "true".into()];
            (keys.into_iter().zip(values).collect(), cone.inside_only)
        }
        // Only a TOML scene has other shapes, and it is edited in place. An empty table is refused when it is read.
        _ => return Vec::new(),
    };
    entries.extend(inside_only.then(|| ("inside_only", "true".into())));
    entries
}

/// Each primitive becomes an object.
pub fn write_anew(scene: &Scene) -> String {
    let mut text = format!("version = {VERSION}\n");
    let mut add = |header: &str, entries: Entries| {
        text += &format!("\n{header}\n");
        text.extend(entries.into_iter().map(|(key, value)| format!("{key} = {value}\n")));
    };
    let (settings, environment) = (&scene.settings, &scene.environment);
    add("[camera]", camera_entries(&scene.camera, settings.size()[1]));
    add("[render]", vec![("size", format!("{:?}", settings.size()))]);
    let colors =
        [("background", environment.background), ("sky", environment.sky), ("ambient", environment.ambient)];
    add("[environment]", colors.map(|(key, color)| (key, vector(color))).into());
    for light in &scene.lights {
        let source = match light.source {
            LightSource::Position(position) => ("position", vector(position)),
            LightSource::Toward(direction) => ("direction", vector(-direction)),
        };
        add("[[light]]", vec![source, ("color", vector(light.color))]);
    }
    for (index, material) in scene.objects.materials.iter().enumerate().skip(1) {
        add(&format!("[material.m{index}]"), material_entries(material));
    }
    for primitive in scene.objects.primitives.iter() {
        let mut entries = primitive.geometry.as_shape().map_or_else(Vec::new, shape_entries);
        entries
            .extend((primitive.material > 0).then(|| ("material", format!("\"m{}\"", primitive.material))));
        add("[[object]]", entries);
    }
    text
}
