//! The one description of a scene, which a scene file, `SceneBuilder`, Python and the window's edits all make.
//!
//! Its fields are the keys of a scene file. Deserializing checks their names and types. Their values are checked
//! once, when `formats::assembly` makes a `Scene` of them. The keys of a material are in `scene/material.rs`.

mod camera;
mod error;
mod lighting;
mod object;
mod parameters;
mod range;
mod tree;

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::scene::{Material, RenderSettings};
pub use camera::CameraSettings;
pub use error::{Cause, KeyError, Step};
pub use lighting::{EnvironmentSettings, LightSettings};
pub use object::{Corners, Object, ObjectMaterial, ObjectShape, Point};
use parameters::Parameters;
pub use parameters::coefficient;
pub use range::{BRIGHTNESS, FRACTION, MAX_BRIGHTNESS, MAX_MAGNITUDE, Range, direction};
pub use tree::{Digits, Tree, one_or_all};

/// The newest version of the scene file. A file that states none is version 1.
pub const VERSION: u32 = 1;

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Description {
    pub version: Option<u32>,
    pub camera: CameraSettings,
    pub light: Vec<LightSettings>,
    pub material: BTreeMap<String, Material>,
    pub object: Vec<Object>,
    pub environment: EnvironmentSettings,
    pub render: RenderSettings,
    pub parameters: Parameters,
    /// The materials of a program's calls, with their names, which need not differ.
    #[serde(skip)]
    pub shared_materials: Vec<(Option<String>, Material)>,
}

impl Description {
    pub fn read(tree: &impl Tree) -> Result<Self, KeyError> {
        // The version comes first, since a newer file's unknown keys are no error of its author's.
        let version = tree.data().get("version").map_or(Ok(VERSION), Tree::read);
        let error = match version {
            Ok(1..=VERSION) => return tree.read().map_err(with_remedy),
            Ok(0) => KeyError::needs("a whole number above 0"),
            Ok(_) => {
                KeyError::new(format!("this scene needs a newer quadray; this one reads version {VERSION}"))
            }
            Err(error) => error,
        };
        Err(error.under("version"))
    }
}

/// Says what was meant, for the slips that newcomers make most.
fn with_remedy(mut error: KeyError) -> KeyError {
    match (&error.path[..], &error.cause) {
        ([Step::Key(list)], Cause::Predicate(_)) if list == "object" || list == "light" => {
            error.cause = Cause::Predicate(format!("needs double brackets, as in [[{list}]]"));
        }
        ([Step::Key(list), _, Step::Key(key)], Cause::UnknownKey(known)) if list == "object" => {
            if let Some(remedy) = home_of_key(key, known) {
                error.cause = Cause::OfKey(format!("unknown key `{key}`; {remedy}"));
            }
        }
        _ => (),
    }
    error
}

/// Says where a key belongs that is not among the `known` keys of an object.
fn home_of_key(key: &str, known: &[&str]) -> Option<String> {
    let is_solid = known.contains(&"region");
    let remedy = match key {
        "region" => "a region is the shape of an object with type = \"solid\"",
        "equation" if is_solid => "a solid has a `region`, and an equation needs type = \"quadric\"",
        "bounds" if is_solid => "bound a solid in its `region`, as in x^2 + y^2 < 1 & 0 < z < 2",
        "color" | "colour" => {
            "it belongs in the object's `material`, as in material = { color = [0.9, 0.3, 0.1] }"
        }
        _ => {
            let table = toml::Value::Table(toml::Table::from_iter([(key.into(), false.into())]));
            let is_unknown =
                table.read::<Material>().is_err_and(|error| matches!(error.cause, Cause::UnknownKey(_)));
            let remedy = format!("it belongs in the object's `material`, as in material = {{ {key} = … }}");
            return (!is_unknown).then_some(remedy);
        }
    };
    Some(remedy.into())
}
