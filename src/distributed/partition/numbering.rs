//! Numbering the finished parts so that consecutive ones lie together: see [`crate::deep::numbering`].

use crate::deep::numbering;
use crate::distributed::comm::Comm;
use crate::distributed::graph::{Shard, gather};
use crate::distributed::levels::Level;
use crate::distributed::state::State;
use crate::runtime::List;
use crate::state::{BoundaryVertex, Scan, View};

/// The new number of each block of `state`, if they are many and alike. The quotient graph is copied
/// to every rank for that, once in a call.
pub fn regroup(comm: &Comm, level: &Level, state: &mut State, seed: u64) -> Option<List<u32>> {
    if !numbering::may_regroup(&state.ledger.weights) {
        return None;
    }
    let (graph, owners) = (&level.shard.view(), &state.ledger.owners);
    let note = |view: &View, border: BoundaryVertex, found: &mut List<[u32; 3]>| {
        let links = &border.links.of(graph, view.blocks, border.vertex)[1..];
        let edge = |&(other, weight): &(u32, i64)| {
            [border.block as u32, other, weight.min(i32::MAX.into()) as u32]
        };
        found.extend(links.iter().filter(|_| border.vertex < level.shard.own()).map(edge));
    };
    let edges =
        state.local.scan(graph, Scan::Boundary, |_| true, note).into_iter().flatten().collect();
    let quotient =
        Shard::of_edges(comm, owners.clone(), edges, &List::filled(owners.own().len(), 1));
    Some(numbering::new_numbers(&gather(comm, &quotient).view(), seed))
}
