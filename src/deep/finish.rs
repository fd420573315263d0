//! The promises that hold for every result, whatever the levels made of the graph.

use super::refinement::Refinement;
use crate::balance::{self, empty_blocks, minimum_weights};
use crate::constraints::contiguity;
use crate::graph::{Csr, Targets};
use crate::policy::presets::VOLUME_ROUNDS;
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
    let mut disturbed = empty_blocks::fill(graph, state);
    if !state.block_weights.is_balanced() {
        let before = state.block_weights.overload();
        balance::enforce_limits(graph, state, &targets.ideal);
        disturbed |= state.block_weights.overload() < before;
        disturbed |= empty_blocks::fill(graph, state);
    }
    if minimum_weights::raise(graph, state, targets) || disturbed {
        refinement.repair_cut(state);
        empty_blocks::fill(graph, state);
    }
    let missed = meet_goals(refinement, state);
    // Connecting a block may take it below its minimum.
    let raised = targets.has_minimums && minimum_weights::raise(graph, state, targets);
    // A block with a minimum of nothing in some constraint can lose its last vertex.
    let refilled = empty_blocks::fill(graph, state);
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
