//! The one error type.

use std::fmt;
use std::ops::Deref;
use std::path::PathBuf;

use super::text::escape_controls;

/// Why something could not be done. The message is complete, and fit to show to a user.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A scene or an option is unusable. For an error in a text, see [`position`](Self::position).
    #[error("{0}")]
    Input(InputError),
    /// There is no suitable adapter, or the device failed.
    #[error("{0}")]
    Device(String),
    /// A result could not be encoded or written.
    #[error("{0}")]
    Output(String),
    /// [`Progress::cancel`](crate::Progress::cancel) stopped the call.
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    /// An error in the caller's input, for which no line of a text is to blame.
    pub fn input(message: impl Into<String>) -> Self {
        Self::Input(InputError { message: message.into(), position: None })
    }

    /// An error in a text. Its message opens with the position.
    pub(crate) fn at(position: FilePosition, cause: String) -> Self {
        Self::Input(InputError { message: format!("{position}: {cause}"), position: Some(position) })
    }

    /// The file, line and column of an error in a text. None for any other error, such as a file that
    /// cannot be opened.
    pub fn position(&self) -> Option<FilePosition> {
        if let Self::Input(error) = self { error.position.clone() } else { None }
    }

    /// The message without its excerpt, to be part of a warning.
    pub(crate) fn first_line(&self) -> String {
        self.to_string().lines().next().unwrap_or_default().into()
    }
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What is wrong with an input, and where. It can be used as the `str` of its message.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct InputError {
    message: String,
    position: Option<FilePosition>,
}

impl Deref for InputError {
    type Target = str;

    fn deref(&self) -> &str {
        &self.message
    }
}

impl<Text: AsRef<str> + ?Sized> PartialEq<Text> for InputError {
    fn eq(&self, text: &Text) -> bool {
        self.message == text.as_ref()
    }
}

/// Where in a file an error is. It prints as `file:line:column`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FilePosition {
    /// The path by which the file was opened, or `<text>` for [`Scene::from_toml`](crate::Scene::from_toml).
    /// Bytes that are not Unicode are replaced by U+FFFD.
    pub file: PathBuf,
    /// Lines count from 1.
    pub line: usize,
    /// Columns count characters from 1.
    pub column: usize,
}

impl fmt::Display for FilePosition {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}:{}", escape_controls(&self.file.to_string_lossy()), self.line, self.column)
    }
}
