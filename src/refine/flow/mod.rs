//! Flow-based refinement: the boundary between two blocks is replaced by a balanced minimum cut
//! through a band around it. After Sanders and Schulz, "Engineering Multilevel Graph Partitioning
//! Algorithms". Pairs that share no block are independent, so they run side by side.

mod band;
mod network;

use super::State;
use super::state::{Border, Scan, View};
use crate::graph::Csr;
use crate::runtime::primitives::Shared;
use crate::runtime::{Buffer, List, parallel};
use band::Band;

/// How hard flow refinement tries on one level.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The most rounds over the pairs; each takes only those with a block that has just changed.
    pub rounds: u32,
    /// The band reaches this many edges into each block.
    pub depth: u32,
}

/// A boundary vertex, with the two blocks between which it lies, the lower first.
type Contact = ([u32; 2], u32);

/// Lowers the cut without overloading or starving a block.
pub fn refine(graph: &Csr, state: &mut State, effort: &Effort) {
    if effort.rounds == 0 {
        return;
    }
    let k = state.room.k();
    let mut places = Buffer::<u32>::zeroed(graph.n());
    let mut active = List::filled(k, true);
    for _ in 0..effort.rounds {
        let mut contacts = contacts(graph, state, &active);
        contacts.sort_unstable();
        active.fill(false);
        let mut waiting: List<&[Contact]> = contacts.chunk_by(|a, b| a.0 == b.0).collect();
        while !waiting.is_empty() {
            let (mut busy, mut matching) = (List::filled(k, false), List::new());
            waiting.retain(|&contacts| {
                let pair = contacts[0].0.map(|block| block as usize);
                let blocked = busy[pair[0]] || busy[pair[1]];
                if !blocked {
                    pair.iter().for_each(|&block| busy[block] = true);
                    matching.push(contacts);
                }
                blocked
            });
            let places = Shared::new(&mut places);
            let moves = parallel::map(matching.iter(), |contacts| {
                let seeds = contacts.iter().map(|contact| contact.1 as usize);
                Band::grow(graph, state.view(), contacts[0].0, seeds, effort.depth, places)
                    .best_moves()
            });
            for &(vertex, to) in moves.iter().flatten() {
                active[to as usize] = true;
                active[state.blocks[vertex as usize] as usize] = true;
                state.shift(graph, vertex as usize, to as usize);
            }
        }
    }
}

/// The contacts in which an `active` block takes part.
fn contacts(graph: &Csr, state: &mut State, active: &[bool]) -> List<Contact> {
    let gather = |view: &View, border: Border, found: &mut List<Contact>| {
        let own = border.block as u32;
        for &(other, _) in &border.links.of(graph, view.blocks, border.vertex)[1..] {
            if active[own as usize] || active[other as usize] {
                found.push(([own.min(other), own.max(other)], border.vertex as u32));
            }
        }
    };
    parallel::concat(&state.scan(graph, Scan::Boundary, |_| true, gather))
}
