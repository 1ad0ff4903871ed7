//! The table `[parameters]`.

use std::fmt;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::error::{KeyError, Step};
use super::range::Range;
use super::tree::Digits;
use crate::scene::{Assignment, Parameter};
use crate::shapes::Coefficient;
use crate::util::text::{printable, suggestion};

/// The number is limited because each name in an equation is looked up among them all.
const MAX_PARAMETERS: usize = 1024;

/// The parameters by name, in the order of the file, which is that of their sliders.
#[derive(Debug, Default)]
pub struct Parameters(Vec<(String, Declaration)>);

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
enum Declaration {
    #[serde(rename = "a number")]
    Value(Digits),
    #[serde(rename = "a table")]
    Slider { value: Digits, min: Option<f64>, max: Option<f64> },
}

pub fn coefficient(key: impl Into<Step>, Digits(digits): &Digits) -> Result<Coefficient, KeyError> {
    Ok(Coefficient::written(Range::Finite.number(key, digits.parse().unwrap_or(f64::NAN))?, digits))
}

impl Parameters {
    /// Declares a parameter, in place of any other of that name.
    pub fn declare(&mut self, name: &str, value: f64) {
        self.0.retain(|known| known.0 != name);
        self.0.push((name.into(), Declaration::Value(value.into())));
    }

    /// Checks the parameters, and gives them the values of `assignments`. Of two for one name, the later holds.
    pub fn checked(&self, assignments: &[Assignment]) -> Result<Vec<Parameter>, KeyError> {
        let parameters = self.0.iter().enumerate().map(|(index, (name, declaration))| {
            if index == MAX_PARAMETERS {
                let cause = format!("a scene can have at most {MAX_PARAMETERS} parameters");
                return Err(KeyError::new(cause).under(name.as_str()));
            }
            declaration.checked(name)
        });
        let mut parameters: Vec<_> =
            parameters.collect::<Result<_, _>>().map_err(|error| error.under("parameters"))?;
        for assignment in assignments {
            let Some(parameter) = parameters.iter_mut().find(|known| known.name == assignment.name) else {
                let hint = suggestion(&assignment.name, self.0.iter().map(|known| known.0.as_str()));
                let name = printable(&assignment.name);
                let cause =
                    format!("cannot set `{name}`, which is not among the scene's [parameters]; {hint}");
                return Err(KeyError::new(cause));
            };
            parameter.value = assignment.coefficient();
        }
        Ok(parameters)
    }
}

impl Declaration {
    fn checked(&self, name: &str) -> Result<Parameter, KeyError> {
        Parameter::check_name(name).map_err(|cause| KeyError::new(cause).under(name))?;
        let slider = |value: &Digits, min: Option<f64>, max: Option<f64>| {
            let end = |key: &str, end: Option<f64>| end.map(|end| Range::Finite.number(key, end)).transpose();
            match [end("min", min)?, end("max", max)?] {
                [Some(min), Some(max)] if min >= max => Err(KeyError::new("`min` must be below `max`")),
                ends => Ok((coefficient("value", value)?, ends)),
            }
        };
        let (value, ends) = match self {
            Self::Value(value) => (coefficient(name, value)?, [None; 2]),
            Self::Slider { value, min, max } => {
                slider(value, *min, *max).map_err(|error| error.under(name))?
            }
        };
        Ok(Parameter { name: name.into(), value, ends })
    }
}

impl<'de> Deserialize<'de> for Parameters {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Parameters {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a table")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut table: A) -> Result<Self, A::Error> {
        while let Some(entry) = table.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}
