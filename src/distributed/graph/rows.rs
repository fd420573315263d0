//! Making and copying a rank's rows.

use crate::graph::{Csr, OwnedCsr, VertexWeights};
use crate::runtime::{Buffer, Idx, memory, parallel, wide};

/// Zeros for a graph of `n` vertices and so many `arcs`, with the kinds of weights that `like` has.
pub fn allocate(n: usize, arcs: usize, like: &Csr) -> OwnedCsr {
    if n > i32::MAX as usize || Idx::try_from(arcs).is_err() {
        memory::exhausted();
    }
    OwnedCsr {
        starts: Buffer::zeroed(n),
        ends: Buffer::zeroed(n),
        targets: Buffer::zeroed(arcs),
        edge_weights: like.edge_weights.map(|_| Buffer::zeroed(arcs)),
        weights: (!matches!(like.weights, VertexWeights::Unit)).then(|| Buffer::zeroed(n)),
        ncon: like.ncon,
        constraints: Buffer::zeroed(if like.ncon == 1 { 0 } else { n * like.ncon }),
        total_weight: n as i64,
        edge_weight_bound: 0,
    }
}

/// Gives the first `own` vertices of `graph` their weights in `rows`.
pub fn copy_weights(graph: &mut OwnedCsr, rows: &Csr, own: usize) {
    if let Some(weights) = &mut graph.weights {
        parallel::fill(&mut weights[..own], |vertex| rows.weight(vertex));
    }
    if rows.ncon > 1 {
        graph.constraints[..own * rows.ncon].copy_from_slice(&rows.constraints[..own * rows.ncon]);
    }
}

/// The first `own` rows of `graph`, in which `id(vertex, neighbour)` names each neighbour, or drops it.
pub fn renamed_rows(graph: &Csr, own: usize, id: impl Fn(usize, usize) -> Option<Idx>) -> OwnedCsr {
    let (mut rows, mut arcs) = (allocate(own, graph.arcs(), graph), 0);
    for vertex in 0..own {
        rows.starts[vertex] = arcs as Idx;
        graph.for_edges(vertex, |other, weight| {
            if let Some(id) = id(vertex, other) {
                rows.targets[arcs] = id;
                rows.edge_weights.iter_mut().for_each(|weights| weights[arcs] = weight as Idx);
                arcs += 1;
            }
        });
        rows.ends[vertex] = arcs as Idx;
    }
    rows.targets.truncate(arcs);
    rows.edge_weights.iter_mut().for_each(|weights| weights.truncate(arcs));
    copy_weights(&mut rows, graph, own);
    rows.total_weight = (0..own).map(|vertex| graph.weight(vertex)).sum();
    let sum = |weights: &[Idx]| weights.iter().map(|&weight| wide(weight)).sum();
    rows.edge_weight_bound = rows.edge_weights.as_deref().map_or(arcs as i64, sum);
    rows
}
