//! A distributed graph as the caller holds it.

use crate::graph::Graph;
use crate::runtime::Idx;

/// One rank's rows of an undirected graph in ParMETIS's form, borrowed and never written.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct DistributedGraph<'a> {
    /// The first vertex of each rank, and the end of the last rank's; the same on all ranks. If it
    /// starts at 1, then offsets, vertices and parts count from 1.
    pub vtxdist: &'a [Idx],
    /// This rank's vertices, whose neighbours have their numbers in the whole graph. An array of
    /// weights that one rank has, every rank must have unless it would be empty. A rank without
    /// vertices needs no arrays at all.
    pub rows: Graph<'a>,
}

impl<'a> DistributedGraph<'a> {
    /// The graph of which this rank holds `rows`.
    pub fn new(vtxdist: &'a [Idx], rows: Graph<'a>) -> Self {
        Self { vtxdist, rows }
    }

    /// The number of the first vertex and of the first part: 0 or 1.
    pub fn base(&self) -> Idx {
        Idx::from(self.vtxdist.first() == Some(&1))
    }
}
