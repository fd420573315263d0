//! The underload balancer: blocks grow into their neighbours until they reach their minimum.

use super::eviction::MOST_REVISITED_EDGES;
use crate::collections::{Buckets, Heap};
use crate::graph::Csr;
use crate::runtime::progress::Pulse;
use crate::runtime::{List, parallel};
use crate::state::{BlockWeights, BoundaryVertex, PartitionState, Scan, View};

/// Whether `block` is below its minimum in every constraint in which it has one.
pub fn is_underloaded(block_weights: &BlockWeights, block: usize) -> bool {
    let bounded = || {
        (block * block_weights.ncon..(block + 1) * block_weights.ncon)
            .filter(|&at| block_weights.minimum[at] > 0)
    };
    bounded().next().is_some()
        && bounded().all(|at| block_weights.load[at] < block_weights.minimum[at])
}

/// The number of underloaded blocks.
pub fn underloaded_count(block_weights: &BlockWeights) -> usize {
    (0..block_weights.k()).filter(|&block| is_underloaded(block_weights, block)).count()
}

/// Grows the underloaded blocks without overloading or underloading another. Without rules, a
/// block with nothing to take next to it starts anew elsewhere. Returns whether anything moved.
pub fn rebalance(graph: &Csr, state: &mut PartitionState) -> bool {
    grow(graph, state, !state.has_rules())
}

/// Like [`rebalance`], by neighbouring vertices alone: a finer level can do the rest.
pub fn rebalance_nearby(graph: &Csr, state: &mut PartitionState) {
    grow(graph, state, false);
}

fn grow(graph: &Csr, state: &mut PartitionState, may_leap: bool) -> bool {
    if underloaded_count(&state.block_weights) == 0 {
        return false;
    }
    let k = state.block_weights.k();
    let underloaded: List<bool> =
        (0..k).map(|block| is_underloaded(&state.block_weights, block)).collect();
    let note =
        |_: &View, border: BoundaryVertex, found: &mut List<u32>| found.push(border.vertex as u32);
    let borders =
        parallel::concat(&state.scan(graph, Scan::Boundary, |block| underloaded[block], note));
    let borders = Buckets::new(&borders, k, |&vertex| state.blocks()[vertex as usize] as usize);
    let (mut frontier, mut elsewhere, mut moved) = (Frontier::default(), 0..graph.n(), false);
    let mut pulse = Pulse::default();
    for to in (0..k).filter(|&block| underloaded[block]) {
        pulse.beat();
        frontier.queue.clear();
        frontier.vertices.clear();
        for &vertex in borders.get(to) {
            frontier.add_neighbours(graph, state, vertex as usize, to);
        }
        while is_underloaded(&state.block_weights, to) {
            let helps = |&vertex: &usize| {
                graph.weight(vertex) > 0 && is_available(graph, state, vertex, to)
            };
            let distant = || may_leap.then(|| elsewhere.find(helps))?;
            let Some(vertex) = frontier.pop().or_else(distant) else { break };
            if is_available(graph, state, vertex, to)
                && let Some(branch) = state.companions(graph, vertex, to)
            {
                let movers = || branch.iter().map(|&other| other as usize).chain([vertex]);
                if take(graph, state, movers, to) {
                    movers().for_each(|mover| frontier.add_neighbours(graph, state, mover, to));
                    moved = true;
                }
            }
        }
    }
    moved
}

fn is_available(graph: &Csr, state: &PartitionState, vertex: usize, to: usize) -> bool {
    let from = state.blocks()[vertex] as usize;
    from != to
        && state.block_weights.can_spare(graph, vertex, from)
        && state.block_weights.fits(graph, vertex, to)
}

/// Moves all `movers`, which share a block, to block `to`, or none. Returns which.
fn take<I: Iterator<Item = usize>>(
    graph: &Csr,
    state: &mut PartitionState,
    movers: impl Fn() -> I,
    to: usize,
) -> bool {
    for (count, mover) in movers().enumerate() {
        if !is_available(graph, state, mover, to) {
            let from = state.blocks()[mover] as usize;
            movers().take(count).for_each(|earlier| state.move_vertex(graph, earlier, from));
            return false;
        }
        state.move_vertex(graph, mover, to);
    }
    true
}

/// The vertices next to a growing block, by gain. One is queued again whenever its gain rises.
#[derive(Default)]
struct Frontier {
    queue: Heap,
    vertices: List<u32>,
}

impl Frontier {
    fn add_neighbours(&mut self, graph: &Csr, state: &PartitionState, vertex: usize, to: usize) {
        for other in graph.neighbours(vertex).filter(|&other| state.blocks()[other] as usize != to)
        {
            let is_hub = graph.degree(other) > MOST_REVISITED_EDGES;
            let gain = if is_hub { i64::MIN } else { state.gain(graph, other, to) };
            self.vertices.push(other as u32);
            self.queue.admit(self.vertices.len());
            self.queue.set(self.vertices.len() - 1, gain);
        }
    }

    fn pop(&mut self) -> Option<usize> {
        self.queue.pop().map(|(entry, _)| self.vertices[entry] as usize)
    }
}
