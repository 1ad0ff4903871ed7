//! The one error type.

use std::fmt;
use std::path::PathBuf;

use super::text::escape_controls;

/// Why something could not be done. The message is complete, and fit to show to a user.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A scene or an option is unusable, and no line of a text is to blame.
    #[error("{0}")]
    Input(String),
    /// A text has an error at a known line and column.
    #[error("{position}: {message}")]
    #[non_exhaustive]
    InFile {
        /// Where the error is.
        position: FilePosition,
        /// The cause, and below it an excerpt of the line.
        message: String,
    },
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
    /// Whether the caller's input is at fault, as it is for [`Input`](Self::Input) and [`InFile`](Self::InFile).
    pub fn is_input(&self) -> bool {
        matches!(self, Self::Input(_) | Self::InFile { .. })
    }

    /// The file, line and column of an error in a text. None for any other error, such as a file that
    /// cannot be opened.
    pub fn position(&self) -> Option<FilePosition> {
        if let Self::InFile { position, .. } = self { Some(position.clone()) } else { None }
    }

    /// The message without its excerpt, to be part of a warning.
    pub(crate) fn first_line(&self) -> String {
        self.to_string().lines().next().unwrap_or_default().into()
    }
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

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
