//! A cut that no balanced partition can go below, so that refiners need not search where one is reached.

use crate::graph::Csr;
use crate::state::BlockWeights;

/// The weight of the edges to those leaves of the hubs for which even the largest block has no room.
pub fn unavoidable_cut(graph: &Csr, weights: &BlockWeights) -> f64 {
    let room = weights.limit.iter().step_by(weights.ncon).max().map_or(0.0, |&limit| limit as f64);
    let lost_edges = |&hub: &u32| {
        let (mut all, mut densest) = (0.0, 0.0f64);
        graph.for_edges(hub as usize, |leaf, edge| {
            // A leaf without weight needs no room.
            if graph.degree(leaf) == 1 && graph.weight_in(leaf, 0) > 0 {
                all += edge as f64;
                densest = densest.max(edge as f64 / graph.weight_in(leaf, 0) as f64);
            }
        });
        let room = room - graph.weight_in(hub as usize, 0) as f64;
        (all - room.max(0.0) * densest).max(0.0)
    };
    // Two hubs must not be each other's leaves.
    graph
        .vertices_with_more_edges_than((graph.n() / weights.k()).max(1))
        .iter()
        .map(lost_edges)
        .sum()
}
