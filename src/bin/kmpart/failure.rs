//! Why the program stops early.

/// A line for stderr, and an exit status.
#[derive(Debug)]
pub struct Failure {
    pub message: String,
    pub status: u8,
}

impl Failure {
    /// A failure with the status 1.
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), status: 1 }
    }
}

impl From<kmpart::Error> for Failure {
    fn from(error: kmpart::Error) -> Self {
        Self::new(error.to_string())
    }
}
