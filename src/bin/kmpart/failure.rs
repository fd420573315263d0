//! Why the program stops early.

use kmpart::io::ErrorKind;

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

/// Adds the flag that may help, which the library does not know of.
impl From<kmpart::io::Error> for Failure {
    fn from(error: kmpart::io::Error) -> Self {
        let advice = match error.kind() {
            ErrorKind::AmbiguousFormat => "; if this is an edge list, pass --format edge-list",
            ErrorKind::ExpansionLimit => "; if that is expected, raise it with --max-size",
            ErrorKind::BadVertex => "; to read the vertices as names, pass --names",
            ErrorKind::BadWeight => "; to ignore the weights, pass --no-weights",
            ErrorKind::SurplusColumn => "; choose the columns to read with --columns",
            ErrorKind::GraphForMesh => "; partition it with `kmpart FILE K`",
            ErrorKind::MeshForGraph => "; use `kmpart mesh` or `kmpart mesh-graph`",
            _ => "",
        };
        Self::new(format!("{error}{advice}"))
    }
}
