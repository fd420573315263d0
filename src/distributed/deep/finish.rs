//! The [finish](crate::deep::finish) of a partition that is spread over ranks.

use super::refine::Rounds;
use crate::deep::finish::Finishing;
use crate::distributed::balance::pool;
use crate::distributed::state::State;
use crate::graph::Targets;
use crate::policy::recipe::Step;

/// A partition of the input, and what refines it.
pub struct OnRanks<'a> {
    rounds: Rounds<'a>,
    state: &'a mut State,
    targets: &'a Targets,
}

impl<'a> OnRanks<'a> {
    pub fn new(rounds: Rounds<'a>, state: &'a mut State, targets: &'a Targets) -> Self {
        state.global.minimum = targets.minimum.clone();
        Self { rounds, state, targets }
    }

    fn mend_in_pool(&mut self) -> bool {
        pool::mend_faults(self.rounds.comm, self.rounds.level, self.state, self.targets)
    }
}

impl Finishing for OnRanks<'_> {
    fn fill_empty_parts(&mut self) -> bool {
        self.state.weigh(self.rounds.comm, self.rounds.level);
        self.state.global.load.contains(&0) && self.mend_in_pool()
    }

    fn enforce_limits(&mut self) -> bool {
        if self.state.global.is_balanced() {
            return false;
        }
        self.rounds.run(self.state, &[Step::Balance], !0);
        self.mend_in_pool()
    }

    fn raise_to_minimums(&mut self) -> bool {
        self.mend_in_pool()
    }

    fn has_minimums(&self) -> bool {
        false
    }

    fn repair_cut(&mut self, _: bool) {
        let effort = self.rounds.plan.repairing_fm(self.rounds.facts());
        self.rounds.run(self.state, &[Step::Fm(effort)], !1);
    }

    fn connect(&mut self) -> f64 {
        0.0
    }

    fn meet_other_goals(&mut self) {}

    fn misses_contiguity(&mut self, _: bool) -> bool {
        false
    }
}
