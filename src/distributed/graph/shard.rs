//! One rank's share of a graph, as a graph that the shared-memory engine can work on.

use super::rows::{allocate, copy_weights};
use super::{Distribution, Halo, IdSet};
use crate::distributed::comm::Comm;
use crate::graph::{Csr, OwnedCsr, VertexWeights};
use crate::runtime::{Buffer, Idx, List, parallel, wide};
use std::ops::Range;
use std::sync::OnceLock;

/// A rank's own vertices, followed by their neighbours on other ranks: the ghosts.
pub struct Shard {
    /// The global ids of the own vertices, and the number of all.
    pub ids: Range<usize>,
    pub total: usize,
    /// Who owns the others. Most levels never ask, which saves a word from every rank to every other.
    distribution: OnceLock<Distribution>,
    /// The global ids of the ghosts, ascending. Ghost `i` is the local vertex `self.own() + i`.
    pub ghosts: List<Idx>,
    /// Keeps values of the ghosts up to date.
    pub halo: Halo,
    /// The edges of the own vertices, in local numbers. A ghost lists its edges to own vertices, so
    /// the graph is symmetric. Ghosts weigh 1 if all vertices do, and otherwise nothing.
    pub graph: OwnedCsr,
}

/// How a shard is joined to the others. The fields mean what they do in [`Shard`].
pub struct Seams {
    pub ids: Range<usize>,
    pub total: usize,
    pub distribution: Option<Distribution>,
    pub ghosts: List<Idx>,
    pub halo: Halo,
}

impl Seams {
    /// Those of a shard with these `ghosts`.
    pub fn new(comm: &Comm, distribution: Distribution, ghosts: &[Idx]) -> Self {
        let (ids, total, halo) =
            (distribution.own(), distribution.total(), Halo::new(comm, &distribution, ghosts));
        Self {
            ids,
            total,
            distribution: Some(distribution),
            ghosts: ghosts.iter().copied().collect(),
            halo,
        }
    }
}

/// An edge between an own vertex and a ghost, in local numbers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Crossing {
    pub vertex: u32,
    pub ghost: u32,
    pub weight: Idx,
}

impl Shard {
    /// The shard of this rank's `rows`, whose neighbours have global ids. The rows of all ranks are
    /// a symmetric graph without self loops.
    pub fn new(comm: &Comm, distribution: Distribution, rows: &Csr) -> Self {
        let (first, own) = (distribution.own().start as Idx, rows.n());
        let is_foreign = |target: &Idx| (target - first) as usize >= own;
        let crossing = rows.targets.iter().filter(|target| is_foreign(target)).count();
        let foreign = rows.targets.iter().copied().filter(is_foreign);
        let ghosts = IdSet::new(distribution.total(), crossing, foreign);
        let mut graph = allocate(own + ghosts.ids().len(), rows.arcs() + crossing, rows);
        graph.starts[..own].copy_from_slice(rows.starts);
        graph.ends[..own].copy_from_slice(rows.ends);
        if let (Some(copy), Some(weights)) = (&mut graph.edge_weights, rows.edge_weights) {
            copy[..weights.len()].copy_from_slice(weights);
        }
        copy_weights(&mut graph, rows, own);
        let pieces = graph.targets.chunks_mut(parallel::GRAIN);
        parallel::for_each(pieces.zip(rows.targets.chunks(parallel::GRAIN)), |(local, global)| {
            for (local, global) in local.iter_mut().zip(global) {
                let place = || (own + ghosts.place(*global)) as Idx;
                *local = if is_foreign(global) { place() } else { global - first };
            }
        });
        Self::of_local_rows(comm, distribution, ghosts.ids(), graph)
    }

    /// The shard of a `graph` in local numbers, with these `ghosts`. Their rows are yet
    /// to be written, into the room that is left at the end of its edges.
    pub fn of_local_rows(
        comm: &Comm,
        distribution: Distribution,
        ghosts: &[Idx],
        graph: OwnedCsr,
    ) -> Self {
        Self::assemble(Seams::new(comm, distribution, ghosts), graph)
    }

