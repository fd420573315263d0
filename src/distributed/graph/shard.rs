//! One rank's share of a graph, as a graph that the shared-memory engine can work on.

use super::{Distribution, Halo, IdSet};
use crate::distributed::comm::Comm;
use crate::graph::{Csr, OwnedCsr, VertexWeights};
use crate::runtime::{Buffer, Idx, memory, parallel};

/// A rank's own vertices, followed by their neighbours on other ranks: the ghosts.
pub struct Shard {
    /// Who owns which vertices.
    pub distribution: Distribution,
    /// Ghost `i` is the local vertex `self.own() + i`.
    pub halo: Halo,
    /// The edges of the own vertices, in local numbers. A ghost lists its edges to own vertices, so
    /// the graph is symmetric. Ghosts weigh 1 if all vertices do, and otherwise nothing.
    pub graph: OwnedCsr,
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
        let mut graph = with_room_for_ghosts(rows, ghosts.ids().len(), crossing);
        let pieces = graph.targets.chunks_mut(parallel::GRAIN);
        parallel::for_each(pieces.zip(rows.targets.chunks(parallel::GRAIN)), |(local, global)| {
            for (local, global) in local.iter_mut().zip(global) {
                let place = || (own + ghosts.place(*global)) as Idx;
                *local = if is_foreign(global) { place() } else { global - first };
            }
        });
        Self::of_local_rows(comm, distribution, ghosts.ids(), graph)
    }

    /// The shard of a `graph` in local numbers, whose `ghosts` ascend by owner. Their rows are yet
    /// to be written, into the room that is left at the end of its edges.
    pub fn of_local_rows(
        comm: &Comm,
        distribution: Distribution,
        ghosts: &[Idx],
        graph: OwnedCsr,
    ) -> Self {
        let mut shard = Self { halo: Halo::new(comm, &distribution, ghosts), distribution, graph };
        shard.write_ghost_rows();
        shard
    }

    /// The number of own vertices.
    #[inline(always)]
    pub fn own(&self) -> usize {
        self.distribution.own().len()
    }

    /// The graph of the own vertices and the ghosts.
    pub fn view(&self) -> Csr<'_> {
        self.graph.view()
    }

    /// The global id of an own vertex or a ghost.
    #[inline(always)]
    pub fn global_id(&self, vertex: usize) -> usize {
        match vertex.checked_sub(self.own()) {
            Some(ghost) => self.halo.ghosts()[ghost] as usize,
            None => self.distribution.own().start + vertex,
        }
    }

    /// The own vertices that have a ghost for a neighbour, in ascending order.
    pub fn interface(&self) -> impl Iterator<Item = usize> + use<> {
        let mut is_shared = Buffer::<bool>::zeroed(self.own());
        self.halo.shared().iter().flatten().for_each(|&vertex| is_shared[vertex as usize] = true);
        (0..self.own()).filter(move |&vertex| is_shared[vertex])
    }

    fn write_ghost_rows(&mut self) {
        let (own, interface) = (self.own(), self.interface().collect::<memory::List<_>>());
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

/// A copy of `rows` without their targets, with room for `ghosts` and their `crossing` edges.
fn with_room_for_ghosts(rows: &Csr, ghosts: usize, crossing: usize) -> OwnedCsr {
    let (own, n, arcs) = (rows.n(), rows.n() + ghosts, rows.arcs() + crossing);
    if n > i32::MAX as usize || Idx::try_from(arcs).is_err() {
        memory::exhausted();
    }
    let padded = |values: &[Idx], len: usize| {
        let mut padded = Buffer::zeroed(len);
        padded[..values.len()].copy_from_slice(values);
        padded
    };
    let has_weights = !matches!(rows.weights, VertexWeights::Unit);
    let weight = |vertex| if vertex < own { rows.weight(vertex) } else { 0 };
    let entries = if rows.ncon == 1 { 0 } else { n * rows.ncon };
    OwnedCsr {
        starts: padded(rows.starts, n),
        ends: padded(rows.ends, n),
        targets: Buffer::zeroed(arcs),
        edge_weights: rows.edge_weights.map(|weights| padded(weights, arcs)),
        weights: has_weights.then(|| Buffer::from_fn(n, weight)),
        ncon: rows.ncon,
        constraints: Buffer::from_fn(entries, |at| rows.constraints.get(at).copied().unwrap_or(0)),
        total_weight: if has_weights { rows.total_weight } else { n as i64 },
        edge_weight_bound: 2 * rows.edge_weight_bound,
    }
}
