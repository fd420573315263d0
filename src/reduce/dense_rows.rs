//! Rows that reach through much of a mesh, as those of Lagrange multipliers do. Nearly all their edges
//! are cut whatever the partition, and they would put every vertex on the boundary. So the levels
//! do not see them.

use crate::graph::Csr;
use crate::runtime::{Buffer, Idx, List, parallel};
use crate::state::{Connections, PartitionState};

/// A row is set aside if it reaches this share of the vertices; a shorter one costs little time.
const LEAST_SHARE: f64 = 0.125;
/// And so many parts' worth of them, or this share, so that some part lies within it anyway.
const FEWEST_PARTS: f64 = 4.0;
const NEARLY_ALL: f64 = 0.9;
/// In a small graph, ordinary rows reach that far.
const FEWEST_EDGES: usize = 256;
/// If more than one row in so many does, they are the graph.
const LEAST_RARITY: usize = 64;

/// The edges of a graph without those of its dense rows.
pub struct DenseRows {
    rows: List<u32>,
    offsets: Buffer<Idx>,
    targets: Buffer<Idx>,
}

impl DenseRows {
    /// `None` if no row of `graph` is dense for `k` parts. Edge weights could make some of its edges
    /// matter, so a graph that has any does not count.
    pub fn new(graph: &Csr, k: usize) -> Option<Self> {
        if graph.edge_weights.is_some() {
            return None;
        }
        let share = (FEWEST_PARTS / k as f64).clamp(LEAST_SHARE, NEARLY_ALL);
        let most = ((share * graph.n() as f64) as usize).max(FEWEST_EDGES);
        let rows = graph.vertices_with_more_edges_than(most);
        if !(1..=graph.n() / LEAST_RARITY).contains(&rows.len()) {
            return None;
        }
        let kept = |vertex: usize| {
            let count = if graph.degree(vertex) > most { 0 } else { usize::MAX };
            graph.neighbours(vertex).take(count).filter(move |&other| graph.degree(other) <= most)
        };
        let mut offsets = Buffer::from_fn(graph.n() + 1, |at| {
            at.checked_sub(1).map_or(0, |vertex| kept(vertex).count() as Idx)
        });
        (0..graph.n()).for_each(|vertex| offsets[vertex + 1] += offsets[vertex]);
        let mut targets = Buffer::resident(offsets[graph.n()] as usize);
        let pieces = || parallel::ranges(graph.n(), parallel::GRAIN);
        let lengths = pieces().map(|own| (offsets[own.end] - offsets[own.start]) as usize);
        let tasks = parallel::split(&mut targets, lengths).into_iter().zip(pieces());
        parallel::for_each(tasks, |(targets, own)| {
            own.flat_map(kept).zip(targets).for_each(|(other, target)| *target = other as Idx);
        });
        Some(Self { rows, offsets, targets })
    }

    /// `graph` without the edges of the rows.
    pub fn view<'a>(&'a self, graph: &Csr<'a>) -> Csr<'a> {
        Csr {
            starts: &self.offsets[..graph.n()],
            ends: &self.offsets[1..],
            targets: &self.targets,
            ..*graph
        }
    }

    /// Turns a partition of that view into one of `graph`. Each row joins the block that it has most
    /// edges to, which may overload it.
    pub fn restore(&self, graph: &Csr, state: &mut PartitionState) {
        let mut links = Connections::default();
        for row in self.rows.iter().map(|&row| row as usize) {
            let best = links.best_priced_move(graph, state.blocks(), state.homes(), row, |_| true);
            let own = state.blocks()[row] as usize;
            state.move_vertex(
                graph,
                row,
                best.filter(|best| best.1 > 0).map_or(own, |best| best.0),
            );
        }
    }
}
