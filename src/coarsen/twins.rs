//! Merging twins: vertices that are neighbours and have all other neighbours in common, as the
//! unknowns of one node of a mesh do. Parting them never helps the cut, so the graph of their
//! classes can be refined in place of the input, with a fraction of its edges.

use super::clustering::{Clustering, JOINED};
use super::contract::members::number_clusters;
use super::contract::merge::Merger;
use super::contract::{self, Contraction};
use super::sampling::mostly;
use crate::graph::Csr;
use crate::runtime::primitives::{Shared, widest};
use crate::runtime::{Buffer, Idx, parallel};

/// Merging pays if this share of the vertices has a twin.
const WORTHWHILE_SHARE: f64 = 0.6;
/// Vertices with more edges are not examined as samples: that costs the square of the degree.
const MOST_SAMPLED_EDGES: usize = 1024;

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

    let same_group =
        |one: usize, another: usize| groups.is_none_or(|groups| groups[one] == groups[another]);
    let signatures = signatures(graph);
    let are_twins = |one: usize, another: usize| {
        signatures[one] == signatures[another] && same_group(one, another)
    };
    // Twins mostly follow each other, which saves looking at all neighbours.
    let are_consecutive = mostly(graph, WORTHWHILE_SHARE, |vertex| {
        vertex > 0 && are_twins(vertex, vertex - 1)
            || vertex + 1 < graph.n() && are_twins(vertex, vertex + 1)
    });
    parallel::for_each(clustering.labels.chunks_mut(PIECE).enumerate(), |(piece, labels)| {
        for (vertex, label) in (piece * PIECE..).zip(labels) {
            *label = if are_consecutive {
                (0..vertex)
                    .rev()
                    .take_while(|&other| are_twins(vertex, other))
                    .fold(vertex, usize::min)
            } else {
                graph
                    .neighbours(vertex)
                    .filter(|&other| are_twins(vertex, other))
                    .fold(vertex, usize::min)
            } as u32;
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
    if parallel::any(&clustering.sizes, |&size| size & !JOINED > sizer.cap) {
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

/// A hash for each vertex, which is the same for twins.
pub fn signatures(graph: &Csr) -> Buffer<u64> {
    let mut signatures = Buffer::<u64>::resident(graph.n());
    parallel::for_each(signatures.chunks_mut(PIECE).enumerate(), |(piece, signatures)| {
        widest(
            #[inline(always)]
            || {
                for (vertex, own) in (piece * PIECE..).zip(signatures) {
                    *own = signature(graph, vertex);
                }
            },
        )
    });
    signatures
}

/// A hash of the set of `vertex` and its neighbours, in operations that vectorise.
#[inline(always)]
fn signature(graph: &Csr, vertex: usize) -> u64 {
    let hash = |member: u32| {
        let mixed = member.wrapping_add(0x6a09_e667).wrapping_mul(0x9e37_79b1);
        let mixed = u64::from(mixed ^ (mixed >> 15));
        mixed * mixed
    };
    let row = graph.targets[graph.row(vertex)].iter();
    row.map(|&member| hash(member as u32)).fold(hash(vertex as u32), u64::wrapping_add)
}
