//! Partitioning a graph whose rows are spread over ranks.

mod options;

pub use options::Options;

use super::comm::{self, Transport};
use super::graph::{self, DistributedGraph};
use crate::graph::Graph;
use crate::partition::Report;
use crate::runtime::{Error, Idx, List, wide};

/// Splits `graph` into `k` balanced parts with a small cut, and writes the part of each own vertex
/// to `parts`. Every rank must call it. All get the same cut and balance, or the same error, which
/// leaves `parts` untouched.
pub fn partition(
    transport: &dyn Transport,
    graph: &DistributedGraph,
    k: usize,
    options: &Options,
    parts: &mut [Idx],
) -> Result<Report, Error> {
    let (own, report) = comm::run(transport, options.threads, graph.rows.work(), |comm| {
        let checked = graph::check(comm, graph, options.asymmetry)?;
        let rows = checked.rows();
        let all = |values: &[Idx]| comm.all_gather(values.iter().copied().collect());
        let degrees = comm.all_gather((0..rows.n()).map(|at| rows.degree(at) as Idx).collect());
        let xadj = crate::runtime::parallel::running_totals(degrees.iter().map(|&d| wide(d) as _));
        let xadj: List<Idx> = xadj.iter().map(|&offset| offset as Idx).collect();
        let (adjncy, adjwgt) = (all(rows.targets), rows.edge_weights.map(all));
        let vwgt = checked.input.vwgt.map(all);
        let whole = Graph {
            adjwgt: adjwgt.as_deref(),
            vwgt: vwgt.as_deref(),
            ncon: graph.rows.ncon,
            ..Graph::new(&xadj, &adjncy)
        };
        let Options { imbalance, tolerances, targets, preset, seed, .. } = *options;
        let options = crate::Options { threads: 1, ..Default::default() };
        let options = crate::Options { imbalance, tolerances, targets, preset, seed, ..options };
        let result = crate::partition(&whole, k, &options)?;
        let own = result.parts[checked.distribution.own()].iter().map(|part| part + graph.base());
        Ok((own.collect::<List<_>>(), Report { repaired: checked.repaired, ..result.report }))
    })?;
    parts[..own.len()].copy_from_slice(&own);
    Ok(report)
}
