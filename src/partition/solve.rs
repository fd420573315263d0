//! From a checked input to the result: which cycles run, and which outcome is kept.

use super::deep::Cycle;
use super::goals::Goals;
use super::plan::Plan;
use super::{Objective, Options, PhaseTimes, Preset, Report, finish};
use crate::graph::{Csr, Request, Room, Targets};
use crate::refine::State;
use crate::runtime::{Buffer, Error, Idx, List, Monitor, random};

/// The options that the engine's threads read; see the fields of the same names in [`Options`].
#[derive(Clone, Copy)]
pub struct Wishes<'a> {
    pub objective: Objective,
    pub contiguous: bool,
    pub minimize_neighbours: bool,
    pub preset: Preset,
    pub seed: u64,
    pub attempts: u32,
    pub max_rounds: Option<u32>,
    pub initial: Option<&'a [Idx]>,
}

impl<'a> Wishes<'a> {
    pub fn of(options: &Options<'a>) -> Self {
        let Options {
            objective,
            contiguous,
            minimize_neighbours,
            preset,
            seed,
            attempts,
            max_rounds,
            initial,
            ..
        } = *options;
        Self {
            objective,
            contiguous,
            minimize_neighbours,
            preset,
            seed,
            attempts,
            max_rounds,
            initial,
        }
    }
}

/// A valid input.
pub struct Problem<'a> {
    pub graph: Csr<'a>,
    /// The vertex sizes of the volume objective.
    pub sizes: Option<&'a [Idx]>,
    pub request: Request<'a>,
    pub wishes: Wishes<'a>,
    /// The number of the first part in `wishes.initial`.
    pub base: Idx,
}

/// A finished partition.
pub struct Outcome {
    blocks: Buffer<u32>,
    /// The caller's number of each block.
    parts: List<u32>,
    pub report: Report,
}

impl Outcome {
    /// The part of `vertex`, counted from 0.
    #[inline(always)]
    pub fn part_of(&self, vertex: usize) -> u32 {
        self.parts[self.blocks[vertex] as usize]
    }
}

impl Problem<'_> {
    pub fn solve(&self, monitor: Monitor, mut times: PhaseTimes) -> Result<Outcome, Error> {
        let (graph, totals) = (&self.graph, self.graph.totals());
        // Parts beyond the number of vertices stay empty, and there may be billions of them.
        let shown = if self.request.is_uniform() {
            self.request.k.min(graph.n().max(1))
        } else {
            self.request.k
        };
        let targets = Targets::new(&self.request, shown, &totals);
        let mut room = Room::new(targets.k(), &totals);
        (room.limit, room.floor) = (targets.limit.clone(), targets.floor.clone());
        let mut state = if targets.k() == 1 {
            State::new(graph, Buffer::zeroed(graph.n()), room)
        } else if targets.k() >= graph.n() {
            State::new(graph, finish::one_vertex_each(graph, &targets), room)
        } else {
            self.best_of_attempts(&targets, monitor, &mut times)?
        };
        let cut = state.cut(graph);
        let excess = |(&load, &ideal): (&i64, &f64)| {
            if ideal > 0.0 { load as f64 / ideal - 1.0 } else { 0.0 }
        };
        let report = Report {
            cut,
            objective: cut,
            imbalance: state.room.load.iter().zip(&targets.ideal).map(excess).fold(0.0, f64::max),
            balanced: state.room.is_balanced(),
            times,
            ..Report::default()
        };
        Ok(Outcome { blocks: state.blocks, parts: targets.parts, report })
    }

    fn best_of_attempts(
        &self,
        targets: &Targets,
        monitor: Monitor,
        times: &mut PhaseTimes,
    ) -> Result<State, Error> {
        let (graph, wishes) = (&self.graph, &self.wishes);
        let plan = Plan::new(graph, targets.k(), wishes.preset, wishes.max_rounds);
        let goals = Goals { sizes: self.sizes };
        let attempts = wishes.attempts.max(1);
        let mut best: Option<((f64, i64), State)> = None;
        for attempt in 0..attempts {
            let share = |attempt: u32| f64::from(attempt) / f64::from(attempts);
            let monitor = monitor.stage(share(attempt), share(attempt + 1));
            let seed = random::hash(wishes.seed, attempt.into());
            let cycle = Cycle::new(graph, targets, &plan, &goals, seed);
            let mut state = cycle.run(graph, monitor, times)?.state;
            finish::fill_empty_blocks(graph, &mut state);
            if attempts == 1 {
                return Ok(state);
            }
            let score = (state.room.overload(), state.cut(graph));
            if best.as_ref().is_none_or(|best| score < best.0) {
                best = Some((score, state));
            }
        }
        Ok(best.expect("there is an attempt").1)
    }
}
