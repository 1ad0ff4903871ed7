//! Writes scenes as TOML: a TOML original with changes made in place, or any other scene anew.

use std::collections::BTreeMap;
use std::path::Path;

use glam::DVec3;
use toml_edit::{DocumentMut, Item, TableLike, Value};

use super::VERSION;
use crate::format::{Document, Origin, equation};
use crate::scene::{Camera, Definition, Formula, Lens, LightSource, Scene, SceneMaterial};
use crate::shapes::{Polygon, Shape, Step};
use crate::support::error::{Error, Result};
use crate::support::number;

/// Preparing a shape rounds its numbers in the last digit or two. This many give back what was typed.
const DIGITS: i32 = 14;

pub const NO_FORM_FOR_MODELS: &str =
    "an OpenMC model has no TOML form; copy the render command to keep this view";

/// Keys with their values as TOML text.
type Entries = Vec<(&'static str, String)>;

/// The document, with some objects replaced by the quadrics in `edits` and perhaps another camera.
/// It is to be saved in `folder`.
pub fn write(
    document: &Document,
    edits: &BTreeMap<u32, Definition>,
    camera: Option<Camera>,
    folder: &Path,
) -> Result<String> {
    if document.scene.model.is_some() {
        return Err(Error::Input(NO_FORM_FOR_MODELS.into()));
    }
    let source = if let Origin::File(path) = &document.origin { Some(path.as_path()) } else { None };
    let home = source.and_then(Path::parent).unwrap_or(Path::new(""));
    let text = match &document.toml {
        Some(original) => edit_in_place(original, &document.scene, edits, camera, [home, folder])
            .ok_or_else(|| Error::Output("cannot edit the scene's text".into()))?,
        None if document.is_mesh => {
            let file = source
                .and_then(|path| name_from(folder, path))
                .ok_or_else(|| Error::Input("a scene can place only an OBJ file that has a name".into()))?;
            let placed = format!("version = {VERSION}\n\n[[object]]\ntype = \"mesh\"\nfile = {file}\n");
            edit_in_place(
                &placed,
                &document.scene,
                edits,
                camera.or(Some(document.scene.camera)),
                [folder; 2],
            )
            .unwrap_or(placed)
        }
        None => write_anew(&document.scene, edits, camera.unwrap_or(document.scene.camera)),
    };
    // A file that would not open again is worse than none.
    super::read(&crate::format::Source::new("<text>", &text), Some(folder))
        .map_err(|error| Error::Output(format!("the scene cannot be saved as TOML: {error}")))?;
    Ok(text)
}

fn is_same_folder(a: &Path, b: &Path) -> bool {
    a.join(".").canonicalize().ok() == b.join(".").canonicalize().ok()
}

/// How a scene in `folder` names `file`, as TOML text. The way is relative, so that the two can move together.
fn name_from(folder: &Path, file: &Path) -> Option<String> {
    let folder = folder.join(".").canonicalize().ok()?;
    let file = file.parent()?.join(".").canonicalize().ok()?.join(file.file_name()?);
    let from = |(ups, shared): (usize, &Path)| {
        Some(Path::new(&"../".repeat(ups)).join(file.strip_prefix(shared).ok()?))
    };
    let name = folder.ancestors().filter(|shared| shared.parent().is_some()).enumerate().find_map(from);
    Some(Value::from(name.as_ref().unwrap_or(&file).to_str()?).to_string())
}

/// The scene came from the folder `home`, and goes to `folder`.
fn edit_in_place(
    original: &str,
    scene: &Scene,
    edits: &BTreeMap<u32, Definition>,
    camera: Option<Camera>,
    [home, folder]: [&Path; 2],
) -> Option<String> {
    let mut document: DocumentMut = original.parse().ok()?;
    if !is_same_folder(home, folder) {
        for object in 0..scene.object_count as usize {
            let table = document.get_mut("object")?.get_mut(object)?.as_table_like_mut()?;
            if let Some(file) = table.get("file").and_then(Item::as_str).map(|file| home.join(file)) {
                replace_keys(table, |_| false, vec![("file", name_from(folder, &file)?)])?;
            }
        }
    }
    for (&object, definition) in edits {
        let table = document.get_mut("object")?.get_mut(object as usize)?.as_table_like_mut()?;
        if scene.provenance.definitions.contains_key(&object) {
            replace_keys(table, |key| key == "matrix", vec![equation_entry(definition)])?;
        } else {
            replace_keys(table, |key| key != "material", quadric_entries(definition))?;
        }
    }
    if let Some(camera) = camera {
        let table = document.entry("camera").or_insert(toml_edit::table()).as_table_like_mut()?;
        replace_keys(table, |_| true, camera_entries(&camera, scene.settings.size()[1]))?;
    }
    Some(document.to_string())
}

/// Sets `entries`, and removes the other keys that are `outdated`. No comment is lost: those of a
/// removed key, and those inside a replaced list, move above the first entry.
fn replace_keys(table: &mut dyn TableLike, outdated: impl Fn(&str) -> bool, entries: Entries) -> Option<()> {
    let comments_in = |text: &str| {
        text.lines().filter_map(|line| Some(format!("{}\n", &line[line.find('#')?..]))).collect::<String>()
    };
    let above = |table: &dyn TableLike, key: &str| {
        table.key(key).and_then(|key| key.leaf_decor().prefix()?.as_str()).unwrap_or_default().to_owned()
    };
    let mut comments = String::new();
    let keys: Vec<String> = table.iter().map(|(key, _)| key.to_owned()).collect();
    for key in keys.iter().filter(|key| outdated(key) && entries.iter().all(|entry| entry.0 != *key)) {
        comments += &comments_in(&above(table, key));
        comments += &comments_in(&table.remove(key)?.to_string());
    }
    for (key, text) in &entries {
        let mut value: Value = text.parse().ok()?;
        if let Some(Item::Value(old)) = table.get_mut(key) {
            *value.decor_mut() = std::mem::take(old.decor_mut());
            comments += &comments_in(&old.to_string());
            *old = value;
        } else {
            table.insert(key, Item::Value(value));
        }
    }
    if !comments.is_empty() {
        let prefix = above(table, entries[0].0);
        let (lines, indent) = prefix.split_at(prefix.rfind('\n').map_or(0, |end| end + 1));
        table.key_mut(entries[0].0)?.leaf_decor_mut().set_prefix(format!("{lines}{comments}{indent}"));
    }
    Some(())
}

fn vector(vector: DVec3) -> String {
    number::vector(vector, DIGITS)
}

fn scalar(value: f64) -> String {
    number::short(value, DIGITS)
}

fn equation_entry(definition: &Definition) -> (&'static str, String) {
    let text = match &definition.formula {
        Formula::Equation(text) => text.clone(),
        Formula::Matrix(q) => equation::write(equation::coefficients_of_matrix(**q)),
    };
    ("equation", Value::from(text).to_string())
}

fn quadric_entries(definition: &Definition) -> Entries {
    let Definition { clip, rotate, translate, .. } = *definition;
    let bounds = format!("{{ min = {}, max = {} }}", vector(clip.min), vector(clip.max));
    let mut entries = vec![("type", "\"quadric\"".into()), equation_entry(definition), ("bounds", bounds)];
    let placement = [("rotate", rotate), ("translate", translate)];
    entries.extend(
        placement.into_iter().filter(|entry| entry.1 != DVec3::ZERO).map(|(key, value)| (key, vector(value))),
    );
    entries
}

fn camera_entries(camera: &Camera, rows: u32) -> Entries {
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
        // Only TOML has the others, and it is edited in place. An empty table fails the check in `write`.
        _ => return Vec::new(),
    };
    entries.extend(inside_only.then(|| ("inside_only", "true".into())));
    entries
}

