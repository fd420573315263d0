//! No part stays empty while there are enough vertices.

use crate::graph::Csr;
use crate::runtime::List;
use crate::state::PartitionState;

/// Gives every empty block a vertex: a light, loosely attached one whose block has others. Returns
/// whether any was empty. If the `minimums_bind`, a block that can spare the vertex goes first, and
/// with unit weights no other gives one: then the minimums leave too few vertices for all blocks.
pub fn fill(graph: &Csr, state: &mut PartitionState, minimums_bind: bool) -> bool {
    let block_weights = &state.block_weights;
    if block_weights.load.chunks(block_weights.ncon).all(|loads| loads.iter().any(|&load| load > 0))
    {
        return false;
    }
    let mut counts = List::filled(block_weights.k(), 0);
    state.blocks().iter().for_each(|&block| counts[block as usize] += 1);
    fill_counted(graph, state, counts, minimums_bind)
}

/// Like [`fill`], for blocks with these `counts` of vertices, which need not all be in `graph`.
pub fn fill_counted(
    graph: &Csr,
    state: &mut PartitionState,
    mut counts: List<i64>,
    minimums_bind: bool,
) -> bool {
    let block_weights = &state.block_weights;
    let mut empty: List<usize> =
        (0..block_weights.k()).filter(|&block| counts[block] == 0).collect();
    if empty.is_empty() {
        return false;
    }
    // The smallest blocks come off the end first, and get the lightest vertices.
    empty.sort_unstable_by(|&a, &b| {
        block_weights.slack(b).total_cmp(&block_weights.slack(a)).then(b.cmp(&a))
    });
    let free = (0..graph.n()).filter(|&vertex| !state.homes().is_fixed(vertex));
    let mut donors: List<_> = free.map(|at| (reluctance(graph, state, at), at)).collect();
    donors.sort_unstable();
    let may_insist =
        !minimums_bind || graph.ncon > 1 || donors.iter().any(|donor| graph.weight(donor.1) != 1);
    let passes = [minimums_bind.then_some(false), may_insist.then_some(true)];
    for insists in passes.into_iter().flatten() {
        for &(_, vertex) in &donors {
            let from = state.blocks()[vertex] as usize;
            if counts[from] > 1 && (insists || state.block_weights.can_spare(graph, vertex, from)) {
                let Some(to) = empty.pop() else { break };
                counts[from] -= 1;
                state.move_vertex(graph, vertex, to);
            }
        }
    }
    true
}

/// The order in which vertices go to empty blocks: light ones first, then those of overloaded
/// blocks, and then the loosely attached.
fn reluctance(graph: &Csr, state: &PartitionState, vertex: usize) -> [i64; 3] {
    let (block, mut internal) = (state.blocks()[vertex], 0);
    graph.for_edges(vertex, |other, weight| {
        internal += weight * i64::from(state.blocks()[other] == block)
    });
    let is_burden = state.block_weights.is_burden(graph, vertex, block as usize);
    [graph.weight(vertex), i64::from(!is_burden), internal]
}
