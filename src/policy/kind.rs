//! Telling the kinds of graph apart.

use crate::coarsen;
use crate::graph::{Csr, Degrees};
use crate::runtime::parallel;

/// A graph that keeps a third of its edges at a tenth of its vertices is not a mesh.
const TELLING_VERTEX_SHARE: f64 = 0.1;
const MOST_MESH_EDGE_SHARE: f64 = 0.33;
/// A true lattice is still one with so many times fewer vertices, if so many are left.
const TELLING_SHRINKAGE: usize = 20;
const SMALLEST_TELLING_LATTICE: usize = 1000;

/// The kinds of graph that need different methods.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    /// Even degrees and a geometry: meshes, roads, most matrices.
    Mesh,
    /// A mesh whose cells line up in rows, as hexahedra do, with all edges alike.
    Lattice,
    /// Hubs, or no geometry: social networks, circuits, the web.
    Irregular,
}

/// The size of a graph or of one of its levels, on all ranks together.
#[derive(Clone, Copy)]
pub struct Size {
    pub vertices: usize,
    /// The edge ends.
    pub arcs: usize,
}

impl Size {
    /// The size of a graph that one process holds.
    pub fn of(graph: &Csr) -> Self {
        Self { vertices: graph.n(), arcs: graph.arcs() }
    }
}

impl Kind {
    /// The kind of a graph that one process holds.
    pub fn of(graph: &Csr) -> Self {
        Self::new(Degrees::of(graph), || suits_cubes(graph))
    }

    /// The kind of a graph with these `degrees`.
    pub fn new(degrees: Degrees, suits_cubes: impl FnOnce() -> bool) -> Self {
        if degrees.are_skewed() {
            Self::Irregular
        } else if suits_cubes() {
            Self::Lattice
        } else {
            Self::Mesh
        }
    }

    /// The kind after a look at a coarse `level` of the `input`. If edges vanish far more slowly
    /// than vertices, the graph has no geometry, however even its degrees. A lattice whose cubes do
    /// not line up is an ordinary mesh.
    pub fn revised(self, input: Size, level: Size, is_lattice: impl FnOnce() -> bool) -> Self {
        let stays_dense = level.vertices as f64 <= TELLING_VERTEX_SHARE * input.vertices as f64
            && level.arcs as f64 > MOST_MESH_EDGE_SHARE * input.arcs as f64;
        let telling = (input.vertices / TELLING_SHRINKAGE).max(SMALLEST_TELLING_LATTICE);
        if stays_dense {
            Self::Irregular
        } else if self == Self::Lattice && level.vertices >= telling && !is_lattice() {
            Self::Mesh
        } else {
            self
        }
    }
}

/// Whether `graph` is a lattice in which no weight speaks against cubes.
pub fn suits_cubes(graph: &Csr) -> bool {
    let has_even_edges =
        || graph.edge_weights.is_none_or(|all| !parallel::any(all, |&weight| weight != all[0]));
    graph.ncon == 1 && coarsen::is_lattice(graph) && has_even_edges()
}
