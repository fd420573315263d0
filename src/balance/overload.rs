//! The order in which the balancers for overloaded blocks run on a level.

use super::{diffusion, eviction, multi_constraint};
use crate::graph::Csr;
use crate::state::{MoveRules, PartitionState};

/// Brings every block within its limits, or as close as single moves can. Balance outranks the
/// rules of the state.
pub fn rebalance(graph: &Csr, state: &mut PartitionState) {
    state.with_rules(MoveRules::default(), |state| {
        if graph.ncon == 1 {
            diffusion::diffuse(graph, state, &diffusion::BEFORE_EVICTION);
        } else {
            multi_constraint::equalise(graph, state, true);
        }
        eviction::evict_anywhere(graph, state);
    });
}

/// Lowers the overload by moves to neighbouring blocks alone, and only by those that the rules of
/// the state allow.
pub fn rebalance_within_rules(graph: &Csr, state: &mut PartitionState) {
    if graph.ncon == 1 {
        for patience in [diffusion::UNDER_RULES, diffusion::LAST_RESORT, diffusion::UNDER_RULES] {
            diffusion::diffuse(graph, state, &patience);
        }
    } else {
        multi_constraint::equalise(graph, state, false);
    }
}
