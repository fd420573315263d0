//! Changing the weights and shapes of blocks by moves along their boundaries.

use super::refine::Rounds;
use crate::balance::{self, transfers};
use crate::constraints::few_neighbours::{Effort, STRIDE_DIVISOR};
use crate::distributed::balance::flows::{self, Fault, Grain, Round};
use crate::distributed::constraints::few_neighbours::Neighbours;
use crate::distributed::constraints::strays::Strays;
use crate::distributed::state::turns::{self, Pinned};
use crate::distributed::state::{State, contacts};
use crate::policy::recipe::Step;
use crate::runtime::random;

/// With vertex weights a flow rarely arrives in full, and a further one brings most of the rest.
const MOST_FLOW_ROUNDS: u64 = 16;
/// The first rounds break no block, for as long as they make progress.
const CAREFUL_FLOW_ROUNDS: u64 = 4;
/// The flows end after so many rounds in a row that have mended nothing.
const IDLE_FLOW_ROUNDS: u32 = 3;
/// With several constraints there are no flows, but so many rounds with fresh shares of the room.
const MOST_TRADING_ROUNDS: u64 = 6;
/// With so many times as much room as overload, each rank finds enough nearby.
const ROOM_PER_OVERLOAD: f64 = 10.0;
/// A stray among strays waits for one of them to join a block, up to so many times.
const MOST_ABSORPTIONS: usize = 8;

/// A partition whose strays have joined their neighbours.
pub struct Connected {
    pub state: State,
    /// How many fewer strays it has.
    pub joined: usize,
    /// The weight of those that were absorbed.
    pub moved: i64,
}

