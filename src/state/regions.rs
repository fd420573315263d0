//! Regions: compact regions of a graph, each of which belongs to one task.
//!
//! They are laid out on the coarse levels, and inherited by the finer ones. Their borders cross
//! the boundaries between blocks instead of following them, so they work for any k, 2 included,
//! and however the vertices are numbered.

use super::{INTERIOR, PartitionState};
use crate::graph::Csr;
use crate::runtime::primitives::SharedBytes;
use crate::runtime::{Buffer, List, parallel};

/// The number of regions. Consecutive ones are mostly neighbours, so a task can take several.
pub const REGIONS: usize = 256;
/// More tasks would each be too short.
const MOST_TASKS: usize = 16;
/// In place of the last visit of a vertex that has no region yet.
const UNCLAIMED: u8 = u8::MAX;

/// Lays out regions with about equal shares of the boundary, or of all vertices if the blocks
/// are `to_be_split` further.
pub fn lay_out(graph: &Csr, state: &mut PartitionState, to_be_split: bool) {
    let counts = |vertex: usize| to_be_split || state.marks[vertex] != INTERIOR;
    let mut order: List<u32> =
        (0..graph.n() as u32).filter(|&vertex| counts(vertex as usize)).collect();
    let (mut regions, mut last_visits) =
        (Buffer::zeroed(graph.n()), List::filled(graph.n(), UNCLAIMED));
    order.iter().for_each(|&vertex| last_visits[vertex as usize] = 0);
    let (shared, visits) = (SharedBytes::new(&mut regions), SharedBytes::new(&mut last_visits));
    // Halving along breadth-first orders keeps neighbours together at every scale.
    for (depth, visit) in (0..REGIONS.ilog2()).zip(1..) {
        let (pieces, len) = (1 << depth, order.len());
        let lengths = (0..pieces).map(|piece| (piece + 1) * len / pieces - piece * len / pieces);
        let halve = |queue: &mut List<u32>, piece: usize, own: &mut [u32]| {
            // A search from where the last one ended runs along the longest extent.
            own.reverse();
            sort_breadth_first(graph, own, shared, visits, visit, queue);
            let middle = (2 * piece + 1) * len / (2 * pieces) - piece * len / pieces;
            // The new region is no other piece's, so their searches cannot tell when this happens.
            let upper = (2 * piece + 1) * (REGIONS >> (depth + 1));
            own[middle..].iter().for_each(|&vertex| shared.set(vertex as usize, upper as u8));
        };
        let mut all: List<_> =
            parallel::split(&mut order, lengths).into_iter().enumerate().collect();
        parallel::for_each_with(
            all.chunks_mut(pieces.div_ceil(MOST_TASKS)),
            List::new,
            |queue, task| {
                task.iter_mut().for_each(|(piece, own)| halve(queue, *piece, own));
            },
        );
    }
    let mut next = 0;
    while let Some(&vertex) = order.get(next).filter(|_| order.len() < graph.n()) {
        for other in graph.neighbours(vertex as usize) {
            if std::mem::take(&mut last_visits[other]) == UNCLAIMED {
                regions[other] = regions[vertex as usize];
                order.push(other as u32);
            }
        }
        next += 1;
    }
    state.regions = regions;
}

/// Reorders the `vertices` of one region as a search from the first one finds them.
fn sort_breadth_first(
    graph: &Csr,
    vertices: &mut [u32],
    regions: SharedBytes,
    visits: SharedBytes,
    visit: u8,
    queue: &mut List<u32>,
) {
    queue.clear();
    let mut next = 0;
    for &root in vertices.iter() {
        let region = regions.get(root as usize);
        if visits.get(root as usize) != visit {
            visits.set(root as usize, visit);
            queue.push(root);
        }
        while let Some(&vertex) = queue.get(next) {
            for other in graph.neighbours(vertex as usize) {
                if (visits.get(other) < visit) & (regions.get(other) == region) {
                    visits.set(other, visit);
                    queue.push(other as u32);
                }
            }
            next += 1;
        }
    }
    vertices.copy_from_slice(queue);
}
