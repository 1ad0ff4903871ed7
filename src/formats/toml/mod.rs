//! quadray's own scene format: a description, written as TOML.

#[cfg(feature = "viewer")]
pub mod document;
#[cfg(feature = "viewer")]
mod write;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::assembly::{Assembly, KnownFiles};
use super::builder::Builder;
use super::{Folder, Places, Source};
use crate::scene::description::{Cause, Description, KeyError, Step};
use crate::scene::{Assignment, Scene};
use crate::util::error::{Error, Result};
use crate::util::text::printable;

/// The files that the text names are in `folder`. The files in `known` are not read again, and the others join them.
pub fn read(
    source: &Source,
    folder: &Folder,
    assignments: &[Assignment],
    known: &mut KnownFiles,
) -> Result<Scene> {
    source.check_count("objects", b'=', |before| before.trim_end().ends_with("type"))?;
    let root = parse(source)?;
    let description = Description::read(&root).map_err(|error| located(error, &root, source))?;
    let objects = root.get_ref().get("object").and_then(|list| list.get_ref().as_array());
    let starts = Vec::from_iter(objects.into_iter().flatten().map(|object| object.span().start));
    // The parsed text is several times as large as the scene, so it is parsed again if there is an error to locate.
    drop(root);
    let assembly = Assembly { builder: Builder::new(Places::Text(source)), folder, known };
    let scene = assembly.scene(description, assignments, |object| starts[object]);
    scene.or_else(|error| Err(located(error, &parse(source)?, source)))
}

fn parse(source: &Source) -> Result<Spanned<DeValue<'_>>> {
    let table = DeTable::parse(&source.text).map_err(|error| {
        source.error(error.span().map_or(0, |span| span.start), plain_words(error.message()))
    })?;
    Ok(Spanned::new(0..0, DeValue::Table(table.into_inner())))
}

/// Follows the error's path as far as the text has it, and points there.
fn located(error: KeyError, root: &Spanned<DeValue<'_>>, source: &Source) -> Error {
    let mut value = root;
    let mut key_start = 0;
    for step in &error.path {
        let next = match step {
            Step::Index(index) => value.get_ref().get(*index),
            Step::Key(key) => {
                let entry = value.get_ref().as_table().and_then(|table| table.get_key_value(key.as_str()));
                entry.inspect(|(key, _)| key_start = key.span().start).map(|entry| entry.1)
            }
        };
        let Some(next) = next else { break };
        value = next;
    }
    let at = match error.cause {
        Cause::Placed(error) => return error,
        _ if error.path.is_empty() => return Error::input(format!("{}: {error}", printable(&source.name))),
        Cause::UnknownKey(_) | Cause::OfKey(_) => key_start,
        Cause::InText(offset, _) => {
            // If escapes have moved the bytes of the string, the error points at its opening quote.
            let start = value.get_ref().as_str().and_then(|text| source.text[value.span()].find(text));
            value.span().start + start.map_or(0, |start| start + offset)
        }
        _ => value.span().start,
    };
    source.error(at, error)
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
