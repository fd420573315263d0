//! Contraction: each cluster becomes a vertex, and the edges between two clusters one edge.

use super::clustering::Clustering;
use super::members::number_clusters;
use super::merge::{Merger, Source};
use crate::graph::OwnedCsr;
use crate::runtime::primitives::Shared;
use crate::runtime::{Buffer, Idx, parallel};
use std::sync::Mutex;

/// Fine edges in one task: its output then stays in the cache until it is copied to its place.
const ARCS_PER_TASK: usize = 1 << 15;

/// A coarser graph, and how it came from the finer one.
pub struct Contraction {
    /// The coarser graph. Its edge weights are scaled down if their sum would outgrow 31 bits.
    pub graph: OwnedCsr,
    /// The coarse vertex of each fine one.
    pub parents: Buffer<u32>,
}

impl Contraction {
    /// For each coarse vertex, the label that all its members share.
    pub fn lift(&self, labels: &[u32]) -> Buffer<u32> {
        let mut lifted = Buffer::zeroed(self.graph.starts.len());
        let shared = Shared::new(&mut lifted);
        parallel::for_each(parallel::ranges(labels.len(), parallel::GRAIN), |vertices| {
            vertices.for_each(|vertex| shared.set(self.parents[vertex] as usize, labels[vertex]));
        });
        lifted
    }
}

/// Contracts the clusters; `counts` is their number in each chunk.
pub fn contract(clustering: Clustering, counts: &[usize]) -> Contraction {
    let graph = clustering.graph;
    let (parents, members) = number_clusters(clustering, counts);
    let (n, ncon) = (members.offsets.len() - 1, graph.ncon);
    let dropped_bits = graph.excess_edge_bits(30);
    let mut coarse = OwnedCsr {
        starts: Buffer::resident(n),
        ends: Buffer::resident(n),
        targets: Buffer::zeroed(graph.arcs()),
        ncon,
        total_weight: graph.total_weight,
        // Scaling rounds up, by less than 1 for each edge.
        edge_weight_bound: (graph.edge_weight_bound >> dropped_bits)
            + (graph.arcs() * dropped_bits.min(1) as usize) as i64,
        ..OwnedCsr::default()
    };
    let (mut weights, mut edge_weights) = (Buffer::resident(n), Buffer::zeroed(graph.arcs()));

    let source = Source { graph, parents: &parents, members: &members, dropped_bits };
    // Tasks take their space as they finish. Only where a row lies depends on timing.
    let free = Mutex::new((0, &mut *coarse.targets, &mut *edge_weights));
    let piece = n.div_ceil(graph.arcs() / ARCS_PER_TASK + 1).max(1);
    let pieces = coarse.starts.chunks_mut(piece).zip(coarse.ends.chunks_mut(piece));
    let pieces = pieces.zip(weights.chunks_mut(piece)).enumerate();
    parallel::for_each_with(pieces, Merger::default, |rows, (index, ((starts, ends), weights))| {
        rows.merge(&source, index * piece, ends, weights);
        let len = rows.targets.len();
        let (offset, targets, edge_weights) = {
            let free = &mut *parallel::lock(&free);
            free.0 += len;
            (free.0 - len, take_front(&mut free.1, len), take_front(&mut free.2, len))
        };
        targets.copy_from_slice(&rows.targets);
        edge_weights.copy_from_slice(&rows.weights);
        let mut start = offset as Idx;
        for (own_start, end) in starts.iter_mut().zip(ends) {
            *end += offset as Idx;
            (*own_start, start) = (start, *end);
        }
    });
    let arcs = parallel::lock(&free).0;
    coarse.targets.truncate(arcs);
    edge_weights.truncate(arcs);
    (coarse.weights, coarse.edge_weights) = (Some(weights), Some(edge_weights));
    if ncon > 1 {
        coarse.constraints = Buffer::from_fn(n * ncon, |at| {
            let own = members.of(at / ncon).iter();
            own.map(|&vertex| graph.weight_in(vertex as usize, at % ncon)).sum()
        });
    }
    Contraction { graph: coarse, parents }
}

fn take_front<'a>(slice: &mut &'a mut [Idx], len: usize) -> &'a mut [Idx] {
    let (front, rest) = std::mem::take(slice).split_at_mut(len);
    *slice = rest;
    front
}
