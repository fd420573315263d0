//! Makes every block connected, whatever that does to the balance.
//!
//! Each block first gets a skeleton: paths between its fixed vertices, or else its heaviest
//! component. The skeletons keep what is attached to them, and share out the rest.

use super::pins::{NONE, Router};
use crate::graph::Csr;
use crate::graph::components::Components;
use crate::runtime::{Buffer, List};
use crate::state::PartitionState;

/// Connects every block and leaves none empty, or else leaves `state` as it is. Returns which.
pub fn join(graph: &Csr, state: &mut PartitionState, router: &mut Router) -> bool {
    let k = state.block_weights.k();
    let Some(mut owners) = router.link(graph, state) else { return false };
    let mut blocks = Buffer::from_fn(graph.n(), |vertex| match owners[vertex] {
        NONE => state.blocks()[vertex],
        owner => owner,
    });
    let components = Components::new(graph, &blocks).number(graph);
    let mut anchors = List::filled(k, None);
    for (component, &first) in components.firsts.iter().enumerate() {
        let anchor = &mut anchors[blocks[first as usize] as usize];
        *anchor = (*anchor).max(Some((components.weights[component], first)));
    }
    let mut queue: List<u32> =
        (0..graph.n() as u32).filter(|&at| owners[at as usize] != NONE).collect();
    queue.iter().for_each(|&vertex| anchors[owners[vertex as usize] as usize] = None);
    for (block, anchor) in anchors.iter().enumerate() {
        if let Some((_, first)) = *anchor {
            owners[first as usize] = block as u32;
            queue.push(first);
        }
    }
    let skeleton = queue.len();
    grow(graph, &mut owners, &mut queue, |vertex, owner| blocks[vertex] == owner);
    grow(graph, &mut owners, &mut queue, |_, _| true);
    if queue.len() < graph.n() {
        return false;
    }
    // No vertex was reached through one that came after it, so the last ones can leave.
    let mut is_used = List::filled(k, false);
    owners.iter().for_each(|&owner| is_used[owner as usize] = true);
    let mut leaves = queue[skeleton..].iter().rev();
    for block in (0..k).filter(|&block| !is_used[block]) {
        let Some(&leaf) = leaves.next() else { break };
        owners[leaf as usize] = block as u32;
    }
    blocks.copy_from_slice(&owners);
    for (vertex, &block) in blocks.iter().enumerate() {
        if state.blocks()[vertex] != block {
            state.move_vertex(graph, vertex, block as usize);
        }
    }
    true
}

/// Lets the vertices in `queue`, and those that they reach, pass their owner on where `allowed`.
fn grow(
    graph: &Csr,
    owners: &mut [u32],
    queue: &mut List<u32>,
    allowed: impl Fn(usize, u32) -> bool,
) {
    let mut next = 0;
    while let Some(&vertex) = queue.get(next) {
        next += 1;
        let owner = owners[vertex as usize];
        for other in graph.neighbours(vertex as usize) {
            if owners[other] == NONE && allowed(other, owner) {
                owners[other] = owner;
                queue.push(other as u32);
            }
        }
    }
}