impl Rounds<'_> {
    /// Mends the `fault` of `state` as far as moves between neighbours can. `state` has been weighed,
    /// and is so again afterwards.
    pub fn balance(&self, state: &mut State, fault: Fault) {
        let (Self { comm, level, .. }, has_flows) = (*self, state.ledger.weights.ncon == 1);
        let left = |state: &State| match fault {
            Fault::Overload => state.ledger.faults.overload,
            Fault::Underload => state.ledger.faults.shortfall,
        };
        let (mut lowest, mut idle) = (left(state), 0);
        if lowest == 0.0 {
            return;
        }
        let mut grain = Grain::of(comm, &state.ledger);
        for round in 0..if has_flows { MOST_FLOW_ROUNDS } else { MOST_TRADING_ROUNDS } {
            let keeps_connected =
                self.keeps_connected || has_flows && round < CAREFUL_FLOW_ROUNDS && idle == 0;
            let rounds = Self { seed: random::hash(!self.seed, round), keeps_connected, ..*self };
            if has_flows {
                let is_last_resort = round > 1 || idle > 0;
                rounds.flow(state, Round { fault, grain, is_last_resort });
            } else {
                rounds.run(
                    state,
                    &[&[if fault == Fault::Overload { Step::Balance } else { Step::Fill }]],
                );
                state.weigh(comm, level);
            }
            if left(state) >= lowest / 2.0 {
                grain = grain.next();
            }
            idle = if left(state) < lowest { 0 } else { idle + 1 };
            lowest = lowest.min(left(state));
            if left(state) == 0.0 || idle == IDLE_FLOW_ROUNDS {
                return;
            }
        }
    }

    /// Plans one `round` of flows, and carries it out.
    fn flow(&self, state: &mut State, round: Round) {
        let (Self { comm, level, .. }, graph) = (*self, &self.level.shard.view());
        let mut transfers =
            flows::steer(comm, &contacts(&level.shard, &mut state.local), state, round);
        // The ranks along a border all move it the same way, so none has to wait for another.
        turns::take(comm, level, state, &[Pinned::Neither], |_, local| {
            let rules = self.rules(local);
            local.with_rules(rules, |local| {
                transfers::carry_out(graph, local, std::mem::take(&mut transfers));
                if round.is_last_resort {
                    balance::rebalance_nearby(graph, local);
                }
            });
        });
        state.weigh(comm, level);
    }

    /// If room is scarce, sends the overload on its way while refinement can still smooth its tracks. No
    /// rank can do that alone. `state` has been weighed, and is so again afterwards.
    pub fn even_out_ranks(&self, state: &mut State) {
        let (level, weights) = (self.level, &state.ledger.weights);
        let room = weights.limit.iter().map(|&limit| limit as f64).sum::<f64>()
            / level.weight as f64
            - 1.0;
        if weights.ncon == 1 && state.ledger.faults.overload * ROOM_PER_OVERLOAD > room.max(0.0) {
            // Refinement makes use of room that no single vertex fits into.
            let round =
                Round { fault: Fault::Overload, grain: Grain::FINEST, is_last_resort: false };
            Self { seed: !self.seed, keeps_connected: true, ..*self }.flow(state, round);
        }
    }

    /// Joins the strays of at most `most_weight` to their neighbours, and restores the balance without
    /// breaking a block, up to `tries` times. Where that fails, balance wins. Returns the weight that
    /// has moved. `state` has been weighed, and is so again afterwards.
    pub fn connect(&self, state: &mut State, tries: u32, most_weight: i64) -> i64 {
        let Some(connected) = self.connected(state, tries, most_weight) else { return 0 };
        *state = connected.state;
        connected.moved
    }

    /// What [`Self::connect`] would make of `state`, if that has fewer strays.
    pub fn connected(&self, state: &State, tries: u32, most_weight: i64) -> Option<Connected> {
        let (Self { comm, level, .. }, allowed) = (*self, state.ledger.faults);
        let mut strays = Strays::of(comm, level, state);
        let all = strays.count;
        if all == 0 {
            return None;
        }
        let (mut fewest, mut trial, mut moved, mut kept) = (strays.count, state.clone(), 0, None);
        for attempt in 0..tries {
            let before = moved;
            for _ in 0..MOST_ABSORPTIONS {
                let absorbed = strays.absorb(comm, level, &mut trial, most_weight);
                if absorbed == 0 {
                    break;
                }
                (moved, strays) = (moved + absorbed, Strays::of(comm, level, &trial));
                if strays.count == 0 {
                    break;
                }
            }
            trial.weigh(comm, level);
            let careful = Self {
                keeps_connected: true,
                seed: random::hash(self.seed, attempt.into()),
                ..*self
            };
            let is_balanced = |state: &State| state.ledger.faults.overload <= allowed.overload;
            if moved == before && is_balanced(&trial) {
                break;
            }
            careful.balance(&mut trial, Fault::Underload);
            careful.balance(&mut trial, Fault::Overload);
            if !is_balanced(&trial) {
                Self { keeps_connected: false, ..careful }.balance(&mut trial, Fault::Overload);
            }
            strays = Strays::of(comm, level, &trial);
            if is_balanced(&trial) && strays.count < fewest {
                fewest = strays.count;
                kept = Some(Connected { state: trial.clone(), joined: all - fewest, moved });
            }
            if fewest == 0 {
                break;
            }
        }
        kept
    }

    /// Lowers the most neighbours that a block has, for as long as that is worth its cut. `state` has
    /// been weighed, and is so again afterwards.
    pub fn reduce_neighbours(&self, state: &mut State, effort: Effort) {
        let Self { comm, level, keeps_connected, .. } = *self;
        let (mut neighbours, mut cut) =
            (Neighbours::of(comm, level, state), state.cut(comm, level));
        let mut stride = (neighbours.most / STRIDE_DIVISOR).max(1);
        for _ in 0..effort.steps {
            if neighbours.most <= stride + 1 {
                return;
            }
            let (mut trial, careful) = (state.clone(), Self { keeps_contacts: true, ..*self });
            neighbours.trim(comm, level, &mut trial, neighbours.most - stride, keeps_connected);
            // A strip that spans ranks, or borders several blocks, needs a second go.
            Neighbours::of(comm, level, &mut trial).trim(
                comm,
                level,
                &mut trial,
                neighbours.most - stride,
                keeps_connected,
            );
            trial.weigh(comm, level);
            careful.balance(&mut trial, Fault::Overload);
            careful.repair_cut(&mut trial);
            let (after, new_cut) =
                (Neighbours::of(comm, level, &mut trial), trial.cut(comm, level));
            let (old, new) = (state.ledger.faults, trial.ledger.faults);
            if new.overload <= old.overload
                && new.empty <= old.empty
                && effort.cost(new_cut as f64, after.most)
                    < effort.cost(cut as f64, neighbours.most)
            {
                (*state, neighbours, cut) = (trial, after, new_cut);
            } else if stride == 1 {
                return;
            } else {
                stride /= 2;
            }
        }
    }
}
