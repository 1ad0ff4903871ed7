//! Named numbers that equations and regions can use.

use std::fmt;
use std::str::FromStr;

use crate::shapes::Coefficient;
use crate::util::error::Error;
use crate::util::text::printable;

/// The words of equations and regions.
const RESERVED: [&str; 6] = ["pi", "π", "sqrt", "and", "or", "not"];

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub value: Coefficient,
    /// The ends of its slider, where the scene states them.
    pub ends: [Option<f64>; 2],
}

/// A value that takes the place of the scene's own. It parses from, and prints as, `NAME=VALUE`.
#[derive(Clone, Debug, PartialEq)]
pub struct Assignment {
    pub name: String,
    /// The value, with all the digits that were typed.
    digits: String,
    pub value: f64,
}

pub fn is_name_letter(letter: char) -> bool {
    letter.is_alphabetic() || letter.is_ascii_digit() || letter == '_'
}

impl Parameter {
    /// Refuses a name that an equation could not tell from its other words and signs.
    pub fn check_name(name: &str) -> Result<(), String> {
        let why = if !name.starts_with(char::is_alphabetic) || !name.chars().all(is_name_letter) {
            "a name begins with a letter, and has only letters, digits and `_`"
        } else if RESERVED.iter().any(|word| word.eq_ignore_ascii_case(name))
            || name.chars().all(|letter| "xyzXYZ".contains(letter))
        {
            "it already means something in an equation"
        } else {
            return Ok(());
        };
        Err(format!("`{}` cannot be a parameter: {why}", printable(name)))
    }
}

impl Assignment {
    pub fn new(name: &str, value: f64) -> Self {
        Self { name: name.into(), digits: crate::util::number::exact(value), value }
    }

    /// Checks a program's names and values as those of `--set` are checked.
    pub fn checked(values: &[(&str, f64)]) -> Result<Vec<Self>, Error> {
        values
            .iter()
            .map(|&(name, value)| Self::new(name, value).to_string().parse().map_err(Error::input))
            .collect()
    }

    pub fn parameter(&self) -> Parameter {
        Parameter { name: self.name.clone(), value: self.coefficient(), ends: [None; 2] }
    }

    pub fn coefficient(&self) -> Coefficient {
        Coefficient::written(self.value, &self.digits)
    }
}

impl FromStr for Assignment {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, digits) = text.split_once('=').ok_or("expected a name and a number, such as a=0.5")?;
        let (name, digits) = (name.trim(), digits.trim());
        Parameter::check_name(name)?;
        match digits.parse::<f64>() {
            Ok(value) if value.is_finite() => Ok(Self { name: name.into(), digits: digits.into(), value }),
            _ => Err(format!("`{}` is not a finite number", printable(digits))),
        }
    }
}

impl fmt::Display for Assignment {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}={}", self.name, self.digits)
    }
}
