//! Separators of graphs with dense rows.
//!
//! A dense row draws the clusters around itself, and brings all vertices within a few steps of each
//! other, which blinds both searches. So the rest of the graph is separated, and the dense rows join
//! the separator. FM then releases those whose neighbours lie on one side.

use super::separation::{SEPARATOR, Separation};
use crate::graph::{BlockMembers, Csr, OwnedCsr};
use crate::runtime::{Buffer, List};

/// A graph without its dense rows.
pub struct SparsePart {
    pub graph: OwnedCsr,
    /// The whole graph's number of each vertex.
    vertices: List<u32>,
}

impl SparsePart {
    /// Hides the rows with more entries than `most`; `None` if there is none.
    pub fn new(graph: &Csr, most: usize) -> Option<Self> {
        if (0..graph.n()).all(|vertex| graph.degree(vertex) <= most) {
            return None;
        }
        let is_dense = Buffer::from_fn(graph.n(), |vertex| u32::from(graph.degree(vertex) > most));
        let groups = BlockMembers::new(&is_dense, 2);
        let vertices = groups.members(0).iter().copied().collect();
        Some(Self { graph: groups.subgraph(graph, 0), vertices })
    }

    /// A `separation` of the sparse part as one of the `whole` graph.
    pub fn extend(&self, separation: &Separation, whole: &Csr) -> Separation {
        let mut sides = Buffer::from_fn(whole.n(), |_| SEPARATOR);
        for (&vertex, &side) in self.vertices.iter().zip(separation.sides.iter()) {
            sides[vertex as usize] = side;
        }
        Separation::new(whole, sides)
    }
}
