//! The one error type.

/// Why something could not be done. The message is complete, and fit to show to a user.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A scene or an option is unusable. For a file, the message gives its name, line and column.
    #[error("{0}")]
    Input(String),
    /// There is no suitable adapter, or the device failed.
    #[error("{0}")]
    Device(String),
    /// A result could not be encoded or written.
    #[error("{0}")]
    Output(String),
}

pub type Result<T, E = Error> = std::result::Result<T, E>;
