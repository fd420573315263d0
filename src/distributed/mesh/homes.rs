//! Sending each element to where it meets its neighbours.
//!
//! With all nodes in one order, the first node that two neighbours share cannot be among the last
//! few of either, since those alone are too few. So only the homes of the others get the element:
//! the prefix filter of Chaudhuri, Ganti and Kaushik, "A Primitive Operator for Similarity Joins in
//! Data Cleaning".

use crate::distributed::comm::{ByRank, Comm};
use crate::runtime::{Idx, List, random};
use std::ops::Range;

/// So many consecutive nodes share a home. More send an element to fewer ranks if its nodes are
/// numbered locally, and load the ranks less evenly.
const NODES_PER_RUN: Idx = 256;

/// Sends the `own` elements, whose `nodes` go by their local numbers, and returns what has come:
/// for each element its global id, its number of nodes, and those.
pub fn send_elements<'a>(
    comm: &Comm,
    own: Range<usize>,
    nodes: impl Fn(usize) -> &'a [Idx],
    ncommon: usize,
) -> ByRank<Idx> {
    let mut sorted = List::new();
    let repeats = (0..own.len()).map(|element| most_repeats(nodes(element), &mut sorted)).max();
    let [repeats] = comm.max([repeats.unwrap_or(1) as i64]);
    let too_few = (ncommon - 1) / repeats as usize;

    let (mut outgoing, mut runs) = (comm.empty_lists(), List::new());
    let mut last_sent = List::filled(comm.size(), usize::MAX);
    for (element, id) in own.enumerate() {
        let nodes = nodes(element);
        runs.clear();
        runs.extend(nodes.iter().map(|node| random::hash(0, (node / NODES_PER_RUN) as u64)));
        runs.sort_unstable();
        for &run in &runs[..nodes.len().saturating_sub(too_few)] {
            // The high bits have decided the order, and so join_bias some values.
            let home = random::below(run << 32, comm.size());
            if std::mem::replace(&mut last_sent[home], element) != element {
                outgoing[home].extend_from_slice(&[id as Idx, nodes.len() as Idx]);
                outgoing[home].extend_from_slice(nodes);
            }
        }
    }
    comm.exchange(outgoing)
}

/// How often an element lists its most frequent node, and at least 1.
fn most_repeats(nodes: &[Idx], sorted: &mut List<Idx>) -> usize {
    sorted.clear();
    sorted.extend_from_slice(nodes);
    sorted.sort_unstable();
    sorted.chunk_by(Idx::eq).map(<[Idx]>::len).max().unwrap_or(1)
}
