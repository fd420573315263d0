//! The ranks' turns at moving their own vertices, with a halo exchange after each.
//!
//! If both ends of an edge between two ranks moved at once, each would count a gain that the other
//! takes away. So one end is pinned, and in the next turn the other.

use super::State;
use crate::distributed::comm::Comm;
use crate::distributed::levels::Level;
use crate::runtime::{Buffer, List, random};
use crate::state::{FRESH, Home, INTERIOR, PartitionState};

/// Which ends of the edges between ranks stay where they are.
#[derive(Clone, Copy, PartialEq)]
pub enum Pinned {
    /// Those on the rank that comes first in a random order with this seed.
    First(u64),
    /// The others.
    Second(u64),
    /// Neither: where most edges join two ranks, that would pin nearly everything.
    Neither,
}

impl Pinned {
    fn holds(self, rank: usize, other: usize) -> bool {
        let is_first = |seed| {
            (random::hash(seed, rank as u64), rank) < (random::hash(seed, other as u64), other)
        };
        match self {
            Self::First(seed) => is_first(seed),
            Self::Second(seed) => !is_first(seed),
            Self::Neither => false,
        }
    }
}

/// Has every rank `work(turn, its partition)` in each of the `turns`.
pub fn take(
    comm: &Comm,
    level: &Level,
    state: &mut State,
    turns: &[Pinned],
    mut work: impl FnMut(usize, &mut PartitionState),
) {
    let (shard, graph) = (&level.shard, level.shard.view());
    shard.halo.repeat(comm, turns.len(), |turn, ghosts, outbox| {
        if turn > 0 {
            state.move_ghosts(level, ghosts);
        }
        let (Some(&pinned), local) = (turns.get(turn), &mut state.local) else { return };
        let mut homes = List::new();
        for vertex in pinned_vertices(comm, level, pinned) {
            homes.push((vertex, local.homes().of(vertex)));
            local.set_home(&graph, vertex, Some(Home::fixed(local.blocks()[vertex])));
        }
        if shard.own() > 0 {
            work(turn, local);
        }
        for &(vertex, home) in homes.iter().rev() {
            local.set_home(&graph, vertex, home);
            local.marks[vertex] = FRESH * u8::from(local.marks[vertex] != INTERIOR);
        }
        for (sent, &vertex) in outbox.iter_mut().zip(shard.halo.shared()) {
            *sent = local.blocks()[vertex as usize];
        }
    });
}

/// Has `work` see only the boundary within `depth` edges of the vertices that were `pinned`.
pub fn near_seams(
    comm: &Comm,
    level: &Level,
    local: &mut PartitionState,
    pinned: Pinned,
    depth: u32,
    work: impl FnOnce(&mut PartitionState),
) {
    let graph = level.shard.view();
    let all = std::mem::replace(&mut local.marks, Buffer::zeroed(graph.n()));
    let mut front: List<usize> = pinned_vertices(comm, level, pinned).collect();
    for _ in 0..=depth {
        front.retain(|&at| {
            all[at] != INTERIOR && std::mem::replace(&mut local.marks[at], FRESH) == INTERIOR
        });
        front = front.iter().flat_map(|&vertex| graph.neighbours(vertex)).collect();
    }
    work(local);
    local.add_marks(&all);
}

fn pinned_vertices(comm: &Comm, level: &Level, pinned: Pinned) -> impl Iterator<Item = usize> {
    let rank = comm.rank();
    let seams = level.shard.halo.shared_by_rank().filter(move |seam| pinned.holds(rank, seam.0));
    seams.flat_map(|seam| seam.1).map(|&vertex| vertex as usize)
}
