//! Bringing the finished parts up to their minimum weights.
//!
//! The neighbours of a light block often have nothing to spare. So the limits are lowered for the
//! nearest blocks that do, and the overload balancer passes that weight on from block to block.

use super::{limits, overload, underload};
use crate::coarsen;
use crate::graph::{Csr, Targets};
use crate::runtime::{List, progress};
use crate::state::{Adjacency, BlockWeights, Home, PartitionState};

/// With vertex weights a flow rarely arrives in full, and a further one brings most of the rest.
const MOST_FLOWS: u32 = 3;

/// The light blocks together may look at so many contacts for their nearest donors, and each at least
/// at the second number. More matter only where little weight is to spare.
const SEARCHED_CONTACTS: usize = 1 << 20;
const LEAST_SEARCHED_CONTACTS: usize = 256;

/// The light blocks that a vertex is offered to, if it touches none.
const MOST_TRIED_BLOCKS: usize = 8;

/// Makes the minimums of `targets` the minimums of `state`, and meets them as far as the limits
/// allow. Returns whether anything moved.
pub fn raise(graph: &Csr, state: &mut PartitionState, targets: &Targets) -> bool {
    state.block_weights.minimum.copy_from_slice(&targets.minimum);
    if !is_short(&state.block_weights, targets) {
        return false;
    }
    let glued = coarsen::glued_edges(graph, Some(state.blocks()));
    let mut moved = false;
    if !glued.is_empty() {
        // The other vertices mostly suffice.
        let homes = state.homes().clone();
        for &vertex in glued.iter().flatten() {
            let home = Home::fixed(state.blocks()[vertex as usize]);
            state.set_home(graph, vertex as usize, Some(home));
        }
        moved = feed_light_blocks(graph, state, targets);
        state.set_homes(graph, homes);
    }
    is_short(&state.block_weights, targets) && feed_light_blocks(graph, state, targets) || moved
}

/// Returns whether anything moved.
fn feed_light_blocks(graph: &Csr, state: &mut PartitionState, targets: &Targets) -> bool {
    let is_short = |state: &PartitionState| is_short(&state.block_weights, targets);
    let mut moved = false;
    for _ in 0..MOST_FLOWS {
        if !is_short(state) || !steer(graph, state, true, overload::rebalance_within_rules) {
            break;
        }
        moved = true;
    }
    moved |= underload::rebalance(graph, state);
    if targets.has_minimums && is_short(state) {
        moved |= take_anywhere(graph, state);
        let pack = |graph: &Csr, state: &mut PartitionState| {
            limits::enforce_limits(graph, state, &targets.ideal)
        };
        moved |= is_short(state) && steer(graph, state, false, pack);
    }
    moved
}

/// Whether a block is too light. Only the caller's own minimums count in each constraint alone.
pub fn is_short(weights: &BlockWeights, targets: &Targets) -> bool {
    match targets.has_minimums {
        true => shortfall(weights) > 0.0,
        false => underload::underloaded_count(weights) > 0,
    }
}

/// The weight above the limits, and below the caller's own minimums, as a share of the graph's.
/// The minimums of `weights` are the minimums of `targets`.
pub fn violation(weights: &BlockWeights, targets: &Targets) -> f64 {
    weights.overload() + if targets.has_minimums { shortfall(weights) } else { 0.0 }
}

/// The weight that the blocks lack, as a share of the graph's, summed over the constraints.
pub fn shortfall(weights: &BlockWeights) -> f64 {
    let lack = |at: usize| {
        (weights.minimum[at] - weights.load[at]).max(0) as f64 * weights.scale[at % weights.ncon]
    };
    (0..weights.load.len()).map(lack).sum()
}

/// Moves weight towards the light blocks by the balancer `shed`, and returns whether that helped.
/// `with_play` leaves it room for a vertex more or less.
fn steer(
    graph: &Csr,
    state: &mut PartitionState,
    with_play: bool,
    shed: impl Fn(&Csr, &mut PartitionState),
) -> bool {
    let adjacency = Adjacency::new(graph, state);
    let limits = steering_limits(graph, &state.block_weights, adjacency, with_play);
    let mut trial = state.clone();
    trial.block_weights.limit = limits;
    // A block on the way may have to give before it gets.
    trial.block_weights.minimum.iter_mut().for_each(|minimum| *minimum = (*minimum + 1) / 2);
    shed(graph, &mut trial);
    trial.block_weights.limit.copy_from_slice(&state.block_weights.limit);
    trial.block_weights.minimum.copy_from_slice(&state.block_weights.minimum);
    shed(graph, &mut trial);
    let helps = trial.block_weights.overload() <= state.block_weights.overload()
        && shortfall(&trial.block_weights) < shortfall(&state.block_weights);
    if helps {
        *state = trial;
    }
    helps
}

