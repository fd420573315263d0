//! The balancer: overloaded blocks shed the vertices with the best gain for their weight.
//!
//! Where all neighbouring blocks are full, weight flows on through them towards the nearest block
//! with room, so that blocks keep their shape. Only what that cannot place is evicted to blocks
//! that are not neighbours.

use super::evict::{self, relative_gain};
use super::state::{Border, Links, Scan, State, View};
use crate::graph::{Csr, Room};
use crate::runtime::{Heap, List, Outbox, parallel};

/// Rounds that bring no new lowest overload, before the flow through neighbours gives up.
const MOST_IDLE_ROUNDS: u32 = 4;
const MOST_ROUNDS: u32 = 64;
const UNREACHED: u32 = u32::MAX;

/// Brings every block within its limits, or as close as single moves can.
pub fn rebalance(graph: &Csr, state: &mut State) {
    diffuse(graph, state);
    evict::evict_anywhere(graph, state);
}

/// Lowers the overload by moves to neighbouring blocks alone.
pub fn diffuse(graph: &Csr, state: &mut State) {
    let (mut lowest, mut idle) = (state.room.overload(), 0);
    let mut neighbours = None;
    for round in 0..MOST_ROUNDS {
        if lowest == 0.0 || idle == MOST_IDLE_ROUNDS {
            return;
        }
        let distances = (round > 0 && graph.ncon == 1).then(|| {
            let neighbours = neighbours.get_or_insert_with(|| neighbouring_blocks(graph, state));
            distances_to_room(graph, &state.room, neighbours)
        });
        let moved = shed(graph, state, distances.as_deref());
        let overload = state.room.overload();
        idle = if overload < lowest { 0 } else { idle + 1 };
        lowest = lowest.min(overload);
        if !moved && round > 0 {
            return;
        }
    }
}

/// One round of moves out of the overloaded blocks. Returns whether anything moved.
fn shed(graph: &Csr, state: &mut State, distances: Option<&[u32]>) -> bool {
    let best_move = |view: &View, links: &mut Links, vertex: usize| {
        let (room, from) = (view.room, view.blocks[vertex] as usize);
        if !room.is_burden(graph, vertex, from) {
            return None;
        }
        let accepts = |to: usize| match distances {
            _ if room.fits(graph, vertex, to) => true,
            Some(distances) => {
                distances[to] < distances[from] && room.can_spare(graph, vertex, from)
            }
            None => graph.ncon > 1 && room.relief(graph, vertex, from, to) > 0.0,
        };
        let (to, gain) = links.best_move(graph, view.blocks, vertex, accepts)?;
        Some((to, relative_gain(gain, graph.weight(vertex))))
    };
    let overloaded: List<bool> =
        (0..state.room.k()).map(|block| state.room.is_overloaded(block)).collect();
    let offer = |view: &View, border: Border, found: &mut List<(u32, i64)>| {
        let vertex = border.vertex;
        found.extend(best_move(view, border.links, vertex).map(|best| (vertex as u32, best.1)));
    };
    let offers = state.scan(graph, Scan::Boundary, |block| overloaded[block], offer);

    // A vertex is queued once more whenever a neighbour leaves; outdated entries fall through.
    let (mut queue, mut queued, mut links) = (Heap::default(), List::new(), Links::default());
    let enqueue = |queue: &mut Heap, queued: &mut List<[u32; 2]>, entry: [u32; 2], key: i64| {
        queued.push(entry);
        queue.admit(queued.len());
        queue.set(queued.len() - 1, key);
    };
    for &(vertex, key) in offers.iter().flatten() {
        enqueue(&mut queue, &mut queued, [vertex, state.blocks[vertex as usize]], key);
    }
    let (mut left, mut moved) = (overloaded.iter().filter(|&&is| is).count(), false);
    while let Some((entry, promised)) = queue.pop().filter(|_| left > 0) {
        let [vertex, from] = queued[entry].map(|field| field as usize);
        if state.blocks[vertex] as usize != from {
            continue;
        }
        let Some((to, key)) = best_move(&state.view(), &mut links, vertex) else { continue };
        if key < promised {
            queue.set(entry, key);
            continue;
        }
        let was_overloaded = state.room.is_overloaded(to);
        state.shift(graph, vertex, to);
        moved = true;
        left += usize::from(overloaded[to] && !was_overloaded && state.room.is_overloaded(to));
        if !state.room.is_overloaded(from) {
            left -= 1;
            continue;
        }
        for other in graph.neighbours(vertex).filter(|&other| state.blocks[other] as usize == from)
        {
            if graph.degree(other) <= MOST_REVISITED_EDGES
                && let Some((_, key)) = best_move(&state.view(), &mut links, other)
            {
                enqueue(&mut queue, &mut queued, [other as u32, from as u32], key);
            }
        }
    }
    moved
}

/// A hub is not examined again after each neighbour's move, which would be quadratic.
const MOST_REVISITED_EDGES: usize = 128;

/// For each block, the pairs of it and a block that it touches.
fn neighbouring_blocks(graph: &Csr, state: &mut State) -> Outbox<[u32; 2]> {
    let gather = |view: &View, border: Border, pairs: &mut List<[u32; 2]>| {
        for link in &border.links.of(graph, view.blocks, border.vertex)[1..] {
            let pair = [border.block as u32, link.0];
            if !pairs[pairs.len().saturating_sub(4)..].contains(&pair) {
                pairs.push(pair);
            }
        }
    };
    let mut pairs = state.scan(graph, Scan::Boundary, |_| true, gather);
    parallel::for_each(pairs.iter_mut(), |pairs| {
        pairs.sort_unstable();
        pairs.dedup();
    });
    Outbox::new(&parallel::concat(&pairs), state.room.k(), |pair| pair[0] as usize)
}

/// For each block, the number of steps to one with room for an average vertex.
fn distances_to_room(graph: &Csr, room: &Room, neighbours: &Outbox<[u32; 2]>) -> List<u32> {
    let typical = (graph.total_weight / graph.n() as i64).max(1);
    let has_room = |&block: &u32| room.load[block as usize] + typical <= room.limit[block as usize];
    let mut reached: List<u32> = (0..room.k() as u32).filter(has_room).collect();
    let mut distances = List::filled(room.k(), UNREACHED);
    reached.iter().for_each(|&block| distances[block as usize] = 0);
    let mut next = 0;
    while let Some(&block) = reached.get(next) {
        for &[_, other] in neighbours.addressed_to(block as usize) {
            if distances[other as usize] == UNREACHED {
                distances[other as usize] = distances[block as usize] + 1;
                reached.push(other);
            }
        }
        next += 1;
    }
    distances
}
