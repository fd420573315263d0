//! A partition with at least as many parts as vertices.

use crate::graph::{Csr, Targets};
use crate::runtime::{Buffer, List};
use crate::state::Homes;
use std::cmp::Reverse;

/// With no more vertices than parts, each vertex has a part to itself: its home if that is free,
/// and otherwise the heaviest the largest. Only fixed vertices share one.
pub fn assign(graph: &Csr, homes: &Homes, targets: &Targets) -> Buffer<u32> {
    let mut vertices: List<u32> = (0..graph.n() as u32).collect();
    let mut parts: List<u32> = (0..targets.k() as u32).collect();
    let size = |part: u32| targets.of(&(part as usize..part as usize + 1), 0).0.to_bits();
    let price = |vertex: u32| homes.of(vertex as usize).map(|home| home.price.to_bits());
    vertices.sort_unstable_by_key(|&vertex| (Reverse(price(vertex)), vertex));
    let (mut blocks, mut is_taken) = (Buffer::zeroed(graph.n()), List::filled(targets.k(), false));
    vertices.retain(|&vertex| {
        let Some(home) = homes.of(vertex as usize) else { return true };
        let (block, ncon) = (home.block as usize, targets.ncon);
        let fits = (0..ncon)
            .all(|at| graph.weight_in(vertex as usize, at) <= targets.limit[block * ncon + at]);
        let stays = home.is_fixed() || (fits && !is_taken[block] && !targets.has_minimums);
        blocks[vertex as usize] = home.block;
        is_taken[block] |= stays;
        !stays
    });
    parts.retain(|&part| !is_taken[part as usize]);
    vertices.sort_unstable_by_key(|&vertex| (-graph.weight(vertex as usize), vertex));
    parts.sort_unstable_by_key(|&part| (!size(part), part));
    vertices.iter().zip(&parts).for_each(|(&vertex, &part)| blocks[vertex as usize] = part);
    blocks
}
