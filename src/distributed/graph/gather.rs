//! A copy of a small distributed graph on every rank.

use super::Shard;
use crate::distributed::comm::Comm;
use crate::graph::OwnedCsr;
use crate::runtime::{Buffer, Idx, List, memory, wide};

/// The graph of all ranks' shards, with global ids.
pub fn gather(comm: &Comm, shard: &Shard) -> OwnedCsr {
    let (graph, own) = (shard.view(), shard.own());
    let of_arcs = |value: &dyn Fn(usize) -> Idx| {
        let arcs = (0..own).flat_map(|vertex| graph.row(vertex));
        Buffer::copy_of(&comm.all_gather(arcs.map(value).collect()))
    };
    let weights_of = |own: &[i64]| Buffer::copy_of(&comm.all_gather(own.iter().copied().collect()));
    let offsets = offsets(&comm.all_gather((0..own).map(|at| graph.degree(at) as Idx).collect()));
    let targets = of_arcs(&|arc| shard.global_id(graph.targets[arc] as usize) as Idx);
    let edge_weights = graph.edge_weights.map(|weights| of_arcs(&|arc| weights[arc]));
    let weights = Buffer::copy_of(&comm.all_gather((0..own).map(|at| graph.weight(at)).collect()));
    let (n, ncon) = (offsets.len() - 1, graph.ncon);
    let sum = |weights: &[Idx]| weights.iter().map(|&weight| wide(weight)).sum();
    OwnedCsr {
        starts: Buffer::copy_of(&offsets[..n]),
        ends: Buffer::copy_of(&offsets[1..]),
        edge_weight_bound: edge_weights.as_deref().map_or(targets.len() as i64, sum),
        total_weight: weights.iter().sum(),
        constraints: if ncon > 1 {
            weights_of(&graph.constraints[..own * ncon])
        } else {
            Buffer::default()
        },
        targets,
        edge_weights,
        weights: Some(weights),
        ncon,
    }
}

/// Where rows of these `degrees` start, and where the last one ends.
pub fn offsets(degrees: &[Idx]) -> List<Idx> {
    let mut end: Idx = 0;
    let ends = degrees.iter().map(|&degree| {
        end = end.checked_add(degree).unwrap_or_else(|| memory::exhausted());
        end
    });
    [0].into_iter().chain(ends).collect()
}
