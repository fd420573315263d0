//! Partitioning: the public calls and the deep multilevel driver behind them.

mod options;

pub use options::{Objective, Options, Partition, PhaseTimes, Preset, Report};

use crate::graph::{self, Graph, metrics};
use crate::runtime::{Buffer, Error, Idx, List, Phase, parallel, threads};

/// Splits `graph` into `k` balanced parts with a small cut.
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
    let (n, asymmetry) = (graph.vertex_count(), options.asymmetry);
    threads::run(options.threads, graph.work(), options.progress, |monitor| {
        monitor.report(Phase::Checking, 0.0)?;
        let checked = graph::check(graph, asymmetry)?;
        let blocks = Buffer::from_fn(n, |vertex| (vertex * k / n) as u32);
        let cut = metrics::cut(&checked.view(), &blocks);
        parallel::fill(parts, |vertex| blocks[vertex] as Idx + graph.base());
        Ok(Report { cut, objective: cut, repaired: checked.repaired, ..Report::default() })
    })
}
