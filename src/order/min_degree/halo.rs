//! A leaf of the dissection with its halo: the neighbours in the separators around it, which are
//! eliminated later. After Pellegrini, Roman and Amestoy, "Hybridizing Nested Dissection and Halo
//! Approximate Minimum Degree for Efficient Sparse Matrix Ordering".

use crate::collections::IndexTable;
use crate::graph::Csr;
use crate::order::plan::HUB_DEGREE;
use crate::runtime::List;

const NOBODY: u32 = u32::MAX;

/// A leaf's edges under local numbers: its own vertices come first, then the halo.
#[derive(Default)]
pub struct Leaf {
    /// The graph's number of each local vertex.
    pub vertices: List<u32>,
    /// Where each own vertex's neighbours start, and where the last one's end.
    pub offsets: List<usize>,
    /// The neighbours, without repeats.
    pub neighbours: List<u32>,
    /// The hubs next to each own vertex, as bits. Hubs share bits where there are many, and a bit
    /// counts as one unknown.
    pub hubs: List<u64>,
    /// The local number of each vertex of the graph that has one.
    local_numbers: IndexTable,
    /// The last vertex that listed each one as a neighbour.
    listed_by: List<u32>,
}

impl Leaf {
    /// Becomes the leaf that consists of `members`.
    pub fn load(&mut self, graph: &Csr, members: &[u32]) {
        // The halo is seldom larger than the leaf, and the table grows if it is.
        self.local_numbers.clear(2 * members.len());
        self.vertices.clear();
        self.listed_by.clear();
        self.neighbours.clear();
        self.offsets.reset(1, 0);
        self.hubs.reset(members.len(), 0);
        for &vertex in members {
            self.local_number(vertex);
        }
        for (own, &vertex) in (0..).zip(members) {
            for other in graph.neighbours(vertex as usize) {
                let is_hub = graph.degree(other) > HUB_DEGREE;
                let other = self.local_number(other as u32);
                if is_hub && other as usize >= members.len() {
                    self.hubs[own as usize] |= 1 << (other % u64::BITS);
                    continue;
                }
                if std::mem::replace(&mut self.listed_by[other as usize], own) != own {
                    self.neighbours.push(other);
                }
            }
            self.offsets.push(self.neighbours.len());
        }
        // A hub next to all adds the same to every degree, and would only blur their ratios.
        let common = self.hubs.iter().fold(u64::MAX, |common, hubs| common & hubs);
        self.hubs.iter_mut().for_each(|hubs| *hubs &= !common);
    }

    /// The number of own vertices.
    pub fn size(&self) -> usize {
        self.offsets.len() - 1
    }

    #[inline(always)]
    fn local_number(&mut self, vertex: u32) -> u32 {
        let (local, is_new) = self.local_numbers.insert(vertex);
        if is_new {
            self.vertices.push(vertex);
            self.listed_by.push(NOBODY);
        }
        local as u32
    }
}
