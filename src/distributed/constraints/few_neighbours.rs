//! Ending the weakest contacts of the blocks that have the most.

use crate::constraints::few_neighbours;
use crate::distributed::comm::Comm;
use crate::distributed::levels::Level;
use crate::distributed::state::{State, ask_owners, contacts};
use crate::runtime::List;
use crate::state::MoveRules;

/// This rank's contacts, and the most that any block has.
pub struct Neighbours {
    /// A block, another next to it, and how many of the first one's contacts are longer.
    contacts: List<[i64; 3]>,
    pub most: usize,
}

impl Neighbours {
    /// Those of `state`.
    pub fn of(comm: &Comm, level: &Level, state: &mut State) -> Self {
        let (own, mut most) = (contacts(&level.shard, &mut state.local), 0);
        let contacts =
            ask_owners(comm, &state.ledger.owners, &own, |all| most = rank_by_length(all));
        Self { contacts, most: comm.max([most as i64])[0] as usize }
    }

    /// Hands the strips along each block's contacts beyond its `cap` longest to third blocks, whatever
    /// the limits. If `connected`, no block becomes disconnected.
    pub fn trim(&self, comm: &Comm, level: &Level, state: &mut State, cap: usize, connected: bool) {
        let beyond = self.contacts.iter().filter(|contact| contact[2] as usize >= cap);
        let pairs: List<[usize; 2]> =
            beyond.map(|contact| [contact[0] as usize, contact[1] as usize]).collect();
        let graph = &level.shard.view();
        state.local.with_rules(MoveRules::new(graph, connected), |local| {
            few_neighbours::hand_over_strips(graph, local, &pairs)
        });
        state.synchronise(comm, level);
    }
}

/// Replaces the length of each rank's stretch of the `contacts` by the contact's place among those of
/// its block, the longest first. Returns the most that a block has.
fn rank_by_length(contacts: &mut [[i64; 3]]) -> usize {
    let mut stretches: List<[i64; 3]> = contacts.iter().copied().collect();
    stretches.sort_unstable();
    let add_up =
        |alike: &[[i64; 3]]| [alike[0][0], alike[0][1], alike.iter().map(|it| it[2]).sum()];
    let (mut whole, mut most): (List<[i64; 3]>, _) =
        (stretches.chunk_by(|a, b| a[..2] == b[..2]).map(add_up).collect(), 0);
    for row in whole.chunk_by_mut(|a, b| a[0] == b[0]) {
        row.sort_unstable_by_key(|contact| (-contact[2], contact[1]));
        (0..).zip(&mut *row).for_each(|(place, contact)| contact[2] = place);
        row.sort_unstable();
        most = most.max(row.len());
    }
    for contact in contacts {
        contact[2] = whole[whole.partition_point(|other| other[..2] < contact[..2])][2];
    }
    most
}
