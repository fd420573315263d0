//! A distributed graph from edges that any rank may name.

use super::{Distribution, Shard};
use crate::distributed::comm::Comm;
use crate::graph::{Csr, VertexWeights};
use crate::runtime::{Idx, List};

impl Shard {
    /// The graph whose own vertices have these `weights`. Each of the `edges` is a vertex, a neighbour
    /// and a weight. Those of all ranks add up, to the same in both directions.
    pub fn of_edges(
        comm: &Comm,
        distribution: Distribution,
        edges: List<[u32; 3]>,
        weights: &[i64],
    ) -> Self {
        let mut outgoing = comm.empty_lists();
        merged(edges)
            .into_iter()
            .for_each(|edge| outgoing[distribution.owner(edge[0] as usize)].push(edge));
        let edges = merged(comm.exchange(outgoing).into_iter().flatten().collect());
        let start =
            |vertex: usize| edges.partition_point(|edge| (edge[0] as usize) < vertex) as Idx;
        let offsets: List<Idx> =
            (distribution.own().start..=distribution.own().end).map(start).collect();
        let (targets, edge_weights): (List<Idx>, List<Idx>) =
            edges.iter().map(|edge| (edge[1] as Idx, edge[2] as Idx)).unzip();
        let rows = Csr {
            starts: &offsets[..weights.len()],
            ends: &offsets[1..],
            targets: &targets,
            edge_weights: Some(&edge_weights),
            weights: VertexWeights::Summed(weights),
            ncon: 1,
            constraints: &[],
            total_weight: weights.iter().sum(),
            edge_weight_bound: 0,
        };
        Self::new(comm, distribution, &rows)
    }
}

/// The `edges` in order and each once, with weights that stop at 31 bits.
fn merged(mut edges: List<[u32; 3]>) -> List<[u32; 3]> {
    edges.sort_unstable_by_key(|edge| u64::from(edge[0]) << 32 | u64::from(edge[1]));
    let add_up = |alike: &[[u32; 3]]| {
        let weight = alike.iter().fold(0, |sum, edge| (sum + edge[2]).min(i32::MAX as u32));
        [alike[0][0], alike[0][1], weight]
    };
    edges.chunk_by(|a, b| a[..2] == b[..2]).map(add_up).collect()
}
