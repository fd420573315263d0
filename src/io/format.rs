//! The formats of graph files, and their names.

use std::fmt;
use std::path::Path;

/// The format of a graph file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// METIS's own: a header, then a line with the neighbours of each vertex.
    Metis,
    /// Matrix Market's coordinate format. The graph is the pattern of A + Aᵀ without the diagonal.
    MatrixMarket,
    /// Two vertices and perhaps a weight on each line, also as CSV with column titles.
    EdgeList,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[Self::Metis, Self::MatrixMarket, Self::EdgeList];

    /// The format's name, such as `matrix-market`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Metis => "metis",
            Self::MatrixMarket => "matrix-market",
            Self::EdgeList => "edge-list",
        }
    }

    /// The file extensions that stand for the format, without their dots.
    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Metis => &["graph", "mgraph", "metis", "chaco"],
            Self::MatrixMarket => &["mtx"],
            Self::EdgeList => &["edges", "edgelist", "el", "csv", "tsv"],
        }
    }

    /// The format that a path's extension stands for, in any case and before any `.gz` or `.xz`.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        let name = path.as_ref().file_name()?.to_string_lossy().to_lowercase();
        let name = name.strip_suffix(".gz").or(name.strip_suffix(".xz")).unwrap_or(&name);
        let extension = name.rsplit_once('.')?.1;
        Self::ALL.iter().copied().find(|format| format.extensions().contains(&extension))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}
