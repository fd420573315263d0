//! Contraction: each cluster becomes a vertex, and the edges between two clusters one edge.

use super::Level;
use super::clustering::{Clustering, JOINED};
use super::merge::{Merger, Source};
use crate::graph::OwnedCsr;
use crate::runtime::{Buffer, Idx, List, Outbox, parallel};
use std::sync::Mutex;

/// Fine edges in one task: its output then stays in the cache until it is copied to its place.
const ARCS_PER_TASK: usize = 1 << 15;

/// The fine vertices in the order of their clusters.
pub struct Members {
    pub vertices: Buffer<u32>,
    /// Where each cluster's members start, and where the last one's end.
    pub offsets: Buffer<u32>,
}

/// Contracts the clusters; `counts` is their number in each chunk.
pub fn contract(clustering: Clustering, counts: &[usize]) -> Level {
    let graph = clustering.graph;
    let (parents, members) = number_clusters(clustering, counts);
    let (n, ncon) = (members.offsets.len() - 1, graph.ncon);
    let shift = graph.edge_shift(30);
    let mut coarse = OwnedCsr {
        starts: Buffer::resident(n),
        ends: Buffer::resident(n),
        targets: Buffer::zeroed(graph.arcs()),
        ncon,
        total_weight: graph.total_weight,
        // Scaling rounds up, by less than 1 for each edge.
        edge_weight_bound: (graph.edge_weight_bound >> shift)
            + (graph.arcs() * shift.min(1) as usize) as i64,
        ..OwnedCsr::default()
    };
    let (mut weights, mut edge_weights) = (Buffer::resident(n), Buffer::zeroed(graph.arcs()));

    let source = Source { graph, parents: &parents, members: &members, shift };
    // Tasks take their space as they finish. Only where a row lies depends on timing.
    let free = Mutex::new((0, &mut *coarse.targets, &mut *edge_weights));
    let piece = n.div_ceil(graph.arcs() / ARCS_PER_TASK + 1).max(1);
    let pieces = coarse.starts.chunks_mut(piece).zip(coarse.ends.chunks_mut(piece));
    let pieces = pieces.zip(weights.chunks_mut(piece)).enumerate();
    parallel::for_each_with(pieces, Merger::default, |rows, (index, ((starts, ends), weights))| {
        rows.merge(&source, index * piece, ends, weights);
        let len = rows.targets.len();
        let (offset, targets, edge_weights) = {
            let free = &mut *parallel::lock(&free);
            free.0 += len;
            (free.0 - len, take_front(&mut free.1, len), take_front(&mut free.2, len))
        };
        targets.copy_from_slice(&rows.targets);
        edge_weights.copy_from_slice(&rows.weights);
        let mut start = offset as Idx;
        for (own_start, end) in starts.iter_mut().zip(ends) {
            *end += offset as Idx;
            (*own_start, start) = (start, *end);
        }
    });
    let arcs = parallel::lock(&free).0;
    coarse.targets.truncate(arcs);
    edge_weights.truncate(arcs);
    (coarse.weights, coarse.edge_weights) = (Some(weights), Some(edge_weights));
    if ncon > 1 {
        coarse.constraints = Buffer::from_fn(n * ncon, |at| {
            let own = members.of(at / ncon).iter();
            own.map(|&vertex| graph.weight_in(vertex as usize, at % ncon)).sum()
        });
    }
    Level { graph: coarse, parents }
}

fn take_front<'a>(slice: &mut &'a mut [Idx], len: usize) -> &'a mut [Idx] {
    let (front, rest) = std::mem::take(slice).split_at_mut(len);
    *slice = rest;
    front
}

impl Members {
    #[inline(always)]
    fn of(&self, cluster: usize) -> &[u32] {
        &self.vertices[self.offsets[cluster] as usize..self.offsets[cluster + 1] as usize]
    }
}

/// Numbers the clusters without gaps, and returns each vertex's number and each cluster's members.
fn number_clusters(clustering: Clustering, counts: &[usize]) -> (Buffer<u32>, Members) {
    let (chunk, chunks) = (clustering.chunk(), clustering.chunks());
    let Clustering { labels: mut parents, sizes: mut numbers, chunk_bits, .. } = clustering;
    let firsts = parallel::running_totals(counts.iter().copied());
    parallel::for_each(numbers.chunks_mut(chunk).zip(&firsts), |(numbers, &first)| {
        let mut next = first as u32;
        for number in numbers {
            next += u32::from(std::mem::replace(number, next) & !JOINED != 0);
        }
    });
    let pieces = parents.chunks_mut(chunk).enumerate();
    let strays = parallel::map_with(pieces, List::new, |strays, (own, parents)| {
        strays.clear();
        for (at, parent) in parents.iter_mut().enumerate() {
            let owner = *parent >> chunk_bits;
            *parent = numbers[*parent as usize];
            if owner as usize != own {
                strays.push([(own * chunk + at) as u32, *parent, owner]);
            }
        }
        Outbox::new(strays, chunks, |stray| stray[2] as usize)
    });

    // A counting sort in each chunk, of the vertices that stayed and those that came from others.
    let arrived = |owner: usize| strays.iter().flat_map(move |outbox| outbox.addressed_to(owner));
    let lengths: List<usize> = (parents.chunks(chunk).enumerate())
        .map(|(owner, own)| own.len() - strays[owner].all().len() + arrived(owner).count())
        .collect();
    let bases = parallel::running_totals(lengths.iter().copied());
    let (mut vertices, mut offsets) = (numbers, Buffer::<u32>::resident(firsts[chunks] + 1));
    let places = parallel::split(&mut vertices, lengths.iter().copied()).into_iter();
    let places = places.zip(parallel::split(&mut offsets[1..], counts.iter().copied()));
    parallel::for_each(places.zip(parents.chunks(chunk)).enumerate(), |(owner, piece)| {
        let ((vertices, cursors), own) = piece;
        let (first, base) = (firsts[owner] as u32, bases[owner] as u32);
        for &parent in own.iter().chain(arrived(owner).map(|stray| &stray[1])) {
            if let Some(count) = cursors.get_mut(parent.wrapping_sub(first) as usize) {
                *count += 1;
            }
        }
        cursors.iter_mut().fold(base, |start, count| start + std::mem::replace(count, start));
        let mut place = |vertex: u32, parent: u32| {
            if let Some(cursor) = cursors.get_mut(parent.wrapping_sub(first) as usize) {
                vertices[(*cursor - base) as usize] = vertex;
                *cursor += 1;
            }
        };
        own.iter().enumerate().for_each(|(at, &parent)| place((owner * chunk + at) as u32, parent));
        arrived(owner).for_each(|stray| place(stray[0], stray[1]));
    });
    (parents, Members { vertices, offsets })
}
