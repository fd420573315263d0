//! One run down and up the levels of a distributed graph.
//!
//! The graph is coarsened until it is small whatever k is, and partitioned into as many blocks as
//! that size calls for. On the way back the blocks are split so that each keeps a few dozen vertices
//! at least: Sanders and Seemaier, "Distributed Deep Multilevel Graph Partitioning".

use super::effort::{Effort, Kind};
use super::split::Splitter;
use super::state::State;
use super::{finish, refine};
use crate::deep::spans::{self, Span};
use crate::distributed::comm::Comm;
use crate::distributed::levels::{Level, Levels};
use crate::graph::Targets;
use crate::runtime::{Buffer, Error, List, PhaseTimes, Stopwatch, random};

/// Splitting moves the level, so it waits until every block can become this many, or its parts.
const FEWEST_OFFSPRING: usize = 8;
/// A graph that keeps a third of its edges at a tenth of its vertices is not a mesh.
const TELLING_VERTEX_SHARE: f64 = 0.1;
const MOST_MESH_EDGE_SHARE: f64 = 0.33;

/// What a cycle aims at, and how hard it tries.
#[derive(Clone, Copy)]
pub struct Cycle<'a> {
    pub comm: &'a Comm<'a>,
    pub targets: &'a Targets,
    /// The whole graph's weight in each constraint.
    pub totals: &'a [i64],
    pub effort: Effort,
    pub seed: u64,
}

/// How a cycle treats the homes of the vertices.
#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    /// The gathered level has as many blocks as suit its size.
    Deep,
    /// It has all parts, so that it can count the homes.
    Homeward {
        /// Whether clusters stay inside the homes.
        within_homes: bool,
    },
}

impl Cycle<'_> {
    /// Partitions the only level of `levels`, which is all that is left of them afterwards.
    pub fn run(
        mut self,
        levels: &mut Levels,
        start: Start,
        times: &mut PhaseTimes,
    ) -> Result<State, Error> {
        let (comm, k, clock) = (self.comm, self.targets.k(), Stopwatch::start());
        let blocks_for = |effort: &Effort, vertices: usize| match start {
            Start::Deep => effort.blocks_for(vertices).min(k),
            Start::Homeward { .. } => k,
        };
        let effort = &mut self.effort;
        levels.coarsen(comm, start == Start::Homeward { within_homes: true }, |level| {
            if level.vertices as f64 <= TELLING_VERTEX_SHARE * effort.vertices as f64
                && level.arcs as f64 > MOST_MESH_EDGE_SHARE * effort.arcs as f64
            {
                effort.kind = Kind::Irregular;
            }
            (!effort.may_gather(level.vertices, level.arcs)).then(|| {
                effort.clustering(level, blocks_for(effort, level.vertices / 3), self.seed)
            })
        });
        times.coarsening += clock.elapsed();

        let (clock, top) = (Stopwatch::start(), levels.coarsest());
        let wanted = if levels.depth() == 0 { k } else { blocks_for(&self.effort, top.vertices) };
        let spans =
            spans::subdivide(&[Span { start: 0, end: k }], wanted.next_power_of_two().ilog2());
        let blocks = self.splitter(top, levels.depth() == 0).split_whole(comm, top, &spans)?;
        let mut state = State::new(comm, top, blocks, spans, (self.targets, self.totals));
        // Marks that are true save the next level a look at every vertex.
        state.cut(comm, top);
        times.bisecting += clock.elapsed();

        while let Some(projection) = levels.uncoarsen() {
            let (clock, level, is_input) =
                (Stopwatch::start(), levels.coarsest(), levels.depth() == 0);
            state = state.project(comm, &projection, level);
            drop(projection);
            let wanted = if is_input { k } else { blocks_for(&self.effort, level.vertices) };
            let blocks = state.spans.len();
            if blocks < k && (wanted == k || wanted >= FEWEST_OFFSPRING * blocks) {
                let steps = wanted.next_power_of_two().ilog2() - blocks.ilog2();
                let splitter = self.splitter(level, is_input);
                let blocks = splitter.split_blocks(
                    comm,
                    level,
                    state.local.blocks(),
                    &state.spans,
                    steps,
                )?;
                let spans = spans::subdivide(&state.spans, steps);
                state = State::new(comm, level, blocks, spans, (self.targets, self.totals));
                state.cut(comm, level);
            }
            let splitting = clock.elapsed();
            refine::refine(comm, level, &mut state, &self.effort, is_input, self.seed);
            times.bisecting += splitting;
            times.refining += clock.elapsed().saturating_sub(splitting);
        }
        finish::keep_promises(comm, levels.finest(), &mut state, self.targets);
        Ok(state)
    }

    /// Refines and balances the partition `blocks` of the input `level`.
    pub fn improve(&self, level: &Level, blocks: Buffer<u32>) -> State {
        let spans: List<Span> = (0..self.targets.k()).map(|part| part..part + 1).collect();
        let mut state = State::new(self.comm, level, blocks, spans, (self.targets, self.totals));
        state.cut(self.comm, level);
        refine::refine(self.comm, level, &mut state, &self.effort, true, self.seed);
        finish::keep_promises(self.comm, level, &mut state, self.targets);
        state
    }

    fn splitter(&self, level: &Level, is_input: bool) -> Splitter<'_> {
        let seed = random::hash(self.seed, level.vertices as u64);
        Splitter {
            targets: self.targets,
            totals: self.totals,
            effort: &self.effort,
            is_input,
            seed,
        }
    }
}
