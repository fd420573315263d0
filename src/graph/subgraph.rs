//! The vertices of each block, and the subgraphs that they induce.

use super::{Csr, OwnedCsr, VertexWeights};
use crate::runtime::primitives::Shared;
use crate::runtime::{Buffer, Idx, List, parallel};

/// The vertices of a graph, grouped by block.
pub struct BlockMembers<'a> {
    blocks: &'a [u32],
    offsets: Buffer<u32>,
    members: Buffer<u32>,
    /// Each vertex's place among the members of its block.
    ranks: Buffer<u32>,
}

impl<'a> BlockMembers<'a> {
    /// Groups the vertices by their entry in `blocks`, which is less than `count`.
    pub fn new(blocks: &'a [u32], count: usize) -> Self {
        // A counting sort, whose result does not depend on the pieces.
        let piece = blocks.len().div_ceil(parallel::width()).max(parallel::GRAIN).max(4 * count);
        let mut cursors = parallel::map(blocks.chunks(piece), |blocks| {
            let mut counts = List::filled(count, 0u32);
            blocks.iter().for_each(|&block| counts[block as usize] += 1);
            counts
        });
        let mut offsets = Buffer::<u32>::zeroed(count + 1);
        for block in 0..count {
            let counts = cursors.iter_mut().map(|cursors| &mut cursors[block]);
            let size = counts.fold(0, |before, count| before + std::mem::replace(count, before));
            offsets[block + 1] = offsets[block] + size;
        }
        let (mut ranks, mut members) =
            (Buffer::resident(blocks.len()), Buffer::resident(blocks.len()));
        let places = Shared::new(&mut members);
        let pieces = ranks.chunks_mut(piece).zip(cursors.iter_mut()).enumerate();
        parallel::for_each(pieces, |(index, (ranks, cursors))| {
            for (vertex, rank) in (index * piece..).zip(ranks) {
                let block = blocks[vertex] as usize;
                *rank = cursors[block];
                cursors[block] += 1;
                places.set((offsets[block] + *rank) as usize, vertex as u32);
            }
        });
        Self { blocks, offsets, members, ranks }
    }

    /// The vertices of a block, in ascending order.
    pub fn members(&self, block: usize) -> &[u32] {
        &self.members[self.offsets[block] as usize..self.offsets[block + 1] as usize]
    }

    /// The place of `vertex` among the members of its block.
    pub fn rank(&self, vertex: usize) -> u32 {
        self.ranks[vertex]
    }

    /// The subgraph that a block induces; its vertex `i` is `members(block)[i]`.
    pub fn subgraph(&self, graph: &Csr, block: usize) -> OwnedCsr {
        let (blocks, ranks) = (self.blocks, &*self.ranks);
        induced(graph, self.members(block), |vertex| {
            (ranks[vertex], blocks[vertex] as usize == block)
        })
    }

    /// The members of two blocks, one block after the other, and the subgraph that they induce.
    pub fn union(&self, graph: &Csr, pair: [u32; 2]) -> (List<u32>, OwnedCsr) {
        let [first, second] = pair.map(|block| self.members(block as usize));
        let members: List<u32> = first.iter().chain(second).copied().collect();
        let subgraph = induced(graph, &members, |vertex| {
            let before = if self.blocks[vertex] == pair[1] { first.len() as u32 } else { 0 };
            (before + self.ranks[vertex], pair.contains(&self.blocks[vertex]))
        });
        (members, subgraph)
    }
}

/// The subgraph of `members`. `place` gives a vertex's number in it, and whether it is in it.
fn induced(graph: &Csr, members: &[u32], place: impl Fn(usize) -> (u32, bool)) -> OwnedCsr {
    let most: usize = members.iter().map(|&vertex| graph.degree(vertex as usize)).sum();
    let mut starts = Buffer::<Idx>::zeroed(members.len());
    let mut ends = Buffer::<Idx>::zeroed(members.len());
    let mut targets = Buffer::<Idx>::roomy(most, most / 2);
    let mut edge_weights = graph.edge_weights.map(|_| Buffer::<Idx>::roomy(most, most / 2));
    let mut arcs = 0;
    for (at, &vertex) in members.iter().enumerate() {
        starts[at] = arcs as Idx;
        // Every edge is written, and only those that stay inside advance: no branch to miss.
        graph.for_edges(vertex as usize, |other, weight| {
            let (number, is_inside) = place(other);
            targets[arcs] = number as Idx;
            if let Some(weights) = &mut edge_weights {
                weights[arcs] = weight as Idx;
            }
            arcs += usize::from(is_inside);
        });
        ends[at] = arcs as Idx;
    }
    targets.truncate(arcs);
    edge_weights.iter_mut().for_each(|weights| weights.truncate(arcs));

    let weights = (!matches!(graph.weights, VertexWeights::Unit))
        .then(|| Buffer::from_fn(members.len(), |at| graph.weight(members[at] as usize)));
    let ncon = graph.ncon;
    let entries = if ncon == 1 { 0 } else { members.len() * ncon };
    OwnedCsr {
        starts,
        ends,
        targets,
        edge_weights,
        total_weight: weights.as_ref().map_or(members.len() as i64, |all| all.iter().sum()),
        weights,
        ncon,
        constraints: Buffer::from_fn(entries, |at| {
            graph.weight_in(members[at / ncon] as usize, at % ncon)
        }),
        edge_weight_bound: graph.edge_weight_bound,
    }
}
