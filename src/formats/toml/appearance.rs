//! The tables that say how the objects are seen: camera, render settings, environment, lights and materials.

use glam::DVec3;

use super::value::{Table, Value};
use crate::formats::builder::{MAX_BRIGHTNESS, MAX_LIGHTS};
use crate::scene::{Camera, Environment, Lens, Light, LightSource, SceneMaterial};
use crate::util::error::Result;

pub fn read_camera(table: &Table<'_>) -> Result<Camera> {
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
        ..Camera::default()
    };
    camera.check().map_err(|cause| table.error(cause))?;
    Ok(camera)
}

pub fn read_environment(table: &Table<'_>) -> Result<Environment> {
    table.allow(&["background", "sky", "ambient", "panorama", "intensity", "rotate"])?;
    let color = |key: &'static str| table.optional(key, |value| value.color(MAX_BRIGHTNESS));
    let (background, default) = (color("background")?, Environment::DEFAULT);
    Ok(Environment {
        background: background.unwrap_or(default.background),
        sky: color("sky")?.or(background).unwrap_or(default.sky),
        ambient: color("ambient")?.unwrap_or(default.ambient),
    })
}

/// `earlier` is the number of lights before it.
pub fn read_light(table: &Table<'_>, earlier: usize) -> Result<Light> {
    if earlier == MAX_LIGHTS {
        return Err(table.error(format!("a scene can have at most {MAX_LIGHTS} lights")));
    }
    table.allow(&["position", "direction", "color", "intensity", "spread"])?;
    let source = match table.exactly_one_of(["position", "direction"])? {
        ("position", value) => LightSource::Position(value.vector()?),
        (_, value) => LightSource::Toward(-value.direction()?),
    };
    let color = table.optional("color", |value| value.color(MAX_BRIGHTNESS))?.unwrap_or(DVec3::ONE);
    let intensity = table.amount("intensity", 1.0, MAX_BRIGHTNESS)?;
    Ok(Light {
        source,
        color: intensity * color,
        spread: table.amount("spread", 0.0, 60.0)?.to_radians().sin(),
        casts_shadows: true,
    })
}

pub const MATERIAL_KEYS: [&str; 15] = [
    "color",
    "diffuse",
    "highlight",
    "shininess",
    "reflect",
    "transmit",
    "ior",
    "metallic",
    "roughness",
    "emit",
    "texture",
    "cutout",
    "pattern",
    "pattern_color",
    "repeat",
];

/// Reads a material without its textures, which need files.
pub fn read_material(table: &Table<'_>) -> Result<SceneMaterial> {
    table.allow(&MATERIAL_KEYS)?;
    let default = SceneMaterial::DEFAULT;
    let (reflect, transmit) = (table.amount("reflect", 0.0, 1.0)?, table.amount("transmit", 0.0, 1.0)?);
    // Glass is clear, and a picture keeps its colours, unless it says otherwise.
    let plain = if transmit > 0.0 || table.get("texture").is_some() { DVec3::ONE } else { default.color };
    Ok(SceneMaterial {
        color: table.optional("color", |value| value.color(1.0))?.unwrap_or(plain),
        diffuse: table.amount("diffuse", (1.0 - reflect - transmit).max(0.0), MAX_BRIGHTNESS)?,
        highlight: table.amount("highlight", default.highlight, MAX_BRIGHTNESS)?,
        shininess: table.amount("shininess", default.shininess, MAX_BRIGHTNESS)?,
        reflect,
        transmit,
        ior: table.optional("ior", |value| value.within(0.01, 100.0))?.unwrap_or(default.ior),
        metallic: table.amount("metallic", 0.0, 1.0)?,
        roughness: table.amount("roughness", 0.0, 1.0)?,
        emit: table.optional("emit", |value| value.color(MAX_BRIGHTNESS))?.unwrap_or_default(),
        ..default
    })
}
