//! An input that one rank holds, or that is small: the engine of one process does it all.

use super::Options;
use crate::distributed::comm::Comm;
use crate::distributed::graph::{Checked, offsets};
use crate::graph::Graph;
use crate::partition::{self, Partition, Report, Requirements};
use crate::runtime::{Error, Idx, List};

/// The parts of the own vertices, counted from 0.
pub fn partition(
    comm: &Comm,
    input: &Checked,
    k: usize,
    options: &Options,
    requirements: &Requirements,
) -> Result<(List<Idx>, Report), Error> {
    let (rows, own, base) = (input.rows(), input.distribution.own(), requirements.base);
    let from_0 = |parts: &[Idx]| {
        comm.all_gather(parts.iter().map(|part| part.saturating_sub(base)).collect())
    };
    let (previous, fixed) = (requirements.previous.map(from_0), requirements.fixed.map(from_0));
    let groups =
        requirements.groups.map(|groups| comm.all_gather(by_first_member(groups, base, own.start)));
    let Options {
        imbalance,
        tolerances,
        targets,
        limits,
        minimums,
        hierarchy,
        contiguous,
        minimize_neighbours,
        preset,
        seed,
        asymmetry,
        ..
    } = *options;
    let settings = partition::Options {
        imbalance,
        tolerances,
        targets,
        limits,
        minimums,
        hierarchy,
        contiguous,
        minimize_neighbours,
        preset,
        seed,
        asymmetry,
        previous: previous.as_deref(),
        ratio: requirements.ratio,
        fixed: fixed.as_deref(),
        groups: groups.as_deref(),
        threads: 1,
        ..Default::default()
    };
    let Partition { parts, report } = if comm.size() == 1 {
        let graph = Graph {
            xadj: input.offsets(),
            adjncy: rows.targets,
            adjwgt: rows.edge_weights,
            ..input.input
        };
        partition::partition(&graph, k, &settings)?
    } else {
        let all = |values: &[Idx]| comm.all_gather(values.iter().copied().collect());
        let degrees = (0..rows.n()).map(|vertex| rows.degree(vertex) as Idx).collect();
        let (xadj, adjncy) = (offsets(&comm.all_gather(degrees)), all(rows.targets));
        let [adjwgt, vwgt, vsize] =
            [rows.edge_weights, input.input.vwgt, input.input.vsize].map(|array| array.map(all));
        let (adjwgt, vwgt, vsize) = (adjwgt.as_deref(), vwgt.as_deref(), vsize.as_deref());
        let graph = Graph { xadj: &xadj, adjncy: &adjncy, adjwgt, vwgt, vsize, ..input.input };
        partition::partition(&graph, k, &settings)?
    };
    Ok((parts[own].iter().copied().collect(), report))
}

/// The `groups` of the vertices from the global id `first` on, each named after its first member, so
/// that no two ranks use one number.
fn by_first_member(groups: &[Idx], base: Idx, first: usize) -> List<Idx> {
    let mut members: List<(Idx, usize)> =
        groups.iter().copied().zip(0..).filter(|it| it.0 >= base).collect();
    members.sort_unstable();
    let mut names = List::filled(groups.len(), -1);
    for group in members.chunk_by(|a, b| a.0 == b.0) {
        group.iter().for_each(|member| names[member.1] = (first + group[0].1) as Idx);
    }
    names
}
