//! What a call wants besides a small cut, and how each level's refinement serves it.
//!
//! While blocks have few vertices, their pieces and neighbours are cheap to change, so that is
//! where their shape is settled. The finer levels then have little left to mend.

use super::plan::Plan;
use crate::graph::Csr;
use crate::refine::volume::{self, Sizes};
use crate::refine::{Contacts, Rules, State, balance, connect, fm, neighbours};

/// Blocks are reshaped on the levels where they have at most about this many vertices.
const MALLEABLE_BLOCK: usize = 2500;
/// Attempts to connect the parts of the input graph; a coarse level gets one.
const CONNECTING_TRIES: u32 = 4;
/// Refining again pays once the pieces that moved outweigh this fraction of the graph.
const REPAIR_DIVISOR: i64 = 2000;
/// The most rounds of FM after blocks have been reshaped.
const FM_ROUNDS: u32 = 3;
/// The most rounds that lower the volume.
const VOLUME_ROUNDS: u32 = 2;

/// Where in a cycle a level stands.
#[derive(Clone, Copy)]
pub struct Stage {
    /// Whether the level is the input graph.
    pub is_input: bool,
    /// Whether the blocks are the final parts.
    pub is_complete: bool,
    pub seed: u64,
}

/// The goals of one call.
#[derive(Clone, Copy)]
pub struct Goals<'a> {
    pub plan: &'a Plan,
    /// The vertex sizes, if the objective is the volume.
    pub volume: Option<Sizes<'a>>,
    pub contiguous: bool,
    pub minimize_neighbours: bool,
    pub max_rounds: u32,
}

impl Goals<'_> {
    /// Refines a level whose limits are set. `for_cut` balances it and lowers its cut.
    pub fn refine(
        &self,
        graph: &Csr,
        state: &mut State,
        stage: Stage,
        for_cut: &dyn Fn(&mut State),
    ) {
        // With hubs most blocks touch, and the refiners of the next level would undo any reshaping.
        if self.plan.irregular {
            return for_cut(state);
        }
        let is_malleable = is_malleable(graph, state);
        let counts_neighbours = self.minimize_neighbours && stage.is_complete;
        if counts_neighbours && !is_malleable {
            return self.refine_within_rules(graph, state, stage.seed);
        }
        let inherited = counts_neighbours.then(|| state.clone());
        for_cut(state);
        if self.contiguous && is_malleable && !stage.is_input {
            connect::connect(graph, state, 1);
        }
        let Some(mut inherited) = inherited else { return };
        self.reduce_neighbours(graph, state, stage.seed);
        // Free refinement cuts less, but may bring back contacts that cannot be ended again.
        if Contacts::new(graph, state).most() > Contacts::new(graph, &mut inherited).most() {
            self.refine_within_rules(graph, &mut inherited, stage.seed);
            self.keep_better(graph, state, &mut inherited);
        }
    }

    fn refine_within_rules(&self, graph: &Csr, state: &mut State, seed: u64) {
        let mut rules = self.rules(graph, state);
        balance::diffuse_under(graph, state, &mut rules);
        balance::rebalance(graph, state);
        fm::refine_under(graph, state, &self.fm(graph), seed, &mut rules);
    }

    /// Swaps the two if `other` is no worse.
    pub fn keep_better(&self, graph: &Csr, best: &mut State, other: &mut State) {
        let score = |state: &mut State| {
            let cut = state.cut(graph);
            (state.room.overload(), self.cost(graph, state, cut))
        };
        if score(other) <= score(best) {
            std::mem::swap(best, other);
        }
    }

    /// Meets the goals on the balanced partition of the input `graph`. Returns whether contiguity
    /// had to give way to balance.
    pub fn finish(&self, graph: &Csr, state: &mut State, seed: u64) -> bool {
        let mut missed = false;
        if self.contiguous {
            let connected = connect::connect(graph, state, CONNECTING_TRIES);
            missed = connected.missed;
            if self.volume.is_none() && connected.moved_weight > graph.total_weight / REPAIR_DIVISOR
            {
                let mut rules = self.rules(graph, state);
                fm::refine_under(graph, state, &self.fm(graph), seed, &mut rules);
            }
        }
        if self.minimize_neighbours && (is_malleable(graph, state) || self.plan.irregular) {
            self.reduce_neighbours(graph, state, seed);
        }
        if let Some(sizes) = self.volume {
            let (rounds, mut rules) =
                (self.max_rounds.min(VOLUME_ROUNDS), self.rules(graph, state));
            volume::refine(graph, state, sizes, rounds, &mut rules);
        }
        missed
    }

    /// What attempts are compared by, given their `objective`.
    pub fn cost(&self, graph: &Csr, state: &mut State, objective: i64) -> f64 {
        if self.minimize_neighbours {
            neighbours::cost(objective, Contacts::new(graph, state).most())
        } else {
            objective as f64
        }
    }

    /// The effort of FM where it stands in for the plan's refiners, which know no rules.
    pub fn fm(&self, graph: &Csr) -> fm::Effort {
        fm::Effort { rounds: self.max_rounds.min(FM_ROUNDS), ..self.plan.fm(graph) }
    }

    /// The rules under which `state` gets no further from the goals.
    fn rules(&self, graph: &Csr, state: &mut State) -> Rules {
        let mut rules = Rules::new(graph, self.contiguous);
        if self.minimize_neighbours {
            let contacts = Contacts::new(graph, state);
            let cap = contacts.most();
            rules.cap_neighbours(contacts, cap);
        }
        rules
    }

    fn reduce_neighbours(&self, graph: &Csr, state: &mut State, seed: u64) {
        let refine = |state: &mut State, rules: &mut Rules| {
            fm::refine_under(graph, state, &self.fm(graph), seed, rules)
        };
        neighbours::reduce(graph, state, self.contiguous, &refine);
    }
}

fn is_malleable(graph: &Csr, state: &State) -> bool {
    graph.n() / state.room.k() <= MALLEABLE_BLOCK
}
