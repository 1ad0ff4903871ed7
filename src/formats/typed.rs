//! A scene that is one equation or one region, as it is typed on the command line.

use std::collections::BTreeSet;

use glam::DVec3;

use super::assembly::{Assembly, KnownFiles};
use super::builder::Builder;
use super::equation::{self, COMPARISONS, ParseError};
use super::{Folder, Places, Source, inequality};
use crate::geometry::{Bounds, Transform};
use crate::scene::description::{Cause, Corners, Description, Object, ObjectShape};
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

/// The object that states a definition. A matrix becomes an equation.
pub fn object(definition: &Definition) -> Object {
    let Definition { clip, scale, rotate, translate, .. } = *definition;
    let corners = Corners { min: Some(clip.min.into()), max: Some(clip.max.into()) };
    let bounds = (clip != Bounds::ALL).then(|| Box::new(corners));
    let quadric = |equation: String| ObjectShape::Quadric { equation: Some(equation), matrix: None, bounds };
    let shape = match &definition.formula {
        Formula::Equation(text) => quadric(text.clone()),
        Formula::Matrix(q) => quadric(equation::write(equation::coefficients_of_matrix(**q))),
        Formula::Region(text) => ObjectShape::Solid { region: text.clone() },
    };
    let unless = |default: DVec3, value: DVec3| (value != default).then(|| Box::new(value.into()));
    Object {
        scale: unless(DVec3::ONE, scale),
        rotate: unless(DVec3::ZERO, rotate),
        translate: unless(DVec3::ZERO, translate),
        ..Object::new(shape)
    }
}

/// A typed scene has no file to declare parameters in, so each assignment declares one.
pub fn read(source: &Source, assignments: &[Assignment]) -> Result<Scene> {
    let mut description = Description::default();
    description.object.push(object(&Definition::plain(formula(&source.text))));
    let mut builder = Builder::new(Places::Text(source));
    for name in BTreeSet::from_iter(assignments.iter().map(|assignment| &assignment.name)) {
        description.parameters.declare(name, 0.0);
        if !source.text.contains(name) {
            builder.warn(&format!("`{name}` is set, but not used"));
        }
    }
    let assembly = Assembly { builder, folder: &Folder::empty(), known: &mut KnownFiles::default() };
    assembly.scene(description, assignments, |_| 0).map_err(|error| match error.cause {
        Cause::InText(at, cause) => source.error(at, cause),
        _ => error.in_program(),
    })
}
