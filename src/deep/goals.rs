//! What a call wants besides a small cut, and how two partitions are compared in view of that.

use crate::constraints::few_neighbours;
use crate::graph::Csr;
use crate::refine::volume::Sizes;
use crate::state::{MoveRules, PartitionState};

/// What to minimise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// The weight of the edges between parts.
    #[default]
    Cut,
    /// The sum over the vertices of their size times the number of other parts among their
    /// neighbours. Edge weights are ignored.
    Volume,
}

/// The goals of one call.
#[derive(Clone, Copy)]
pub struct Goals<'a> {
    /// The vertex sizes, if the objective is the volume.
    pub volume: Option<Sizes<'a>>,
    pub contiguous: bool,
    pub minimize_neighbours: bool,
    /// Whether the last two are worked on level by level, or only at the end.
    pub on_every_level: bool,
}

impl Goals<'_> {
    /// What attempts are compared by, given their `objective`.
    pub fn cost(&self, graph: &Csr, state: &mut PartitionState, objective: i64) -> f64 {
        let prices = state.homes().cost(state.blocks());
        prices
            + if self.minimize_neighbours {
                self.neighbour_effort()
                    .cost(objective as f64, state.quotient_graph(graph).max_degree())
            } else {
                objective as f64
            }
    }

    /// How hard few neighbours are worked on.
    pub fn neighbour_effort(&self) -> few_neighbours::Effort {
        if self.on_every_level { few_neighbours::ON_EACH_LEVEL } else { few_neighbours::AT_THE_END }
    }

    /// Swaps the two if `other` is no worse.
    pub fn keep_better(&self, graph: &Csr, best: &mut PartitionState, other: &mut PartitionState) {
        let score = |state: &mut PartitionState| {
            let cut = state.cut(graph);
            (state.block_weights.overload(), self.cost(graph, state, cut))
        };
        if score(other) <= score(best) {
            std::mem::swap(best, other);
        }
    }

    /// Runs `work` under the rules by which `state` gets no further from the goals.
    pub fn preserve(
        &self,
        graph: &Csr,
        state: &mut PartitionState,
        work: impl FnOnce(&mut PartitionState),
    ) {
        let mut rules = MoveRules::new(graph, self.contiguous);
        if self.minimize_neighbours {
            let quotient = state.quotient_graph(graph);
            let cap = quotient.max_degree();
            rules = rules.cap_neighbours(quotient, cap);
        }
        state.with_rules(rules, work);
    }
}
