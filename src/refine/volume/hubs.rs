//! Dense rows belong in one block. A vertex that several of them reach then sends its value to that
//! block alone. No walk finds this, since hubs stay, and one of them alone gains nothing by moving.

use super::{Sizes, measure, most_degree};
use crate::balance;
use crate::graph::Csr;
use crate::runtime::List;
use crate::state::{Home, PartitionState};

/// Moves all hubs to the block whose hubs have most edges, if that lowers the volume. That may leave
/// a block underloaded.
pub fn gather(graph: &Csr, state: &mut PartitionState, sizes: Sizes) {
    let hubs = graph.vertices_with_more_edges_than(most_degree(graph));
    let mut edges = List::filled(state.block_weights.k(), 0);
    for hub in hubs.iter().map(|&hub| hub as usize) {
        edges[state.blocks()[hub] as usize] += graph.degree(hub);
    }
    if edges.iter().filter(|&&count| count > 0).count() < 2 {
        return;
    }
    let host = (0..edges.len()).max_by_key(|&block| edges[block]).expect("there are blocks");
    let mut trial = state.clone();
    for hub in hubs.iter().map(|&hub| hub as usize).filter(|&hub| !state.homes().is_fixed(hub)) {
        // Otherwise they would be the first to leave the overloaded host.
        trial.set_home(graph, hub, Some(Home::fixed(host as u32)));
    }
    balance::rebalance(graph, &mut trial);
    trial.set_homes(graph, state.homes().clone());
    let cost = |state: &mut PartitionState| {
        measure(graph, state, sizes) as f64 + state.homes().cost(state.blocks())
    };
    if trial.block_weights.overload() <= state.block_weights.overload()
        && cost(&mut trial) < cost(state)
    {
        *state = trial;
    }
}