fn write_anew(scene: &Scene, edits: &BTreeMap<u32, Definition>, camera: Camera) -> String {
    let mut text = format!("version = {VERSION}\n");
    let mut add = |header: &str, entries: Entries| {
        text += &format!("\n{header}\n");
        text.extend(entries.into_iter().map(|(key, value)| format!("{key} = {value}\n")));
    };
    let (settings, environment) = (&scene.settings, &scene.environment);
    add("[camera]", camera_entries(&camera, settings.size()[1]));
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
    for (index, material) in scene.materials.iter().enumerate().skip(1) {
        add(&format!("[material.m{index}]"), material_entries(material));
    }
    for primitive in scene.primitives.iter() {
        let mut entries = edits.get(&primitive.object).map_or_else(
            || primitive.geometry.as_shape().map_or_else(Vec::new, shape_entries),
            quadric_entries,
        );
        entries
            .extend((primitive.material > 0).then(|| ("material", format!("\"m{}\"", primitive.material))));
        add("[[object]]", entries);
    }
    text
}

#[test]
fn a_file_is_named_by_the_way_from_the_scene_s_folder() {
    let root = tempfile::tempdir().unwrap();
    let inner = root.path().join("inner");
    std::fs::create_dir(&inner).unwrap();
    assert_eq!(name_from(&inner, &root.path().join("a.obj")).unwrap(), r#""../a.obj""#);
    assert_eq!(name_from(&inner, &inner.join("a.obj")).unwrap(), r#""a.obj""#);
}
