//! Which blocks touch. Where that is all one asks, it takes a fraction of the memory of the
//! [quotient graph](super::QuotientGraph).

use super::{BoundaryVertex, PartitionState, Scan, View};
use crate::collections::Buckets;
use crate::graph::Csr;
use crate::runtime::List;

/// A task remembers so many of the pairs that it has listed, and does not list those again.
const REMEMBERED_PAIRS: usize = 256;

/// The neighbours of every block.
pub struct Adjacency(Buckets<[u32; 2]>);

#[derive(Default)]
struct Found {
    pairs: List<[u32; 2]>,
    recent: List<[u32; 2]>,
}

impl Adjacency {
    /// The adjacency of the blocks of `state`.
    pub fn new(graph: &Csr, state: &mut PartitionState) -> Self {
        let list = |view: &View, border: BoundaryVertex, found: &mut Found| {
            found.recent.resize(REMEMBERED_PAIRS, [0; 2]);
            let own = border.block as u32;
            for other in graph.neighbours(border.vertex).map(|other| view.blocks[other]) {
                let place = own.wrapping_mul(37).wrapping_add(other) as usize % REMEMBERED_PAIRS;
                if other != own && found.recent[place] != [own, other] {
                    found.recent[place] = [own, other];
                    found.pairs.push([own, other]);
                }
            }
        };
        let found = state.scan(graph, Scan::Boundary, |_| true, list);
        let mut pairs: List<[u32; 2]> = found.into_iter().flat_map(|found| found.pairs).collect();
        let k = state.block_weights.k();
        // Two stable sorts bring equal pairs together.
        for end in [1, 0] {
            pairs = Buckets::new(&pairs, k, |pair| pair[end] as usize).into_all();
        }
        pairs.dedup();
        Self(Buckets::new(&pairs, k, |pair| pair[0] as usize))
    }

    /// The blocks that touch `block`, in ascending order.
    pub fn of(&self, block: usize) -> impl Iterator<Item = u32> {
        self.0.get(block).iter().map(|pair| pair[1])
    }
}
