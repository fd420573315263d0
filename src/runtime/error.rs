//! Why a call failed.

use std::fmt;

/// Why a call failed. Its outputs are untouched.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// An argument is invalid; the message names it, with the index and the value.
    Input(String),
    /// Memory ran out.
    OutOfMemory,
    /// The progress callback asked to stop.
    Cancelled,
    /// A bug in kmpart, with the panic's message.
    Internal(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Input(message) => f.write_str(message),
            Self::OutOfMemory => f.write_str("out of memory"),
            Self::Cancelled => f.write_str("cancelled by the progress callback"),
            Self::Internal(message) => write!(f, "internal error: {message}"),
        }
    }
}

impl std::error::Error for Error {}

/// The error for an invalid argument.
pub fn refuse<T>(message: String) -> Result<T, Error> {
    Err(Error::Input(message))
}
