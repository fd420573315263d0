//! The promises that hold for every result, whatever the levels made of the graph.

use crate::graph::{Csr, Targets};
use crate::refine::State;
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

/// Gives every empty block a vertex: a light, loosely attached one whose block has others.
pub fn fill_empty_blocks(graph: &Csr, state: &mut State) {
    let room = &state.room;
    if room.load.chunks(room.ncon).all(|loads| loads.iter().any(|&load| load > 0)) {
        return;
    }
    let mut counts = List::filled(room.k(), 0u32);
    state.blocks.iter().for_each(|&block| counts[block as usize] += 1);
    let mut empty: List<usize> = (0..room.k()).filter(|&block| counts[block] == 0).collect();
    if empty.is_empty() {
        return;
    }
    let cost = |vertex: usize| {
        let (block, mut internal) = (state.blocks[vertex], 0);
        graph.for_edges(vertex, |other, weight| {
            internal += weight * i64::from(state.blocks[other] == block)
        });
        (!room.is_burden(graph, vertex, block as usize), graph.weight(vertex), internal, vertex)
    };
    let mut donors: List<_> = (0..graph.n()).map(cost).collect();
    donors.sort_unstable();
    for (.., vertex) in donors {
        let from = state.blocks[vertex] as usize;
        if counts[from] > 1 {
            let Some(to) = empty.pop() else { return };
            counts[from] -= 1;
            state.shift(graph, vertex, to);
        }
    }
}
