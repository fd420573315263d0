//! Finding the strays of blocks that span ranks, and joining them to their neighbours.
//!
//! Each rank finds the components of its shard, and tells each block's owner which of them touch
//! those of other ranks. The owner unites them, and knows which is the heaviest.

use crate::collections::{Buckets, SparseMap, union_find};
use crate::distributed::comm::Comm;
use crate::distributed::graph::Distribution;
use crate::distributed::levels::Level;
use crate::distributed::state::{State, ask_owners};
use crate::graph::components::{Components, LabelledComponents};
use crate::runtime::{Buffer, List};

/// Added to the weight of a piece with a fixed vertex, which makes it outweigh any without.
const FIXED: i64 = 1 << 61;

/// The pieces of the blocks on this rank, and which of them belong to a stray.
pub struct Strays {
    pieces: LabelledComponents,
    /// For each piece, the weight of the stray that it belongs to, with [`FIXED`]; 0 in none.
    weights: List<i64>,
    /// The strays on all ranks.
    pub count: usize,
}

impl Strays {
    /// Those of the partition `blocks`, whose blocks have these `owners`.
    fn of_blocks(comm: &Comm, level: &Level, blocks: &[u32], owners: &Distribution) -> Self {
        let (shard, graph, own) = (&level.shard, level.shard.view(), level.shard.own());
        let mut pieces = Components::new(&graph, blocks).number(&graph);
        (own..graph.n()).for_each(|ghost| {
            let piece = pieces.of(ghost);
            pieces.weights[piece] -= shard.ghost_weight();
        });
        for vertex in (0..own).filter(|&vertex| level.homes.is_fixed(vertex)) {
            let piece = pieces.of(vertex);
            pieces.weights[piece] |= FIXED;
        }
        // A piece is named after its first vertex. Those of ghosts alone come last.
        let name = |piece: usize| shard.global_id(pieces.firsts[piece] as usize) as i64;
        let block_of = |piece: usize| i64::from(blocks[pieces.firsts[piece] as usize]);
        let own_pieces = pieces.firsts.partition_point(|&first| (first as usize) < own);
        // A fact is a block, a piece, and either its weight or the complement of a piece next to it.
        let mut facts: List<[i64; 3]> =
            (0..own_pieces).map(|at| [block_of(at), name(at), pieces.weights[at]]).collect();
        for (ghost, theirs) in (own..).zip(shard.halo.fetch(comm, |vertex| name(pieces.of(vertex))))
        {
            let piece = pieces.of(ghost);
            facts.extend((piece < own_pieces).then(|| [block_of(piece), name(piece), !theirs]));
        }
        facts.sort_unstable();
        facts.dedup();
        let mut count = 0;
        let answers = ask_owners(comm, owners, &facts, |facts| count = unite(facts));
        let mut weights = List::filled(pieces.firsts.len(), 0);
        for (fact, answer) in facts.iter().zip(answers).filter(|pair| pair.0[2] >= 0) {
            weights[pieces.of(fact[1] as usize - shard.ids.start)] = answer[2];
        }
        Self { pieces, weights, count: comm.sum([count as i64])[0] as usize }
    }

    /// Those of `state`.
    pub fn of(comm: &Comm, level: &Level, state: &State) -> Self {
        Self::of_blocks(comm, level, state.local.blocks(), &state.ledger.owners)
    }

    /// Moves each piece of a stray of at most `most_weight` to the block whose heaviest component it
    /// is connected to best, whatever the limits. Returns the weight moved on all ranks, at least 1
    /// for each piece.
    pub fn absorb(&self, comm: &Comm, level: &Level, state: &mut State, most_weight: i64) -> i64 {
        let (shard, graph) = (&level.shard, level.shard.view());
        let weight_at = |vertex: usize| self.weights[self.pieces.of(vertex)];
        let astray: List<u8> =
            shard.halo.fetch(comm, |vertex| u8::from(weight_at(vertex) > 0)).collect();
        let is_anchored = |vertex: usize| match vertex.checked_sub(shard.own()) {
            Some(ghost) => astray[ghost] == 0,
            None => weight_at(vertex) == 0,
        };
        let movable = 1..=most_weight.min(FIXED - 1);
        let members: List<usize> =
            (0..shard.own()).filter(|&at| movable.contains(&weight_at(at))).collect();
        let members = Buckets::new(&members, self.weights.len(), |&vertex| self.pieces.of(vertex));
        let (mut space, mut moved) = (SparseMap::default(), 0);
        for piece in members.all().chunk_by(|&a, &b| self.pieces.of(a) == self.pieces.of(b)) {
            let edges: usize = piece.iter().map(|&vertex| graph.degree(vertex)).sum();
            let mut sums = space.start(edges.min(state.spans.len()) + 1);
            for &vertex in piece {
                graph.for_edges(vertex, |other, weight| {
                    if is_anchored(other) {
                        sums.add(state.local.blocks()[other], weight);
                    }
                });
            }
            if let Some(&(to, _)) = sums.finish().iter().max_by_key(|link| link.1) {
                piece
                    .iter()
                    .for_each(|&vertex| state.local.move_vertex(&graph, vertex, to as usize));
                moved += piece.iter().map(|&vertex| graph.weight(vertex)).sum::<i64>().max(1);
            }
        }
        state.synchronise(comm, level);
        comm.sum([moved])[0]
    }
}

/// Whether the graph of all ranks' shards is connected.
pub fn is_connected(comm: &Comm, level: &Level) -> bool {
    let blocks = Buffer::zeroed(level.shard.view().n());
    Strays::of_blocks(comm, level, &blocks, &Distribution::even(comm, 1)).count == 0
}

/// Replaces each piece's weight among the `facts` by that of its stray. Returns how many those are.
fn unite(facts: &mut [[i64; 3]]) -> usize {
    let mut pieces: List<[i64; 3]> = facts.iter().copied().filter(|fact| fact[2] >= 0).collect();
    pieces.sort_unstable();
    let place = |block: i64, name: i64| {
        pieces.partition_point(|piece| piece[..2] < [block, name][..]) as u32
    };
    let mut parents: List<u32> = (0..pieces.len() as u32).collect();
    for &[block, name, other] in facts.iter().filter(|fact| fact[2] < 0) {
        union_find::unite(&mut parents, place(block, name), place(block, !other));
    }
    let roots: List<usize> =
        (0..pieces.len() as u32).map(|at| union_find::find(&mut parents, at) as usize).collect();
    let mut weights = List::filled(pieces.len(), 0);
    for (&root, piece) in roots.iter().zip(&pieces) {
        weights[root] = (weights[root] + piece[2] % FIXED) | (piece[2] & FIXED);
    }
    let components: List<usize> = (0..pieces.len()).filter(|&at| roots[at] == at).collect();
    let mut count = 0;
    for alike in components.chunk_by(|&a, &b| pieces[a][0] == pieces[b][0]) {
        let heaviest = alike.iter().copied().max_by_key(|&root| weights[root]);
        alike.iter().for_each(|&root| {
            weights[root] = if Some(root) == heaviest { 0 } else { weights[root].max(1) }
        });
        count += alike.len() - 1;
    }
    for fact in facts.iter_mut().filter(|fact| fact[2] >= 0) {
        fact[2] = weights[roots[place(fact[0], fact[1]) as usize]];
    }
    count
}
