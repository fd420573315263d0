//! The refinement of one level: rounds of the shared-memory refiners between halo exchanges.

use super::effort::{Action, Effort, Kind};
use super::state::{Pinned, State};
use crate::balance;
use crate::distributed::comm::Comm;
use crate::distributed::levels::Level;
use crate::graph::Csr;
use crate::refine::{anneal, flow, fm, jet};
use crate::runtime::random;
use crate::state::{FRESH, PartitionState};

/// Annealing works off up to so many typical vertices of overload in each block.
const FAR_FROM_BALANCE: f64 = 10.0;

/// Lowers the cut and the overload of `state`.
pub fn refine(
    comm: &Comm,
    level: &Level,
    state: &mut State,
    effort: &Effort,
    is_input: bool,
    seed: u64,
) {
    if effort.kind != Kind::Irregular {
        state.divide(level);
    }
    let seed = random::hash(seed, level.vertices as u64);
    for (round, actions) in effort.rounds(level, is_input).iter().enumerate() {
        // The sides take turns, and begin by chance.
        let pinned = match (round as u64 ^ seed) % 2 {
            _ if effort.kind == Kind::Irregular || !level.is_well_spread() => Pinned::Neither,
            0 => Pinned::Lower,
            _ => Pinned::Higher,
        };
        run_round(comm, level, state, actions, pinned, random::hash(seed, round as u64));
    }
}

/// Every rank applies `actions` to its own vertices.
pub fn run_round(
    comm: &Comm,
    level: &Level,
    state: &mut State,
    actions: &[Action],
    pinned: Pinned,
    seed: u64,
) {
    state.open(comm, level, pinned);
    let (graph, weights) = (level.shard.view(), &state.global);
    let is_far = weights.overload() > FAR_FROM_BALANCE * weights.k() as f64 / level.vertices as f64;
    if level.shard.own() > 0 {
        let seed = random::hash(seed, comm.rank() as u64);
        actions.iter().for_each(|action| apply(&graph, &mut state.local, action, is_far, seed));
    }
    state.close(comm, level);
    // What was pinned has not had its turn.
    for &vertex in level.shard.halo.shared().iter().flatten() {
        let mark = &mut state.local.marks[vertex as usize];
        *mark = FRESH * u8::from(*mark != 0);
    }
}

fn apply(graph: &Csr, local: &mut PartitionState, action: &Action, is_far: bool, seed: u64) {
    match action {
        Action::BalanceIfFar if !is_far => {}
        Action::Balance | Action::BalanceIfFar => balance::rebalance_within_rules(graph, local),
        Action::Anneal(effort) => anneal::refine(graph, local, effort, seed),
        Action::Flow(effort) => flow::refine(graph, local, effort),
        Action::Fm(effort) => fm::refine(graph, local, effort, seed),
        Action::Jet(effort) => jet::refine(graph, local, effort, seed),
    }
}