    fn assemble(seams: Seams, graph: OwnedCsr) -> Self {
        let Seams { ids, total, distribution, ghosts, halo } = seams;
        let distribution = distribution.map_or_else(OnceLock::new, OnceLock::from);
        let mut shard = Self { ids, total, distribution, ghosts, halo, graph };
        shard.write_ghost_rows();
        let OwnedCsr { targets, edge_weights, edge_weight_bound, .. } = &mut shard.graph;
        let sum = |weights: &[Idx]| weights.iter().map(|&weight| wide(weight)).sum();
        *edge_weight_bound = edge_weights.as_deref().map_or(targets.len() as i64, sum);
        if let Some(weights) = &shard.graph.weights {
            shard.graph.total_weight = weights.iter().sum();
        }
        shard
    }

    /// The shard whose own vertices are the first of the weighted `rows`, in local numbers, with
    /// some `more` edges to ghosts, which are sorted. Its rows lie in memory in their order.
    pub fn of_merged_rows(seams: Seams, rows: &Csr, more: &[Crossing]) -> Self {
        let (own, ghosts) = (seams.ids.len(), &seams.ghosts);
        let crossing = rows.targets.iter().filter(|&&target| target as usize >= own).count();
        let mut graph = allocate(own + ghosts.len(), rows.arcs() + crossing + 2 * more.len(), rows);
        more.iter().for_each(|edge| graph.ends[edge.vertex as usize] += 1);
        let mut arcs = 0;
        for vertex in 0..own {
            graph.starts[vertex] = arcs;
            arcs += graph.ends[vertex] + rows.degree(vertex) as Idx;
            graph.ends[vertex] = arcs;
        }
        let OwnedCsr { starts, ends, targets, edge_weights, .. } = &mut graph;
        let pieces = || parallel::ranges(own, parallel::GRAIN / 4);
        let lengths = || pieces().map(|piece| (ends[piece.end - 1] - starts[piece.start]) as usize);
        let columns = [
            (Some(targets), rows.targets),
            (edge_weights.as_mut(), rows.edge_weights.unwrap_or(&[])),
        ];
        for (column, (to, from)) in columns.into_iter().enumerate() {
            let places = parallel::split(to.expect("merged edges have weights"), lengths());
            parallel::for_each(pieces().zip(places), |(vertices, place)| {
                let skipped = more.partition_point(|edge| (edge.vertex as usize) < vertices.start);
                let (mut more, mut at) = (more[skipped..].iter().peekable(), 0);
                for vertex in vertices {
                    place[at..][..rows.degree(vertex)].copy_from_slice(&from[rows.row(vertex)]);
                    at += rows.degree(vertex);
                    while let Some(edge) = more.next_if(|edge| edge.vertex as usize == vertex) {
                        place[at] = [edge.ghost as Idx, edge.weight][column];
                        at += 1;
                    }
                }
            });
        }
        copy_weights(&mut graph, rows, own);
        Self::assemble(seams, graph)
    }

    /// Who owns which vertices. All ranks must ask together.
    pub fn distribution(&self, comm: &Comm) -> &Distribution {
        self.distribution.get_or_init(|| Distribution::of_counts(comm, self.own()))
    }

    /// The number of own vertices.
    #[inline(always)]
    pub fn own(&self) -> usize {
        self.ids.len()
    }

