//! The [finish](crate::deep::finish) of a partition that is spread over ranks.

use super::refine::Rounds;
use crate::constraints::few_neighbours;
use crate::deep::finish::Finishing;
use crate::distributed::balance::flows::Fault;
use crate::distributed::balance::pool;
use crate::distributed::constraints::strays::{self, Strays};
use crate::distributed::state::State;
use crate::graph::Targets;
use crate::policy::efforts::{CONNECTING_TRIES, RESHAPED_BLOCK};
use crate::policy::recipe::Step;
use crate::policy::{Kind, ranks};
use crate::solve::Settings;

/// A partition of the input, which is weighed between the steps, and what refines it.
pub struct OnRanks<'a> {
    rounds: Rounds<'a>,
    state: &'a mut State,
    targets: &'a Targets,
    settings: Settings,
    /// Whether weight has had to flow, which may cut pieces off.
    has_flowed: bool,
}

impl<'a> OnRanks<'a> {
    pub fn new(
        rounds: Rounds<'a>,
        state: &'a mut State,
        targets: &'a Targets,
        settings: Settings,
    ) -> Self {
        state.ledger.weights.minimum = targets.minimum.clone();
        state.weigh(rounds.comm, rounds.level);
        Self { rounds, state, targets, settings, has_flowed: false }
    }

    fn mend_in_pool(&mut self, raises: bool) {
        pool::mend_faults(self.rounds.comm, self.rounds.level, self.state, self.targets, raises);
    }

    /// Returns the weight that has moved. That is none if a part would be left too light, or if
    /// passing the strays' weight on would cut too much.
    fn absorb_light_strays(&mut self) -> i64 {
        let (Rounds { comm, level, .. }, k) = (self.rounds, self.targets.k());
        let light = ranks::light_stray(level.weight / k as i64);
        let Some(mut connected) = self.rounds.connected(self.state, 1, light) else { return 0 };
        let [before, after] = [&mut *self.state, &mut connected.state]
            .map(|state| (state.cut(comm, level) as f64, state.ledger.faults.any_shortfall));
        let worth = ranks::STRAY_WORTH * connected.joined as f64 * before.0 / k as f64;
        if after.0 > before.0 + worth || after.1 > before.1 {
            return 0;
        }
        *self.state = connected.state;
        connected.moved
    }

    /// Small parts lose pieces to refinement, and are cheap to reshape.
    fn has_small_parts(&self) -> bool {
        self.rounds.level.vertices / self.targets.k() <= RESHAPED_BLOCK
    }

    /// With hubs most parts touch, so there are no routes to plan, and no shapes to keep.
    fn has_geometry(&self) -> bool {
        self.rounds.plan.kind != Kind::Irregular
    }
}

impl Finishing for OnRanks<'_> {
    fn fill_empty_parts(&mut self) -> bool {
        let has_empty = self.state.ledger.faults.empty > 0;
        if has_empty {
            self.mend_in_pool(false);
        }
        has_empty
    }

    fn enforce_limits(&mut self) -> bool {
        let before = self.state.ledger.faults.overload;
        if self.has_geometry() {
            self.rounds.balance(self.state, Fault::Overload);
        } else if before > 0.0 {
            self.rounds.run(self.state, &[&[Step::Balance]]);
            self.state.weigh(self.rounds.comm, self.rounds.level);
        }
        if self.state.ledger.faults.overload > 0.0 {
            self.mend_in_pool(false);
        }
        self.has_flowed = self.has_geometry() && self.state.ledger.faults.overload < before;
        self.has_flowed
    }

    fn raise_to_minimums(&mut self) -> bool {
        let (Rounds { comm, level, .. }, before) = (self.rounds, self.state.ledger.faults);
        if before.lack(self.targets) == 0.0 {
            return false;
        }
        if self.has_geometry() {
            self.has_flowed = true;
            let unraised = self.state.clone();
            self.rounds.balance(self.state, Fault::Underload);
            // Flows arrive in whole vertices, which may be more than a part has room for.
            self.rounds.balance(self.state, Fault::Overload);
            let after = self.state.ledger.faults;
            if after.overload > before.overload || after.empty > before.empty {
                *self.state = unraised;
            }
        }
        // On a mesh, the lower bound gives way before a part gets a piece.
        if self.state.ledger.faults.lack(self.targets) > 0.0
            && (self.targets.has_minimums
                || !self.has_geometry()
                || level.heaviest_vertex(comm) == 1 && !strays::is_connected(comm, level))
        {
            self.mend_in_pool(true);
        }
        self.has_geometry()
    }

    fn has_minimums(&self) -> bool {
        self.targets.has_minimums
    }

    fn repair_cut(&mut self, preserves_goals: bool) {
        Rounds { keeps_connected: preserves_goals, ..self.rounds }.repair_cut(self.state);
    }

    fn connect(&mut self) -> f64 {
        let moved = if self.settings.contiguous {
            self.rounds.connect(self.state, CONNECTING_TRIES, i64::MAX)
        } else if self.has_flowed || self.has_geometry() && self.has_small_parts() {
            self.absorb_light_strays()
        } else {
            0
        };
        moved as f64 / self.rounds.level.weight as f64
    }

    fn meet_other_goals(&mut self) {
        if self.settings.minimize_neighbours && (self.has_small_parts() || !self.has_geometry()) {
            let rounds = Rounds { keeps_connected: self.settings.contiguous, ..self.rounds };
            let effort = if self.has_geometry() {
                few_neighbours::ON_EACH_LEVEL
            } else {
                few_neighbours::AT_THE_END
            };
            rounds.reduce_neighbours(self.state, effort);
        }
    }

    fn misses_contiguity(&mut self, _: bool) -> bool {
        let Rounds { comm, level, .. } = self.rounds;
        if !self.settings.contiguous || Strays::of(comm, level, self.state).count == 0 {
            return false;
        }
        // Moves on two ranks can each keep a part whole, and together break it.
        self.connect();
        Strays::of(comm, level, self.state).count > 0 && strays::is_connected(comm, level)
    }
}
