//! An error in a description. It names its place by keys, which a scene file turns into a line and a column.

use std::fmt::{self, Display};

use crate::util::error::Error;
use crate::util::text::{printable, suggestion};

/// One step from a table or a list to a value within it.
#[derive(Debug, PartialEq)]
pub enum Step {
    Key(String),
    Index(usize),
}

impl From<&str> for Step {
    fn from(key: &str) -> Self {
        Self::Key(key.into())
    }
}

impl From<usize> for Step {
    fn from(index: usize) -> Self {
        Self::Index(index)
    }
}

#[derive(Debug)]
pub enum Cause {
    Sentence(String),
    /// The rest of a sentence whose subject is the key, such as "needs a number above 0".
    Predicate(String),
    /// The value is none of the names that its key takes. The second field suggests one.
    UnknownName(String, String),
    /// The last key of the path is none of these.
    UnknownKey(Vec<&'static str>),
    /// The sentence is about the last key of the path, and not about its value.
    OfKey(String),
    /// An equation or a region has an error at this byte.
    InText(usize, String),
    /// The error has a place already, such as a line of a mesh's file.
    Placed(Error),
}

#[derive(Debug)]
pub struct KeyError {
    /// The steps from the whole scene to the value.
    pub path: Vec<Step>,
    pub cause: Cause,
}

impl KeyError {
    pub fn new(sentence: impl Display) -> Self {
        Cause::Sentence(sentence.to_string()).into()
    }

    pub fn needs(what: impl Display) -> Self {
        Cause::Predicate(format!("needs {what}")).into()
    }

    pub fn unknown_name<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        Cause::UnknownName(printable(name), suggestion(name, known)).into()
    }

    pub fn not_both(first: &str, second: &str) -> Self {
        Self::new(format!("give `{first}` or `{second}`, not both")).under(second)
    }

    /// Puts a step in front of the path, as the error leaves the table or the list that has that step.
    pub fn under(mut self, step: impl Into<Step>) -> Self {
        self.path.insert(0, step.into());
        self
    }

    /// The error for a description that has no text. It opens with the table, such as `object 3`.
    pub fn in_program(self) -> Error {
        let table = match (&self.path[..], &self.cause) {
            (_, Cause::Placed(error)) => return error.clone(),
            ([Step::Key(list), Step::Index(index), ..], _) => format!("{list} {index}: "),
            ([Step::Key(table), Step::Key(name), ..], _) if table == "material" => {
                format!("material `{}`: ", printable(name))
            }
            ([Step::Key(table), ..], _) => format!("{}: ", printable(table)),
            _ => String::new(),
        };
        match self.cause {
            Cause::InText(at, _) => Error::input(format!("{table}{self}, at byte {at}")),
            _ => Error::input(format!("{table}{self}")),
        }
    }
}

impl Display for KeyError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let key = self.path.iter().rev().find_map(|step| match step {
            Step::Key(key) => Some(printable(key)),
            Step::Index(_) => None,
        });
        let key = key.as_deref().unwrap_or("the scene");
        match &self.cause {
            Cause::Sentence(sentence) | Cause::OfKey(sentence) | Cause::InText(_, sentence) => {
                formatter.write_str(sentence)
            }
            Cause::Predicate(predicate) => write!(formatter, "`{key}` {predicate}"),
            Cause::UnknownName(name, hint) => write!(formatter, "unknown {key} `{name}`; {hint}"),
            Cause::UnknownKey(known) => {
                write!(formatter, "unknown key `{key}`; {}", suggestion(key, known.iter().copied()))
            }
            Cause::Placed(error) => error.fmt(formatter),
        }
    }
}

impl std::error::Error for KeyError {}

impl From<Cause> for KeyError {
    fn from(cause: Cause) -> Self {
        Self { path: Vec::new(), cause }
    }
}

impl From<Error> for KeyError {
    fn from(error: Error) -> Self {
        Cause::Placed(error).into()
    }
}

impl serde::de::Error for KeyError {
    fn custom<T: Display>(sentence: T) -> Self {
        Self::new(sentence)
    }

    fn unknown_variant(name: &str, known: &'static [&'static str]) -> Self {
        Self::unknown_name(name, known.iter().copied())
    }

    fn unknown_field(key: &str, known: &'static [&'static str]) -> Self {
        Self::from(Cause::UnknownKey(known.into())).under(key)
    }

    fn missing_field(key: &'static str) -> Self {
        Self::needs(format!("the key `{key}`"))
    }
}
