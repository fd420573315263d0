//! Why a file could not be read or written.

use std::{fmt, io};

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system could not read the file.
    Read(io::ErrorKind),
    /// The operating system could not write the file.
    Write(io::ErrorKind),
    /// The file is damaged, breaks the rules of its format, or has numbers that are too large.
    Malformed,
    /// No format was named and the file is no valid METIS graph, but it could be an edge list.
    AmbiguousFormat,
    /// A vertex of an edge list is no number, or too large a one. It could be read as a name.
    BadVertex,
    /// A weight in an edge list is no whole number that fits. The weights could be ignored.
    BadWeight,
    /// An edge list has more columns than two vertices and a weight, and no titles that choose.
    SurplusColumn,
    /// A mesh was asked for, and the file is a valid graph.
    GraphForMesh,
    /// A graph was asked for, and the file is a valid METIS mesh.
    MeshForGraph,
    /// The file is an archive, is compressed with something other than gzip or xz, or is a kind
    /// of mesh file that is not read.
    Unsupported,
    /// A compressed file or a structured grid expands past [`Reader::with_max_size`](super::Reader::with_max_size).
    ExpansionLimit,
    /// An argument is invalid, such as a graph to write whose arrays do not fit together.
    InvalidArgument,
}

/// Why a file could not be read or written. It prints as `mesh.graph: line 7: ...`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    file: Option<String>,
    line: Option<usize>,
    cause: String,
}

impl Error {
    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The file's path as it is printed, or `stdin`. Bytes in memory and streams have no name.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// The message without the file and the line.
    pub fn cause(&self) -> &str {
        &self.cause
    }

    pub(super) fn new(kind: ErrorKind, cause: impl fmt::Display) -> Self {
        Self { kind, file: None, line: None, cause: cause.to_string() }
    }

    pub(super) fn reading(error: io::Error) -> Self {
        Self::new(ErrorKind::Read(error.kind()), error)
    }

    pub(super) fn writing(error: io::Error) -> Self {
        Self::new(ErrorKind::Write(error.kind()), error)
    }

    pub(super) fn in_file(self, file: Option<String>) -> Self {
        Self { file, ..self }
    }

    pub(super) fn on_line(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (self.kind, &self.file) {
            (ErrorKind::Write(_), Some(file)) => write!(f, "cannot write {file}: ")?,
            (ErrorKind::Write(_), None) => f.write_str("cannot write: ")?,
            (_, Some(file)) => write!(f, "{file}: ")?,
            (_, None) => {}
        }
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        f.write_str(&self.cause)
    }
}

impl std::error::Error for Error {}
