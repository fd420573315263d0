//! A graph as the caller holds it.

use crate::runtime::Idx;

/// An undirected graph in METIS's compressed sparse row form, borrowed and never written.
///
/// Every edge is listed at both of its ends. Neighbours may be unsorted, repeats add up, and self
/// loops are ignored. If `xadj` starts at 1, vertices count from 1, and so does every result.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Graph<'a> {
    /// Where each vertex's neighbours start in `adjncy`, and where the last one's end.
    pub xadj: &'a [Idx],
    /// The neighbours of all vertices.
    pub adjncy: &'a [Idx],
    /// The number of weights of each vertex, each balanced on its own.
    pub ncon: usize,
    /// `ncon` weights for each vertex; all 1 if absent.
    pub vwgt: Option<&'a [Idx]>,
    /// A weight for each entry of `adjncy`; all 1 if absent.
    pub adjwgt: Option<&'a [Idx]>,
    /// What each vertex costs to send, for the volume objective; all 1 if absent.
    pub vsize: Option<&'a [Idx]>,
}

impl<'a> Graph<'a> {
    /// A graph without weights.
    pub fn new(xadj: &'a [Idx], adjncy: &'a [Idx]) -> Self {
        Self { xadj, adjncy, ncon: 1, vwgt: None, adjwgt: None, vsize: None }
    }

    /// Adds `ncon` weights for each vertex.
    pub fn with_vertex_weights(self, ncon: usize, vwgt: &'a [Idx]) -> Self {
        Self { ncon, vwgt: Some(vwgt), ..self }
    }

    /// Adds edge weights.
    pub fn with_edge_weights(self, adjwgt: &'a [Idx]) -> Self {
        Self { adjwgt: Some(adjwgt), ..self }
    }

    /// Adds the vertex sizes of the volume objective.
    pub fn with_vertex_sizes(self, vsize: &'a [Idx]) -> Self {
        Self { vsize: Some(vsize), ..self }
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.xadj.len().saturating_sub(1)
    }

    /// The number of the first vertex and of the first part: 0 or 1.
    pub fn base(&self) -> Idx {
        Idx::from(self.xadj.first() == Some(&1))
    }

    /// The size of the input, which decides how many threads are worth starting.
    pub(crate) fn work(&self) -> usize {
        self.xadj.len() + self.adjncy.len()
    }
}

/// What to do about an edge that is listed at one end only, or with two different weights.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Asymmetry {
    /// Fail, and name the edge.
    #[default]
    Refuse,
    /// Work on a copy in which both ends list the edge, with the larger of its weights.
    Repair,
}
