//! Clustering a lattice, such as a mesh of hexahedra, into cubes of two cells a side.
//!
//! The best cuts of a lattice are planes, and a coarse level can only show them if its clusters
//! line up. In a breadth-first search, a vertex joins a cluster if it has two edges into it, or one
//! to its founder, and otherwise founds one. That yields aligned cubes whatever the numbering, and
//! the coarse graph is a lattice again. It takes a single search, since two would not line up.

use super::clustering::{Clustering, JOINED};
use super::sampling::mostly;
use crate::graph::Csr;
use crate::runtime::primitives::prefetch;
use crate::runtime::{List, parallel};
use std::hint::select_unpredictable;

/// The degrees of a lattice's inner vertices, from quadrilaterals to hexahedra.
const DEGREES: std::ops::RangeInclusive<usize> = 4..=6;

/// The share of the vertices that must look like that; the others are at edges or irregular.
const LEAST_REGULAR_SHARE: f64 = 0.75;
/// On a coarse level the seams between a mesh's blocks take up more, and cubes still pay.
const LEAST_LASTING_SHARE: f64 = 0.4;
/// How many vertices ahead memory is requested.
const LOOKAHEAD: usize = 8;
/// The labels of vertices that have not been visited.
const UNSEEN: u32 = u32::MAX;
const QUEUED: u32 = u32::MAX - 1;

/// Whether `graph` looks like a lattice around most of its vertices. Weights are ignored.
pub fn is_lattice(graph: &Csr) -> bool {
    has_regular_share(graph, LEAST_REGULAR_SHARE)
}

/// Whether a level of a lattice is regular enough for cubes.
pub fn is_still_lattice(graph: &Csr) -> bool {
    has_regular_share(graph, LEAST_LASTING_SHARE)
}

fn has_regular_share(graph: &Csr, share: f64) -> bool {
    let is_small = |vertex: usize| graph.degree(vertex) <= *DEGREES.end();
    let is_regular = |vertex: usize| {
        if !DEGREES.contains(&graph.degree(vertex)) || !graph.neighbours(vertex).all(is_small) {
            return false;
        }
        let touch =
            |one: usize, another: usize| graph.neighbours(one).any(|other| other == another);
        let (mut pairs, mut squares) = (0usize, 0);
        for (at, one) in graph.neighbours(vertex).enumerate() {
            for another in graph.neighbours(vertex).take(at) {
                if touch(one, another) {
                    return false;
                }
                pairs += 1;
                squares += usize::from(
                    graph.neighbours(one).any(|far| far != vertex && touch(another, far)),
                );
            }
        }
        // Two edges of a vertex lie on a square, unless they are opposite.
        pairs - squares <= graph.degree(vertex) / 2
    };
    mostly(graph, share, is_regular)
}

/// Forms the cubes.
pub fn cluster(mut clustering: Clustering) -> Clustering {
    match clustering.groups {
        None => cluster_within(&mut clustering, |_, _| true),
        Some(groups) => {
            cluster_within(&mut clustering, |one, another| groups[one] == groups[another])
        }
    }
    clustering
}

fn cluster_within(clustering: &mut Clustering, may_merge: impl Fn(usize, usize) -> bool) {
    let Clustering { graph, sizer, .. } = *clustering;
    let (labels, sizes) = (&mut *clustering.labels, &mut *clustering.sizes);
    let mut cubes = Cubes { graph, cap: sizer.cap, labels, sizes, may_merge };
    if !cubes.visit_in_memory_order() {
        parallel::fill(cubes.labels, |_| UNSEEN);
        parallel::fill(cubes.sizes, |vertex| sizer.size(graph, vertex));
        cubes.visit_breadth_first();
    }
}

/// A clustering that is being formed.
struct Cubes<'a, MayMerge> {
    graph: &'a Csr<'a>,
    cap: u32,
    labels: &'a mut [u32],
    sizes: &'a mut [u32],
    may_merge: MayMerge,
}

/// What a vertex has seen of the clusters of its visited neighbours.
struct Sighting {
    /// There are up to three such neighbours, so the last two show any repeat.
    last: [u32; 2],
    /// A cluster with two edges to the vertex, and one whose founder is next to it.
    repeated: u32,
    founded: u32,
}

impl Sighting {
    const NOTHING: Self = Self { last: [UNSEEN; 2], repeated: UNSEEN, founded: UNSEEN };

    #[inline(always)]
    fn note(&mut self, other: usize, label: u32, counts: bool) {
        let [last, second_last] = self.last;
        let repeats = counts & ((label == last) | (label == second_last));
        self.repeated = select_unpredictable(repeats, label, self.repeated);
        self.founded =
            select_unpredictable(counts & (label as usize == other), label, self.founded);
        self.last = [
            select_unpredictable(counts, label, last),
            select_unpredictable(counts, last, second_last),
        ];
    }
}

impl<MayMerge: Fn(usize, usize) -> bool> Cubes<'_, MayMerge> {
    /// A numbering that spreads from one vertex serves as well as a search, and is far quicker.
    /// Returns whether this is one.
    fn visit_in_memory_order(&mut self) -> bool {
        for vertex in 1..self.graph.n() {
            let (mut sighting, mut earlier) = (Sighting::NOTHING, 0);
            for other in self.graph.neighbours(vertex).filter(|&other| other < vertex) {
                sighting.note(other, self.labels[other], (self.may_merge)(vertex, other));
                earlier += 1;
            }
            if earlier == 0 {
                return false;
            }
            self.join(vertex, &sighting);
        }
        true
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
        let Sighting { repeated, founded, .. } = *sighting;
        let choice = select_unpredictable(repeated != UNSEEN, repeated, founded);
        let choice = select_unpredictable(choice != UNSEEN, choice as usize, vertex);
        let size = std::mem::take(&mut self.sizes[vertex]);
        let label = if (self.sizes[choice] & !JOINED) + size <= self.cap { choice } else { vertex };
        self.sizes[label] = (self.sizes[label] + size) | (JOINED * u32::from(label != vertex));
        self.labels[vertex] = label as u32;
    }
}
