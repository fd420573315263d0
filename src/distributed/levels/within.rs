//! A step of coarsening in which every cluster lies on one rank.

use crate::coarsen::{self, Clusterer, Contraction, Hierarchy, Method, contract_by};
use crate::distributed::comm::Comm;
use crate::distributed::graph::{Crossing, IdSet, Projection, Seams, Shard};
use crate::graph::Csr;
use crate::runtime::{Buffer, Idx, List};

/// The shared-memory engine coarsens the own vertices, and their edges to ghosts are merged here.
/// No cluster spans two `groups`.
pub fn coarsen(
    comm: &Comm,
    fine: &mut Shard,
    clusterer: &Clusterer,
    groups: Option<&[u32]>,
) -> (Shard, Projection) {
    let (Contraction { graph, parents, .. }, mut crossing) =
        fine.without_ghosts(|inner| contract(inner, clusterer, groups));
    let (own, graph) = (graph.starts.len(), graph.view());
    let [total] = comm.sum([own as i64]).map(|total| total as usize);
    let first = comm.sum_before(List::filled(1, own as i64))[0] as Idx;
    let clusters: List<Idx> =
        fine.halo.fetch(comm, |vertex| first + parents[vertex] as Idx).collect();
    let ghosts = IdSet::new(total, clusters.len(), clusters.iter().copied());
    let places: List<u32> = clusters.iter().map(|&id| (own + ghosts.place(id)) as u32).collect();
    for edge in crossing.iter_mut() {
        edge.vertex = parents[edge.vertex as usize];
        edge.ghost = places[edge.ghost as usize - fine.own()];
    }
    crossing.sort_unstable_by_key(|edge| u64::from(edge.vertex) << 32 | u64::from(edge.ghost));
    let merge = |alike: &[Crossing]| Crossing {
        weight: alike.iter().fold(0, |sum: Idx, edge| sum.saturating_add(edge.weight)),
        ..alike[0]
    };
    let merged: List<Crossing> =
        crossing.chunk_by(|a, b| (a.vertex, a.ghost) == (b.vertex, b.ghost)).map(merge).collect();
    let seams = Seams {
        ids: first as usize..first as usize + own,
        total,
        distribution: None,
        ghosts: ghosts.ids().iter().copied().collect(),
        halo: fine.halo.contracted(&parents, &clusters),
    };
    let coarse = Shard::of_merged_rows(seams, &graph, &merged);
    (coarse, Projection { parents, route: None })
}

/// One step on `graph`, or a copy of it if it does not shrink.
fn contract(graph: &Csr, clusterer: &Clusterer, groups: Option<&[u32]>) -> Contraction {
    // The level's sums are small enough already, and scaling would differ from rank to rank.
    let graph = &Csr { edge_weight_bound: 0, ..*graph };
    let mut groups = groups.map(|groups| Buffer::copy_of(&groups[..graph.n()]));
    // Clustering a renumbered copy is quicker than waiting for memory.
    let is_mesh = matches!(clusterer.method, Method::Aggregate { .. } | Method::Cubes);
    let is_scattered = is_mesh && graph.is_large() && coarsen::is_scattered(graph);
    let clusterers = [Clusterer { method: Method::Renumber, ..*clusterer }, *clusterer];
    let clusterers = &clusterers[usize::from(!is_scattered)..];
    let next = |_: &Csr, depth: usize| clusterers.get(depth).copied().filter(|_| graph.n() > 1);
    let mut hierarchy = Hierarchy::new(graph, groups.as_mut(), next);
    let has_shrunk = hierarchy.depth() == clusterers.len();
    let Some(mut contraction) = hierarchy.uncoarsen().filter(|_| has_shrunk) else {
        let parents = Buffer::from_fn(graph.n(), |vertex| vertex as u32);
        return Contraction {
            graph: contract_by(graph, &parents, graph.n()),
            parents,
            dropped_bits: 0,
        };
    };
    if let Some(Contraction { parents: numbers, .. }) = hierarchy.uncoarsen() {
        let parents = &contraction.parents;
        contraction.parents =
            Buffer::from_fn(graph.n(), |vertex| parents[numbers[vertex] as usize]);
    }
    contraction
}
