//! The [finish](super::finish) of a partition that one process holds.

use super::finish::Finishing;
use super::refinement::Refinement;
use crate::balance::{self, empty_blocks, minimum_weights};
use crate::constraints::contiguity;
use crate::graph::Targets;
use crate::policy::efforts::{CONNECTING_TRIES, VOLUME_ROUNDS};
use crate::refine::volume;
use crate::state::PartitionState;

/// A partition of the input, and what refines it.
pub struct InProcess<'a> {
    refinement: &'a Refinement<'a>,
    state: &'a mut PartitionState,
    targets: &'a Targets,
    has_strays: bool,
}

impl<'a> InProcess<'a> {
    pub fn new(
        refinement: &'a Refinement,
        state: &'a mut PartitionState,
        targets: &'a Targets,
    ) -> Self {
        Self { refinement, state, targets, has_strays: false }
    }
}

impl Finishing for InProcess<'_> {
    fn fill_empty_parts(&mut self) -> bool {
        empty_blocks::fill(self.refinement.graph, self.state, self.targets.has_minimums)
    }

    fn enforce_limits(&mut self) -> bool {
        let before = self.state.block_weights.overload();
        if before > 0.0 {
            balance::enforce_limits(self.refinement.graph, self.state, &self.targets.ideal);
        }
        self.state.block_weights.overload() < before
    }

    fn raise_to_minimums(&mut self) -> bool {
        minimum_weights::raise(self.refinement.graph, self.state, self.targets)
    }

    fn has_minimums(&self) -> bool {
        self.targets.has_minimums
    }

    fn repair_cut(&mut self, preserves_goals: bool) {
        let Refinement { graph, goals, .. } = *self.refinement;
        if !preserves_goals {
            self.refinement.repair_cut(self.state);
        } else if goals.volume.is_none() {
            goals.preserve(graph, self.state, |state| self.refinement.repair_cut(state));
        }
    }

    fn connect(&mut self) -> f64 {
        let Refinement { graph, goals, .. } = *self.refinement;
        if !goals.contiguous {
            return 0.0;
        }
        let connected = contiguity::connect(graph, self.state, CONNECTING_TRIES);
        self.has_strays = connected.missed;
        connected.moved_weight as f64 / graph.total_weight as f64
    }

    fn meet_other_goals(&mut self) {
        let (refinement, Refinement { graph, goals, plan, .. }) =
            (self.refinement, self.refinement);
        let is_due = refinement.has_small_blocks(self.state) || !goals.on_every_level;
        if goals.minimize_neighbours && is_due {
            refinement.reduce_neighbours(self.state);
        }
        if let Some(sizes) = goals.volume {
            let rounds = plan.max_rounds.min(VOLUME_ROUNDS);
            goals.preserve(graph, self.state, |state| volume::refine(graph, state, sizes, rounds));
        }
    }

    fn misses_contiguity(&mut self, has_changed: bool) -> bool {
        // The moves since the blocks were connected may also have joined components that were left.
        let may_miss = self.has_strays || has_changed || !self.state.homes().is_empty();
        let Refinement { graph, goals, .. } = *self.refinement;
        goals.contiguous && may_miss && contiguity::is_missed(graph, self.state)
    }
}