/// Limits under which only the light blocks have room, and their nearest donors are overloaded.
fn steering_limits(
    graph: &Csr,
    weights: &BlockWeights,
    adjacency: Adjacency,
    with_play: bool,
) -> List<i64> {
    let (ncon, mut limits) = (weights.ncon, weights.load.clone());
    let mut search = DonorSearch { adjacency, seen_in: List::filled(weights.k(), 0), searches: 0 };
    for constraint in 0..ncon {
        let heaviest = (0..graph.n()).map(|vertex| graph.weight_in(vertex, constraint)).max();
        let grain = if with_play { (heaviest.unwrap_or(1) - 1).max(0) } else { 0 };
        let entries = (constraint..limits.len()).step_by(ncon);
        let lights: List<usize> =
            entries.clone().filter(|&at| weights.load[at] < weights.minimum[at]).collect();
        if lights.is_empty() {
            entries.for_each(|at| limits[at] = weights.limit[at]);
            continue;
        }
        for &light in &lights {
            limits[light] = (weights.minimum[light] + grain).min(weights.limit[light]);
        }
        let mut take = |block: usize, needed: i64| {
            let at = block * ncon + constraint;
            let spare = limits[at].min(weights.load[at]) - weights.minimum[at] - grain;
            let given = spare.min(needed).max(0);
            limits[at] -= given;
            given
        };
        let budget = (SEARCHED_CONTACTS / lights.len()).max(LEAST_SEARCHED_CONTACTS);
        let (mut wanting, mut wanted) = (List::new(), 0);
        for &light in &lights {
            let needed = weights.minimum[light] - weights.load[light];
            let left = search.run(List::filled(1, light / ncon), needed, budget, &mut take);
            wanting.extend((left > 0).then_some(light / ncon));
            wanted += left;
        }
        // A search for each of those that are far from any donor would be quadratic.
        search.run(wanting, wanted, usize::MAX, &mut take);
    }
    limits
}

/// Breadth-first searches of the quotient graph for weight to spare.
struct DonorSearch {
    adjacency: Adjacency,
    /// The last search that has seen each block.
    seen_in: List<usize>,
    searches: usize,
}

impl DonorSearch {
    /// Has the blocks nearest to those in `queue` give what is `needed`, as far as it finds them
    /// within `budget` contacts. Returns what is still needed.
    fn run(
        &mut self,
        mut queue: List<usize>,
        mut needed: i64,
        mut budget: usize,
        take: &mut impl FnMut(usize, i64) -> i64,
    ) -> i64 {
        progress::listen();
        self.searches += 1;
        let mut next = 0;
        while let Some(&block) = queue.get(next).filter(|_| needed > 0 && budget > 0) {
            next += 1;
            for other in self.adjacency.of(block).take(budget).map(|other| other as usize) {
                if std::mem::replace(&mut self.seen_in[other], self.searches) != self.searches {
                    queue.push(other);
                    needed -= take(other, needed);
                }
                budget -= 1;
            }
        }
        needed
    }
}

/// Gives the blocks that are light in some constraint any vertices that others can spare, first
/// those next to them. Returns whether anything moved.
fn take_anywhere(graph: &Csr, state: &mut PartitionState) -> bool {
    let (ncon, mut moved) = (graph.ncon, false);
    for (constraint, may_leap) in (0..ncon).flat_map(|at| [(at, false), (at, true)]) {
        let is_light = |weights: &BlockWeights, block: usize| {
            weights.load[block * ncon + constraint] < weights.minimum[block * ncon + constraint]
        };
        let mut light: List<usize> = (0..state.block_weights.k()).collect();
        light.retain(|&block| is_light(&state.block_weights, block));
        for vertex in (0..graph.n()).filter(|&vertex| graph.weight_in(vertex, constraint) > 0) {
            let (weights, blocks) = (&state.block_weights, state.blocks());
            while light.last().is_some_and(|&block| !is_light(weights, block)) {
                light.pop();
            }
            if light.is_empty() {
                break;
            }
            if state.homes().is_fixed(vertex)
                || !weights.can_spare(graph, vertex, blocks[vertex] as usize)
            {
                continue;
            }
            let distant = light.iter().rev().take(if may_leap { MOST_TRIED_BLOCKS } else { 0 });
            let mut takers = graph
                .neighbours(vertex)
                .map(|other| blocks[other] as usize)
                .chain(distant.copied());
            if let Some(to) =
                takers.find(|&to| is_light(weights, to) && weights.fits(graph, vertex, to))
            {
                state.move_vertex(graph, vertex, to);
                moved = true;
            }
        }
    }
    moved
}
