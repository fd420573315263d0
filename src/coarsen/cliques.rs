//! Merging the cliques that rigid bodies leave in a mesh. No good partition cuts one that fits into a
//! part, but clusters would take many levels to gather it, and bisections would cut it meanwhile.

use super::clustering::Clustering;
use super::contract::{self, Contraction};
use super::sampling::median_degree;
use crate::graph::Csr;
use crate::runtime::List;

/// A vertex is dense with more than so many times the median degree, and than so many edges.
const DENSE_FACTOR: usize = 4;
const MOST_SPARSE_EDGES: usize = 32;
/// The degree of each member and the size of the clique are at least so many quarters of each other.
const LEAST_QUARTERS: usize = 3;

fn most_sparse_edges(graph: &Csr) -> usize {
    (DENSE_FACTOR * median_degree(graph)).max(MOST_SPARSE_EDGES)
}

/// Whether `graph` has enough dense vertices for a clique. Edge weights could make one cheap to cut, so
/// a graph that has any does not count.
pub fn may_have_cliques(graph: &Csr) -> bool {
    graph.edge_weights.is_none()
        && graph.vertices_with_more_edges_than(most_sparse_edges(graph)).len() > MOST_SPARSE_EDGES
}

/// The graph in which each clique that fits into a cluster is one vertex; `None` if there is none.
pub fn merge(mut clustering: Clustering) -> Option<Contraction> {
    let Clustering { graph, groups, .. } = clustering;
    let most_sparse = most_sparse_edges(graph);
    // All members of a clique have the same first dense vertex around them.
    let with_first = |&vertex: &u32| {
        let is_mate = |&other: &usize| {
            graph.degree(other) > most_sparse
                && groups.is_none_or(|groups| groups[other] == groups[vertex as usize])
        };
        let mates = graph.neighbours(vertex as usize).filter(is_mate);
        [mates.fold(vertex as usize, usize::min) as u32, vertex]
    };
    let mut dense: List<[u32; 2]> =
        graph.vertices_with_more_edges_than(most_sparse).iter().map(with_first).collect();
    dense.sort_unstable();
    let is_clique = |members: &&[[u32; 2]]| {
        members.iter().all(|member| {
            let sizes = [graph.degree(member[1] as usize), members.len()];
            LEAST_QUARTERS * sizes[0].max(sizes[1]) <= 4 * sizes[0].min(sizes[1])
        })
    };
    let cliques = dense.chunk_by(|one, another| one[0] == another[0]).filter(is_clique);
    let has_merged = clustering
        .merge_whole(cliques.map(|clique| clique.iter().map(|member| member[1] as usize)));
    let counts = has_merged.then(|| clustering.count_by_chunk())?;
    Some(contract::contract(clustering, &counts))
}
