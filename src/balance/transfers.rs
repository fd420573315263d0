//! Carries out a [plan of flows](super::transport): each block passes weight on to the neighbours that
//! the plan names. A block gets before it gives, so weight crosses any number of blocks in one pass.

use super::eviction::{MOST_REVISITED_EDGES, relative_gain};
use crate::collections::{Buckets, Heap};
use crate::graph::Csr;
use crate::runtime::List;
use crate::runtime::progress::Pulse;
use crate::state::{BlockWeights, BoundaryVertex, Connections, PartitionState, Scan, View};
use std::ops::Range;

/// The weight that has yet to go from a block to a neighbour.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Transfer {
    pub from: u32,
    pub to: u32,
    pub weight: i64,
}

/// Sets the limits to the loads that the `transfers` lead to.
pub fn aim_at(weights: &mut BlockWeights, transfers: &[Transfer]) {
    let BlockWeights { load, limit, minimum, .. } = weights;
    limit.copy_from_slice(load);
    for &Transfer { from, to, weight } in transfers {
        limit[from as usize] -= weight;
        limit[to as usize] += weight;
    }
    for (limit, minimum) in limit.iter_mut().zip(minimum.iter_mut()) {
        // A block on the way may have to give before it gets.
        (*limit, *minimum) = ((*limit).max(0), (*limit).max(0) / 2);
    }
}

/// Makes the `transfers`, which are sorted, as far as the blocks that give are overloaded.
pub fn carry_out(graph: &Csr, state: &mut PartitionState, mut transfers: List<Transfer>) {
    let k = state.block_weights.k();
    let mut gives = List::filled(k, false);
    transfers.iter().for_each(|transfer| gives[transfer.from as usize] = true);
    let note = |_: &View, border: BoundaryVertex, found: &mut List<[u32; 2]>| {
        found.push([border.block as u32, border.vertex as u32]);
    };
    let found = state.scan(graph, Scan::Boundary, |block| gives[block], note);
    let found: List<[u32; 2]> = found.iter().flatten().copied().collect();
    let boundaries = Buckets::new(&found, k, |entry| entry[0] as usize);
    let mut carrier = Carrier {
        graph,
        gives: &gives,
        arrivals: List::filled(k, List::new()),
        links: Connections::default(),
        queue: Heap::default(),
    };
    for block in upstream_first(&transfers, k) {
        let mut candidates = std::mem::take(&mut carrier.arrivals[block as usize]);
        candidates.extend(boundaries.get(block as usize).iter().map(|entry| entry[1]));
        let exits = exits(&transfers, block);
        carrier.give(state, &mut transfers[exits], candidates);
    }
}

/// The places of the transfers from `block`.
fn exits(transfers: &[Transfer], block: u32) -> Range<usize> {
    let start = transfers.partition_point(|transfer| transfer.from < block);
    start..start + transfers[start..].partition_point(|transfer| transfer.from == block)
}

/// The blocks that give, each after those that give to it, unless they form a circle.
fn upstream_first(transfers: &[Transfer], k: usize) -> List<u32> {
    let (mut is_seen, mut downstream_first, mut path) =
        (List::filled(k, false), List::new(), List::new());
    for root in transfers.iter().map(|transfer| transfer.from) {
        if !std::mem::replace(&mut is_seen[root as usize], true) {
            path.push((root, exits(transfers, root)));
        }
        while let Some((block, left)) = path.last_mut() {
            let Some(to) = left.next().map(|at| transfers[at].to) else {
                downstream_first.push(*block);
                path.pop();
                continue;
            };
            if !std::mem::replace(&mut is_seen[to as usize], true) {
                path.push((to, exits(transfers, to)));
            }
        }
    }
    downstream_first.retain(|&block| !exits(transfers, block).is_empty());
    downstream_first.reverse();
    downstream_first
}

struct Carrier<'a> {
    graph: &'a Csr<'a>,
    /// For each block, whether it passes weight on, and so may take more than fits.
    gives: &'a [bool],
    /// For each such block, the vertices that it has taken.
    arrivals: List<List<u32>>,
    links: Connections,
    queue: Heap,
}

impl Carrier<'_> {
    /// Moves the cheapest vertices of one block through its `exits`, starting with these `candidates`.
    fn give(
        &mut self,
        state: &mut PartitionState,
        exits: &mut [Transfer],
        mut candidates: List<u32>,
    ) {
        let (graph, from, mut queued) = (self.graph, exits[0].from as usize, 0);
        let mut pulse = Pulse::default();
        self.queue.clear();
        while state.block_weights.is_overloaded(from) && exits.iter().any(|exit| exit.weight > 0) {
            pulse.beat();
            // A vertex is queued once more whenever a neighbour leaves; outdated entries fall through.
            self.queue.admit(candidates.len());
            for entry in std::mem::replace(&mut queued, candidates.len())..candidates.len() {
                if let Some((_, key)) = self.best_exit(state, exits, candidates[entry] as usize) {
                    self.queue.set(entry, key);
                }
            }
            let Some((entry, promised)) = self.queue.pop() else { return };
            let vertex = candidates[entry] as usize;
            let Some((exit, key)) = self.best_exit(state, exits, vertex) else { continue };
            if key < promised {
                self.queue.set(entry, key);
                continue;
            }
            let (to, left) = (exits[exit].to as usize, &mut exits[exit].weight);
            let Some(mut movers) = state.companions(graph, vertex, to) else { continue };
            movers.push(vertex as u32);
            let weight: i64 = movers.iter().map(|&mover| graph.weight(mover as usize)).sum();
            let surplus = state.block_weights.load[from] - state.block_weights.limit[from];
            if movers.len() > 1 && weight > surplus.min(*left) {
                continue;
            }
            *left -= weight;
            movers.iter().for_each(|&mover| state.move_vertex(graph, mover as usize, to));
            if self.gives[to] {
                self.arrivals[to].extend_from_slice(&movers);
            }
            let is_next = |&other: &usize| {
                state.blocks()[other] as usize == from
                    && graph.degree(other) <= MOST_REVISITED_EDGES
            };
            candidates.extend(graph.neighbours(vertex).filter(is_next).map(|other| other as u32));
        }
    }

    /// Which of the open `exits` suits `vertex` best, and how well.
    fn best_exit(
        &mut self,
        state: &PartitionState,
        exits: &[Transfer],
        vertex: usize,
    ) -> Option<(usize, i64)> {
        let (graph, weights, from) = (self.graph, &state.block_weights, exits[0].from);
        if state.blocks()[vertex] != from
            || graph.weight(vertex) == 0
            || !weights.can_spare(graph, vertex, from as usize)
        {
            return None;
        }
        let exit = |to: usize| exits.binary_search_by_key(&(to as u32), |exit| exit.to).ok();
        let accepts = |to: usize| {
            exit(to).is_some_and(|at| exits[at].weight > 0)
                && (self.gives[to] || weights.fits(graph, vertex, to))
        };
        let (to, gain) =
            self.links.best_priced_move(graph, state.blocks(), state.homes(), vertex, accepts)?;
        Some((exit(to)?, relative_gain(gain, graph.weight(vertex))))
    }
}
