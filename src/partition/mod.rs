//! Partitioning: the public calls and the deep multilevel driver behind them.

mod cycle;
mod finish;
mod floors;
mod goals;
mod home_levels;
mod options;
mod plan;
mod presets;
mod recipe;
mod refinement;
mod restarts;
mod solve;
mod spans;
mod split;
mod surrogate;

pub use options::{Objective, Options, Partition, PhaseTimes, Preset, Report};

use crate::graph::{self, Graph, Request};
use crate::runtime::Stopwatch;
use crate::runtime::{Error, Idx, List, Phase, parallel, threads};
use crate::state::Homes;
use solve::Problem;

/// What one part adds to the work of a call, in edge ends.
const WORK_PER_PART: usize = 500;

/// Splits `graph` into `k` balanced parts with a small cut.
///
/// With unit weights no part exceeds the larger of its allowed weight and its target rounded up.
/// With vertex weights that may be impossible; [`Report::balanced`] tells. No part with a positive
/// target is empty if there are enough vertices.
pub fn partition(graph: &Graph, k: usize, options: &Options) -> Result<Partition, Error> {
    let mut parts = threads::contain(|| Ok(List::filled(graph.vertex_count(), 0)))?.into_vec();
    let report = partition_into(graph, k, options, &mut parts)?;
    Ok(Partition { parts, report })
}

/// Like [`partition`], into the caller's array, which a failure leaves untouched.
pub fn partition_into(
    graph: &Graph,
    k: usize,
    options: &Options,
    parts: &mut [Idx],
) -> Result<Report, Error> {
    let Options { imbalance, tolerances, targets, limits, initial, asymmetry, .. } = *options;
    let request = Request { k, ncon: graph.ncon.max(1), imbalance, tolerances, targets, limits };
    request.check()?;
    let (n, base) = (graph.vertex_count(), graph.base());
    check_parts(parts, initial, n, base, k)?;
    let (input, settings) =
        (relevant_arrays(graph, options.objective), solve::Settings::of(options));
    let work = graph.work() + WORK_PER_PART * k.min(n);
    threads::run(options.threads, work, options.progress, |monitor| {
        monitor.report(Phase::Checking, 0.0)?;
        let start = Stopwatch::start();
        let checked = graph::check(&input, asymmetry)?;
        let times = PhaseTimes { checking: start.elapsed(), ..PhaseTimes::default() };
        let problem = Problem {
            graph: checked.view(),
            sizes: input.vsize,
            homes: Homes::default(),
            request,
            settings,
            base,
        };
        let outcome = problem.solve(monitor, times)?;
        monitor.report(Phase::Refining, 1.0)?;
        parallel::fill(parts, |vertex| outcome.part_of(vertex) as Idx + base);
        Ok(Report { repaired: checked.repaired, threads: threads::count(), ..outcome.report })
    })
}

/// Leaves out the array that the objective does not read.
fn relevant_arrays<'a>(graph: &Graph<'a>, objective: Objective) -> Graph<'a> {
    match objective {
        Objective::Cut => Graph { vsize: None, ..*graph },
        Objective::Volume => Graph { adjwgt: None, ..*graph },
    }
}

fn check_parts(
    parts: &[Idx],
    initial: Option<&[Idx]>,
    n: usize,
    base: Idx,
    k: usize,
) -> Result<(), Error> {
    for (name, len) in [("part", parts.len()), ("initial", initial.map_or(n, <[Idx]>::len))] {
        if len != n {
            return Err(Error::Input(format!("{name} has {len} entries, but {n} are needed")));
        }
    }
    let (initial, last) = (initial.unwrap_or(&[]), (k - 1) as Idx + base);
    match initial.iter().position(|part| !(base..=last).contains(part)) {
        Some(at) => Err(Error::Input(format!(
            "initial[{at}] = {} is not a part from {base} to {last}",
            initial[at]
        ))),
        None => Ok(()),
    }
}
