//! The last try at the limits, by the balancers that cost much cut.

use super::overload::rebalance;
use super::{bin_packing, eviction, trade};
use crate::graph::Csr;
use crate::state::{BlockWeights, PartitionState};

/// Each round of [`relieve_worst`] aims at this share of the worst overload. More rounds cost cut.
const RELIEF_SHARE: f64 = 0.85;
const RELIEF_ROUNDS: u32 = 2;

/// The last try at the limits, for the finished partition: [`rebalance`], and then the balancers
/// that cost much cut. `ideal` holds what each block would weigh in a perfect balance.
pub fn enforce_limits(graph: &Csr, state: &mut PartitionState, ideal: &[f64]) {
    rebalance(graph, state);
    if state.block_weights.is_balanced() {
        return;
    }
    if graph.ncon == 1 {
        bin_packing::repack(graph, state, ideal);
    } else {
        bound_overload(graph, state, ideal);
        relieve_worst(graph, state, ideal);
    }
}

/// With several constraints that cannot be met, the fullest block is what counts. Under limits just
/// below its load most others have room, so it finds trades that the true limits forbid.
pub fn relieve_worst(graph: &Csr, state: &mut PartitionState, ideal: &[f64]) {
    let limits = state.block_weights.limit.clone();
    for _ in 0..RELIEF_ROUNDS {
        let BlockWeights { load, limit, .. } = &mut state.block_weights;
        let excess = |at: usize| (load[at] - limits[at]) as f64 / ideal[at].max(1.0);
        let tolerated = RELIEF_SHARE * (0..load.len()).map(excess).fold(0.0, f64::max);
        for (at, limit) in limit.iter_mut().enumerate() {
            *limit = limits[at].saturating_add((tolerated * ideal[at]) as i64);
        }
        trade::trade(graph, state, true);
        if !state.block_weights.is_balanced() {
            break;
        }
    }
    state.block_weights.limit = limits;
}

/// With several constraints: relieves at any cost the blocks that exceed their ideal weight by more than the
/// largest share that one vertex has of any constraint.
fn bound_overload(graph: &Csr, state: &mut PartitionState, ideal: &[f64]) {
    let BlockWeights { limit, scale, ncon, .. } = &mut state.block_weights;
    let shares = graph.constraints.iter().zip(scale.iter().cycle());
    let largest = shares.map(|(&weight, scale)| weight as f64 * scale).fold(0.0, f64::max);
    let limits = limit.clone();
    for (at, limit) in limit.iter_mut().enumerate() {
        *limit = (*limit).max((ideal[at] + largest / scale[at % *ncon]) as i64);
    }
    rebalance(graph, state);
    eviction::evict_anywhere(graph, state);
    state.block_weights.limit = limits;
}
