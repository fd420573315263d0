//! Bulk eviction from overloaded blocks, to any block with room.

use crate::collections::Heap;
use crate::graph::Csr;
use crate::runtime::progress::Pulse;
use crate::runtime::{List, parallel};
use crate::state::{BlockWeights, Connections, PartitionState};

/// With several constraints, so many blocks are tried for a vertex before it stays.
const MOST_TRIED_BLOCKS: usize = 16;
/// An offer without a neighbouring block to go to.
pub const ANYWHERE: u32 = u32::MAX;

/// A hub is not examined again after each neighbour's move, which would be quadratic.
pub const MOST_REVISITED_EDGES: usize = 128;

/// A vertex that could leave its overloaded block.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Offer {
    /// The negated [`relative_gain`].
    pub cost: i64,
    pub vertex: u32,
    /// The block that it prefers, or [`ANYWHERE`].
    pub to: u32,
}

/// Orders moves as the paper does: by gain times weight if they gain, else by gain over weight.
#[inline]
pub fn relative_gain(gain: i64, weight: i64) -> i64 {
    let (gain, weight) = (gain as f32, weight.max(1) as f32);
    // The bits of a positive float order as its value does.
    if gain >= 0.0 {
        (gain * weight).to_bits().into()
    } else {
        -i64::from((-gain / weight).to_bits())
    }
}

/// Moves vertices out of overloaded blocks, wherever they fit or at least weigh less heavily.
pub fn evict_anywhere(graph: &Csr, state: &mut PartitionState) {
    evict_while(graph, state, 1.0);
}

/// The same, for as long as each pass leaves less than the share `most_left` of the overload.
pub fn evict_while(graph: &Csr, state: &mut PartitionState, most_left: f64) {
    let mut before = f64::MAX;
    for _ in 0..4 * graph.ncon {
        let overload = state.block_weights.overload();
        if overload == 0.0 || overload >= most_left * before {
            return;
        }
        before = overload;
        evict_cheapest(graph, state, usize::MAX);
    }
}

/// One pass of that, for at most so many of the cheapest `vertices`.
pub fn evict_cheapest(graph: &Csr, state: &mut PartitionState, vertices: usize) {
    let (blocks, block_weights) = (state.blocks(), &state.block_weights);
    let pieces = parallel::ranges(graph.n(), parallel::GRAIN / 4);
    let offers = parallel::map_with(pieces, Connections::default, |links, vertices| {
        let burdens = vertices
            .filter(|&vertex| block_weights.is_burden(graph, vertex, blocks[vertex] as usize));
        let offer = |vertex: usize| {
            let links = links.priced(graph, blocks, state.homes(), vertex);
            let open =
                links[1..].iter().filter(|link| block_weights.fits(graph, vertex, link.0 as usize));
            let (to, strength) = *open.max_by_key(|link| link.1).unwrap_or(&(ANYWHERE, 0));
            let cost = -relative_gain(strength - links[0].1, graph.weight(vertex));
            Offer { cost, vertex: vertex as u32, to }
        };
        burdens.map(offer).collect()
    });
    let mut offers = parallel::concat(&offers);
    offers.sort_unstable();
    offers.truncate(vertices);
    for (vertex, _) in accept(graph, state, &offers) {
        state.mark_around(graph, vertex as usize);
    }
}

/// Takes up the `offers`, in order, while their blocks are overloaded. Returns the vertices that
/// moved, with the blocks they left; marking them is the caller's job.
pub fn accept(graph: &Csr, state: &mut PartitionState, offers: &[Offer]) -> List<(u32, u32)> {
    let key = |block_weights: &BlockWeights, block: usize| {
        (block_weights.slack(block) * (1u64 << 38) as f64) as i64
    };
    let block_weights = &state.block_weights;
    let mut roomiest = Heap::default();
    roomiest.admit(block_weights.k());
    (0..block_weights.k()).for_each(|block| roomiest.set(block, key(block_weights, block)));
    let (mut moved, mut cursor) = (List::new(), 0);
    let mut pulse = Pulse::default();
    for offer in offers {
        pulse.beat();
        let block_weights = &state.block_weights;
        let (vertex, from) =
            (offer.vertex as usize, state.blocks()[offer.vertex as usize] as usize);
        if !block_weights.is_burden(graph, vertex, from) {
            continue;
        }
        let preferred = (offer.to != ANYWHERE).then_some(offer.to as usize);
        let others = if graph.ncon > 1 { MOST_TRIED_BLOCKS.min(block_weights.k()) } else { 0 };
        let candidates = || {
            let others = (cursor..cursor + others).map(|block| block % block_weights.k());
            preferred.into_iter().chain(roomiest.peek().map(|top| top.0)).chain(others)
        };
        let relief = |&to: &usize| {
            if to == from { 0.0 } else { block_weights.relief(graph, vertex, from, to) }
        };
        let least_bad = || {
            candidates()
                .max_by(|a, b| relief(a).total_cmp(&relief(b)))
                .filter(|to| relief(to) > 0.0)
        };
        let Some(to) =
            candidates().find(|&to| block_weights.fits(graph, vertex, to)).or_else(least_bad)
        else {
            cursor += others;
            continue;
        };
        if !state.allows(graph, vertex, to) {
            continue;
        }
        state.move_unmarked(graph, vertex, to);
        let block_weights = &state.block_weights;
        [from, to].into_iter().for_each(|block| roomiest.set(block, key(block_weights, block)));
        moved.push((offer.vertex, from as u32));
    }
    moved
}
