//! A problem, and the attempts at it: each reduces it, runs the cycles, and finishes the result.

use super::{connected, one_vertex_each, restarts};
use crate::balance::{minimum_weights, underload};
use crate::constraints::contiguity;
use crate::deep::{Cycle, Goals, InProcess, Objective, Refinement, finish};
use crate::graph::components::Components;
use crate::graph::{Csr, Request, Targets};
use crate::policy::{Kind, Plan, Preset, Size};
use crate::reduce::{CappedConstraints, DenseRows, SubstituteWeights, whole_components};
use crate::refine::volume::{self, Sizes};
use crate::runtime::{Buffer, Error, Idx, List, Monitor, PhaseTimes, Stopwatch, random};
use crate::state::{BlockWeights, Homes, PartitionState};

/// Further attempts when the best misses the balance or the contiguity. With few vertices in a
/// block that is often bad luck.
const RETRIES: u32 = 4;
/// A missed balance gets them with up to so many vertices and edge ends; beyond, it is rarely luck.
const LARGEST_REPACKED_GRAPH: usize = 8000;
/// A missed contiguity gets them with up to so many edge ends and stray components.
const MOST_RECONNECTED_ARCS: usize = 200_000;
const MOST_UNLUCKY_STRAYS: usize = 3;
/// With more parts than this, some part is unlucky in every attempt.
const MOST_RETRIED_PARTS: usize = 256;
/// What the finish takes of the time, roughly, if it has more to do than to balance.
const FINISHING_SHARE: f64 = 0.3;

/// The options that the engine's threads read; see the fields of the same names in `Options`.
#[derive(Clone, Copy)]
pub struct Settings {
    pub objective: Objective,
    pub contiguous: bool,
    pub connected_above_all: bool,
    pub minimize_neighbours: bool,
    pub preset: Preset,
    pub seed: u64,
    pub attempts: u32,
    pub max_rounds: Option<u32>,
    /// How many ranks share the parts of which this problem is a step.
    pub ranks: usize,
}

impl Settings {
    /// One attempt at a small cut, and no other goal.
    pub fn plain(preset: Preset, seed: u64) -> Self {
        Self {
            objective: Objective::Cut,
            contiguous: false,
            connected_above_all: false,
            minimize_neighbours: false,
            preset,
            seed,
            attempts: 1,
            max_rounds: None,
            ranks: 1,
        }
    }

    /// The plan for splitting `graph` into the parts of `targets`.
    fn plan(&self, graph: &Csr, targets: &Targets) -> Plan {
        let (kind, size) = (Kind::of(graph), Size::of(graph));
        Plan::new(kind, size, graph.ncon, targets.k(), self.ranks, self.preset, self.max_rounds)
            .for_weights(graph, targets)
    }
}

/// A graph to be split into the blocks of some targets.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub graph: Csr<'a>,
    /// The vertex sizes of the volume objective.
    pub sizes: Option<&'a [Idx]>,
    /// What the targets were made from.
    pub request: Request<'a>,
    pub targets: &'a Targets,
    /// Their prices count in units of the objective.
    pub homes: &'a Homes,
    /// The block of each vertex in a partition to improve.
    pub initial: Option<&'a [u32]>,
    pub settings: Settings,
}

