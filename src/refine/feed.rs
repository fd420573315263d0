//! Starved blocks grow into their neighbours until they reach their floor.

use super::Rules;
use super::balance::MOST_REVISITED_EDGES;
use super::state::{Border, Scan, State, View};
use crate::graph::{Csr, Room};
use crate::runtime::{Heap, List, Outbox, parallel};

/// Whether `block` is below its floor in every constraint in which it has one.
pub fn is_starved(room: &Room, block: usize) -> bool {
    let floored = || (block * room.ncon..(block + 1) * room.ncon).filter(|&at| room.floor[at] > 0);
    floored().next().is_some() && floored().all(|at| room.load[at] < room.floor[at])
}

/// The number of starved blocks.
pub fn starved_count(room: &Room) -> usize {
    (0..room.k()).filter(|&block| is_starved(room, block)).count()
}

/// Feeds the starved blocks without overloading or starving another. Unless there are `rules`, a
/// block with nothing to take next to it starts anew elsewhere. Returns whether anything moved.
pub fn feed(graph: &Csr, state: &mut State, rules: &mut Rules) -> bool {
    if starved_count(&state.room) == 0 {
        return false;
    }
    let k = state.room.k();
    let starved: List<bool> = (0..k).map(|block| is_starved(&state.room, block)).collect();
    let note = |_: &View, border: Border, found: &mut List<u32>| found.push(border.vertex as u32);
    let borders =
        parallel::concat(&state.scan(graph, Scan::Boundary, |block| starved[block], note));
    let borders = Outbox::new(&borders, k, |&vertex| state.blocks[vertex as usize] as usize);
    let (mut frontier, mut elsewhere, mut moved) = (Frontier::default(), 0..graph.n(), false);
    for to in (0..k).filter(|&block| starved[block]) {
        frontier.queue.clear();
        frontier.vertices.clear();
        for &vertex in borders.addressed_to(to) {
            frontier.add_neighbours(graph, state, vertex as usize, to);
        }
        while is_starved(&state.room, to) {
            let nourishes = |&vertex: &usize| {
                graph.weight(vertex) > 0 && is_available(graph, state, vertex, to)
            };
            let distant = || rules.are_empty().then(|| elsewhere.find(nourishes))?;
            let Some(vertex) = frontier.pop().or_else(distant) else { break };
            if is_available(graph, state, vertex, to)
                && let Some(branch) = rules.carry(graph, &state.blocks, vertex, to)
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

fn is_available(graph: &Csr, state: &State, vertex: usize, to: usize) -> bool {
    let from = state.blocks[vertex] as usize;
    from != to && state.room.can_spare(graph, vertex, from) && state.room.fits(graph, vertex, to)
}

/// Moves all `movers`, which share a block, to block `to`, or none. Returns which.
fn take<I: Iterator<Item = usize>>(
    graph: &Csr,
    state: &mut State,
    movers: impl Fn() -> I,
    to: usize,
) -> bool {
    for (count, mover) in movers().enumerate() {
        if !is_available(graph, state, mover, to) {
            let from = state.blocks[mover] as usize;
            movers().take(count).for_each(|earlier| state.shift(graph, earlier, from));
            return false;
        }
        state.shift(graph, mover, to);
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
    fn add_neighbours(&mut self, graph: &Csr, state: &State, vertex: usize, to: usize) {
        for other in graph.neighbours(vertex).filter(|&other| state.blocks[other] as usize != to) {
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
