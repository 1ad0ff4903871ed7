//! The one error type.

use super::position::FilePosition;

/// Why something could not be done. The message is complete, and fit to show to a user.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A scene or an option is unusable. For a mistake in a file, see [`position`](Self::position).
    #[error("{0}")]
    Input(String),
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
    /// The file, line and column of a mistake in a file. None for any other error, such as a file that
    /// cannot be opened.
    pub fn position(&self) -> Option<FilePosition> {
        if let Self::Input(message) = self { FilePosition::in_message(message) } else { None }
    }

    /// The message without its excerpt, to be part of a warning.
    pub(crate) fn first_line(&self) -> String {
        self.to_string().lines().next().unwrap_or_default().into()
    }
}

pub type Result<T, E = Error> = std::result::Result<T, E>;
