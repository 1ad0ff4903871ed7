//! A scene that is one equation or one region, as it is typed on the command line.

use std::collections::BTreeMap;

use super::builder::Builder;
use super::equation::{self, COMPARISONS, ParseError};
use super::toml::given::Given;
use super::toml::object::{read_quadric, read_solid};
use super::toml::value::Table;
use super::{Places, Source, inequality};
use crate::geometry::Transform;
use crate::scene::{Assignment, Definition, Formula, Parameter, Scene};
use crate::util::error::Result;

/// Whether `text` has a sign that equations have, and the names of files seldom do.
pub fn looks_typed(text: &str) -> bool {
    text.contains(['=', '^', '²', '*']) || text.contains(COMPARISONS)
}

/// A region has a comparison, and no `=` but those of `<=` and `>=`.
pub fn formula(text: &str) -> Formula {
    let is_equals_sign = |(at, _)| !text[..at].ends_with(COMPARISONS);
    match text.contains(COMPARISONS) && !text.match_indices('=').any(is_equals_sign) {
        true => Formula::Region(text.into()),
        false => Formula::Equation(text.into()),
    }
}

pub fn check(formula: &Formula, parameters: &[Parameter]) -> Result<(), ParseError> {
    match formula {
        Formula::Equation(text) => equation::parse(text, parameters).map(drop),
        Formula::Region(text) => inequality::parse(text, parameters, &Transform::default()).map(drop),
        Formula::Matrix(_) => Ok(()),
    }
}

/// It has no file to declare parameters in, so each assignment makes one.
pub fn read(source: &Source, assignments: &[Assignment]) -> Result<Scene> {
    let values: BTreeMap<_, _> = assignments.iter().map(|one| (&one.name, one.parameter())).collect();
    let (parameters, formula) = (Vec::from_iter(values.into_values()), formula(&source.text));
    check(&formula, &parameters).map_err(|error| source.error(error.at, error.cause))?;

    let mut builder = Builder::new(Places::Text(source));
    builder.set_parameters(parameters);
    builder.start_object(0, 0)?;
    for Assignment { name, .. } in assignments.iter().filter(|one| !source.text.contains(&one.name)) {
        builder.warn(&format!("`{name}` is set, but not used"));
    }
    let (key, read) = match formula {
        Formula::Region(_) => ("region", read_solid as super::toml::object::Reader),
        _ => ("equation", read_quadric as _),
    };
    let keys = [(key, Given::Text(&source.text))];
    read(&Table::given(format_args!("{}", source.name), &keys), &Transform::default(), &mut builder)?;
    builder.define(Definition::plain(formula));
    builder.finish()
}
