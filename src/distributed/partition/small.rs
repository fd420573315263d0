//! An input that one rank holds, or that is small: the shared-memory engine does it all.

use super::Options;
use crate::distributed::comm::Comm;
use crate::distributed::graph::{Checked, offsets};
use crate::graph::Graph;
use crate::partition::{self, Partition, Report};
use crate::runtime::{Error, Idx, List};

/// The parts of the own vertices, counted from 0. `old_parts` count from 0 too, with -1 for none.
pub fn partition(
    comm: &Comm,
    input: &Checked,
    k: usize,
    options: &Options,
    old_parts: Option<&[Idx]>,
) -> Result<(List<Idx>, Report), Error> {
    let Options { imbalance, tolerances, targets, preset, seed, asymmetry, .. } = *options;
    let settings = partition::Options {
        imbalance,
        tolerances,
        targets,
        preset,
        seed,
        asymmetry,
        threads: 1,
        ..Default::default()
    };
    let solve = |graph: &Graph, previous: Option<&[Idx]>| {
        let ratio = previous.map_or(0.0, |_| options.ratio());
        partition::partition(graph, k, &partition::Options { previous, ratio, ..settings })
    };
    let (rows, own) = (input.rows(), input.distribution.own());
    let degrees = (0..rows.n()).map(|vertex| rows.degree(vertex) as Idx).collect();
    let Partition { parts, report } = if comm.size() == 1 {
        let graph = Graph {
            xadj: input.offsets(),
            adjncy: rows.targets,
            adjwgt: rows.edge_weights,
            ..input.input
        };
        solve(&graph, old_parts)?
    } else {
        let all = |values: &[Idx]| comm.all_gather(values.iter().copied().collect());
        let (xadj, adjncy) = (offsets(&comm.all_gather(degrees)), all(rows.targets));
        let [adjwgt, vwgt, vsize, old_parts] =
            [rows.edge_weights, input.input.vwgt, input.input.vsize, old_parts]
                .map(|array| array.map(all));
        let (adjwgt, vwgt, vsize) = (adjwgt.as_deref(), vwgt.as_deref(), vsize.as_deref());
        solve(
            &Graph { xadj: &xadj, adjncy: &adjncy, adjwgt, vwgt, vsize, ..input.input },
            old_parts.as_deref(),
        )?
    };
    Ok((parts[own].iter().copied().collect(), report))
}
