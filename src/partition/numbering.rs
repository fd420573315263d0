//! Numbering the parts so that consecutive ones lie together, as consecutive ranks share a machine.
//!
//! Bisection starts them out that way, but every level's refinement bends the borders between the
//! halves a little more. So once all parts exist, their quotient graph is bisected afresh.

use crate::bisect;
use crate::bisect::Bisector;
use crate::coarsen::contract_by;
use crate::graph::{Csr, Groups, VertexWeights};
use crate::runtime::{Buffer, List, parallel, random};
use crate::state::{BlockWeights, PartitionState};

/// With fewer parts the first bisections have hardly been disturbed.
const FEWEST_PARTS: usize = 128;
/// Groups of this many parts keep their order, and so do those below so many bisections.
const SMALLEST_GROUP: usize = 16;
const MOST_DEPTH: u32 = 6;
/// Bisections that compete for the whole; the groups further down share as many.
const COMPETITORS: u64 = 8;
const EFFORT: bisect::Effort = bisect::Effort { coarsest: 40, tries: 4, passes: 4, patience: 60 };

/// Renumbers the blocks of `state`, if they are many and all have the same bounds.
pub fn regroup(graph: &Csr, state: &mut PartitionState, seed: u64) {
    let weights = &state.block_weights;
    let (k, ncon) = (weights.k(), weights.ncon);
    let are_alike = |bounds: &[i64]| bounds.chunks(ncon).all(|own| own == &bounds[..ncon]);
    let has_empty = weights.load.chunks(ncon).any(|loads| loads.iter().all(|&load| load == 0));
    if k < FEWEST_PARTS || !are_alike(&weights.limit) || !are_alike(&weights.floor) || has_empty {
        return;
    }
    let quotient = contract_by(graph, state.blocks(), k);
    let quotient = Csr {
        weights: VertexWeights::Unit,
        total_weight: k as i64,
        ncon: 1,
        constraints: &[],
        ..quotient.view()
    };
    let mut numbers = List::filled(k, 0);
    (0..)
        .zip(order(&quotient, 0, seed))
        .for_each(|(number, block)| numbers[block as usize] = number);
    let blocks = Buffer::from_fn(graph.n(), |vertex| numbers[state.blocks()[vertex] as usize]);
    let mut regrouped = PartitionState::new(graph, blocks, weights.clone());
    regrouped.marks = std::mem::take(&mut state.marks);
    regrouped.regions = std::mem::take(&mut state.regions);
    *state = regrouped;
}

/// The vertices of `group` in their new order.
fn order(group: &Csr, depth: u32, seed: u64) -> List<u32> {
    let n = group.n();
    if n <= SMALLEST_GROUP || depth == MOST_DEPTH {
        return (0..n as u32).collect();
    }
    let mut sizes = BlockWeights::new(2, &[n as i64]);
    sizes.limit.copy_from_slice(&[n.div_ceil(2) as i64, (n / 2) as i64]);
    let present: List<u32> = (0..n).map(|vertex| u32::from(vertex >= n.div_ceil(2))).collect();
    let mut cut = 0;
    for vertex in 0..n.div_ceil(2) {
        group.for_edges(vertex, |other, weight| cut += weight * i64::from(present[other]));
    }
    let fresh = parallel::map_with(
        0..(COMPETITORS >> depth).max(1) as usize,
        Bisector::default,
        |bisector, competitor| {
            bisector.bisect(group, &sizes, &EFFORT, random::hash(seed, competitor as u64))
        },
    );
    let better = fresh.iter().filter(|fresh| fresh.score.overload == 0.0 && fresh.score.cut < cut);
    let sides = better.min_by_key(|fresh| fresh.score.cut).map_or(&present, |fresh| &fresh.sides);
    let halves = Groups::new(sides, 2);
    let orders = parallel::map(0..2, |side| {
        let inner = order(
            &halves.subgraph(group, side).view(),
            depth + 1,
            random::hash(!seed, side as u64),
        );
        inner.iter().map(|&at| halves.members(side)[at as usize]).collect()
    });
    parallel::concat(&orders)
}
