//! Merging twins: vertices that are neighbours and have all other neighbours in common, as the
//! unknowns of one node of a mesh do. Parting them never helps the cut, so the graph of their
//! classes can be refined in place of the input, with a fraction of its edges.

use super::clustering::{Clustering, JOINED};
use super::contract::{self, Contraction};
use super::members::number_clusters;
use super::merge::Merger;
use super::sampling::mostly;
use crate::graph::Csr;
use crate::runtime::primitives::{Shared, widest};
use crate::runtime::{Buffer, Idx, parallel, random};
use std::hint::select_unpredictable;

/// Merging pays if this share of the vertices has a twin.
const WORTHWHILE_SHARE: f64 = 0.6;
/// Vertices with more edges are not examined as samples: that costs the square of the degree.
const MOST_SAMPLED_EDGES: usize = 1024;

/// Neighbours that are hashed at once.
const LANES: usize = 8;
/// Vertices in one task.
const PIECE: usize = 1 << 12;

/// Whether most vertices of `graph` have a twin. Edge weights could tell them apart, so a graph
/// that has any does not count.
pub fn has_twins(graph: &Csr) -> bool {
    let has_twin = |vertex: usize| {
        let degree = graph.degree(vertex);
        if degree > MOST_SAMPLED_EDGES {
            return false;
        }
        let own = signature(graph, vertex);
        graph
            .neighbours(vertex)
            .any(|other| graph.degree(other) == degree && signature(graph, other) == own)
    };
    graph.edge_weights.is_none() && mostly(graph, WORTHWHILE_SHARE, has_twin)
}

/// The graph of the classes of twins; `None` if one is too large for a cluster.
pub fn merge(mut clustering: Clustering) -> Option<Contraction> {
    let Clustering { graph, groups, sizer, .. } = clustering;
    let mut signatures = Buffer::<u64>::resident(graph.n());
    parallel::for_each(signatures.chunks_mut(PIECE).enumerate(), |(piece, signatures)| {
        widest(
            #[inline(always)]
            || {
                for (vertex, own) in (piece * PIECE..).zip(signatures) {
                    let group = groups.map_or(0, |groups| random::hash(0, groups[vertex].into()));
                    *own = signature(graph, vertex).wrapping_add(group);
                }
            },
        )
    });
    let pieces = clustering.labels.chunks_mut(parallel::GRAIN).enumerate();
    parallel::for_each(pieces, |(piece, labels)| {
        for (at, vertex) in (0..labels.len()).zip(piece * parallel::GRAIN..) {
            let own = signatures[vertex];
            // Twins mostly follow each other, which saves the search for the lowest.
            labels[at] = if at > 0 && signatures[vertex - 1] == own {
                labels[at - 1]
            } else {
                let twin =
                    |other: usize| select_unpredictable(signatures[other] == own, other, vertex);
                graph.neighbours(vertex).map(twin).fold(vertex, usize::min) as u32
            };
        }
    });
    drop(signatures);
    let (labels, sizes) = (&*clustering.labels, Shared::new(&mut clustering.sizes));
    parallel::for_each(parallel::ranges(graph.n(), parallel::GRAIN), |vertices| {
        for vertex in vertices.filter(|&vertex| labels[vertex] as usize != vertex) {
            sizes.add(labels[vertex] as usize, sizes.get(vertex));
            sizes.set(vertex, 0);
        }
    });
    if clustering.sizes.iter().any(|&size| size & !JOINED > sizer.cap) {
        return None;
    }
    let counts = clustering.count_by_chunk();
    let (parents, members) = number_clusters(clustering, &counts);
    // The size of its class for the first of some twins, and 0 for the others.
    let multiplicities = Buffer::from_fn(graph.n(), |vertex| {
        let twins = members.of(parents[vertex] as usize);
        if twins[0] as usize == vertex { twins.len().min(u8::MAX.into()) as u8 } else { 0 }
    });
    if multiplicities.contains(&u8::MAX) {
        return None;
    }
    // All twins have the same row, so one is read for all.
    let merge = |rows: &mut Merger, first: usize, ends: &mut [Idx], weights: &mut [i64]| {
        let mut len = 0;
        for (class, (end, weight)) in (first..).zip(ends.iter_mut().zip(weights)) {
            let twins = members.of(class);
            let row = &graph.targets[graph.row(twins[0] as usize)];
            if rows.targets.len() < len + row.len() {
                rows.targets.resize(2 * (len + row.len()), 0);
            }
            rows.weights.resize(rows.targets.len(), 0);
            let (targets, edge_weights) = (&mut *rows.targets, &mut *rows.weights);
            for &other in row {
                let edges = Idx::from(multiplicities[other as usize]) * twins.len() as Idx;
                (targets[len], edge_weights[len]) = (other, edges);
                len += usize::from(edges > 0);
            }
            *end = len as Idx;
            *weight = twins.iter().map(|&twin| graph.weight(twin as usize)).sum();
        }
        rows.targets.truncate(len);
        rows.weights.truncate(len);
        rows.targets.iter_mut().for_each(|target| *target = parents[*target as usize] as Idx);
    };
    Some(Contraction { graph: contract::build(graph, &members, merge), parents, dropped_bits: 0 })
}

/// A hash of the set of `vertex` and its neighbours, in operations that vectorise.
#[inline(always)]
fn signature(graph: &Csr, vertex: usize) -> u64 {
    let hashes = |member: u32| {
        let mixed = member.wrapping_add(0x6a09_e667).wrapping_mul(0x9e37_79b1);
        let mixed = (mixed ^ (mixed >> 15)).wrapping_mul(0x85eb_ca6b);
        (mixed ^ (mixed >> 13), mixed.wrapping_mul(mixed >> 7))
    };
    let (mut high, mut low) = hashes(vertex as u32);
    let row = graph.row(vertex);
    let mut start = row.start;
    // Whole vectors with a mask, since the end of a short row would otherwise take most of the time.
    let mut sums = [[0u32; LANES]; 2];
    while start < row.end
        && let Some(lanes) = graph.targets[start..].first_chunk::<LANES>()
    {
        let left = (row.end - start).min(LANES) as u32;
        for (lane, &member) in lanes.iter().enumerate() {
            let (hashed, mask) =
                (hashes(member as u32), u32::from((lane as u32) < left).wrapping_neg());
            sums[0][lane] = sums[0][lane].wrapping_add(hashed.0 & mask);
            sums[1][lane] = sums[1][lane].wrapping_add(hashed.1 & mask);
        }
        start += LANES;
    }
    let rest =
        graph.targets[start.min(row.end)..row.end].iter().map(|&member| hashes(member as u32));
    for hashed in rest.chain(sums[0].into_iter().zip(sums[1])) {
        (high, low) = (high.wrapping_add(hashed.0), low.wrapping_add(hashed.1));
    }
    u64::from(high) << 32 | u64::from(low)
}
