//! Which vertices an overloaded block gives up after a step.

use super::gains::Gains;
use crate::balance::{ANYWHERE, Offer, relative_gain};
use crate::collections::Buckets;
use crate::graph::Csr;
use crate::runtime::{List, parallel};
use crate::state::{Connections, PartitionState};

/// Offers are not sorted, but put into this many classes of cost.
const CLASSES: usize = 128;
/// A cost is the bits of a float; without the lowest, four classes make a doubling.
const IGNORED_BITS: u32 = 21;
/// A vertex whose best block is full looks for its second best if it has fewer edges than this.
const SECOND_CHOICE_DEGREE: usize = 64;

/// Enough of the cheapest vertices of each overloaded block to relieve it, cheapest first.
pub fn cheapest(graph: &Csr, state: &PartitionState, gains: &Gains) -> List<Offer> {
    let block_weights = &state.block_weights;
    let offers = by_class(graph, state, gains);
    let mut excess: List<i64> = block_weights
        .load
        .iter()
        .zip(&block_weights.limit)
        .map(|(load, limit)| load - limit)
        .collect();
    let mut overloaded =
        (0..block_weights.k()).filter(|&block| block_weights.is_overloaded(block)).count();
    let mut chosen = List::new();
    for offer in (0..CLASSES).flat_map(|class| offers.iter().flat_map(move |own| own.get(class))) {
        let vertex = offer.vertex as usize;
        let excess = &mut excess[state.blocks()[vertex] as usize * block_weights.ncon..]
            [..block_weights.ncon];
        if !(0..block_weights.ncon).any(|at| excess[at] > 0 && graph.weight_in(vertex, at) > 0) {
            continue;
        }
        chosen.push(*offer);
        (0..block_weights.ncon).for_each(|at| excess[at] -= graph.weight_in(vertex, at));
        overloaded -= usize::from(excess.iter().all(|&excess| excess <= 0));
        if overloaded == 0 {
            break;
        }
    }
    parallel::for_each_with(
        chosen.chunks_mut(parallel::GRAIN / 64),
        Connections::default,
        |links, offers| {
            for offer in offers.iter_mut().filter(|offer| offer.to != ANYWHERE) {
                let vertex = offer.vertex as usize;
                let fits = |to: usize| block_weights.fits(graph, vertex, to);
                if !fits(offer.to as usize) && graph.degree(vertex) < SECOND_CHOICE_DEGREE {
                    let second =
                        links.best_priced_move(graph, state.blocks(), state.homes(), vertex, fits);
                    offer.to = second.map_or(ANYWHERE, |second| second.0 as u32);
                }
            }
        },
    );
    chosen
}

/// For each task, the offers of all its vertices in overloaded blocks.
fn by_class(graph: &Csr, state: &PartitionState, gains: &Gains) -> List<Buckets<Offer>> {
    let (blocks, block_weights) = (state.blocks(), &state.block_weights);
    let typical_weight = (graph.total_weight / graph.n() as i64).max(1);
    let first_class = (-relative_gain(-1, typical_weight) >> IGNORED_BITS) - CLASSES as i64 / 3;
    let class = |offer: &Offer| {
        ((offer.cost >> IGNORED_BITS) - first_class).clamp(0, CLASSES as i64 - 1) as usize
    };
    parallel::map_with(
        parallel::ranges(graph.n(), parallel::GRAIN / 4),
        List::new,
        |offers, vertices| {
            offers.clear();
            for vertex in vertices
                .filter(|&vertex| block_weights.is_burden(graph, vertex, blocks[vertex] as usize))
                .filter(|&vertex| !state.homes().is_fixed(vertex))
            {
                let choice = gains.of(vertex);
                let open =
                    choice.to != ANYWHERE && block_weights.fits(graph, vertex, choice.to as usize);
                let gain = if open { choice.gain() } else { -i64::from(choice.internal) };
                let cost = -relative_gain(gain, graph.weight(vertex));
                offers.push(Offer { cost, vertex: vertex as u32, to: choice.to });
            }
            Buckets::new(offers, CLASSES, class)
        },
    )
}
