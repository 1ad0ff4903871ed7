//! `<surface>`

use glam::DVec3;

use super::xml::{Element, XmlField};
use crate::csg::Implicit;
use crate::geometry::{Bounds, MAX_EXTENT};
use crate::shapes::{Coefficient, Equation, Polynomial, Quadric, Reduced, Ring, Torus};
use crate::util::error::Result;
use crate::util::text::{printable, suggestion};

const TYPES: [&str; 15] = [
    "x-plane",
    "y-plane",
    "z-plane",
    "plane",
    "x-cylinder",
    "y-cylinder",
    "z-cylinder",
    "sphere",
    "x-cone",
    "y-cone",
    "z-cone",
    "quadric",
    "x-torus",
    "y-torus",
    "z-torus",
];

const BOUNDARIES: [&str; 6] = ["transmission", "transmit", "vacuum", "reflective", "periodic", "white"];

pub enum Partition {
    /// The surface has two sides. It keeps its equation if it was written as a general quadric.
    Divides(Implicit, Option<Box<Equation>>),
    /// The surface's function never changes sign.
    Everywhere { is_positive: bool },
}

/// The boundary condition, or None where particles pass through.
pub fn boundary(element: Element<'_>) -> Result<Option<&'static str>> {
    let Some(field) = element.get("boundary").filter(|field| !field.text.is_empty()) else {
        return Ok(None);
    };
    let word = field.text.to_lowercase();
    if !BOUNDARIES.contains(&word.as_str()) && word != "reflect" && word != "reflecting" {
        return Err(field.error(format!(
            "unknown boundary `{}`; {}",
            printable(field.text),
            suggestion(&word, BOUNDARIES)
        )));
    }
    Ok(BOUNDARIES[2..].iter().copied().find(|condition| condition[..4] == word[..4]))
}

pub fn read(element: Element<'_>, id: u32) -> Result<Partition> {
    let field = element.required("type")?;
    let kind = field.text.to_lowercase();
    if !TYPES.contains(&kind.as_str()) {
        return Err(field.error(format!(
            "unknown surface type `{}`; {}",
            printable(field.text),
            suggestion(&kind, TYPES)
        )));
    }
    let (axis, form) = match kind.split_once('-') {
        Some((letter, form)) => ("xyz".find(letter), form),
        None => (None, kind.as_str()),
    };
    let coefficients = element.required("coeffs")?;
    let lengths = |count: usize| coefficients.list(&[count], XmlField::length);
    let round = |anchor: DVec3, diagonal: DVec3, constant: f64| match constant < 0.0
        || diagonal.min_element() < 0.0
    {
        true => Partition::Divides(Implicit::centered(anchor, diagonal, constant), None),
        false => Partition::Everywhere { is_positive: true },
    };
    let surface = match (form, axis) {
        ("plane", Some(axis)) => Partition::Divides(Implicit::plane(DVec3::AXES[axis], lengths(1)?[0]), None),
        ("plane", None) => {
            let c = coefficients.list(&[4], XmlField::number)?;
            if c[..3] == [0.0; 3] {
                return Err(coefficients.error(format!("surface {id} is no plane: A, B and C are all 0")));
            }
            Partition::Divides(Implicit::plane(DVec3::from_slice(&c), c[3]), None)
        }
        ("cylinder", Some(axis)) => {
            let mut c = lengths(3)?;
            c.insert(axis, 0.0);
            round(DVec3::from_slice(&c), DVec3::ONE - DVec3::AXES[axis], -c[3] * c[3])
        }
        ("cone", Some(axis)) => {
            let c = lengths(4)?;
            round(DVec3::from_slice(&c), DVec3::ONE - DVec3::AXES[axis] - c[3] * DVec3::AXES[axis], 0.0)
        }
        ("torus", Some(axis)) => {
            let c = lengths(6)?;
            let (ring, height) = (Ring { radius: c[3], tube: c[5].abs() }, c[4].abs());
            if ring.tube.min(height) < MAX_EXTENT.recip() || ring.radius <= -ring.tube {
                return Ok(Partition::Everywhere { is_positive: true });
            }
            let torus = Torus::about(DVec3::from_slice(&c), DVec3::AXES[axis], ring, height);
            Partition::Divides(Implicit::of_torus(&torus), None)
        }
        ("sphere", _) => lengths(4).map(|c| round(DVec3::from_slice(&c), DVec3::ONE, -c[3] * c[3]))?,
        _ => read_quadric(coefficients, id)?,
    };
    match surface {
        Partition::Divides(implicit, _) if !implicit.is_in_range() => {
            Err(coefficients.error(format!("surface {id} reaches beyond {MAX_EXTENT:e}")))
        }
        _ => Ok(surface),
    }
}

fn read_quadric(field: XmlField<'_>, id: u32) -> Result<Partition> {
    let numbers = field.list(&[10], |word| Ok(Coefficient::written(word.number()?, word.text)))?;
    let polynomial = Polynomial(std::array::from_fn(|place| numbers[place]));
    let Reduced { form, equation } = Reduced::new(|origin| polynomial.about(origin)).ok_or_else(|| {
        field.error(format!(
            "surface {id} does not depend on x, y or z, or its coefficients differ too much in size"
        ))
    })?;
    Ok(match Implicit::of(&Quadric::new(&form, Bounds::ALL)) {
        Some(implicit) => Partition::Divides(
            if form.is_negated { implicit.negated() } else { implicit },
            equation.map(Box::new),
        ),
        None => Partition::Everywhere { is_positive: !form.is_negated },
    })
}
