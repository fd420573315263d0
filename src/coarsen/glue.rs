//! Merging the vertices that callers glue together with very heavy edges, as they do with wells and
//! periodic faces. Refiners could hardly move them one by one, and a balancer that has no other
//! move left would part them for good.

use super::clustering::Clustering;
use super::contract::{self, Contraction};
use super::sampling::typical_edge_bits;
use crate::collections::union_find;
use crate::graph::Csr;
use crate::runtime::{Idx, List, parallel, wide};

/// Below glue, no edge has a weight of so many bit lengths in a row. Without such a gap, the heavy
/// edges measure something, and can be worth cutting.
const GAP_BITS: u32 = 7;

/// The weight from which the edges of `graph` are glue, if any are.
fn lightest_glue(graph: &Csr) -> Option<i64> {
    let (weights, typical) = (graph.edge_weights?, typical_edge_bits(graph));
    // This pass is far quicker than the next, and mostly settles it.
    let heaviest = |piece: &[Idx]| wide(piece.iter().copied().fold(0, Idx::max));
    let heaviest = parallel::map(weights.chunks(16 * parallel::GRAIN), heaviest);
    if heaviest.iter().all(|weight| weight >> typical >> GAP_BITS == 0) {
        return None;
    }
    let lengths = parallel::map(parallel::ranges(graph.n(), parallel::GRAIN), |vertices| {
        let own = vertices.flat_map(|vertex| &weights[graph.row(vertex)]);
        own.fold(0u64, |all, &weight| all | 1 << weight.max(1).ilog2())
    });
    let lengths = lengths.iter().fold(0, |all, own| all | own);
    let gap = (typical..u64::BITS).find(|bit| (lengths >> bit).trailing_zeros() >= GAP_BITS)?;
    (lengths >> gap != 0).then(|| 1 << gap)
}

/// Whether some edge of `graph` is glue.
pub fn has_glue(graph: &Csr) -> bool {
    lightest_glue(graph).is_some()
}

/// The graph in which each glued body that fits into a cluster is one vertex; `None` if there is none.
pub fn merge(mut clustering: Clustering) -> Option<Contraction> {
    let edges = glued_edges(clustering.graph, clustering.groups);
    let labels = &mut clustering.labels;
    edges.iter().for_each(|&[one, another]| union_find::unite(labels, one, another));
    let mut members: List<[u32; 2]> =
        edges.iter().flatten().map(|&vertex| [union_find::find(labels, vertex), vertex]).collect();
    members.sort_unstable();
    members.dedup();
    members.iter().for_each(|&[_, vertex]| labels[vertex as usize] = vertex);
    let bodies = members.chunk_by(|one, another| one[0] == another[0]);
    let has_merged =
        clustering.merge_whole(bodies.map(|body| body.iter().map(|member| member[1] as usize)));
    let counts = has_merged.then(|| clustering.count_by_chunk())?;
    Some(contract::contract(clustering, &counts))
}

/// The ends of each glued edge that lies within one of the `groups`.
pub fn glued_edges(graph: &Csr, groups: Option<&[u32]>) -> List<[u32; 2]> {
    let Some(lightest) = lightest_glue(graph) else { return List::new() };
    parallel::concat(&parallel::map(parallel::ranges(graph.n(), parallel::GRAIN), |vertices| {
        let mut edges = List::new();
        for vertex in vertices {
            graph.for_edges(vertex, |other, weight| {
                let is_glue = weight >= lightest && vertex < other;
                if is_glue && groups.is_none_or(|groups| groups[other] == groups[vertex]) {
                    edges.push([vertex as u32, other as u32]);
                }
            });
        }
        edges
    }))
}
