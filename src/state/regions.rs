//! Regions: compact regions of a graph, each of which one task refines.
//!
//! They are laid out once, on a coarse level, and inherited by the finer ones. Their borders cross
//! the boundaries between blocks instead of following them, so they work for any k, 2 included,
//! and however the vertices are numbered.

use super::{INTERIOR, PartitionState};
use crate::graph::Csr;
use crate::runtime::{Buffer, List};

/// The number of regions. Consecutive ones are mostly neighbours, so a task can take several.
pub const REGIONS: usize = 128;
const UNCLAIMED: u8 = u8::MAX;

/// Lays out regions with about equal shares of the boundary, or of all vertices if the blocks
/// are `to_be_split` further.
pub fn lay_out(graph: &Csr, state: &mut PartitionState, to_be_split: bool) {
    let counts = |vertex: usize| to_be_split || state.marks[vertex] != INTERIOR;
    let mut order: List<u32> =
        (0..graph.n() as u32).filter(|&vertex| counts(vertex as usize)).collect();
    let mut regions = Buffer::from_fn(graph.n(), |_| UNCLAIMED);
    order.iter().for_each(|&vertex| regions[vertex as usize] = 0);
    let mut visits = List::filled(graph.n(), 0u8);
    let mut queue = List::with_capacity(graph.n());
    // Halving along breadth-first orders keeps neighbours together at every scale.
    for (depth, visit) in (0..REGIONS.ilog2()).zip((1..).step_by(2)) {
        let (pieces, len) = (1 << depth, order.len());
        for piece in 0..pieces {
            let own = &mut order[piece * len / pieces..(piece + 1) * len / pieces];
            // A search from where the last one ended runs along the longest extent.
            own.reverse();
            sort_breadth_first(graph, own, &regions, &mut visits, visit, &mut queue);
            let middle = (2 * piece + 1) * len / (2 * pieces) - piece * len / pieces;
            for &vertex in &own[middle..] {
                regions[vertex as usize] += (REGIONS >> (depth + 1)) as u8;
            }
        }
    }
    let mut next = 0;
    while let Some(&vertex) = order.get(next) {
        for other in graph.neighbours(vertex as usize) {
            if regions[other] == UNCLAIMED {
                regions[other] = regions[vertex as usize];
                order.push(other as u32);
            }
        }
        next += 1;
    }
    regions.iter_mut().for_each(|region| *region &= REGIONS as u8 - 1);
    state.regions = regions;
}

/// Reorders the `vertices` of one region as a search from the first one finds them.
fn sort_breadth_first(
    graph: &Csr,
    vertices: &mut [u32],
    regions: &[u8],
    visits: &mut [u8],
    visit: u8,
    queue: &mut List<u32>,
) {
    queue.clear();
    let mut next = 0;
    for &root in vertices.iter() {
        if std::mem::replace(&mut visits[root as usize], visit) != visit {
            queue.push(root);
        }
        while let Some(&vertex) = queue.get(next) {
            for other in graph.neighbours(vertex as usize) {
                if visits[other] != visit && regions[other] == regions[root as usize] {
                    visits[other] = visit;
                    queue.push(other as u32);
                }
            }
            next += 1;
        }
    }
    vertices.copy_from_slice(queue);
}
