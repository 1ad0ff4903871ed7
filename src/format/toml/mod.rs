//! quadray's own scene format. This file reads everything but the objects.

mod mesh;
mod object;
mod value;
#[cfg(feature = "viewer")]
pub mod write;

use std::collections::BTreeMap;
use std::path::Path;

use glam::DVec3;
use toml::de::{DeTable, DeValue};

use super::Places;
use super::Source;
use super::builder::{Builder, MAX_BRIGHTNESS, MAX_LIGHTS};
use crate::scene::{self, Camera, Environment, Lens, Light, Scene, SceneMaterial, Settings};
use crate::support::error::Result;
use mesh::Meshes;
use value::{Table, Value};

/// The newest version of the format. A file that states none is version 1.
const VERSION: u32 = 1;

/// `folder` is where the files that it names are.
pub fn read(source: &Source, folder: Option<&Path>) -> Result<Scene> {
    let document = DeTable::parse(&source.text).map_err(|error| {
        source.error(error.span().map_or(0, |span| span.start), plain_words(error.message()))
    })?;
    let document = toml::Spanned::new(0..0, DeValue::Table(document.into_inner()));
    let root = Value::new(source, "the scene", &document).table()?;
    // The version comes first: a newer file's unknown keys are no mistake of its author's.
    if let Some(version) = root.get("version")
        && version.whole(1, u32::MAX)? > VERSION
    {
        return Err(
            version.error(format!("this scene needs a newer quadray; this one reads version {VERSION}"))
        );
    }
    root.allow(&["version", "camera", "light", "material", "object", "environment", "render"])?;

    let camera = root.optional("camera", read_camera)?.unwrap_or_default();
    let settings = root.optional("render", read_settings)?.unwrap_or(Settings::DEFAULT);
    let environment = root.optional("environment", read_environment)?.unwrap_or(Environment::DEFAULT);
    let lights = root.tables("light")?;
    if let Some(extra) = lights.get(MAX_LIGHTS) {
        return Err(extra.error(format!("a scene can have at most {MAX_LIGHTS} lights")));
    }
    let lights = lights.iter().map(read_light).collect::<Result<_>>()?;

    let mut builder = Builder::new(Places::Text(source));
    let mut meshes = Meshes::new(folder);
    let mut materials = BTreeMap::new();
    for (name, value) in root.optional("material", Value::table)?.iter().flat_map(Table::entries) {
        materials.insert(
            name,
            builder.add_material(SceneMaterial { name: Some(name.into()), ..read_material(value)? }),
        );
    }
    let objects = root.tables("object")?;
    meshes.read_all(&objects, &mut builder)?;
    for table in objects {
        let material = match table.get("material") {
            None => 0,
            Some(value) if value.is_table() => builder.add_material(read_material(value)?),
            Some(value) => materials[value.one_of("material", materials.keys().copied())?],
        };
        builder.start_object(table.at(), material)?;
        object::read(&table, material, &mut meshes, &mut builder)?;
    }
    Ok(Scene { lights, environment, camera, settings, ..builder.finish()? })
}

fn plain_words(message: &str) -> &str {
    if message.starts_with("invalid mantissa") {
        "a number needs a digit before its point, as in 0.7"
    } else if message.contains("unicode") || message.contains("escape") {
        "a backslash starts an escape here; write a path with `/`, or in single quotes"
    } else {
        message
    }
}

fn read_camera(value: Value<'_>) -> Result<Camera> {
    let table = value.table()?;
    table.allow(&["eye", "look_at", "up", "fov", "ortho", "hither"])?;
    let lens = |(key, value): (&str, Value<'_>)| {
        let number = value.number()?;
        let lens = if key == "fov" {
            Lens::Perspective { fov: number }
        } else {
            Lens::Orthographic { height: number }
        };
        lens.checked().map_err(|cause| value.error(cause))
    };
    let camera = Camera {
        eye: table.optional("eye", Value::vector)?,
        look_at: table.optional("look_at", Value::vector)?,
        up: table.optional("up", Value::direction)?,
        lens: table.at_most_one_of(["fov", "ortho"])?.map(lens).transpose()?,
        hither: table.optional("hither", Value::not_negative)?.unwrap_or(0.0),
        facing: None,
    };
    camera.check().map_err(|cause| table.error(cause))?;
    Ok(camera)
}

fn read_settings(value: Value<'_>) -> Result<Settings> {
    let table = value.table()?;
    table.allow(&["size", "samples", "depth", "occlusion"])?;
    let size =
        |value: Value<'_>| value.array("a width and a height", |side| side.whole(1, Settings::MAX_SIDE));
    let default = Settings::DEFAULT;
    Ok(Settings {
        size: table.optional("size", size)?,
        samples: table
            .optional("samples", |value| value.whole(1, Settings::MAX_SAMPLES))?
            .unwrap_or(default.samples),
        depth: table.optional("depth", |value| value.whole(1, Settings::MAX_DEPTH))?.unwrap_or(default.depth),
        occlusion: table.optional("occlusion", Value::boolean)?.unwrap_or(default.occlusion),
    })
}

fn read_environment(value: Value<'_>) -> Result<Environment> {
    let table = value.table()?;
    table.allow(&["background", "sky", "ambient"])?;
    let color = |key: &'static str| table.optional(key, |value| value.color(MAX_BRIGHTNESS));
    let (background, default) = (color("background")?, Environment::DEFAULT);
    Ok(Environment {
        background: background.unwrap_or(default.background),
        sky: color("sky")?.or(background).unwrap_or(default.sky),
        ambient: color("ambient")?.unwrap_or(default.ambient),
    })
}

fn read_light(table: &Table<'_>) -> Result<Light> {
    table.allow(&["position", "direction", "color", "intensity", "spread"])?;
    let source = match table.exactly_one_of(["position", "direction"])? {
        ("position", value) => scene::LightSource::Position(value.vector()?),
        (_, value) => scene::LightSource::Toward(-value.direction()?),
    };
    let color = table.optional("color", |value| value.color(MAX_BRIGHTNESS))?.unwrap_or(DVec3::ONE);
    let intensity = table.amount("intensity", 1.0, MAX_BRIGHTNESS)?;
    Ok(Light {
        source,
        color: intensity * color,
        spread: table.amount("spread", 0.0, 60.0)?.to_radians().sin(),
    })
}

fn read_material(value: Value<'_>) -> Result<SceneMaterial> {
    let table = value.table()?;
    table.allow(&["color", "diffuse", "highlight", "shininess", "reflect", "transmit", "ior", "metallic"])?;
    let default = SceneMaterial::DEFAULT;
    let (reflect, transmit) = (table.amount("reflect", 0.0, 1.0)?, table.amount("transmit", 0.0, 1.0)?);
    // Glass is clear unless it says otherwise.
    let plain = if transmit > 0.0 { DVec3::ONE } else { default.color };
    Ok(SceneMaterial {
        color: table.optional("color", |value| value.color(1.0))?.unwrap_or(plain),
        diffuse: table.amount("diffuse", (1.0 - reflect - transmit).max(0.0), MAX_BRIGHTNESS)?,
        highlight: table.amount("highlight", default.highlight, MAX_BRIGHTNESS)?,
        shininess: table.amount("shininess", default.shininess, MAX_BRIGHTNESS)?,
        reflect,
        transmit,
        ior: table.optional("ior", |value| value.within(0.01, 100.0))?.unwrap_or(default.ior),
        metallic: table.amount("metallic", 0.0, 1.0)?,
        ..default
    })
}
