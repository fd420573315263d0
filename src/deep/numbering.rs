//! Numbering the parts so that consecutive ones lie together, as consecutive ranks share a compute node.
//!
//! Bisection starts them out that way, but every level's refinement bends the borders between the
//! halves a little more. So once all parts exist, their quotient graph is bisected afresh.

use crate::bisect;
use crate::bisect::Bisector;
use crate::coarsen::contract_by;
use crate::graph::{BlockMembers, Csr, VertexWeights};
use crate::runtime::{Buffer, List, parallel, random};
use crate::state::{BlockWeights, PartitionState};
use std::ops::Range;

/// With fewer parts the first bisections have hardly been disturbed.
const FEWEST_PARTS: usize = 128;
/// Groups of this many parts keep their order, and so do those below so many bisections.
const SMALLEST_GROUP: usize = 16;
const MOST_DEPTH: u32 = 6;
/// The cut between groups of up to this many parts counts most: a compute node has about so many cores.
const NODE_PARTS: usize = 128;
/// Divisions into compute nodes that compete: the best first bisection can make the later ones poor.
const MOST_COMPETITORS: usize = 4;
/// They handle at most about this many parts in all, or they would show in the time.
const COMPETING_PARTS: usize = 4096;
/// Rounds in which every two compute nodes that touch are bisected afresh, if parts are that few.
const PAIR_ROUNDS: u64 = 2;
const EFFORT: bisect::Effort = bisect::Effort { coarsest: 40, tries: 3, passes: 4, patience: 60 };

/// Whether the blocks are many, and all have the same bounds.
pub fn may_regroup(weights: &BlockWeights) -> bool {
    let are_alike =
        |bounds: &[i64]| bounds.chunks(weights.ncon).all(|own| own == &bounds[..weights.ncon]);
    weights.k() >= FEWEST_PARTS && are_alike(&weights.limit) && are_alike(&weights.minimum)
}

/// Renumbers the blocks of `state`, if it [may](may_regroup).
pub fn regroup(graph: &Csr, state: &mut PartitionState, seed: u64) {
    let weights = &state.block_weights;
    let (k, ncon) = (weights.k(), weights.ncon);
    let has_empty = weights.load.chunks(ncon).any(|loads| loads.iter().all(|&load| load == 0));
    if !may_regroup(weights) || has_empty {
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
    let numbers = new_numbers(&quotient, seed);
    let blocks = Buffer::from_fn(graph.n(), |vertex| numbers[state.blocks()[vertex] as usize]);
    let mut regrouped = PartitionState::new(graph, blocks, weights.clone());
    regrouped.marks = std::mem::take(&mut state.marks);
    regrouped.regions = std::mem::take(&mut state.regions);
    *state = regrouped;
}

/// The new number of each vertex of the `quotient` graph.
pub fn new_numbers(quotient: &Csr, seed: u64) -> List<u32> {
    let k = quotient.n();
    let depth_for = |size: usize| k.div_ceil(size).next_power_of_two().ilog2().min(MOST_DEPTH);
    let node_depth = depth_for(NODE_PARTS).max(2);
    let divisions = parallel::map(0..(COMPETING_PARTS / k).clamp(1, MOST_COMPETITORS), |at| {
        let seed = random::hash(seed, at as u64);
        let groups = halve(quotient, List::filled(k, 0), 0..node_depth, seed);
        (cut(quotient, &groups), groups)
    });
    let (_, mut groups) =
        divisions.into_iter().min_by_key(|division| division.0).expect("there is a division");
    if k <= COMPETING_PARTS {
        for round in 0..PAIR_ROUNDS {
            bisect_pairs(quotient, &mut groups, 1 << node_depth, random::hash(!seed, round));
        }
    }
    let groups = halve(quotient, groups, node_depth..depth_for(SMALLEST_GROUP), seed);
    let mut order: List<u32> = (0..k as u32).collect();
    order.sort_unstable_by_key(|&block| (groups[block as usize], block));
    let mut numbers = List::filled(k, 0);
    (0..).zip(order).for_each(|(number, block)| numbers[block as usize] = number);
    numbers
}

/// Splits each of the `groups` in two at each of the `depths`.
fn halve(graph: &Csr, mut groups: List<u32>, depths: Range<u32>, seed: u64) -> List<u32> {
    for depth in depths {
        let before = groups.clone();
        let members = BlockMembers::new(&before, 1 << depth);
        let all_sides = parallel::map(0..1usize << depth, |group| {
            let own = members.subgraph(graph, group);
            let seed = random::hash(seed, (group + (1 << depth)) as u64);
            bisect(&own.view(), members.members(group).len().div_ceil(2), seed)
        });
        for (group, sides) in all_sides.iter().enumerate() {
            for (&vertex, side) in members.members(group).iter().zip(sides) {
                groups[vertex as usize] = 2 * group as u32 + side;
            }
        }
    }
    groups
}

/// Bisects the union of every two of the `count` groups that touch. That finds arrangements, such
/// as a brick wall's, that halving alone cannot.
fn bisect_pairs(graph: &Csr, groups: &mut [u32], count: usize, seed: u64) {
    let contacts = contract_by(graph, groups, count);
    let contacts = contacts.view();
    let pairs_of = |one: usize| {
        let others = contacts.neighbours(one).filter(move |&another| another > one);
        others.map(move |another| [one as u32, another as u32])
    };
    let mut waiting: List<[u32; 2]> = (0..count).flat_map(pairs_of).collect();
    while !waiting.is_empty() {
        // Pairs that share no group are bisected side by side.
        let (mut is_busy, mut batch) = (List::filled(count, false), List::new());
        waiting.retain(|&pair| {
            let waits = pair.iter().any(|&group| is_busy[group as usize]);
            if !waits {
                pair.iter().for_each(|&group| is_busy[group as usize] = true);
                batch.push(pair);
            }
            waits
        });
        let members = BlockMembers::new(groups, count);
        let outcomes = parallel::map(batch.iter(), |&pair @ [one, another]| {
            let (both, union) = members.union(graph, pair);
            let seed = random::hash(seed, u64::from(one) * count as u64 + u64::from(another));
            (both, bisect(&union.view(), members.members(one as usize).len(), seed))
        });
        for (pair, (both, sides)) in batch.iter().zip(outcomes) {
            for (vertex, side) in both.into_iter().zip(sides) {
                groups[vertex as usize] = pair[side as usize];
            }
        }
    }
}

/// Sides of which the first has exactly `size` vertices: the first ones, unless others cut less.
fn bisect(graph: &Csr, size: usize, seed: u64) -> List<u32> {
    let n = graph.n();
    let mut sizes = BlockWeights::new(2, &[n as i64]);
    sizes.limit.copy_from_slice(&[size as i64, (n - size) as i64]);
    let present: List<u32> = (0..n).map(|vertex| u32::from(vertex >= size)).collect();
    let fresh = Bisector::default().bisect(graph, &sizes, &EFFORT, seed);
    let is_better = fresh.score.overload == 0.0 && fresh.score.cut < cut(graph, &present);
    if is_better { fresh.sides } else { present }
}

fn cut(graph: &Csr, groups: &[u32]) -> i64 {
    let mut cut = 0;
    for (vertex, &own) in groups.iter().enumerate() {
        graph.for_edges(vertex, |other, weight| cut += weight * i64::from(groups[other] < own));
    }
    cut
}
