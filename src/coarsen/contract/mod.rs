//! Contraction: each cluster becomes a vertex, and the edges between two clusters one edge.

pub(super) mod members;
pub(super) mod merge;
mod row_store;

use super::clustering::Clustering;
use super::sampling::{has_hubs, typical_edge_bits};
use crate::graph::{Csr, OwnedCsr};
use crate::runtime::primitives::Shared;
use crate::runtime::{Buffer, Idx, List, parallel, wide};
use members::{Members, number_clusters};
use merge::{Merger, Source};
use row_store::RowStore;
use std::ops::Range;

/// Fine edges in one task: its output then stays in the cache until it is copied to its place.
const ARCS_PER_TASK: usize = 1 << 15;
/// Tasks are smaller, down to this, until each thread has so many.
const FEWEST_ARCS_PER_TASK: usize = 1 << 12;
const TASKS_PER_THREAD: usize = 4;
/// The clusters by which the size of a coarse graph is foreseen.
const SAMPLED_CLUSTERS: usize = 32;
/// With fewer clusters for each, the samples would be much of the work.
const CLUSTERS_PER_SAMPLE: usize = 100;

/// Edge weights are scaled down so that the typical one has this many bits, and none weighs more
/// than the heaviest. Scaling by the largest instead would make all light edges look alike.
const TYPICAL_EDGE_BITS: u32 = 14;
const HEAVIEST_EDGE: i32 = 1 << 28;

/// A coarser graph, and how it came from the finer one.
pub struct Contraction {
    /// The coarser graph.
    pub graph: OwnedCsr,
    /// The coarse vertex of each fine one.
    pub parents: Buffer<u32>,
    /// The bits that its edge weights have lost.
    pub dropped_bits: u32,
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
    let dropped_bits = if graph.edge_weight_bound >> TYPICAL_EDGE_BITS == 0 {
        0
    } else {
        typical_edge_bits(graph).saturating_sub(TYPICAL_EDGE_BITS)
    };
    let source = Source {
        graph,
        parents: &parents,
        members: &members,
        dropped_bits,
        heaviest_edge: HEAVIEST_EDGE,
    };
    let merge = |rows: &mut Merger, first: usize, ends: &mut [Idx], weights: &mut [i64]| {
        rows.merge(&source, first, ends, weights)
    };
    Contraction { graph: build(graph, &members, merge), parents, dropped_bits }
}

/// Contracts `graph` by `parents`, which number the clusters from 0 to `count` without gaps. Edge
/// weights are not scaled, and stop at 31 bits.
pub fn contract_by(graph: &Csr, parents: &[u32], count: usize) -> OwnedCsr {
    let members = Members::new(parents, count);
    let source =
        Source { graph, parents, members: &members, dropped_bits: 0, heaviest_edge: i32::MAX };
    build(graph, &members, |rows, first, ends, weights| rows.merge(&source, first, ends, weights))
}

/// Like [`contract_by`], and a cluster lists a neighbour once for each edge to it. So a graph without
/// edge weights stays one, and a lattice stays a lattice away from the clusters.
pub fn concatenate_by(graph: &Csr, parents: &[u32], count: usize) -> OwnedCsr {
    let members = Members::new(parents, count);
    let mut coarse = build(graph, &members, |rows, first, ends, weights| {
        rows.targets.clear();
        rows.weights.clear();
        for (cluster, (end, weight)) in (first..).zip(ends.iter_mut().zip(weights)) {
            *weight = 0;
            for vertex in members.of(cluster).iter().map(|&vertex| vertex as usize) {
                *weight += graph.weight(vertex);
                graph.for_edges(vertex, |other, weight| {
                    if parents[other] as usize != cluster {
                        rows.targets.push(parents[other] as Idx);
                        rows.weights.push(weight as Idx);
                    }
                });
            }
            *end = rows.targets.len() as Idx;
        }
    });
    coarse.edge_weights.take_if(|_| graph.edge_weights.is_none());
    OwnedCsr { edge_weight_bound: graph.edge_weight_bound, ..coarse }
}

