//! One run down and up the levels of a distributed graph.
//!
//! The graph is coarsened until it is small whatever k is, and partitioned into as many blocks as
//! that size calls for. On the way back the blocks are split so that each keeps a few dozen vertices
//! at least: Sanders and Seemaier, "Distributed Deep Multilevel Graph Partitioning".
//!
//! It differs from the cycle of one process in where blocks are split. A bisection needs all of
//! its block in one place, so blocks are [gathered](super::gathered), seldom and for several
//! bisections at once.

use super::finish::OnRanks;
use super::gathered::Gatherer;
use super::refine::Rounds;
use crate::coarsen::{self, Clusterer, Method};
use crate::constraints::few_neighbours;
use crate::deep::finish;
use crate::deep::spans::{self, Span};
use crate::distributed::comm::Comm;
use crate::distributed::levels::{Level, Levels};
use crate::distributed::state::State;
use crate::graph::Targets;
use crate::policy::efforts::RESHAPED_BLOCK;
use crate::policy::ranks::{
    self, FEWEST_CLUSTERS_PER_GROUP, FEWEST_OFFSPRING, FEWEST_VERTICES_PER_HOME, Gathering,
};
use crate::policy::{self, Plan, Size};
use crate::runtime::{Buffer, Error, List, PhaseTimes, Stopwatch, random};
use crate::solve::Settings;
use crate::state::Tension;

/// What a cycle aims at, and how hard it tries.
#[derive(Clone, Copy)]
pub struct RankCycle<'a> {
    pub comm: &'a Comm<'a>,
    pub targets: &'a Targets,
    /// The whole graph's weight in each constraint.
    pub totals: &'a [i64],
    pub plan: Plan,
    pub gathering: Gathering,
    pub settings: Settings,
}

/// What a cycle starts from.
pub enum Start {
    /// One block.
    Whole,
    /// The same, and the first clusters stay inside these groups of the own vertices and ghosts.
    WithinGroups(Buffer<u32>),
    /// These blocks of the own vertices and ghosts, with these spans.
    Blocks(Buffer<u32>, List<Span>),
}

/// A partition that keeps the promises, and has been weighed.
pub struct Finished {
    pub state: State,
    pub contiguity_missed: bool,
}

