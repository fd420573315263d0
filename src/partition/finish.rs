//! The promises that hold for every result, whatever the levels made of the graph.

use super::goals::Goals;
use crate::graph::{Csr, Targets};
use crate::refine::{Rules, State, balance, connect, feed, fm, repack};
use crate::runtime::{Buffer, List};

/// With no more vertices than parts, each vertex has a part to itself: the heaviest the largest.
pub fn one_vertex_each(graph: &Csr, targets: &Targets) -> Buffer<u32> {
    let mut vertices: List<u32> = (0..graph.n() as u32).collect();
    let mut parts: List<u32> = (0..targets.k() as u32).collect();
    let size = |part: u32| targets.of(&(part as usize..part as usize + 1), 0).0.to_bits();
    vertices.sort_unstable_by_key(|&vertex| (-graph.weight(vertex as usize), vertex));
    parts.sort_unstable_by_key(|&part| (!size(part), part));
    let mut blocks = Buffer::zeroed(graph.n());
    vertices.iter().zip(&parts).for_each(|(&vertex, &part)| blocks[vertex as usize] = part);
    blocks
}

/// Balances what the levels could not, leaves no part empty or starved, and meets the `goals`.
/// Returns whether contiguity had to give way to balance.
pub fn keep_promises(
    graph: &Csr,
    state: &mut State,
    targets: &Targets,
    goals: &Goals,
    seed: u64,
) -> bool {
    let mut disturbed = fill_empty_blocks(graph, state);
    if !state.room.is_balanced() {
        let before = state.room.overload();
        if graph.ncon == 1 {
            repack::repack(graph, state, &targets.ideal);
        } else {
            balance::rebalance(graph, state);
        }
        disturbed |= state.room.overload() < before;
        disturbed |= fill_empty_blocks(graph, state);
    }
    if feed::feed(graph, state, &mut Rules::default()) || disturbed {
        fm::refine(graph, state, &goals.fm(graph), seed);
        fill_empty_blocks(graph, state);
    }
    let missed = goals.finish(graph, state, seed);
    // A block with a floor of nothing in some constraint can lose its last vertex.
    let refilled = fill_empty_blocks(graph, state);
    // The moves since the blocks were connected may have joined pieces that were left.
    goals.contiguous && (missed || refilled) && connect::is_missed(graph, state)
}

/// Gives every empty block a vertex: a light, loosely attached one whose block has others. Returns
/// whether any was empty.
fn fill_empty_blocks(graph: &Csr, state: &mut State) -> bool {
    let room = &state.room;
    if room.load.chunks(room.ncon).all(|loads| loads.iter().any(|&load| load > 0)) {
        return false;
    }
    let mut counts = List::filled(room.k(), 0u32);
    state.blocks.iter().for_each(|&block| counts[block as usize] += 1);
    let mut empty: List<usize> = (0..room.k()).filter(|&block| counts[block] == 0).collect();
    if empty.is_empty() {
        return false;
    }
    // The smallest blocks come off the end first, and get the lightest vertices.
    empty.sort_unstable_by(|&a, &b| room.slack(b).total_cmp(&room.slack(a)).then(b.cmp(&a)));
    let cost = |vertex: usize| {
        let (block, mut internal) = (state.blocks[vertex], 0);
        graph.for_edges(vertex, |other, weight| {
            internal += weight * i64::from(state.blocks[other] == block)
        });
        (graph.weight(vertex), !room.is_burden(graph, vertex, block as usize), internal, vertex)
    };
    let mut donors: List<_> = (0..graph.n()).map(cost).collect();
    donors.sort_unstable();
    for (.., vertex) in donors {
        let from = state.blocks[vertex] as usize;
        if counts[from] > 1 {
            let Some(to) = empty.pop() else { break };
            counts[from] -= 1;
            state.shift(graph, vertex, to);
        }
    }
    true
}
