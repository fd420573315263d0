//! The quotient graph, as far as each rank sees it.

use crate::distributed::comm::Comm;
use crate::distributed::graph::{Distribution, Shard};
use crate::runtime::List;
use crate::state::PartitionState;

/// Each block in which this rank has vertices next to another block, that other one, and how many
/// they are.
pub fn contacts(shard: &Shard, local: &mut PartitionState) -> List<[i64; 3]> {
    let (quotient, mut contacts) = (local.quotient_graph(&shard.view()), List::new());
    for block in 0..local.block_weights.k() {
        for contact in quotient.of(block) {
            let own = quotient.vertices(block, contact).filter(|&at| (at as usize) < shard.own());
            contacts.push([block as i64, contact.other.into(), own.count() as i64]);
        }
    }
    contacts.retain(|contact| contact[2] > 0);
    contacts
}

/// Has the owner of the block that each of the `questions` starts with `answer` it. The questions
/// ascend by that block, and the answers come in their order.
pub fn ask_owners(
    comm: &Comm,
    owners: &Distribution,
    questions: &[[i64; 3]],
    answer: impl FnOnce(&mut [[i64; 3]]),
) -> List<[i64; 3]> {
    let mut by_owner = comm.empty_lists();
    questions
        .iter()
        .for_each(|&question| by_owner[owners.owner(question[0] as usize)].push(question));
    comm.consult(by_owner, answer)
}
