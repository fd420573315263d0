//! Flow-based refinement: the boundary between two blocks is replaced by a balanced minimum cut
//! through a band around it. After Sanders and Schulz, "Engineering Multilevel Graph Partitioning
//! Algorithms". Pairs that share no block are independent, so they run side by side.

mod band;
mod network;

use crate::graph::Csr;
use crate::runtime::primitives::Shared;
use crate::runtime::{Buffer, List, parallel};
use crate::state::{PartitionState, QuotientGraph};
use band::Band;

/// How hard flow refinement tries on one level.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The most rounds over the pairs; each takes only those with a block that has just changed.
    pub rounds: u32,
    /// The band reaches this many edges into each block.
    pub depth: u32,
}

/// Lowers the cut without overloading or underloading a block.
pub fn refine(graph: &Csr, state: &mut PartitionState, effort: &Effort) {
    if effort.rounds == 0 {
        return;
    }
    let k = state.block_weights.k();
    let mut places = Buffer::<u32>::zeroed(graph.n());
    let mut active = List::filled(k, true);
    for _ in 0..effort.rounds {
        let quotient = state.quotient_graph(graph);
        let mut waiting: List<[u32; 2]> = (0..k as u32)
            .flat_map(|block| {
                quotient.of(block as usize).iter().map(move |contact| [block, contact.other])
            })
            .filter(|&[one, another]| {
                one < another && (active[one as usize] || active[another as usize])
            })
            .collect();
        active.fill(false);
        while !waiting.is_empty() {
            let (mut busy, mut matching) = (List::filled(k, false), List::new());
            waiting.retain(|&blocks| {
                let pair = blocks.map(|block| block as usize);
                let blocked = busy[pair[0]] || busy[pair[1]];
                if !blocked {
                    pair.iter().for_each(|&block| busy[block] = true);
                    matching.push(blocks);
                }
                blocked
            });
            let places = Shared::new(&mut places);
            let moves = parallel::map(matching.iter(), |&pair| {
                let seeds = boundary_between(&quotient, pair);
                let seeds = seeds.iter().map(|&vertex| vertex as usize);
                Band::grow(graph, state.view(), pair, seeds, effort.depth, places).best_moves()
            });
            for (pair, moves) in matching.iter().zip(&moves) {
                if !moves.is_empty() && state.move_all(graph, moves) {
                    pair.iter().for_each(|&block| active[block as usize] = true);
                }
            }
        }
    }
}

/// The vertices on both sides of the boundary between two blocks, in ascending order.
fn boundary_between(quotient: &QuotientGraph, pair: [u32; 2]) -> List<u32> {
    let mut vertices = List::new();
    for [own, other] in [pair, [pair[1], pair[0]]].map(|pair| pair.map(|block| block as usize)) {
        if let Some(contact) = quotient.between(own, other) {
            vertices.extend(quotient.vertices(own, contact));
        }
    }
    vertices.sort_unstable();
    vertices
}
