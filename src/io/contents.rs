//! What the readers return: graphs and meshes that own their arrays.

use super::doubt::Doubt;
use super::format::Format;
use super::geometry::Geometry;
use super::repair::Repair;
use crate::graph::Graph;
use crate::mesh::Mesh;
use crate::runtime::Idx;
use std::borrow::Cow;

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
    /// What was guessed or left out, and deserves a warning.
    pub doubts: Vec<Doubt>,
    /// The name of each vertex, if an edge list has names instead of numbers.
    pub names: Option<Vec<String>>,
}

impl GraphFile {
    pub(super) fn new(format: Format, xadj: Vec<Idx>, adjncy: Vec<Idx>) -> Self {
        let (repairs, doubts) = (Vec::new(), Vec::new());
        Self {
            format,
            xadj,
            adjncy,
            adjwgt: None,
            ncon: 1,
            vwgt: None,
            vsize: None,
            repairs,
            doubts,
            names: None,
        }
    }

    /// The number of ids below the highest that an edge list skips. They weigh nothing.
    pub fn unused_ids(&self) -> usize {
        let weights = self.vwgt.iter().flatten().filter(|_| self.format == Format::EdgeList);
        weights.filter(|&&weight| weight == 0).count()
    }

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

/// A mesh from a file, counted from 0. Of a mesher's file it has the elements of the highest
/// dimension and all nodes, both in the file's order.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MeshFile {
    /// Where each element's nodes start in `eind`, and where the last one's end.
    pub eptr: Vec<Idx>,
    /// The nodes of all elements.
    pub eind: Vec<Idx>,
    /// The number of nodes; for a METIS mesh, up to the highest that an element lists.
    pub node_count: usize,
    /// The number of weights of each element, which may be 0.
    pub ncon: usize,
    /// `ncon` weights for each element.
    pub weights: Option<Vec<Idx>>,
    /// The shapes and the coordinates, which a METIS mesh lacks.
    pub geometry: Option<Geometry>,
    /// What was guessed or left out, and deserves a warning.
    pub doubts: Vec<Doubt>,
}

impl MeshFile {
    /// The nodes of all elements, with one of those that were joined in place of the others.
    pub fn joined_entries(&self) -> Cow<'_, [Idx]> {
        match self.geometry.as_ref().and_then(Geometry::joined_nodes) {
            Some(joined) => self.eind.iter().map(|&node| joined[node as usize]).collect(),
            None => Cow::Borrowed(&self.eind),
        }
    }

    pub(super) fn new(eptr: Vec<Idx>, eind: Vec<Idx>, node_count: usize) -> Self {
        Self { eptr, eind, node_count, ncon: 0, weights: None, geometry: None, doubts: Vec::new() }
    }

    /// The nodes of each element.
    pub fn elements(&self) -> impl ExactSizeIterator<Item = &[Idx]> {
        self.eptr.windows(2).map(|ends| &self.eind[ends[0] as usize..ends[1] as usize])
    }

    pub(super) fn element(&self, element: usize) -> &[Idx] {
        &self.eind[self.eptr[element] as usize..self.eptr[element + 1] as usize]
    }

    /// The format that the file was read in.
    pub fn format(&self) -> Format {
        self.geometry.as_ref().map_or(Format::Metis, |geometry| geometry.format)
    }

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
