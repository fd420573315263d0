//! Where room is scarce, the overload of a whole region must cross many blocks. Shedding it block by
//! block would send it all down the cheapest track, and cut the blocks there apart. A plan spreads it.

use super::transfers::{self, Transfer};
use super::transport::{self, Nowhere, Route};
use crate::graph::Csr;
use crate::runtime::List;
use crate::state::PartitionState;

/// A flow that changes the borders on its way does not arrive in full, so further ones are planned.
const MOST_ROUNDS: usize = 4;

/// Sends the overload of one constraint towards the room, where more than a vertex has to go.
pub fn send_overload(graph: &Csr, state: &mut PartitionState) {
    for _ in 0..MOST_ROUNDS {
        let transfers = plan(graph, state);
        if transfers.is_empty() {
            return;
        }
        let weights = &mut state.block_weights;
        let bounds = (weights.limit.clone(), weights.minimum.clone());
        transfers::aim_at(weights, &transfers);
        transfers::carry_out(graph, state, transfers);
        (state.block_weights.limit, state.block_weights.minimum) = bounds;
    }
}

/// The sorted transfers of more than a mean vertex.
fn plan(graph: &Csr, state: &mut PartitionState) -> List<Transfer> {
    if state.block_weights.is_balanced() {
        return List::new();
    }
    let (quotient, k) = (state.quotient_graph(graph), state.block_weights.k());
    let mut routes = List::new();
    for block in 0..k {
        for contact in quotient.of(block) {
            let width = quotient.vertices(block, contact).count() as i64;
            routes.push(Route { from: block as u32, to: contact.other, width, flow: 0 });
        }
    }
    let is_wide = transport::width_test(&routes, k);
    routes.retain(is_wide);
    let weights = &state.block_weights;
    let mut surplus: List<i64> = (0..k).map(|at| weights.load[at] - weights.limit[at]).collect();
    transport::plan(&mut routes, &mut surplus, k, &Nowhere);
    let mean_vertex = graph.total_weight / graph.n() as i64;
    let used = routes.iter().filter(|route| route.flow > mean_vertex);
    used.map(|&Route { from, to, flow, .. }| Transfer { from, to, weight: flow }).collect()
}
