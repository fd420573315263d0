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
use crate::deep::finish;
use crate::deep::spans::{self, Span};
use crate::distributed::comm::Comm;
use crate::distributed::levels::{Level, Levels};
use crate::distributed::state::State;
use crate::graph::Targets;
use crate::policy::ranks::{FEWEST_OFFSPRING, Gathering};
use crate::policy::{self, Plan};
use crate::runtime::{Buffer, Error, List, PhaseTimes, Stopwatch, random};
use crate::solve::Settings;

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

/// How a cycle treats the homes of the vertices.
#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    /// The gathered level has as many blocks as suit its size.
    Deep,
    /// It has all parts, so that it can count the homes.
    Guided {
        /// Whether clusters stay inside the homes.
        within_homes: bool,
    },
}

impl RankCycle<'_> {
    /// Partitions the only level of `levels`, which is all that is left of them afterwards.
    pub fn run(
        mut self,
        levels: &mut Levels,
        start: Start,
        times: &mut PhaseTimes,
    ) -> Result<State, Error> {
        let (comm, k, clock) = (self.comm, self.targets.k(), Stopwatch::start());
        let lossless_depth = self.coarsen(levels, start == Start::Guided { within_homes: true });
        times.coarsening += clock.elapsed();

        let mut state: Option<State> = None;
        loop {
            let (clock, level, depth) = (Stopwatch::start(), levels.coarsest(), levels.depth());
            let facts = policy::Level { size: level.size(), is_input: depth <= lossless_depth };
            let wanted = if start == Start::Deep { self.plan.blocks_on(facts) } else { k };
            let was_gathered = state.is_none();
            let mut current = self.split(level, facts.is_input, state.take(), wanted)?;
            let splitting = clock.elapsed();
            // Below a lossless copy there is nothing left to gain.
            if !was_gathered && depth >= lossless_depth {
                self.rounds(level, facts.is_input).refine(&mut current);
            }
            let Some(projection) = levels.uncoarsen() else {
                self.finish(levels.finest(), &mut current);
                times.refining += clock.elapsed();
                return Ok(current);
            };
            state = Some(current.project(comm, &projection, levels.coarsest()));
            times.bisecting += splitting;
            times.refining += clock.elapsed().saturating_sub(splitting);
        }
    }

    /// Refines and balances the partition `blocks` of the input `level`.
    pub fn improve(&self, level: &Level, blocks: Buffer<u32>) -> State {
        let spans: List<Span> = (0..self.targets.k()).map(|part| part..part + 1).collect();
        let mut state = self.state_of(level, blocks, spans);
        self.rounds(level, true).refine(&mut state);
        self.finish(level, &mut state);
        state
    }

    /// Builds the levels, and fits the plan to them. Returns how many have lost nothing.
    fn coarsen(&mut self, levels: &mut Levels, within_homes: bool) -> usize {
        let (Self { comm, gathering, settings, .. }, mut lossless_depth) = (*self, 0);
        let plan = &mut self.plan;
        levels.coarsen(comm, within_homes, |depth, level| {
            let is_lattice = plan.recipe.coarsening.keeps_lattice
                && level.mostly(comm, coarsen::is_still_lattice);
            *plan = plan.revised(level.size(), || is_lattice);
            if gathering.admits(level.size()) {
                return None;
            }
            let typical = level.typical_weight(comm);
            let (mut method, max_weight) =
                plan.clustering(level.vertices, level.weight, typical, || is_lattice);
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

    /// `state` with as many of the `wanted` blocks as are worth gathering for. Without a state, the
    /// whole `level` is gathered.
    fn split(
        &self,
        level: &Level,
        is_input: bool,
        state: Option<State>,
        wanted: usize,
    ) -> Result<State, Error> {
        let Self { comm, targets, settings, .. } = *self;
        let seed = random::hash(settings.seed, level.vertices as u64);
        let gatherer =
            Gatherer { comm, level, is_input, targets, settings: Settings { seed, ..settings } };
        let (k, height) = (targets.k(), wanted.next_power_of_two().ilog2());
        let Some(state) = state else {
            let spans = spans::subdivide(&[Span { start: 0, end: k }], height);
            return Ok(self.state_of(level, gatherer.split_whole(&spans)?, spans));
        };
        let blocks = state.spans.len();
        if blocks == k || (wanted < k && wanted < FEWEST_OFFSPRING * blocks) {
            return Ok(state);
        }
        let steps = height - blocks.ilog2();
        let blocks = gatherer.split_blocks(state.local.blocks(), &state.spans, steps)?;
        Ok(self.state_of(level, blocks, spans::subdivide(&state.spans, steps)))
    }

    fn state_of(&self, level: &Level, blocks: Buffer<u32>, spans: List<Span>) -> State {
        let mut state = State::new(self.comm, level, blocks, spans, (self.targets, self.totals));
        // Marks that are true save the next steps a look at every vertex.
        state.local.cut(&level.shard.view());
        state
    }

    fn rounds<'a>(&'a self, level: &'a Level, is_input: bool) -> Rounds<'a> {
        let seed = random::hash(self.settings.seed, !(level.vertices as u64));
        Rounds { comm: self.comm, level, is_input, plan: &self.plan, seed }
    }

    fn finish(&self, level: &Level, state: &mut State) {
        finish::keep_promises(&mut OnRanks::new(self.rounds(level, true), state, self.targets));
    }
}