/// The graph of the clusters with these `members`. `merge(rows, first, ends, weights)` puts the rows
/// of some consecutive clusters into `rows`, and sets where they end and what the clusters weigh.
pub fn build(
    graph: &Csr,
    members: &Members,
    merge: impl Fn(&mut Merger, usize, &mut [Idx], &mut [i64]) + Sync,
) -> OwnedCsr {
    let (n, ncon) = (members.offsets.len() - 1, graph.ncon);
    let (mut starts, mut ends) = (Buffer::resident(n), Buffer::resident(n));
    let mut weights = Buffer::resident(n);
    let is_foreseen = graph.is_large() && n >= SAMPLED_CLUSTERS * CLUSTERS_PER_SAMPLE;
    let expected = if is_foreseen { least_arcs(n, &merge) } else { 0 };
    let [mut targets, mut edge_weights] = [(); 2].map(|()| Buffer::roomy(graph.arcs(), expected));
    let store = RowStore::new(&mut targets, &mut edge_weights);
    let tasks = tasks(graph, members);
    let lengths = || tasks.iter().map(|clusters| clusters.len());
    let pieces = parallel::split(&mut starts, lengths())
        .into_iter()
        .zip(parallel::split(&mut ends, lengths()));
    let pieces = tasks.iter().zip(pieces.zip(parallel::split(&mut weights, lengths())));
    let bounds = parallel::map_with(
        pieces,
        Merger::default,
        |rows, (clusters, ((starts, ends), weights))| {
            merge(rows, clusters.start, ends, weights);
            let offset = store.store(&rows.targets, &rows.weights);
            let (mut start, mut heaviest) = (0, 0);
            for (own_start, end) in starts.iter_mut().zip(ends) {
                let row = &rows.weights[start as usize..*end as usize];
                heaviest = heaviest.max(row.iter().map(|&weight| wide(weight)).sum());
                (*own_start, start) = (offset + start, *end);
                *end += offset;
            }
            heaviest
        },
    );
    let arcs = store.into_len();
    targets.truncate(arcs);
    edge_weights.truncate(arcs);
    let constraints = Buffer::from_fn(if ncon == 1 { 0 } else { n * ncon }, |at| {
        let own = members.of(at / ncon).iter();
        own.map(|&vertex| graph.weight_in(vertex as usize, at % ncon)).sum()
    });
    OwnedCsr {
        starts,
        ends,
        targets,
        edge_weights: Some(edge_weights),
        weights: Some(weights),
        ncon,
        constraints,
        total_weight: graph.total_weight,
        edge_weight_bound: bounds.into_iter().max().unwrap_or(0),
    }
}

/// The clusters of each task. The rows do not depend on them.
fn tasks(graph: &Csr, members: &Members) -> List<Range<usize>> {
    let (n, threads) = (members.offsets.len() - 1, parallel::width());
    let arcs =
        (graph.arcs() / (TASKS_PER_THREAD * threads)).clamp(FEWEST_ARCS_PER_TASK, ARCS_PER_TASK);
    if threads > 1 && graph.arcs() > ARCS_PER_TASK && has_hubs(graph) {
        let degree = |&vertex: &u32| 1 + graph.degree(vertex as usize);
        return parallel::ranges_by_cost(n, arcs, |cluster| {
            members.of(cluster).iter().map(degree).sum()
        });
    }
    let count = if graph.arcs() > ARCS_PER_TASK / 2 { graph.arcs() / arcs + 1 } else { 1 };
    parallel::ranges(n, n.div_ceil(count).max(1)).collect()
}

/// Somewhat fewer edge ends than `merge` is likely to give `n` clusters.
fn least_arcs(n: usize, merge: &impl Fn(&mut Merger, usize, &mut [Idx], &mut [i64])) -> usize {
    let mut rows = Merger::default();
    let degree = |sample: usize| {
        merge(&mut rows, n / (2 * SAMPLED_CLUSTERS) * (2 * sample + 1), &mut [0], &mut [0]);
        rows.targets.len()
    };
    let mut degrees: [usize; SAMPLED_CLUSTERS] = std::array::from_fn(degree);
    // Without the highest eighth, which a hub could be in.
    degrees.sort_unstable();
    let usual = &degrees[..SAMPLED_CLUSTERS * 7 / 8];
    usual.iter().sum::<usize>().saturating_mul(n / usual.len())
}
