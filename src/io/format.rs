//! The formats of graph and mesh files, and their names.

use std::fmt;
use std::path::Path;

/// The format of a graph or mesh file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// METIS's own: a header, then a line with the neighbours of each vertex.
    Metis,
    /// Matrix Market's coordinate format. The graph is the pattern of A + Aᵀ without the diagonal.
    MatrixMarket,
    /// Two vertices and perhaps a weight on each line, also as CSV with column titles.
    EdgeList,
    /// Gmsh's MSH 1, 2 and 4, as text or binary.
    Gmsh,
    /// Any mesh in VTK's legacy format, as text or binary.
    Vtk,
    /// An unstructured grid in VTK's XML format.
    Vtu,
    /// A polygonal or structured dataset in VTK's XML format.
    VtkXml,
}

impl Format {
    /// The formats of graphs. The others hold meshes, and are always known by their first bytes.
    pub const OF_GRAPHS: &[Self] = &[Self::Metis, Self::MatrixMarket, Self::EdgeList];

    /// The format's name, such as `matrix-market`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Metis => "metis",
            Self::MatrixMarket => "matrix-market",
            Self::EdgeList => "edge-list",
            Self::Gmsh => "gmsh",
            Self::Vtk => "vtk",
            Self::Vtu => "vtu",
            Self::VtkXml => "vtk-xml",
        }
    }

    /// The file extensions that stand for the format, without their dots.
    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Metis => &["graph", "mgraph", "metis", "chaco"],
            Self::MatrixMarket => &["mtx"],
            Self::EdgeList => &["edges", "edgelist", "el", "csv", "tsv"],
            Self::Gmsh => &["msh"],
            Self::Vtk => &["vtk"],
            Self::Vtu => &["vtu"],
            Self::VtkXml => &["vtp", "vts", "vtr", "vti"],
        }
    }

    /// The graph format that a path's extension stands for, in any case and before any `.gz` or `.xz`.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        let name = path.as_ref().file_name()?.to_string_lossy().to_lowercase();
        let name = name.strip_suffix(".gz").or(name.strip_suffix(".xz")).unwrap_or(&name);
        let extension = name.rsplit_once('.')?.1;
        Self::OF_GRAPHS.iter().copied().find(|format| format.extensions().contains(&extension))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}
