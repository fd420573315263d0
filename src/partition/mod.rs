//! The public call: its options, their checks, and its result.

mod call;
mod options;
mod requirements;

pub use options::{Options, Partition, Report};

use crate::deep::Objective;
use crate::graph::{self, Graph, Request};
use crate::runtime::{Error, Idx, List, PhaseTimes, Stopwatch, refuse, threads};
use call::Call;
pub(crate) use requirements::Requirements;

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
    let (n, requirements) = (graph.vertex_count(), Requirements::of(options, graph.base()));
    if parts.len() != n {
        return refuse(format!("part has {} entries, but {n} are needed", parts.len()));
    }
    requirements.check(n, k, request.ncon)?;
    let (input, settings) = (relevant_arrays(graph, options), options.settings());
    let work = graph.work() + WORK_PER_PART * k.min(n);
    threads::run(options.threads, work, options.progress, |monitor| {
        let start = Stopwatch::start();
        let checked = graph::check(&input, asymmetry)?;
        let times = PhaseTimes { checking: start.elapsed(), ..PhaseTimes::default() };
        let call =
            Call { graph: checked.view(), sizes: input.vsize, request, settings, requirements };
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
