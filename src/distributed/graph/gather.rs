//! A copy of a small distributed graph on every rank.

use super::Shard;
use crate::distributed::comm::Comm;
use crate::graph::{Csr, Graph};
use crate::runtime::{Idx, List, memory};

/// Vertex weights are scaled down until each constraint's sum has so many bits.
const WEIGHT_BITS: u32 = 30;

/// A graph in the form that the public shared-memory calls take.
pub struct Whole {
    pub xadj: List<Idx>,
    pub adjncy: List<Idx>,
    pub adjwgt: Option<List<Idx>>,
    /// One weight for each vertex in each constraint.
    pub vwgt: List<Idx>,
    pub ncon: usize,
}

impl Whole {
    /// A copy of `graph`, whose vertex weights are scaled down if they have to be.
    pub fn of(graph: &Csr) -> Self {
        let mut whole = Self::of_rows(graph, graph.n(), &graph.totals(), |vertex| vertex);
        whole.xadj = offsets(&whole.xadj);
        whole
    }

    /// Borrows the graph.
    pub fn graph(&self) -> Graph<'_> {
        let graph = Graph::new(&self.xadj, &self.adjncy).with_vertex_weights(self.ncon, &self.vwgt);
        Graph { adjwgt: self.adjwgt.as_deref(), ..graph }
    }

    /// The first `n` rows of `graph`, with degrees in place of offsets.
    fn of_rows(graph: &Csr, n: usize, totals: &[i64], id: impl Fn(usize) -> usize) -> Self {
        let weight = |at: usize| {
            let dropped = (totals[at % graph.ncon].max(1).ilog2() + 1).saturating_sub(WEIGHT_BITS);
            ((graph.weight_in(at / graph.ncon, at % graph.ncon) + (1 << dropped) - 1) >> dropped)
                as Idx
        };
        let arcs = || (0..n).flat_map(|vertex| graph.row(vertex));
        Self {
            xadj: (0..n).map(|vertex| graph.degree(vertex) as Idx).collect(),
            adjncy: arcs().map(|arc| id(graph.targets[arc] as usize) as Idx).collect(),
            adjwgt: graph.edge_weights.map(|weights| arcs().map(|arc| weights[arc]).collect()),
            vwgt: (0..n * graph.ncon).map(weight).collect(),
            ncon: graph.ncon,
        }
    }
}

/// The graph of all ranks' shards, with global ids. Vertex weights are scaled down if they have to be.
pub fn gather(comm: &Comm, shard: &Shard) -> Whole {
    let (graph, own) = (shard.view(), shard.own());
    let total = |constraint| (0..own).map(|vertex| graph.weight_in(vertex, constraint)).sum();
    let totals = comm.sum_each((0..graph.ncon).map(total).collect());
    let rows = Whole::of_rows(&graph, own, &totals, |vertex| shard.global_id(vertex));
    Whole {
        xadj: offsets(&comm.all_gather(rows.xadj)),
        adjncy: comm.all_gather(rows.adjncy),
        adjwgt: rows.adjwgt.map(|weights| comm.all_gather(weights)),
        vwgt: comm.all_gather(rows.vwgt),
        ncon: rows.ncon,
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
