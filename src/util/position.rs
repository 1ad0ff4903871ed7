//! A place in a file, as a message gives it and as a program reads it back.
//!
//! `Error::Input` holds nothing but its message, so the message must say its position beyond doubt:
//!
//! ```text
//! FILE:LINE:COLUMN: cause
//!   | excerpt
//! ```
//!
//! Only a message with a position has an excerpt. No name or word from the input can pass for one,
//! since messages never repeat a line break. A file's name that could be misread is put in quotes.

use std::fmt::{self, Write};
use std::path::PathBuf;

/// What comes before each line of an excerpt.
pub const EXCERPT: &str = "\n  | ";

/// Where in a file a mistake is. It prints as `file:line:column`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FilePosition {
    /// The path by which the file was opened, or `<text>` for [`Scene::from_toml`](crate::Scene::from_toml).
    /// Bytes that are not Unicode are replaced by U+FFFD.
    pub file: PathBuf,
    /// Counts from 1.
    pub line: usize,
    /// Counts characters from 1.
    pub column: usize,
}

impl FilePosition {
    /// The position that `message` opens with, if it has one.
    pub(crate) fn in_message(message: &str) -> Option<Self> {
        let (heading, _) = message.split_once(EXCERPT)?;
        let mut strings = serde_json::Deserializer::from_str(heading).into_iter::<String>();
        let quoted = if heading.starts_with('"') { Some(strings.next()?.ok()?) } else { None };
        let (plain, line, column) = first_position(&heading[strings.byte_offset()..])?;
        Some(Self { file: quoted.as_deref().unwrap_or(plain).into(), line, column })
    }
}

/// What precedes the first `:LINE:COLUMN: ` in `text`, and those two numbers.
fn first_position(text: &str) -> Option<(&str, usize, usize)> {
    text.match_indices(": ").find_map(|(end, _)| {
        let (rest, column) = text[..end].rsplit_once(':')?;
        let (before, line) = rest.rsplit_once(':')?;
        Some((before, line.parse().ok()?, column.parse().ok()?))
    })
}

impl fmt::Display for FilePosition {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.file.to_string_lossy();
        if name.starts_with('"') || name.contains(char::is_control) || first_position(&name).is_some() {
            // This is a JSON string, but one with no control character left to reach a terminal.
            formatter.write_char('"')?;
            for letter in name.chars() {
                match letter {
                    '"' | '\\' => write!(formatter, "\\{letter}")?,
                    _ if letter.is_control() => write!(formatter, "\\u{:04x}", u32::from(letter))?,
                    _ => formatter.write_char(letter)?,
                }
            }
            formatter.write_char('"')?;
        } else {
            formatter.write_str(&name)?;
        }
        write!(formatter, ":{}:{}", self.line, self.column)
    }
}
