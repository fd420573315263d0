//! The order in which the balancers for overloaded blocks run on a level.

use super::diffusion::End;
use super::routes::Routes;
use super::{diffusion, eviction, multi_constraint, trade};
use crate::graph::{Csr, VertexWeights};
use crate::state::{MoveRules, PartitionState};

/// With several constraints, so many typical vertices above each limit are left to trades, which
/// are slower than moves in bulk and cut less.
const TRADED_VERTICES: f64 = 0.5;
/// Eviction is tried if so many times that is left: a smaller share scatters more, and trades less.
const EVICTED_PER_TRADED: f64 = 4.0;
/// It goes on while a pass leaves less than this share. Slower ones would not halve the overload.
const MOST_LEFT_BY_EVICTION: f64 = 0.9;
/// So many vertices leap in each try. Every one of them may become a piece.
const PIONEERS: [usize; 5] = [1, 2, 4, 16, 64];

/// Brings every block within its limits, or as close as single moves can. Balance outranks the
/// rules of the state.
pub fn rebalance(graph: &Csr, state: &mut PartitionState) {
    state.with_rules(MoveRules::default(), |state| {
        if graph.ncon == 1 {
            diffusion::diffuse(graph, state, &diffusion::BEFORE_EVICTION);
            eviction::evict_anywhere(graph, state);
        } else {
            rebalance_several(graph, state, true);
        }
    });
}

/// Lowers the overload of one constraint by moves to neighbouring blocks, however far the room is.
/// To room in another component, a few vertices leap ahead, and the others follow them.
pub fn rebalance_along_boundaries(graph: &Csr, state: &mut PartitionState) {
    for pioneers in PIONEERS {
        diffusion::diffuse(graph, state, &diffusion::TRAVELLING);
        if state.block_weights.is_balanced() || !Routes::are_broken(graph, state) {
            return;
        }
        eviction::evict_cheapest(graph, state, pioneers);
    }
}

/// Exchanges the weighted vertices that fit nowhere for lighter ones across a boundary.
pub fn exchange_misfits(graph: &Csr, state: &mut PartitionState) {
    if !matches!(graph.weights, VertexWeights::Unit) {
        trade::trade(graph, state, false);
    }
}

/// Lowers the overload by moves to neighbouring blocks alone, and only by those that the rules of
/// the state allow.
pub fn rebalance_within_rules(graph: &Csr, state: &mut PartitionState) {
    if graph.ncon == 1 {
        for patience in [diffusion::UNDER_RULES, diffusion::LAST_RESORT, diffusion::UNDER_RULES] {
            if diffusion::diffuse(graph, state, &patience) == End::TooSlow {
                break;
            }
        }
    } else {
        rebalance_several(graph, state, false);
    }
}

/// Like [`rebalance_within_rules`], and gives up sooner, since another balancer will follow.
pub fn rebalance_nearby(graph: &Csr, state: &mut PartitionState) {
    if graph.ncon == 1 {
        diffusion::diffuse(graph, state, &diffusion::BEFORE_EVICTION);
    } else {
        rebalance_several(graph, state, false);
    }
}

fn rebalance_several(graph: &Csr, state: &mut PartitionState, may_leap: bool) {
    let few = TRADED_VERTICES * state.block_weights.load.len() as f64 / graph.n() as f64;
    multi_constraint::equalise(graph, state, may_leap, few);
    let left = state.block_weights.overload();
    if may_leap && left > EVICTED_PER_TRADED * few {
        // Eviction scatters vertices, which only a much better balance is worth.
        let mut scattered = state.clone();
        eviction::evict_while(graph, &mut scattered, MOST_LEFT_BY_EVICTION);
        if 2.0 * scattered.block_weights.overload() < left {
            *state = scattered;
        }
    }
    trade::trade(graph, state, may_leap);
}
