//! From a checked input to the result: which cycles run, and which outcome is kept.

use super::cycle::Cycle;
use super::goals::Goals;
use super::plan::{Level, Plan};
use super::refinement::Refinement;
use super::surrogate::Surrogate;
use super::{Objective, Options, PhaseTimes, Preset, Report, finish, restarts};
use crate::balance::underload;
use crate::constraints::contiguity;
use crate::graph::{Csr, Request, Targets};
use crate::refine::volume::{self, Sizes};
use crate::runtime::{Buffer, Error, Idx, List, Monitor, Stopwatch, random};
use crate::state::{BlockWeights, Homes, PartitionState};

/// Further attempts when the best misses the balance or the contiguity. With few vertices in a
/// block that is often bad luck.
const RETRIES: u32 = 4;
/// Only inputs with up to so many edge ends and parts afford them; a miss on others is rarely luck.
const MOST_RETRIED_ARCS: usize = 200_000;
const MOST_RETRIED_PARTS: usize = 256;

/// The options that the engine's threads read; see the fields of the same names in [`Options`].
#[derive(Clone, Copy)]
pub struct Settings<'a> {
    pub objective: Objective,
    pub contiguous: bool,
    pub minimize_neighbours: bool,
    pub preset: Preset,
    pub seed: u64,
    pub attempts: u32,
    pub max_rounds: Option<u32>,
    pub initial: Option<&'a [Idx]>,
}

impl<'a> Settings<'a> {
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
    /// The homes, which name blocks: the parts with a positive target, numbered without gaps.
    pub homes: Homes,
    pub request: Request<'a>,
    pub settings: Settings<'a>,
    /// The number of the first part in `settings.initial`.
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
        let mut block_weights = BlockWeights::new(targets.k(), &totals);
        (block_weights.limit, block_weights.floor) = (targets.limit.clone(), targets.floor.clone());
        let (mut state, contiguity_missed) = if targets.k() == 1 {
            (PartitionState::new(graph, Buffer::zeroed(graph.n()), block_weights), false)
        } else if targets.k() >= graph.n() {
            (
                PartitionState::new(graph, finish::one_vertex_each(graph, &targets), block_weights),
                false,
            )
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
            imbalance: state
                .block_weights
                .load
                .iter()
                .zip(&targets.ideal)
                .map(excess)
                .fold(0.0, f64::max),
            balanced: state.block_weights.is_balanced(),
            times,
            ..Report::default()
        };
        Ok(Outcome { blocks: state.into_blocks(), parts: targets.parts, report })
    }

    /// The vertex sizes, if the objective is the volume.
    fn volume(&self) -> Option<Sizes<'_>> {
        (self.settings.objective == Objective::Volume).then_some(Sizes(self.sizes))
    }

    /// Returns the best partition, and whether it misses the contiguity that was asked for.
    fn best_of_attempts(
        &self,
        targets: &Targets,
        monitor: Monitor,
        times: &mut PhaseTimes,
    ) -> Result<(PartitionState, bool), Error> {
        let settings = &self.settings;
        let plan = Plan::new(&self.graph, targets.k(), settings.preset, settings.max_rounds);
        let goals = Goals {
            volume: self.volume(),
            contiguous: settings.contiguous,
            minimize_neighbours: settings.minimize_neighbours,
            on_every_level: plan.recipe.shapes_every_level,
        };
        let surrogate = Surrogate::new(&self.graph, &self.request, targets, goals.volume);
        let graph = &surrogate.with_edge_weights(&self.graph);
        let (capped, capped_targets) =
            (&surrogate.with_vertex_weights(graph), surrogate.targets.as_ref().unwrap_or(targets));
        let attempts = settings.attempts.max(1);
        let start_from = self.given(capped, capped_targets);
        let mut best =
            self.given(graph, targets).and_then(|given| self.as_candidate(given, &goals));
        let is_small = graph.arcs() <= MOST_RETRIED_ARCS && targets.k() <= MOST_RETRIED_PARTS;
        let retries = if is_small && settings.max_rounds != Some(0) { RETRIES } else { 0 };
        for attempt in 0..attempts + retries {
            if attempt >= attempts && best.as_ref().is_some_and(|best| best.0.keeps_promises()) {
                break;
            }
            let share = |attempt: u32| f64::from(attempt.min(attempts)) / f64::from(attempts);
            let monitor = monitor.stage(share(attempt), share(attempt + 1));
            let seed = random::hash(settings.seed, attempt.into());
            let cycle = Cycle::new(capped_targets, &plan, &goals, &self.homes, seed);
            let mut state =
                restarts::partition(&cycle, capped, start_from.as_ref(), monitor, times)?;
            let start = Stopwatch::start();
            if surrogate.targets.is_some() {
                state.block_weights.limit = targets.limit.clone();
                state.reweigh(graph);
            }
            let level = Level { graph, is_input: true };
            let refinement = Refinement { level, plan: &plan, goals: &goals, seed };
            let missed = finish::keep_promises(&refinement, &mut state, targets);
            times.refining += start.elapsed();
            let is_final = retries == 0 || (!missed && state.block_weights.is_balanced());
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
    fn given(&self, graph: &Csr, targets: &Targets) -> Option<PartitionState> {
        let initial = self.settings.initial?;
        let block = |vertex: usize| {
            targets.parts.binary_search(&((initial[vertex] - self.base) as u32)).unwrap_or(0) as u32
        };
        let mut block_weights = BlockWeights::new(targets.k(), &graph.totals());
        (block_weights.limit, block_weights.floor) = (targets.limit.clone(), targets.floor.clone());
        let mut given =
            PartitionState::new(graph, Buffer::from_fn(graph.n(), block), block_weights);
        given.set_homes(graph, self.homes.clone());
        Some(given)
    }

    /// An initial partition that would do as a result is the one to beat, however uneven its parts.
    fn as_candidate(
        &self,
        mut given: PartitionState,
        goals: &Goals,
    ) -> Option<(Score, PartitionState)> {
        let mut used = List::filled(given.block_weights.k(), false);
        given.blocks().iter().for_each(|&block| used[block as usize] = true);
        if used.contains(&false) || !given.block_weights.is_balanced() {
            return None;
        }
        let missed = goals.contiguous && contiguity::is_missed(&self.graph, &mut given);
        Some((self.score(&mut given, goals, missed), given))
    }

    fn score(&self, state: &mut PartitionState, goals: &Goals, contiguity_missed: bool) -> Score {
        let objective = match goals.volume {
            Some(sizes) => volume::measure(&self.graph, state, sizes),
            None => state.cut(&self.graph),
        };
        Score {
            overload: state.block_weights.overload(),
            underloaded: if self.settings.initial.is_some() {
                0
            } else {
                underload::underloaded_count(&state.block_weights)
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
    underloaded: usize,
    contiguity_missed: bool,
    cost: f64,
}

impl Score {
    fn keeps_promises(&self) -> bool {
        self.overload == 0.0 && !self.contiguity_missed
    }
}
