//! The refinement of one level: the policy's steps, in the ranks' turns.

use crate::deep::{Goals, Refinement};
use crate::distributed::comm::Comm;
use crate::distributed::levels::Level;
use crate::distributed::state::State;
use crate::distributed::state::turns::{self, Pinned};
use crate::policy::ranks::{self, SEAM_DEPTH};
use crate::policy::recipe::Step;
use crate::policy::{self, Kind, Plan};
use crate::runtime::{List, random};
use crate::state::{MoveRules, PartitionState, regions};

/// What refines one level.
#[derive(Clone, Copy)]
pub struct Rounds<'a> {
    pub comm: &'a Comm<'a>,
    pub level: &'a Level,
    pub is_input: bool,
    pub plan: &'a Plan,
    /// Whether no move may disconnect a block, or give it a new neighbour.
    pub keeps_connected: bool,
    pub keeps_contacts: bool,
    pub seed: u64,
}

impl Rounds<'_> {
    /// Lowers the cut and the overload of `state`.
    pub fn refine(&self, state: &mut State) {
        if self.plan.wants_regions(self.level.shard.own()) && state.local.regions.is_empty() {
            regions::lay_out(&self.level.shard.view(), &mut state.local, false);
        }
        let rounds = ranks::rounds(self.plan, self.facts(), state.spans.len());
        state.weigh(self.comm, self.level);
        if self.plan.kind != Kind::Irregular {
            self.even_out_ranks(state);
        }
        self.run(state, &rounds.iter().map(|steps| &**steps).collect::<List<_>>());
    }

    /// Wins back cut after blocks have been reshaped. Afterwards `state` is weighed.
    pub fn repair_cut(&self, state: &mut State) {
        state.weigh(self.comm, self.level);
        self.run(state, &[&[Step::Fm(self.plan.repairing_fm(self.facts()))]]);
        state.weigh(self.comm, self.level);
    }

    /// Every rank applies the steps of each of the `rounds` to its own vertices, under the limits
    /// that it has. What was pinned in a round has a turn of its own afterwards.
    pub fn run(&self, state: &mut State, rounds: &[&[Step]]) {
        let Self { comm, level, plan, .. } = *self;
        let has_seams = plan.kind != Kind::Irregular && level.is_well_spread();
        let mut pins = List::new();
        for seed in (0..rounds.len()).map(|round| random::hash(self.seed, round as u64)) {
            match has_seams {
                true => pins.extend([Pinned::First(seed), Pinned::Second(seed)]),
                false => pins.push(Pinned::Neither),
            }
        }
        let goals = &Goals {
            volume: None,
            contiguous: false,
            minimize_neighbours: false,
            on_every_level: false,
        };
        turns::take(comm, level, state, &pins, |turn, local| {
            let (graph, steps) = (&level.shard.view(), rounds[turn * rounds.len() / pins.len()]);
            let seed = random::hash(random::hash(self.seed, comm.rank() as u64), turn as u64);
            let refinement =
                Refinement { graph, level: self.facts(), is_share: true, plan, goals, seed };
            let rules = self.rules(local);
            local.with_rules(rules, |local| match pins[turn] {
                Pinned::Second(seed) => {
                    let steps: List<Step> =
                        steps.iter().map(|&step| ranks::at_seams(step)).collect();
                    let work = |local: &mut PartitionState| refinement.run_steps(&steps, local);
                    turns::near_seams(comm, level, local, Pinned::First(seed), SEAM_DEPTH, work);
                }
                _ => refinement.run_steps(steps, local),
            });
        });
    }

    /// The level as the policy sees it.
    pub fn facts(&self) -> policy::Level {
        policy::Level { size: self.level.size(), is_input: self.is_input }
    }

    /// A rank cannot tell whether a contact that is new to it exists elsewhere, so it makes none.
    pub fn rules(&self, local: &mut PartitionState) -> MoveRules {
        let graph = &self.level.shard.view();
        let rules = MoveRules::new(graph, self.keeps_connected);
        if self.keeps_contacts {
            rules.cap_neighbours(local.quotient_graph(graph), 0)
        } else {
            rules
        }
    }
}