impl Problem<'_> {
    /// Returns the partition, and whether it misses the contiguity that was asked for.
    pub fn solve(
        &self,
        monitor: Monitor,
        times: &mut PhaseTimes,
    ) -> Result<(PartitionState, bool), Error> {
        let Self { ref graph, targets, homes, settings, .. } = *self;
        if targets.k() == 1 {
            return Ok((self.state_of(Buffer::zeroed(graph.n())), false));
        }
        let (mut state, missed) = if targets.k() >= graph.n() {
            let mut state = self.state_of(one_vertex_each::assign(graph, homes, targets));
            if targets.has_minimums {
                minimum_weights::raise(graph, &mut state, targets);
            }
            let may_miss = settings.contiguous && (!homes.is_empty() || targets.has_minimums);
            let missed = may_miss && contiguity::is_missed(graph, &mut state);
            (state, missed)
        } else if let Some(blocks) = self.packed_whole() {
            (self.state_of(blocks), false)
        } else if let Some(capped) = CappedConstraints::new(graph, targets) {
            let problem = Problem { graph: capped.view(graph), targets: &capped.targets, ..*self };
            let (state, missed) = problem.best_of_attempts(problem.targets, monitor, times)?;
            (self.state_of(state.into_blocks()), missed)
        } else {
            self.best_of_attempts(targets, monitor, times)?
        };
        if !settings.connected_above_all {
            return Ok((state, missed));
        }
        self.connect_above_all(&mut state, times);
        let missed = missed && contiguity::is_missed(graph, &mut state);
        Ok((state, missed))
    }

    /// Connects the blocks of a finished partition, whatever that does to its balance.
    pub fn connect_above_all(&self, state: &mut PartitionState, times: &mut PhaseTimes) {
        let (Self { ref graph, targets, settings, .. }, start) = (*self, Stopwatch::start());
        let plan = &settings.plan(graph, targets);
        let goals = &self.goals(plan);
        let refinement = Refinement::of_input(graph, plan, goals, settings.seed);
        connected::enforce(graph, state, targets, settings.seed, |it| refinement.repair_cut(it));
        times.refining += start.elapsed();
    }

    /// The partition `blocks`, with the fixed vertices put into theirs.
    pub fn state_of(&self, blocks: Buffer<u32>) -> PartitionState {
        let mut weights = BlockWeights::new(self.targets.k(), &self.graph.totals());
        (weights.limit, weights.minimum) =
            (self.targets.limit.clone(), self.targets.minimum.clone());
        let mut state = PartitionState::new(&self.graph, blocks, weights);
        state.set_homes(&self.graph, self.homes.clone());
        state
    }

    /// A partition without a cut, where no vertex has a reason to be in any block in particular.
    fn packed_whole(&self) -> Option<Buffer<u32>> {
        let is_free = self.homes.is_empty() && self.initial.is_none() && !self.targets.has_minimums;
        is_free.then(|| whole_components::pack(&self.graph, self.targets))?
    }

    fn goals(&self, plan: &Plan) -> Goals<'_> {
        Goals {
            volume: self.volume(),
            contiguous: self.settings.contiguous,
            minimize_neighbours: self.settings.minimize_neighbours,
            on_every_level: plan.recipe.shapes_every_level,
        }
    }

    /// The vertex sizes, if the objective is the volume.
    pub fn volume(&self) -> Option<Sizes<'_>> {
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
        let substitute = SubstituteWeights::new(&self.graph, &self.request, targets, self.volume());
        let graph = &substitute.with_edge_weights(&self.graph);
        let mut plan = settings.plan(graph, targets);
        // Connected parts and few neighbours are shaped on the levels, which must see all edges.
        let is_plain = !settings.contiguous && !settings.minimize_neighbours;
        let dense_rows = (is_plain && plan.kind != Kind::Irregular)
            .then(|| DenseRows::new(graph, targets.k()))
            .flatten();
        let sparse = dense_rows.as_ref().map_or(*graph, |rows| rows.view(graph));
        if dense_rows.is_some() {
            plan = settings.plan(&sparse, targets);
        }
        let goals = self.goals(&plan);
        let (capped, capped_targets) = (
            &substitute.with_vertex_weights(&sparse),
            substitute.targets.as_ref().unwrap_or(targets),
        );
        let attempts = settings.attempts.max(1);
        let homes = &substitute.homes(self.homes, goals.volume);
        let given = |problem: &Problem| Some(problem.state_of(Buffer::copy_of(self.initial?)));
        let start_from =
            given(&Problem { graph: *capped, targets: capped_targets, homes, ..*self });
        let mut best = given(self).and_then(|given| self.as_candidate(given, &goals));
        let refines = settings.max_rounds != Some(0);
        let may_retry = targets.k() <= MOST_RETRIED_PARTS && refines;
        let is_worth_retrying = |state: &PartitionState, missed: bool| {
            may_retry && self.may_be_bad_luck(state, missed, &substitute)
        };
        for attempt in 0..attempts + RETRIES {
            let is_hopeful =
                |best: &(Score, _)| is_worth_retrying(&best.1, best.0.contiguity_missed);
            if attempt >= attempts && !best.as_ref().is_some_and(is_hopeful) {
                break;
            }
            let share = |attempt: u32| f64::from(attempt.min(attempts)) / f64::from(attempts);
            let monitor = monitor.stage(share(attempt), share(attempt + 1));
            let monitor = monitor.stage(0.0, 1.0 - self.finishing_share());
            let seed = random::hash(settings.seed, attempt.into());
            let cycle = Cycle::new(capped_targets, &plan, &goals, homes, seed);
            let mut state =
                restarts::partition(&cycle, capped, start_from.as_ref(), monitor, times)?;
            let start = Stopwatch::start();
            substitute.restore(graph, &mut state, targets);
            dense_rows.iter().for_each(|rows| rows.restore(graph, &mut state));
            let refinement = Refinement::of_input(graph, &plan, &goals, seed);
            state.set_homes(graph, homes.clone());
            if let Some(sizes) = goals.volume.filter(|_| is_plain && refines) {
                volume::hubs::gather(graph, &mut state, sizes);
            }
            let missed =
                finish::keep_promises(&mut InProcess::new(&refinement, &mut state, targets));
            state.set_homes(graph, self.homes.clone());
            times.refining += start.elapsed();
            if attempts == 1 && best.is_none() && !is_worth_retrying(&state, missed) {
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

    /// The share of an attempt that follows its cycles, for progress reports.
    fn finishing_share(&self) -> f64 {
        let Settings { contiguous, minimize_neighbours, .. } = self.settings;
        let has_goals = contiguous || minimize_neighbours || self.volume().is_some();
        if has_goals || self.targets.has_minimums { FINISHING_SHARE } else { 0.0 }
    }

    /// Whether `state` misses the balance or the contiguity, and another attempt might not.
    fn may_be_bad_luck(
        &self,
        state: &PartitionState,
        missed: bool,
        substitute: &SubstituteWeights,
    ) -> bool {
        let (graph, k) = (&self.graph, self.targets.k());
        let is_unbalanced = minimum_weights::violation(&state.block_weights, self.targets) > 0.0;
        let strays = || Components::new(graph, state.blocks()).extra(state.blocks(), k);
        is_unbalanced
            && !substitute.has_overweight_vertex()
            && graph.n() + graph.arcs() <= LARGEST_REPACKED_GRAPH
            || missed && graph.arcs() <= MOST_RECONNECTED_ARCS && strays() <= MOST_UNLUCKY_STRAYS
    }

    /// An initial partition that would do as a result is the one to beat, however uneven its parts.
    fn as_candidate(
        &self,
        mut given: PartitionState,
        goals: &Goals,
    ) -> Option<(Score, PartitionState)> {
        let mut used = List::filled(given.block_weights.k(), false);
        given.blocks().iter().for_each(|&block| used[block as usize] = true);
        if used.contains(&false)
            || minimum_weights::violation(&given.block_weights, self.targets) > 0.0
        {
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
            overload: minimum_weights::violation(&state.block_weights, self.targets),
            underloaded: if self.initial.is_some() {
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
