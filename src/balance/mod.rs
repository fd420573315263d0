//! Bringing blocks between their floors and their limits. The functions here say which balancer
//! runs when:
//!
//! | Balancer | Runs when | What it does |
//! |---|---|---|
//! | [`diffusion`] | A block is overloaded, with one constraint | Moves boundary vertices, through full blocks if need be, along [`routes`] |
//! | [`multi_constraint`] | The same with several constraints | Moves boundary vertices so that the squared overloads fall |
//! | [`eviction`] | Those two leave overload, and after each step of Jet | Moves the cheapest vertices to any block with room |
//! | [`swap`], [`bin_packing`] | The finished partition is still overloaded, with one constraint | Exchange and place the vertices that fit nowhere |
//! | [`underload`] | A block of the finished partition is below its floor | Grows it into its neighbours |

use crate::graph::Csr;
use crate::state::PartitionState;

mod bin_packing;
mod diffusion;
pub mod eviction;
mod multi_constraint;
mod overload;
mod routes;
mod swap;
#[cfg(test)]
mod tests;
pub mod underload;

pub use eviction::{ANYWHERE, Offer, relative_gain};
pub use overload::{rebalance, rebalance_within_rules};

/// The last try at the limits, for the finished partition: [`rebalance`], and then the balancers
/// that cost much cut. `ideal` holds what each block would weigh in a perfect balance.
pub fn enforce_limits(graph: &Csr, state: &mut PartitionState, ideal: &[f64]) {
    rebalance(graph, state);
    if graph.ncon == 1 && !state.block_weights.is_balanced() {
        bin_packing::repack(graph, state, ideal);
    }
}