    /// The graph of the own vertices and the ghosts.
    pub fn view(&self) -> Csr<'_> {
        self.graph.view()
    }

    /// The global id of an own vertex or a ghost.
    #[inline(always)]
    pub fn global_id(&self, vertex: usize) -> usize {
        match vertex.checked_sub(self.own()) {
            Some(ghost) => self.ghosts[ghost] as usize,
            None => self.ids.start + vertex,
        }
    }

    /// The own vertices that have a ghost for a neighbour, in ascending order.
    pub fn interface(&self) -> impl Iterator<Item = usize> + use<> {
        let mut is_shared = Buffer::<bool>::zeroed(self.own());
        self.halo.shared().iter().for_each(|&vertex| is_shared[vertex as usize] = true);
        (0..self.own()).filter(move |&vertex| is_shared[vertex])
    }

    /// The number of edges between an own vertex and a ghost.
    pub fn crossing(&self) -> usize {
        self.graph
            .starts
            .get(self.own())
            .map_or(0, |&first| self.graph.targets.len() - first as usize)
    }

    /// The number of edge ends at own vertices.
    pub fn own_arcs(&self) -> usize {
        self.graph.targets.len() - self.crossing()
    }

    /// What a ghost weighs in [`Self::view`].
    pub fn ghost_weight(&self) -> i64 {
        self.graph.weights.is_none().into()
    }

    /// The weight of the own vertices.
    pub fn own_weight(&self) -> i64 {
        if self.graph.weights.is_some() { self.graph.total_weight } else { self.own() as i64 }
    }

    /// Calls `work` with the graph of the own vertices alone, and the edges that it leaves out.
    /// Those move to the ends of their rows, where the graph does not see them.
    pub fn without_ghosts<R>(&mut self, work: impl FnOnce(&Csr) -> R) -> (R, List<Crossing>) {
        let (own, arcs, total_weight) = (self.own(), self.own_arcs(), self.own_weight());
        let mut crossing = List::with_capacity(self.crossing());
        for vertex in self.interface() {
            let OwnedCsr { starts, ends, targets, edge_weights, .. } = &mut self.graph;
            let (row, mut kept) =
                (starts[vertex] as usize..ends[vertex] as usize, starts[vertex] as usize);
            for arc in row.clone() {
                let (target, weight) =
                    (targets[arc], edge_weights.as_ref().map_or(1, |all| all[arc]));
                if target as usize >= own {
                    crossing.push(Crossing { vertex: vertex as u32, ghost: target as u32, weight });
                    continue;
                }
                targets[kept] = target;
                edge_weights.iter_mut().for_each(|weights| weights[kept] = weight);
                kept += 1;
            }
            targets[kept..row.end].fill(vertex as Idx);
            ends[vertex] = kept as Idx;
        }
        let all = self.view();
        let result = work(&Csr {
            starts: &all.starts[..own],
            ends: &all.ends[..own],
            targets: &all.targets[..arcs],
            edge_weights: all.edge_weights.map(|weights| &weights[..arcs]),
            weights: match all.weights {
                VertexWeights::Summed(weights) => VertexWeights::Summed(&weights[..own]),
                other => other,
            },
            constraints: all.constraints.get(..own * all.ncon).unwrap_or(&[]),
            total_weight,
            ..all
        });
        for edge in &crossing {
            let OwnedCsr { ends, targets, edge_weights, .. } = &mut self.graph;
            let end = &mut ends[edge.vertex as usize];
            targets[*end as usize] = edge.ghost as Idx;
            edge_weights.iter_mut().for_each(|weights| weights[*end as usize] = edge.weight);
            *end += 1;
        }
        (result, crossing)
    }

    fn write_ghost_rows(&mut self) {
        let (own, interface) = (self.own(), self.interface().collect::<List<_>>());
        let OwnedCsr { starts, ends, targets, edge_weights, .. } = &mut self.graph;
        for &vertex in &interface {
            for &target in &targets[starts[vertex] as usize..ends[vertex] as usize] {
                if target as usize >= own {
                    ends[target as usize] += 1;
                }
            }
        }
        let mut next = targets.len() as Idx - ends[own..].iter().sum::<Idx>();
        for (start, end) in starts[own..].iter_mut().zip(&mut ends[own..]) {
            (*start, *end, next) = (next, next, next + *end);
        }
        for &vertex in &interface {
            for arc in starts[vertex] as usize..ends[vertex] as usize {
                let ghost = targets[arc] as usize;
                if ghost >= own {
                    targets[ends[ghost] as usize] = vertex as Idx;
                    if let Some(weights) = edge_weights {
                        weights[ends[ghost] as usize] = weights[arc];
                    }
                    ends[ghost] += 1;
                }
            }
        }
    }
}
