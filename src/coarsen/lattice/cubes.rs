//! The order in which the vertices pick their cubes.

use super::fronts;
use super::sighting::{Sighting, UNSEEN};
use crate::coarsen::clustering::{Clustering, JOINED};
use crate::graph::Csr;
use crate::runtime::primitives::prefetch;
use crate::runtime::{List, parallel};
use std::ops::Range;

/// The fewest vertices in one task.
const SMALLEST_SLAB: usize = 1 << 12;
/// How many vertices ahead memory is requested.
const LOOKAHEAD: usize = 8;
/// The label of a vertex that is about to be visited.
const QUEUED: u32 = UNSEEN - 1;

/// Forms the cubes, in memory order if that will do.
pub fn form(clustering: &mut Clustering, may_merge: impl Fn(usize, usize) -> bool + Sync) {
    let Clustering { graph, sizer, .. } = *clustering;
    let has_fronts = fronts::are_likely(graph);
    if has_fronts
        && parallel::width() >= fronts::FEWEST_THREADS
        && fronts::form(clustering, &may_merge)
    {
        return;
    }
    let (labels, sizes) = (&mut *clustering.labels, &mut *clustering.sizes);
    let slabs = if has_fronts { List::filled(1, 0..graph.n()) } else { slabs(graph) };
    let (cap, may_merge) = (sizer.cap, &may_merge);
    let lengths = || slabs.iter().map(|slab| slab.len());
    let pieces =
        parallel::split(labels, lengths()).into_iter().zip(parallel::split(sizes, lengths()));
    let is_done = parallel::map(pieces.zip(&slabs), |((labels, sizes), slab)| {
        labels[0] = 0;
        let mut cubes = Cubes { graph, first: slab.start, cap, labels, sizes, may_merge };
        let end = cubes.visit_in_memory_order(1..slab.len());
        let is_done = end == slab.len();
        for (at, (label, size)) in labels[..end].iter_mut().zip(sizes).enumerate() {
            if is_done {
                *label += slab.start as u32;
            } else {
                (*label, *size) = ((slab.start + at) as u32, sizer.size(graph, slab.start + at));
            }
        }
        is_done
    });
    let mut cubes = Cubes { graph, first: 0, cap, labels, sizes, may_merge };
    let mut undone = slabs.iter().zip(is_done).filter(|slab| !slab.1).map(|slab| slab.0);
    // A later slab may go on from the ones before it.
    if !undone.all(|slab| slab.start > 0 && cubes.visit_in_memory_order(slab.clone()) == slab.end) {
        parallel::fill(cubes.labels, |_| UNSEEN);
        parallel::fill(cubes.sizes, |vertex| sizer.size(graph, vertex));
        cubes.visit_breadth_first();
    }
}

/// Ranges of vertices that each have an even number of layers, if the graph is numbered layer by
/// layer. A layer's first vertex then has one earlier neighbour, whose last neighbour it is.
fn slabs(graph: &Csr) -> List<Range<usize>> {
    let above = |&vertex: &usize| graph.neighbours(vertex).max().filter(|&last| last > vertex);
    let corners = std::iter::successors((graph.n() > 0).then_some(0), above).step_by(2);
    let (mut slabs, mut start) = (List::new(), 0);
    for corner in corners {
        let earlier = graph.neighbours(corner).filter(|&other| other < corner);
        if corner >= start + SMALLEST_SLAB && earlier.count() == 1 {
            slabs.push(std::mem::replace(&mut start, corner)..corner);
        }
    }
    slabs.extend((start < graph.n()).then_some(start..graph.n()));
    slabs
}

/// A clustering that is being formed, of the vertices from `first` on. Its labels count from there.
struct Cubes<'a, MayMerge> {
    graph: &'a Csr<'a>,
    first: usize,
    cap: u32,
    labels: &'a mut [u32],
    sizes: &'a mut [u32],
    may_merge: MayMerge,
}

impl<MayMerge: Fn(usize, usize) -> bool> Cubes<'_, MayMerge> {
    /// A numbering that spreads from one vertex serves as well as a search, and is far quicker.
    /// Visits the `vertices` for as long as this is one, and returns where it has stopped.
    fn visit_in_memory_order(&mut self, vertices: Range<usize>) -> usize {
        let first = self.first;
        for vertex in vertices.clone() {
            let (mut sighting, mut earlier) = (Sighting::NOTHING, 0);
            let others =
                self.graph.neighbours(first + vertex).map(|other| other.wrapping_sub(first));
            for other in others.filter(|&other| other < vertex) {
                let may_merge = (self.may_merge)(first + vertex, first + other);
                sighting.note(other, self.labels[other], may_merge);
                earlier += 1;
            }
            if earlier == 0 {
                return vertex;
            }
            self.join(vertex, &sighting);
        }
        vertices.end
    }

    fn visit_breadth_first(&mut self) {
        let graph = self.graph;
        // From a corner the cubes are flush with the faces. From anywhere else they still line up.
        let corners = parallel::map(parallel::ranges(graph.n(), 4 * parallel::GRAIN), |vertices| {
            vertices.map(|vertex| (graph.degree(vertex) as u64) << 32 | vertex as u64).min()
        });
        let corner = corners.iter().flatten().min().map(|&key| key as u32 as usize);
        let (mut front, mut next) = (List::new(), List::new());
        for root in corner.into_iter().chain(0..graph.n()) {
            if self.labels[root] == UNSEEN {
                front.reset(1, root as u32);
            }
            while !front.is_empty() {
                self.visit_front(&front, &mut next);
                std::mem::swap(&mut front, &mut next);
            }
        }
    }

    /// Gives the vertices of `front` their clusters, and lists the `next` front.
    fn visit_front(&mut self, front: &[u32], next: &mut List<u32>) {
        let (graph, mut found) = (self.graph, 0);
        for (at, vertex) in front.iter().map(|&vertex| vertex as usize).enumerate() {
            if let Some(&coming) = front.get(at + 3 * LOOKAHEAD) {
                graph.prefetch_row(coming as usize);
                prefetch(self.sizes, coming as usize);
                prefetch(graph.targets, graph.starts[front[at + LOOKAHEAD] as usize] as usize);
            }
            if next.len() <= found + graph.degree(vertex) {
                next.resize(2 * (found + graph.degree(vertex)) + 1, 0);
            }
            let mut sighting = Sighting::NOTHING;
            for other in graph.neighbours(vertex) {
                let label = self.labels[other];
                next[found] = other as u32;
                found += usize::from(label == UNSEEN);
                self.labels[other] = label.min(QUEUED);
                sighting.note(other, label, (label < QUEUED) & (self.may_merge)(vertex, other));
            }
            self.join(vertex, &sighting);
        }
        next.truncate(found);
    }

    /// Puts `vertex` into the cluster that it has sighted, or into its own.
    #[inline(always)]
    fn join(&mut self, vertex: usize, sighting: &Sighting) {
        let choice = sighting.choice(vertex);
        let size = std::mem::take(&mut self.sizes[vertex]);
        let label = if (self.sizes[choice] & !JOINED) + size <= self.cap { choice } else { vertex };
        self.sizes[label] = (self.sizes[label] + size) | (JOINED * u32::from(label != vertex));
        self.labels[vertex] = label as u32;
    }
}