impl RankCycle<'_> {
    /// Partitions the only level of `levels`, which is all that is left of them afterwards.
    pub fn run(
        mut self,
        levels: &mut Levels,
        start: Start,
        times: &mut PhaseTimes,
    ) -> Result<Finished, Error> {
        let (comm, clock) = (self.comm, Stopwatch::start());
        let (mut state, lossless_depth) = self.coarsen(levels, start);
        times.coarsening += clock.elapsed();

        let top = levels.depth();
        loop {
            let (clock, level, depth) = (Stopwatch::start(), levels.coarsest(), levels.depth());
            let is_input = depth <= lossless_depth;
            let mut current = self.split(level, is_input, depth == top, state)?;
            let splitting = clock.elapsed();
            // The top has been refined where it was gathered, and a lossless copy leaves nothing to gain.
            if depth < top && depth >= lossless_depth {
                self.refine(level, is_input, &mut current);
            }
            let Some(projection) = levels.uncoarsen() else {
                let finished = self.finish(levels.finest(), current);
                times.refining += clock.elapsed();
                return Ok(finished);
            };
            state = Some(current.project(comm, &projection, levels.coarsest()));
            times.bisecting += splitting;
            times.refining += clock.elapsed().saturating_sub(splitting);
        }
    }

    /// The partition `blocks` of the input `level` into all parts.
    pub fn state_of(&self, level: &Level, blocks: Buffer<u32>) -> State {
        let spans = (0..self.targets.k()).map(|part| part..part + 1).collect();
        State::new(self.comm, level, blocks, spans, self.targets, self.totals)
    }

    /// Makes only the moves that balance needs or that pay at once.
    pub fn mend(&self, level: &Level, mut state: State) -> Finished {
        self.rounds(level, true).repair_cut(&mut state);
        self.finish(level, state)
    }

    /// Keeps the promises for a partition of the input `level`.
    pub fn finish(&self, level: &Level, mut state: State) -> Finished {
        let mut partition =
            OnRanks::new(self.rounds(level, true), &mut state, self.targets, self.settings);
        Finished { contiguity_missed: finish::keep_promises(&mut partition), state }
    }

    /// Builds the levels, and fits the plan to them. Returns the blocks that `start` has on the last
    /// one, and how many levels have lost nothing.
    fn coarsen(&mut self, levels: &mut Levels, start: Start) -> (Option<State>, usize) {
        let (Self { comm, targets, totals, gathering, .. }, k) = (*self, self.targets.k());
        match start {
            Start::Whole => (None, self.coarsen_until(levels, None, |size| gathering.admits(size))),
            Start::WithinGroups(mut groups) => {
                let is_done = |size: Size| {
                    gathering.admits(size) || size.vertices < FEWEST_CLUSTERS_PER_GROUP * k
                };
                self.coarsen_until(levels, Some(&mut groups), is_done);
                (None, self.coarsen_until(levels, None, |size| gathering.admits(size)))
            }
            Start::Blocks(mut blocks, spans) => {
                let each = |size: Size| Size {
                    vertices: size.vertices / spans.len(),
                    arcs: size.arcs / spans.len(),
                };
                let lossless_depth = self
                    .coarsen_until(levels, Some(&mut blocks), |size| gathering.admits(each(size)));
                (
                    Some(State::new(comm, levels.coarsest(), blocks, spans, targets, totals)),
                    lossless_depth,
                )
            }
        }
    }

    fn coarsen_until(
        &mut self,
        levels: &mut Levels,
        groups: Option<&mut Buffer<u32>>,
        is_done: impl Fn(Size) -> bool,
    ) -> usize {
        let (Self { comm, settings, .. }, mut lossless_depth) = (*self, 0);
        let plan = &mut self.plan;
        levels.coarsen(comm, groups, |depth, level| {
            let is_lattice = plan.recipe.coarsening.keeps_lattice
                && level.mostly(comm, coarsen::is_still_lattice);
            *plan = plan.revised(level.size(), || is_lattice);
            if is_done(level.size()) {
                return None;
            }
            let (mut method, max_weight) =
                plan.clustering(level.vertices, level.weight, || is_lattice);
            // Twins could have different homes.
            if depth == 0
                && plan.recipe.coarsening.lossless.contains(&Method::Twins)
                && level.homes.is_empty()
                && level.is_well_spread()
                && level.mostly(comm, |shard| plan.pays(Method::Twins, shard))
            {
                (method, lossless_depth) = (Method::Twins, 1);
            }
            Some(Clusterer { method, max_weight, shuffle: false, seed: settings.seed })
        });
        lossless_depth
    }

    /// `state` with as many blocks as `level` calls for, if they are worth gathering for. Without a
    /// state, the whole level is gathered.
    fn split(
        &self,
        level: &Level,
        is_input: bool,
        is_top: bool,
        state: Option<State>,
    ) -> Result<State, Error> {
        let Self { comm, targets, totals, settings, .. } = *self;
        let (k, mut wanted) =
            (targets.k(), self.plan.blocks_on(policy::Level { size: level.size(), is_input }));
        if state.is_none() && !level.homes.is_empty() {
            // The more previous parts are told apart at once, the fewer have to follow their span.
            wanted = wanted.max(k.min(level.vertices / FEWEST_VERTICES_PER_HOME));
        }
        let seed = random::hash(settings.seed, level.vertices as u64);
        let preset = ranks::gathered_preset(settings.preset, is_top);
        let gatherer = Gatherer {
            comm,
            level,
            is_input,
            targets,
            settings: Settings { seed, preset, ranks: comm.size(), ..settings },
        };
        let Some(state) = state else {
            let spans =
                spans::subdivide(&[Span { start: 0, end: k }], wanted.next_power_of_two().ilog2());
            return Ok(State::new(
                comm,
                level,
                gatherer.split_whole(&spans)?,
                spans,
                targets,
                totals,
            ));
        };
        let blocks = state.spans.len();
        if blocks == k || !is_top && wanted < k && wanted < FEWEST_OFFSPRING * blocks {
            return Ok(state);
        }
        let steps = match wanted == k {
            true => state.spans.iter().map(spans::height).max().unwrap_or(0),
            false => wanted.div_ceil(blocks).next_power_of_two().ilog2().max(1),
        };
        let blocks = gatherer.split_blocks(state.local.blocks(), &state.spans, steps)?;
        Ok(State::new(comm, level, blocks, spans::subdivide(&state.spans, steps), targets, totals))
    }

    /// While blocks have few vertices, their components and neighbours are cheap to change, so that is
    /// where their shape is settled.
    fn refine(&self, level: &Level, is_input: bool, state: &mut State) {
        let (rounds, blocks) = (self.rounds(level, is_input), state.spans.len());
        let (has_geometry, is_small) =
            (self.plan.recipe.shapes_every_level, level.vertices / blocks <= RESHAPED_BLOCK);
        let counts_neighbours =
            self.settings.minimize_neighbours && has_geometry && blocks == self.targets.k();
        if level.homes.is_empty() && self.plan.recipe.regroups {
            state.local.tension = Tension::new(&state.spans);
        }
        Rounds { keeps_contacts: counts_neighbours && !is_small, ..rounds }.refine(state);
        if is_input || !has_geometry || !is_small {
            return;
        }
        let heaviest_stray = match self.settings.contiguous {
            true => Some(i64::MAX),
            false if level.homes.is_empty() => None,
            false => ranks::heaviest_absorbed_stray(
                &self.plan,
                level.size(),
                level.weight / blocks as i64,
            ),
        };
        if let Some(most_weight) = heaviest_stray {
            state.weigh(self.comm, level);
            rounds.connect(state, 1, most_weight);
        }
        if counts_neighbours {
            state.weigh(self.comm, level);
            rounds.reduce_neighbours(state, few_neighbours::ON_EACH_LEVEL);
        }
    }

    fn rounds<'a>(&'a self, level: &'a Level, is_input: bool) -> Rounds<'a> {
        let seed = random::hash(self.settings.seed, !(level.vertices as u64));
        Rounds {
            comm: self.comm,
            level,
            is_input,
            plan: &self.plan,
            keeps_connected: false,
            keeps_contacts: false,
            seed,
        }
    }
}
