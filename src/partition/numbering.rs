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
/// Whole orders that compete: the best first bisection can make the later ones poor.
const MOST_COMPETITORS: usize = 4;
/// They handle at most about this many parts in all, or they would show in the time.
const COMPETING_PARTS: usize = 4096;
/// How much a cut counts beside that of the bisection before.
const DEEPER_CUT_SHARE: f64 = 0.8;
const EFFORT: bisect::Effort = bisect::Effort { coarsest: 40, tries: 3, passes: 4, patience: 60 };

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
    let competitors = (COMPETING_PARTS / k).clamp(1, MOST_COMPETITORS);
    let orders =
        parallel::map(0..competitors, |at| order(&quotient, 0, random::hash(seed, at as u64)));
    let Some((order, _)) = orders.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)) else { return };
    let mut numbers = List::filled(k, 0);
    (0..).zip(order).for_each(|(number, block)| numbers[block as usize] = number);
    let blocks = Buffer::from_fn(graph.n(), |vertex| numbers[state.blocks()[vertex] as usize]);
    let mut regrouped = PartitionState::new(graph, blocks, weights.clone());
    regrouped.marks = std::mem::take(&mut state.marks);
    regrouped.regions = std::mem::take(&mut state.regions);
    *state = regrouped;
}

/// The vertices of `group` in their new order, and the cost of its cuts.
fn order(group: &Csr, depth: u32, seed: u64) -> (List<u32>, f64) {
    let n = group.n();
    if n <= SMALLEST_GROUP || depth == MOST_DEPTH {
        return ((0..n as u32).collect(), 0.0);
    }
    let mut sizes = BlockWeights::new(2, &[n as i64]);
    sizes.limit.copy_from_slice(&[n.div_ceil(2) as i64, (n / 2) as i64]);
    let present: List<u32> = (0..n).map(|vertex| u32::from(vertex >= n.div_ceil(2))).collect();
    let mut cut = 0;
    for vertex in 0..n.div_ceil(2) {
        group.for_edges(vertex, |other, weight| cut += weight * i64::from(present[other]));
    }
    let fresh = Bisector::default().bisect(group, &sizes, &EFFORT, seed);
    let is_better = fresh.score.overload == 0.0 && fresh.score.cut < cut;
    let (sides, cut) = if is_better { (fresh.sides, fresh.score.cut) } else { (present, cut) };
    let halves = Groups::new(&sides, 2);
    let (mut vertices, mut cost) = (List::with_capacity(n), cut as f64);
    for side in 0..2 {
        let (half, seed) = (halves.subgraph(group, side), random::hash(!seed, side as u64));
        let (inner, inner_cost) = order(&half.view(), depth + 1, seed);
        vertices.extend(inner.iter().map(|&at| halves.members(side)[at as usize]));
        cost += DEEPER_CUT_SHARE * inner_cost;
    }
    (vertices, cost)
}
