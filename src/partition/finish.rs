//! The promises that hold for every result, whatever the levels made of the graph.

use super::floors;
use super::presets::VOLUME_ROUNDS;
use super::refinement::Refinement;
use crate::balance;
use crate::constraints::contiguity;
use crate::graph::{Csr, Targets};
use crate::refine::volume;
use crate::runtime::{Buffer, List};
use crate::state::{Homes, PartitionState};
use std::cmp::Reverse;

/// Attempts to connect the parts of the input graph.
const CONNECTING_TRIES: u32 = 4;
/// Refining again pays once the components that moved outweigh this fraction of the graph.
const REPAIR_DIVISOR: i64 = 2000;

/// With no more vertices than parts, each vertex has a part to itself: its home if that is free,
/// and otherwise the heaviest the largest. Only fixed vertices share one.
pub fn one_vertex_each(graph: &Csr, homes: &Homes, targets: &Targets) -> Buffer<u32> {
    let mut vertices: List<u32> = (0..graph.n() as u32).collect();
    let mut parts: List<u32> = (0..targets.k() as u32).collect();
    let size = |part: u32| targets.of(&(part as usize..part as usize + 1), 0).0.to_bits();
    let price = |vertex: u32| homes.of(vertex as usize).map(|home| home.price.to_bits());
    vertices.sort_unstable_by_key(|&vertex| (Reverse(price(vertex)), vertex));
    let (mut blocks, mut is_taken) = (Buffer::zeroed(graph.n()), List::filled(targets.k(), false));
    vertices.retain(|&vertex| {
        let Some(home) = homes.of(vertex as usize) else { return true };
        let (block, ncon) = (home.block as usize, targets.ncon);
        let fits = (0..ncon)
            .all(|at| graph.weight_in(vertex as usize, at) <= targets.limit[block * ncon + at]);
        let stays = home.is_fixed() || (fits && !is_taken[block] && !targets.has_minimums);
        blocks[vertex as usize] = home.block;
        is_taken[block] |= stays;
        !stays
    });
    parts.retain(|&part| !is_taken[part as usize]);
    vertices.sort_unstable_by_key(|&vertex| (-graph.weight(vertex as usize), vertex));
    parts.sort_unstable_by_key(|&part| (!size(part), part));
    vertices.iter().zip(&parts).for_each(|(&vertex, &part)| blocks[vertex as usize] = part);
    blocks
}

/// Balances what the levels could not, leaves no part empty or underloaded, and meets the goals.
/// Returns whether contiguity had to give way to balance.
pub fn keep_promises(
    refinement: &Refinement,
    state: &mut PartitionState,
    targets: &Targets,
) -> bool {
    let graph = refinement.level.graph;
    let mut disturbed = fill_empty_blocks(graph, state);
    if !state.block_weights.is_balanced() {
        let before = state.block_weights.overload();
        balance::enforce_limits(graph, state, &targets.ideal);
        disturbed |= state.block_weights.overload() < before;
        disturbed |= fill_empty_blocks(graph, state);
    }
    if floors::raise(graph, state, targets) || disturbed {
        refinement.repair_cut(state);
        fill_empty_blocks(graph, state);
    }
    let missed = meet_goals(refinement, state);
    // Connecting a block may take it below its floor.
    let raised = targets.has_minimums && floors::raise(graph, state, targets);
    // A block with a floor of nothing in some constraint can lose its last vertex.
    let refilled = fill_empty_blocks(graph, state);
    // The moves since the blocks were connected may have joined components that were left.
    let may_miss = missed || raised || refilled || !state.homes().is_empty();
    refinement.goals.contiguous && may_miss && contiguity::is_missed(graph, state)
}

/// Meets the goals on a balanced partition. Returns whether contiguity had to give way to balance.
fn meet_goals(refinement: &Refinement, state: &mut PartitionState) -> bool {
    let (graph, goals) = (refinement.level.graph, refinement.goals);
    let mut missed = false;
    if goals.contiguous {
        let connected = contiguity::connect(graph, state, CONNECTING_TRIES);
        missed = connected.missed;
        if goals.volume.is_none() && connected.moved_weight > graph.total_weight / REPAIR_DIVISOR {
            goals.preserve(graph, state, |state| refinement.repair_cut(state));
        }
    }
    if goals.minimize_neighbours && (refinement.has_small_blocks(state) || !goals.on_every_level) {
        refinement.reduce_neighbours(state);
    }
    if let Some(sizes) = goals.volume {
        let rounds = refinement.plan.max_rounds.min(VOLUME_ROUNDS);
        goals.preserve(graph, state, |state| volume::refine(graph, state, sizes, rounds));
    }
    missed
}

/// Gives every empty block a vertex: a light, loosely attached one whose block has others. Returns
/// whether any was empty.
fn fill_empty_blocks(graph: &Csr, state: &mut PartitionState) -> bool {
    let block_weights = &state.block_weights;
    if block_weights.load.chunks(block_weights.ncon).all(|loads| loads.iter().any(|&load| load > 0))
    {
        return false;
    }
    let mut counts = List::filled(block_weights.k(), 0u32);
    state.blocks().iter().for_each(|&block| counts[block as usize] += 1);
    let mut empty: List<usize> =
        (0..block_weights.k()).filter(|&block| counts[block] == 0).collect();
    if empty.is_empty() {
        return false;
    }
    // The smallest blocks come off the end first, and get the lightest vertices.
    empty.sort_unstable_by(|&a, &b| {
        block_weights.slack(b).total_cmp(&block_weights.slack(a)).then(b.cmp(&a))
    });
    let cost = |vertex: usize| {
        let (block, mut internal) = (state.blocks()[vertex], 0);
        graph.for_edges(vertex, |other, weight| {
            internal += weight * i64::from(state.blocks()[other] == block)
        });
        (
            graph.weight(vertex),
            !block_weights.is_burden(graph, vertex, block as usize),
            internal,
            vertex,
        )
    };
    let mut donors: List<_> = (0..graph.n()).map(cost).collect();
    donors.sort_unstable();
    for (.., vertex) in donors {
        let from = state.blocks()[vertex] as usize;
        if counts[from] > 1 && !state.homes().is_fixed(vertex) {
            let Some(to) = empty.pop() else { break };
            counts[from] -= 1;
            state.move_vertex(graph, vertex, to);
        }
    }
    true
}
