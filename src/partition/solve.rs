//! From a checked input to the result: which cycles run, and which outcome is kept.

use super::deep::Cycle;
use super::goals::Goals;
use super::plan::Plan;
use super::stand_in::StandIn;
use super::{Objective, Options, PhaseTimes, Preset, Report, finish};
use crate::graph::{Csr, Request, Room, Targets};
use crate::refine::volume::{self, Sizes};
use crate::refine::{State, connect, feed};
use crate::runtime::Stopwatch;
use crate::runtime::{Buffer, Error, Idx, List, Monitor, random};

/// Further attempts when the best misses the balance or the contiguity. With few vertices in a
/// block that is often bad luck.
const RETRIES: u32 = 4;
/// Only inputs with this many edge ends and parts afford them; a miss on others is rarely luck.
const LARGEST_RETRIED: (usize, usize) = (200_000, 256);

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
        let (mut state, contiguity_missed) = if targets.k() == 1 {
            (State::new(graph, Buffer::zeroed(graph.n()), room), false)
        } else if targets.k() >= graph.n() {
            (State::new(graph, finish::one_vertex_each(graph, &targets), room), false)
        } else {
            self.best_of_attempts(&targets, monitor, &mut times)?
        };
        let cut = state.cut(graph);
        let excess = |(&load, &ideal): (&i64, &f64)| {
            if ideal > 0.0 { load as f64 / ideal - 1.0 } else { 0.0 }
        };
        let report = Report {
            cut,
            objective: self.volume().map_or(cut, |sizes| volume::measure(graph, &mut state, sizes)),
            contiguity_missed,
            imbalance: state.room.load.iter().zip(&targets.ideal).map(excess).fold(0.0, f64::max),
            balanced: state.room.is_balanced(),
            times,
            ..Report::default()
        };
        Ok(Outcome { blocks: state.blocks, parts: targets.parts, report })
    }

    /// The vertex sizes, if the objective is the volume.
    fn volume(&self) -> Option<Sizes<'_>> {
        (self.wishes.objective == Objective::Volume).then_some(Sizes(self.sizes))
    }

    /// Returns the best partition, and whether it misses the contiguity that was asked for.
    fn best_of_attempts(
        &self,
        targets: &Targets,
        monitor: Monitor,
        times: &mut PhaseTimes,
    ) -> Result<(State, bool), Error> {
        let wishes = &self.wishes;
        let plan = Plan::new(&self.graph, targets.k(), wishes.preset, wishes.max_rounds);
        let goals = Goals {
            plan: &plan,
            volume: self.volume(),
            contiguous: wishes.contiguous,
            minimize_neighbours: wishes.minimize_neighbours,
            max_rounds: wishes.max_rounds.unwrap_or(u32::MAX),
        };
        let stand_in = StandIn::new(&self.graph, &self.request, targets, goals.volume);
        let graph = &stand_in.with_edge_weights(&self.graph);
        let (capped, capped_targets) =
            (&stand_in.with_vertex_weights(graph), stand_in.targets.as_ref().unwrap_or(targets));
        let attempts = wishes.attempts.max(1);
        let start_from = self.given(capped, capped_targets);
        let mut best =
            self.given(graph, targets).and_then(|given| self.as_candidate(given, &goals));
        let is_small = graph.arcs() <= LARGEST_RETRIED.0 && targets.k() <= LARGEST_RETRIED.1;
        let retries = if is_small && wishes.max_rounds != Some(0) { RETRIES } else { 0 };
        for attempt in 0..attempts + retries {
            if attempt >= attempts && best.as_ref().is_some_and(|best| best.0.keeps_promises()) {
                break;
            }
            let share = |attempt: u32| f64::from(attempt.min(attempts)) / f64::from(attempts);
            let monitor = monitor.stage(share(attempt), share(attempt + 1));
            let seed = random::hash(wishes.seed, attempt.into());
            let cycle = Cycle::new(capped, capped_targets, &plan, &goals, seed);
            let mut state = cycle.partition(capped, start_from.as_ref(), monitor, times)?;
            let start = Stopwatch::start();
            if stand_in.targets.is_some() {
                state.room.limit = targets.limit.clone();
                state.room.weigh(graph, &state.blocks);
            }
            let missed = finish::keep_promises(graph, &mut state, targets, &goals, seed);
            times.refining += start.elapsed();
            let is_final = retries == 0 || (!missed && state.room.is_balanced());
            if attempts == 1 && best.is_none() && is_final {
                return Ok((state, missed));
            }
            let score = self.score(&mut state, &goals, missed);
            if best.as_ref().is_none_or(|best| score < best.0) {
                best = Some((score, state));
            }
        }
        let (score, state) = best.expect("there is an attempt");
        Ok((state, score.contiguity_missed))
    }

    /// The caller's initial partition. What it puts into unused parts goes to the first block.
    fn given(&self, graph: &Csr, targets: &Targets) -> Option<State> {
        let initial = self.wishes.initial?;
        let block = |vertex: usize| {
            targets.parts.binary_search(&((initial[vertex] - self.base) as u32)).unwrap_or(0) as u32
        };
        let mut room = Room::new(targets.k(), &graph.totals());
        (room.limit, room.floor) = (targets.limit.clone(), targets.floor.clone());
        Some(State::new(graph, Buffer::from_fn(graph.n(), block), room))
    }

    /// An initial partition that would do as a result is the one to beat, however uneven its parts.
    fn as_candidate(&self, mut given: State, goals: &Goals) -> Option<(Score, State)> {
        let mut used = List::filled(given.room.k(), false);
        given.blocks.iter().for_each(|&block| used[block as usize] = true);
        if used.contains(&false) || !given.room.is_balanced() {
            return None;
        }
        let missed = goals.contiguous && connect::is_missed(&self.graph, &mut given);
        Some((self.score(&mut given, goals, missed), given))
    }

    fn score(&self, state: &mut State, goals: &Goals, contiguity_missed: bool) -> Score {
        let objective = match goals.volume {
            Some(sizes) => volume::measure(&self.graph, state, sizes),
            None => state.cut(&self.graph),
        };
        Score {
            overload: state.room.overload(),
            starved: if self.wishes.initial.is_some() {
                0
            } else {
                feed::starved_count(&state.room)
            },
            contiguity_missed,
            cost: goals.cost(&self.graph, state, objective),
        }
    }
}

/// The faults of a finished partition, the gravest first.
#[derive(PartialEq, PartialOrd)]
struct Score {
    overload: f64,
    starved: usize,
    contiguity_missed: bool,
    cost: f64,
}

impl Score {
    fn keeps_promises(&self) -> bool {
        self.overload == 0.0 && !self.contiguity_missed
    }
}
