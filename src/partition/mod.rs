//! Partitioning: the public calls and the deep multilevel driver behind them.

mod call;
mod connected;
mod contrasts;
mod cycle;
mod finish;
mod floors;
pub(crate) mod goals;
mod groups;
mod home_levels;
mod homeward;
mod machine;
mod numbering;
mod options;
mod oversize;
pub(crate) mod plan;
pub mod presets;
mod ratio;
mod recipe;
pub(crate) mod refinement;
pub(crate) mod relabel;
mod restarts;
mod solve;
pub(crate) mod spans;
pub(crate) mod split;
mod surrogate;
mod wishes;

pub use options::{Objective, Options, Partition, PhaseTimes, Preset, Report};
pub use wishes::{MOST_LEVELS, parse_hierarchy};

use crate::graph::{self, Graph, Request};
use crate::runtime::Stopwatch;
use crate::runtime::{Error, Idx, List, Phase, threads};
use call::Call;
use wishes::Wishes;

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
    let Options { imbalance, tolerances, targets, limits, asymmetry, .. } = *options;
    let request = Request { k, ncon: graph.ncon.max(1), imbalance, tolerances, targets, limits };
    request.check()?;
    let (n, wishes) = (graph.vertex_count(), Wishes::of(options, graph.base()));
    if parts.len() != n {
        return wishes::refuse(format!("part has {} entries, but {n} are needed", parts.len()));
    }
    wishes.check(n, k, request.ncon)?;
    let (input, settings) = (relevant_arrays(graph, options), solve::Settings::of(options));
    let work = graph.work() + WORK_PER_PART * k.min(n);
    threads::run(options.threads, work, options.progress, |monitor| {
        monitor.report(Phase::Checking, 0.0)?;
        let start = Stopwatch::start();
        let checked = graph::check(&input, asymmetry)?;
        let times = PhaseTimes { checking: start.elapsed(), ..PhaseTimes::default() };
        let call = Call { graph: checked.view(), sizes: input.vsize, request, settings, wishes };
        let report = call.run(monitor, times, parts)?;
        let (threads, edges) = (threads::count(), graph.adjncy.len() / 2);
        Ok(Report { repaired: checked.repaired, threads, edges, ..report })
    })
}

/// Leaves out the arrays that `options` do not read.
fn relevant_arrays<'a>(graph: &Graph<'a>, options: &Options) -> Graph<'a> {
    let adjwgt = graph.adjwgt.filter(|_| options.objective == Objective::Cut);
    Graph { adjwgt, vsize: graph.vsize.filter(|_| options.reads_sizes()), ..*graph }
}
