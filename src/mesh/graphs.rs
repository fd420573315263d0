//! The public functions that build a mesh's dual or nodal graph.

use super::incidence::Incidence;
use super::input::{Elements, Mesh};
use super::overlap::AdjacencyRule;
use super::rows::Rows;
use super::{dual, nodal};
use crate::graph::Graph;
use crate::runtime::{Error, Idx, List, threads};
use std::ops::DerefMut;

/// A graph made from a mesh, numbered like it. Each vertex's neighbours ascend.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MeshGraph {
    /// Where each vertex's neighbours start in `adjncy`, and where the last one's end.
    pub xadj: Vec<Idx>,
    /// The neighbours of all vertices.
    pub adjncy: Vec<Idx>,
}

impl MeshGraph {
    /// Borrows the graph, to partition or order it.
    pub fn graph(&self) -> Graph<'_> {
        Graph::new(&self.xadj, &self.adjncy)
    }
}

/// The graph of the elements, built on up to `threads` threads (0: the default).
///
/// Two elements are adjacent when they share at least one node, and at least `ncommon` nodes or
/// all but one of either's. A node that an element repeats counts each time. A graph that cannot
/// fit in [`Idx`] or in memory is [`Error::OutOfMemory`].
///
/// ```
/// use kmpart::{Mesh, dual_graph};
///
/// // A strip of three triangles: the outer two share a node, but no side.
/// let mesh = Mesh::new(&[0, 3, 6, 9], &[0, 1, 2, 1, 2, 3, 2, 3, 4]);
/// assert_eq!(dual_graph(&mesh, 2, 0)?.adjncy, [1, 0, 2, 1]);
/// # Ok::<(), kmpart::Error>(())
/// ```
pub fn dual_graph(mesh: &Mesh, ncommon: usize, threads: usize) -> Result<MeshGraph, Error> {
    let (xadj, adjncy) = graph_arrays(mesh, View::Dual { ncommon }, threads, vector)?;
    Ok(MeshGraph { xadj, adjncy })
}

/// The graph of the nodes, built on up to `threads` threads (0: the default).
///
/// Two nodes are adjacent when an element lists both. A graph that cannot fit in [`Idx`] or in
/// memory is [`Error::OutOfMemory`].
pub fn nodal_graph(mesh: &Mesh, threads: usize) -> Result<MeshGraph, Error> {
    let (xadj, adjncy) = graph_arrays(mesh, View::Nodal, threads, vector)?;
    Ok(MeshGraph { xadj, adjncy })
}

/// Which of a mesh's graphs is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    /// See [`dual_graph`].
    Dual { ncommon: usize },
    /// See [`nodal_graph`].
    Nodal,
}

impl View {
    /// The adjacency lists of this graph.
    pub(super) fn rows(self, mesh: &Elements, incidence: &Incidence) -> Result<Rows, Error> {
        match self {
            Self::Dual { ncommon } => {
                dual::rows(&AdjacencyRule { mesh: *mesh, incidence, ncommon })
            }
            Self::Nodal => nodal::rows(mesh, incidence),
        }
    }
}

/// `xadj` and `adjncy` of a mesh's graph, filled in parallel. `allocate(len)` supplies each array,
/// or `None` if memory ran out; a failure drops what it supplied.
pub fn graph_arrays<A: DerefMut<Target = [Idx]> + Send>(
    mesh: &Mesh,
    view: View,
    threads: usize,
    allocate: impl Fn(usize) -> Option<A> + Send,
) -> Result<(A, A), Error> {
    threads::run(threads, mesh.work(), None, |_| {
        let elements = mesh.check()?;
        // The incidence is gone before the arrays come.
        let rows = view.rows(&elements, &Incidence::new(&elements))?;
        rows.into_arrays(elements.base, allocate)
    })
}

/// `len` zeros, or `None` if memory ran out.
pub fn vector(len: usize) -> Option<Vec<Idx>> {
    threads::contain(|| Ok(List::filled(len, 0).into_vec())).ok()
}
