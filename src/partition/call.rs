//! From a checked input to the result: the caller's requirements become a problem, and its solution a report.

use super::Report;
use super::requirements::Requirements;
use crate::balance::minimum_weights;
use crate::constraints::contiguity;
use crate::graph::{Csr, Request};
use crate::mapping;
use crate::reduce::Grouped;
use crate::refine::volume;
use crate::runtime::{
    Buffer, Error, Idx, Monitor, Phase, PhaseTimes, Stopwatch, memory, parallel, refuse,
};
use crate::solve::{Problem, Settings, connected};
use crate::state::PartitionState;

/// A valid input.
pub struct Call<'a> {
    pub graph: Csr<'a>,
    /// The vertex sizes, for the volume and the migration.
    pub sizes: Option<&'a [Idx]>,
    pub request: Request<'a>,
    pub settings: Settings,
    pub requirements: Requirements<'a>,
}

impl Call<'_> {
    /// Stores the part of each vertex in `parts`, which a failure leaves untouched.
    pub fn run(
        &self,
        monitor: Monitor,
        times: PhaseTimes,
        parts: &mut [Idx],
    ) -> Result<Report, Error> {
        memory::recycling(|| self.solve_and_report(monitor, times, parts))
    }

    fn solve_and_report(
        &self,
        monitor: Monitor,
        mut times: PhaseTimes,
        parts: &mut [Idx],
    ) -> Result<Report, Error> {
        let Self { ref graph, sizes, request, settings, ref requirements } = *self;
        let targets = &requirements.targets(&request, graph.n(), &graph.totals())?;
        let ratio = requirements.ratio_for(graph, sizes, settings.objective, targets);
        let (homes, initial) =
            (&requirements.homes(targets, sizes, ratio)?, requirements.initial_blocks(targets));
        let initial = initial.as_deref();
        let problem = Problem { graph: *graph, sizes, request, targets, homes, initial, settings };
        let start = Stopwatch::start();
        let (mut state, contiguity_missed) = match requirements
            .groups
            .and_then(|groups| Grouped::new(graph, groups, requirements.base))
        {
            Some(grouped) => {
                times.coarsening += start.elapsed();
                self.solve_grouped(&problem, grouped, monitor, &mut times)?
            }
            None => self.solve(&problem, |vertex| vertex, monitor, &mut times)?,
        };

        let cut = state.cut(graph);
        let objective =
            problem.volume().map_or(cut, |sizes| volume::measure(graph, &mut state, sizes));
        let excess = |(&load, &ideal): (&i64, &f64)| {
            if ideal > 0.0 { load as f64 / ideal - 1.0 } else { 0.0 }
        };
        let imbalance =
            state.block_weights.load.iter().zip(&targets.ideal).map(excess).fold(0.0, f64::max);
        let balanced = minimum_weights::violation(&state.block_weights, targets) == 0.0;
        let part_of = |vertex: usize| {
            targets.parts[state.blocks()[vertex] as usize] as Idx + requirements.base
        };
        let level_cuts = requirements.hierarchy.map(|factors| {
            mapping::level_cuts(
                graph,
                |vertex, other| other < vertex,
                part_of,
                requirements.base,
                factors,
            )
        });
        let migration = requirements.migration(sizes, part_of);
        monitor.finish(Phase::Refining)?;
        parallel::fill(parts, part_of);
        Ok(Report {
            cut,
            objective,
            imbalance,
            balanced,
            contiguity_missed,
            migration,
            ratio,
            level_cuts: level_cuts.unwrap_or_default(),
            times,
            ..Report::default()
        })
    }

    fn solve_grouped(
        &self,
        problem: &Problem,
        grouped: Grouped,
        monitor: Monitor,
        times: &mut PhaseTimes,
    ) -> Result<(PartitionState, bool), Error> {
        self.requirements.check_groups(&grouped, problem.homes, problem.targets)?;
        let sizes = problem.volume().map(|_| grouped.sizes(problem.sizes));
        let initial = problem.initial.map(|initial| grouped.blocks(initial));
        let contracted = Problem {
            graph: grouped.graph.view(),
            sizes: sizes.as_deref(),
            homes: &grouped.homes(problem.homes),
            initial: initial.as_deref(),
            ..*problem
        };
        let original = |parent| grouped.fixed_member(problem.homes, parent);
        let (state, missed) = self.solve(&contracted, original, monitor, times)?;
        Ok((state.project(Buffer::copy_of(&grouped.parents)), missed))
    }

    /// Also returns whether contiguity is missed. `original` tells the caller's fixed vertex that
    /// one of `problem` stands for.
    fn solve(
        &self,
        problem: &Problem,
        original: impl Fn(usize) -> usize,
        monitor: Monitor,
        times: &mut PhaseTimes,
    ) -> Result<(PartitionState, bool), Error> {
        let Problem { ref graph, homes, targets, settings, .. } = *problem;
        if self.requirements.fixed.is_some() {
            self.requirements.check_fixed(
                &homes.fixed_loads(graph, targets.k()),
                &graph.totals(),
                targets,
            )?;
        }
        let (state, missed) = match self.requirements.hierarchy {
            Some(factors) => {
                let mut state = mapping::multisect(problem, factors, monitor, times)?;
                let missed = settings.contiguous && contiguity::is_missed(graph, &mut state);
                (state, missed)
            }
            None => problem.solve(monitor, times)?,
        };
        if missed
            && settings.connected_above_all
            && let Err(pins) = connected::check_pins(graph, homes, targets.k())
        {
            let part =
                self.requirements.number(targets.parts[state.blocks()[pins[0]] as usize] as usize);
            let [one, another] = pins.map(|pin| self.requirements.number(original(pin)));
            return refuse(format!(
                "part {part} cannot be connected: every path between its fixed vertices {one} and \
                 {another} meets a vertex that is fixed to another part"
            ));
        }
        Ok((state, missed))
    }
}
