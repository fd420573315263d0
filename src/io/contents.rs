//! What the readers return: graphs and meshes that own their arrays.

use super::format::Format;
use super::repair::Repair;
use crate::graph::Graph;
use crate::mesh::Mesh;
use crate::runtime::Idx;

/// A graph from a file: symmetric, without self loops, and counted from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GraphFile {
    /// The format that the file was read in.
    pub format: Format,
    /// Where each vertex's neighbours start in `adjncy`, and where the last one's end.
    pub xadj: Vec<Idx>,
    /// The neighbours of all vertices.
    pub adjncy: Vec<Idx>,
    /// A weight for each entry of `adjncy`; all 1 if absent.
    pub adjwgt: Option<Vec<Idx>>,
    /// The number of weights of each vertex, at least 1.
    pub ncon: usize,
    /// `ncon` weights for each vertex; all 1 if absent.
    pub vwgt: Option<Vec<Idx>>,
    /// What each vertex costs to send, for the volume objective; all 1 if absent.
    pub vsize: Option<Vec<Idx>>,
    /// What was wrong with the file, and has been mended in these arrays.
    pub repairs: Vec<Repair>,
}

impl GraphFile {
    /// The graph with all its weights, to partition, order or write.
    pub fn graph(&self) -> Graph<'_> {
        Graph {
            xadj: &self.xadj,
            adjncy: &self.adjncy,
            ncon: self.ncon,
            vwgt: self.vwgt.as_deref(),
            adjwgt: self.adjwgt.as_deref(),
            vsize: self.vsize.as_deref(),
        }
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.xadj.len().saturating_sub(1)
    }

    /// The number of edges, each counted once.
    pub fn edge_count(&self) -> usize {
        self.adjncy.len() / 2
    }

    /// The neighbours of a vertex, with the weights of the edges.
    #[inline(always)]
    pub(super) fn edges(&self, vertex: usize) -> impl Iterator<Item = (usize, Idx)> {
        let row = self.xadj[vertex] as usize..self.xadj[vertex + 1] as usize;
        let weights = self.adjwgt.as_ref().map(|weights| &weights[row.clone()]);
        let edge = move |(at, &other)| (other as usize, weights.map_or(1, |weights| weights[at]));
        self.adjncy[row].iter().enumerate().map(edge)
    }
}

/// A mesh from a file, counted from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MeshFile {
    /// Where each element's nodes start in `eind`, and where the last one's end.
    pub eptr: Vec<Idx>,
    /// The nodes of all elements.
    pub eind: Vec<Idx>,
    /// The number of nodes, up to the highest that an element lists.
    pub node_count: usize,
    /// The number of weights of each element, which may be 0.
    pub ncon: usize,
    /// `ncon` weights for each element.
    pub weights: Option<Vec<Idx>>,
}

impl MeshFile {
    /// The mesh without its weights, since they suit the dual graph and not the nodal one. Add
    /// them with [`Mesh::with_weights`].
    pub fn mesh(&self) -> Mesh<'_> {
        Mesh::new(&self.eptr, &self.eind).with_node_count(self.node_count)
    }

    /// The number of elements.
    pub fn element_count(&self) -> usize {
        self.eptr.len().saturating_sub(1)
    }
}
