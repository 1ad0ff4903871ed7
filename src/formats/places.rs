//! Where an object is, for a message about it: in a file, or among a program's calls.

use std::fmt::Display;

use super::Source;
use crate::util::error::Error;
use crate::util::text::printable;

/// What the `at` of an object means.
#[derive(Clone, Copy)]
pub enum Places<'a> {
    /// `at` is a byte offset.
    Text(&'a Source),
    /// `at` is the object's number.
    Objects,
    /// `at` numbers a part of a file that has no lines. The fields are the file's name, and what such a part is called.
    Parts(&'a str, &'a str),
}

impl Places<'_> {
    pub fn place(&self, at: usize) -> String {
        match self {
            Self::Text(source) => source.position(at).to_string(),
            Self::Objects => format!("object {at}"),
            Self::Parts(name, part) => format!("{}: {part} {at}", printable(name)),
        }
    }

    pub fn error(&self, at: usize, cause: impl Display) -> Error {
        match self {
            Self::Text(source) => source.error(at, cause),
            _ => Error::input(format!("{}: {cause}", self.place(at))),
        }
    }
}
