//! Which blocks touch. Where that is all one asks, it takes a fraction of the memory of the
//! [quotient graph](super::QuotientGraph).
//!
//! The edges of hubs do not count. A hub's block touches many others through them, and would seem a
//! short way between any two, but it can pass nothing on along those edges.

use super::{BoundaryVertex, PartitionState, Scan, View};
use crate::collections::Buckets;
use crate::graph::Csr;
use crate::runtime::List;

/// A task remembers so many of the pairs that it has listed, and does not list those again.
const REMEMBERED_PAIRS: usize = 256;
/// A vertex with more edges is a hub.
const MOST_EDGES: usize = 256;

/// The neighbours of every block.
pub struct Adjacency {
    pairs: Buckets<[u32; 2]>,
    /// Whether each block has a hub on its boundary.
    has_hub: List<bool>,
}

#[derive(Default)]
struct Found {
    pairs: List<[u32; 2]>,
    recent: List<[u32; 2]>,
    hub_blocks: List<u32>,
}

impl Adjacency {
    /// The adjacency of the blocks of `state`.
    pub fn new(graph: &Csr, state: &mut PartitionState) -> Self {
        let is_hub = |vertex: usize| graph.degree(vertex) > MOST_EDGES;
        let list = |view: &View, border: BoundaryVertex, found: &mut Found| {
            found.recent.resize(REMEMBERED_PAIRS, [0; 2]);
            let own = border.block as u32;
            if is_hub(border.vertex) {
                return found.hub_blocks.push(own);
            }
            for neighbour in graph.neighbours(border.vertex) {
                let other = view.blocks[neighbour];
                let place = own.wrapping_mul(37).wrapping_add(other) as usize % REMEMBERED_PAIRS;
                if other != own && found.recent[place] != [own, other] && !is_hub(neighbour) {
                    found.recent[place] = [own, other];
                    found.pairs.push([own, other]);
                }
            }
        };
        let found = state.scan(graph, Scan::Boundary, |_| true, list);
        let k = state.block_weights.k();
        let mut has_hub = List::filled(k, false);
        found
            .iter()
            .flat_map(|found| &found.hub_blocks)
            .for_each(|&at| has_hub[at as usize] = true);
        let mut pairs: List<[u32; 2]> = found.into_iter().flat_map(|found| found.pairs).collect();
        // Two stable sorts bring equal pairs together.
        for end in [1, 0] {
            pairs = Buckets::new(&pairs, k, |pair| pair[end] as usize).into_all();
        }
        pairs.dedup();
        Self { pairs: Buckets::new(&pairs, k, |pair| pair[0] as usize), has_hub }
    }

    /// The blocks that touch `block`, in ascending order.
    pub fn of(&self, block: usize) -> impl Iterator<Item = u32> {
        self.pairs.get(block).iter().map(|pair| pair[1])
    }

    /// Whether a vertex of one block that touches the other may well do so only at a hub.
    #[inline]
    pub fn meet_only_at_hub(&self, from: usize, to: usize) -> bool {
        self.has_hub[to] && self.pairs.get(to).binary_search(&[to as u32, from as u32]).is_err()
    }
}
