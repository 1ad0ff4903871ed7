//! The scenes of `scenes/`, built into the binary.

use super::Source;
use super::generated::GENERATED;

macro_rules! scenes {
    ($($name:literal $extension:literal),*) => { [$(($name, include_str!(concat!("../../scenes/", $name, $extension)))),*] };
}

/// Each scene's name and text. The first is the default.
pub const SCENES: [(&str, &str); 7] = scenes!["showpiece" ".toml", "quadrics" ".toml", "polygons" ".toml", "glass" ".toml", "solids" ".toml", "hall" ".toml", "reactor" ".xml"];

pub fn source(name: &str) -> Option<Source> {
    SCENES.iter().find(|scene| scene.0 == name).map(|(name, text)| Source::new(name, text))
}

/// The names of all the built-in scenes, the generated ones last.
pub fn names() -> String {
    [&SCENES.map(|(name, _)| name)[..], &GENERATED.map(|scene| scene.name)].concat().join(", ")
}
