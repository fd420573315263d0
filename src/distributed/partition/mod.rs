//! Partitioning a graph whose rows are spread over ranks.

mod cells;
mod groups;
mod multisection;
mod numbering;
mod options;
mod relabel;
mod relocate;
mod repartition;
mod small;
mod solve;
mod spread;
mod survey;

pub use options::Options;
pub use solve::solve;

use super::comm::{self, Transport};
use super::graph::{self, DistributedGraph};
use crate::partition::Report;
use crate::runtime::{Error, Idx, Stopwatch, refuse};

/// Splits `graph` into `k` balanced parts with a small cut, and writes the part of each own vertex
/// to `parts`. Every rank must call it. All get the same cut and balance, or the same error, which
/// leaves `parts` untouched. The promises are those of the [shared-memory call](crate::partition()).
pub fn partition(
    transport: &dyn Transport,
    graph: &DistributedGraph,
    k: usize,
    options: &Options,
    parts: &mut [Idx],
) -> Result<Report, Error> {
    let (own, report) = comm::run(transport, options.threads, graph.rows.work(), |comm| {
        let clock = Stopwatch::start();
        options.check(comm, k, graph.rows.ncon.max(1))?;
        let targets = options.common_targets(comm)?;
        let options = &Options { targets: targets.as_deref(), ..*options };
        let input = graph::check(comm, graph, options.asymmetry)?;
        let (n, checking) = (input.distribution.own().len(), clock.elapsed());
        if parts.len() < n {
            return refuse(format!("part has {} entries, but {n} are needed", parts.len()));
        }
        let (own, mut report) = solve(comm, &input, k, options, graph.base())?;
        report.times.checking = checking;
        Ok((own, report))
    })?;
    parts.iter_mut().zip(own).for_each(|(part, own)| *part = own + graph.base());
    Ok(report)
}
