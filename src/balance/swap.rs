//! Relieves overloaded blocks by exchanging a vertex for a lighter one, where none fits anywhere
//! as it is. For one constraint.

use crate::collections::Buckets;
use crate::graph::Csr;
use crate::runtime::progress::Pulse;
use crate::runtime::{Buffer, List};
use crate::state::PartitionState;

/// Rounds, in each of which the vertices on offer are chosen anew.
const MOST_ROUNDS: u32 = 24;
/// The exchanges of one block in a round.
const SWAPS_PER_BLOCK: u32 = 4;
/// The different weights that a block offers; more find closer fits.
const WEIGHTS_PER_BLOCK: usize = 256;
/// An offer of room alone.
const NOTHING: u32 = u32::MAX;

/// A vertex that its block would exchange.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Offer {
    weight: i64,
    block: u32,
    vertex: u32,
}

/// Exchanges vertices for as long as that lowers the overload. No block becomes overloaded.
pub fn swap(graph: &Csr, state: &mut PartitionState) {
    if state.block_weights.is_balanced() {
        return;
    }
    let blocks = state.blocks();
    let attachment = Buffer::from_fn(graph.n(), |vertex| {
        let mut internal = 0;
        graph.for_edges(vertex, |other, weight| {
            internal += weight * i64::from(blocks[other] == blocks[vertex]);
        });
        internal
    });
    let mut order: List<u32> = (0..graph.n() as u32).collect();
    order.retain(|&vertex| !state.homes().is_fixed(vertex as usize));
    order.sort_unstable_by_key(|&at| (graph.weight(at as usize), attachment[at as usize], at));
    for _ in 0..MOST_ROUNDS {
        if state.block_weights.is_balanced() || !round(graph, state, &order) {
            return;
        }
    }
}

/// Returns whether anything moved. `order` lists the vertices by weight, the loosest first.
fn round(graph: &Csr, state: &mut PartitionState, order: &[u32]) -> bool {
    let k = state.block_weights.k();
    let members = Buckets::new(order, k, |&vertex| state.blocks()[vertex as usize] as usize);
    let offers_of = |block: usize| {
        let weight = |vertex: u32| graph.weight(vertex as usize);
        let alike = || members.get(block).chunk_by(move |&a, &b| weight(a) == weight(b));
        let stride = alike().count().div_ceil(WEIGHTS_PER_BLOCK).max(1);
        let vertices = alike().step_by(stride).map(|alike| alike[0]);
        vertices.map(move |vertex| Offer { weight: weight(vertex), block: block as u32, vertex })
    };
    let mut offers = List::new();
    for block in
        (0..k).filter(|&block| state.block_weights.load[block] < state.block_weights.limit[block])
    {
        offers.push(Offer { weight: 0, block: block as u32, vertex: NOTHING });
        offers.extend(offers_of(block).filter(|offer| offer.weight > 0));
    }
    offers.sort_unstable();
    let mut market = Market::new(offers, state);
    let mut crowded: List<usize> =
        (0..k).filter(|&block| state.block_weights.is_overloaded(block)).collect();
    crowded.sort_unstable_by_key(|&block| {
        (state.block_weights.limit[block] - state.block_weights.load[block], block)
    });
    let mut moved = false;
    let mut pulse = Pulse::default();
    for &block in &crowded {
        pulse.beat();
        let own: List<Offer> = offers_of(block).collect();
        for _ in 0..SWAPS_PER_BLOCK {
            let (load, limit) = (state.block_weights.load[block], state.block_weights.limit[block]);
            let deals = own.iter().filter(|own| state.blocks()[own.vertex as usize] == own.block);
            let deals = deals.filter_map(|own| {
                let theirs = market.lightest_for(own.weight, state)?;
                let relief = own.weight - theirs.weight;
                (relief > 0 && relief < load).then_some((relief, *own, theirs))
            });
            // The least that suffices, or else the most.
            let best = deals.max_by_key(|deal| (deal.0.min(load - limit), -deal.0));
            let Some((_, own, theirs)) = best.filter(|_| load > limit) else { break };
            state.move_vertex(graph, own.vertex as usize, theirs.block as usize);
            if theirs.vertex != NOTHING {
                state.move_vertex(graph, theirs.vertex as usize, block);
            }
            moved = true;
        }
    }
    moved
}

/// The offers by weight, under a tree of the heaviest vertex that any below could be exchanged for.
/// Those weights only fall during a round, and are corrected when they are met.
struct Market {
    offers: List<Offer>,
    tree: List<i64>,
}

impl Market {
    fn new(offers: List<Offer>, state: &PartitionState) -> Self {
        let leaves = offers.len().next_power_of_two();
        let mut tree = List::filled(2 * leaves, -1);
        (leaves..).zip(&offers).for_each(|(at, offer)| tree[at] = capacity(offer, state));
        (1..leaves).rev().for_each(|at| tree[at] = tree[2 * at].max(tree[2 * at + 1]));
        Self { offers, tree }
    }

    /// The lightest offer whose block could take `weight` in its place.
    fn lightest_for(&mut self, weight: i64, state: &PartitionState) -> Option<Offer> {
        let (tree, leaves) = (&mut *self.tree, self.offers.len().next_power_of_two());
        while tree[1] >= weight {
            let mut at = 1;
            while at < leaves {
                at = 2 * at + usize::from(tree[2 * at] < weight);
            }
            let offer = self.offers[at - leaves];
            let capacity = capacity(&offer, state);
            if capacity >= weight {
                return Some(offer);
            }
            tree[at] = capacity;
            while at > 1 {
                at /= 2;
                tree[at] = tree[2 * at].max(tree[2 * at + 1]);
            }
        }
        None
    }
}

/// The heaviest vertex that could take the place of `offer`.
fn capacity(offer: &Offer, state: &PartitionState) -> i64 {
    let block = offer.block as usize;
    let is_gone = offer.vertex != NOTHING && state.blocks()[offer.vertex as usize] != offer.block;
    if is_gone {
        -1
    } else {
        offer.weight + state.block_weights.limit[block] - state.block_weights.load[block]
    }
}
