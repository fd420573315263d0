//! The refinement of one level: the policy's steps, in rounds between halo exchanges.

use crate::deep::{Goals, Refinement};
use crate::distributed::comm::Comm;
use crate::distributed::levels::Level;
use crate::distributed::state::{Pinned, State};
use crate::policy::recipe::Step;
use crate::policy::{self, Kind, Plan, ranks};
use crate::runtime::random;

/// What refines one level.
#[derive(Clone, Copy)]
pub struct Rounds<'a> {
    pub comm: &'a Comm<'a>,
    pub level: &'a Level,
    pub is_input: bool,
    pub plan: &'a Plan,
    pub seed: u64,
}

impl Rounds<'_> {
    /// Lowers the cut and the overload of `state`.
    pub fn refine(&self, state: &mut State) {
        if self.plan.wants_regions(self.level.shard.own()) {
            state.divide(self.level);
        }
        for (round, steps) in
            ranks::rounds(self.plan, self.facts(), state.spans.len()).iter().enumerate()
        {
            self.run(state, steps, round as u64);
        }
    }

    /// Every rank applies `steps` to its own vertices. The two sides of each seam take turns.
    pub fn run(&self, state: &mut State, steps: &[Step], round: u64) {
        let Self { comm, level, plan, .. } = *self;
        let seed = random::hash(self.seed, round);
        let turns: &[Pinned] = match seed % 2 {
            _ if plan.kind == Kind::Irregular || !level.is_well_spread() => &[Pinned::Neither],
            0 => &[Pinned::Lower, Pinned::Higher],
            _ => &[Pinned::Higher, Pinned::Lower],
        };
        let goals = &Goals {
            volume: None,
            contiguous: false,
            minimize_neighbours: false,
            on_every_level: false,
        };
        let (graph, seed) = (&level.shard.view(), random::hash(seed, comm.rank() as u64));
        let refinement =
            Refinement { graph, level: self.facts(), is_share: true, plan, goals, seed };
        for &pinned in turns {
            state.open(comm, level, pinned);
            if level.shard.own() > 0 {
                refinement.run_steps(steps, &mut state.local);
            }
            state.close(comm, level);
        }
    }

    pub fn facts(&self) -> policy::Level {
        policy::Level { size: self.level.size(), is_input: self.is_input }
    }
}
