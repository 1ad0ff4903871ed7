//! quadray's own scene format. The `SceneBuilder` goes through the readers of its tables too.

pub mod appearance;
#[cfg(feature = "viewer")]
pub mod document;
mod files;
pub mod given;
pub mod object;
mod parameters;
pub mod value;
#[cfg(feature = "viewer")]
mod write;

use std::collections::BTreeMap;

use toml::de::{DeTable, DeValue};

use super::builder::Builder;
use super::{Folder, Places, Source};
use crate::scene::{Assignment, Environment, Scene, SceneMaterial};
use crate::util::error::Result;
use appearance::{read_camera, read_environment, read_light};
pub use files::KnownFiles;
use files::NamedFiles;
use value::{Table, Value};

/// The newest version of the format. A file that states none is version 1.
const VERSION: u32 = 1;

/// `folder` is where the files that it names are. The files in `known` are not read again, and the others join them.
pub fn read(
    source: &Source,
    folder: &Folder,
    assignments: &[Assignment],
    known: &mut KnownFiles,
) -> Result<Scene> {
    source.check_count("objects", b'=', |before| before.trim_end().ends_with("type"))?;
    let document = DeTable::parse(&source.text).map_err(|error| {
        source.error(error.span().map_or(0, |span| span.start), plain_words(error.message()))
    })?;
    let document = toml::Spanned::new(0..0, DeValue::Table(document.into_inner()));
    let root = Value::new(source, "the scene", &document).table()?;
    // The version comes first: a newer file's unknown keys are no error of its author's.
    if let Some(version) = root.get("version")
        && version.whole(1, u32::MAX)? > VERSION
    {
        return Err(
            version.error(format!("this scene needs a newer quadray; this one reads version {VERSION}"))
        );
    }
    root.allow(&["version", "camera", "light", "material", "object", "environment", "render", "parameters"])?;

    let camera = root.optional("camera", |value| read_camera(&value.table()?))?.unwrap_or_default();
    let settings = root.optional("render", Value::deserialized)?.unwrap_or_default();
    let environment = root
        .optional("environment", |value| read_environment(&value.table()?))?
        .unwrap_or(Environment::DEFAULT);
    let lights = root.tables("light")?;
    let lights =
        lights.iter().zip(0..).map(|(table, index)| read_light(table, index)).collect::<Result<_>>()?;

    let mut builder = Builder::new(Places::Text(source));
    let mut parameters =
        root.optional("parameters", |value| parameters::read(&value.table()?))?.unwrap_or_default();
    parameters::assign(&mut parameters, assignments, &source.name)?;
    builder.set_parameters(parameters);
    let mut files = NamedFiles { folder, known };
    let panorama =
        root.optional("environment", |value| files.panorama(&value.table()?, &mut builder))?.flatten();
    let mut materials = BTreeMap::new();
    for (name, value) in root.optional("material", Value::table)?.iter().flat_map(Table::entries) {
        let material = files.material(&value.table()?, &mut builder)?;
        materials.insert(name, builder.add_material(SceneMaterial { name: Some(name.into()), ..material }));
    }
    for table in root.tables("object")? {
        let material = match table.get("material") {
            None => 0,
            Some(value) if value.is_table() => {
                let material = files.material(&value.table()?, &mut builder)?;
                builder.add_material(material)
            }
            Some(value) => materials[value.one_of("material", materials.keys().copied())?],
        };
        builder.start_object(table.at(), material)?;
        object::read(&table, &mut files, &mut builder)?;
    }
    Ok(Scene { lights, environment, panorama, camera, settings, ..builder.finish()? })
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
