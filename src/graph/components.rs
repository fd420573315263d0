//! The connected components of the blocks, by a parallel union-find.
//!
//! The root of a set is always its lowest vertex, so the result does not depend on the order of
//! the unions, nor on how the vertices are divided among the threads.

use super::csr::Csr;
use crate::collections::{SparseMap, union_find};
use crate::runtime::primitives::Shared;
use crate::runtime::{Buffer, List, parallel};
use std::hint::select_unpredictable;

/// Set in an entry that holds the number of a component rather than a parent.
const NUMBERED: u32 = 1 << 31;
/// The fewest vertices that are worth a task.
const SMALLEST_CHUNK: usize = 1 << 11;
/// The vertices whose rows a search requests at once.
const PROBE_BATCH: usize = 16;

/// The components, numbered in the order of their lowest vertices.
pub struct Components {
    parents: Buffer<u32>,
    /// The lowest vertex of each component.
    pub firsts: List<u32>,
}

/// Components whose vertices know their number.
pub struct LabelledComponents {
    numbers: Buffer<u32>,
    /// The lowest vertex of each component.
    pub firsts: List<u32>,
    /// The weight of each component.
    pub weights: List<i64>,
}

impl Components {
    /// Finds the components of `blocks`.
    pub fn new(graph: &Csr, blocks: &[u32]) -> Self {
        let mut parents = Buffer::resident(graph.n());
        let chunk = graph.n().div_ceil(parallel::width()).max(SMALLEST_CHUNK);
        let reaching_out = parallel::map(parents.chunks_mut(chunk).enumerate(), |(index, own)| {
            unite_within(graph, blocks, index * chunk, own)
        });
        let shared = Shared::new(&mut parents);
        let tasks = reaching_out.iter().flat_map(|vertices| vertices.chunks(SMALLEST_CHUNK / 4));
        parallel::for_each(tasks.collect::<List<_>>().iter(), |vertices| {
            for vertex in vertices.iter().map(|&vertex| vertex as usize) {
                let first = vertex / chunk * chunk;
                for other in graph.neighbours(vertex) {
                    if other < first && blocks[other] == blocks[vertex] {
                        union_find::unite_shared(shared, vertex as u32, other as u32);
                    }
                }
            }
        });
        let firsts = parallel::map(parallel::ranges(graph.n(), 4 * parallel::GRAIN), |vertices| {
            let entries = parents[vertices.clone()].iter().zip(vertices.start as u32..);
            entries.filter(|(parent, vertex)| *parent == vertex).map(|root| root.1).collect()
        });
        Self { firsts: parallel::concat(&firsts), parents }
    }

    /// Finds the components of the graph itself.
    pub fn of_graph(graph: &Csr) -> Self {
        Self::new(graph, &Buffer::zeroed(graph.n()))
    }

    /// The number of components beyond one for each of the `k` blocks that has vertices.
    pub fn extra(&self, blocks: &[u32], k: usize) -> usize {
        let mut seen = List::filled(k, false);
        let repeats =
            |&&first: &&u32| std::mem::replace(&mut seen[blocks[first as usize] as usize], true);
        self.firsts.iter().filter(repeats).count()
    }

    /// Tells every vertex its component, and weighs the components.
    pub fn number(self, graph: &Csr) -> LabelledComponents {
        let Self { parents: mut numbers, firsts } = self;
        (0..)
            .zip(&firsts)
            .for_each(|(component, &first)| numbers[first as usize] = NUMBERED | component);
        let shared = Shared::new(&mut numbers);
        let chunks = parallel::ranges(graph.n(), 2 * SMALLEST_CHUNK);
        let sums = parallel::map_with(chunks, SparseMap::default, |space, vertices| {
            let mut sums = space.start(vertices.len().min(firsts.len()) + 1);
            let (mut current, mut weight) = (NUMBERED, 0);
            for vertex in vertices {
                let mut entry = shared.get(vertex);
                while entry & NUMBERED == 0 {
                    entry = shared.get(entry as usize);
                }
                shared.set(vertex, entry);
                if entry != current {
                    sums.add(current & !NUMBERED, weight);
                    (current, weight) = (entry, 0);
                }
                weight += graph.weight(vertex);
            }
            sums.add(current & !NUMBERED, weight);
            sums.finish().iter().copied().collect::<List<_>>()
        });
        let mut weights = List::filled(firsts.len(), 0);
        sums.iter()
            .flatten()
            .for_each(|&(component, weight)| weights[component as usize] += weight);
        LabelledComponents { numbers, firsts, weights }
    }
}

impl LabelledComponents {
    /// The component of `vertex`.
    #[inline(always)]
    pub fn of(&self, vertex: usize) -> usize {
        (self.numbers[vertex] & !NUMBERED) as usize
    }
}

/// Whether the component of `start` has at most `most_vertices`, and weighs at most `most_weight`.
/// The search reads no more than that.
pub fn is_in_small_component(
    graph: &Csr,
    start: usize,
    most_vertices: usize,
    most_weight: i64,
) -> bool {
    let mut seen = Buffer::<u64>::zeroed(graph.n().div_ceil(64));
    let (mut stack, mut batch, mut count, mut weight) =
        (List::filled(1, start as u32), List::new(), 1, 0);
    seen[start / 64] = 1 << (start % 64);
    // Depth first, a row has more new vertices than in a wide front. Batches overlap the waits for memory.
    while !stack.is_empty() {
        batch.clear();
        batch.extend(
            std::iter::from_fn(|| stack.pop()).take(PROBE_BATCH).map(|vertex| vertex as usize),
        );
        batch.iter().for_each(|&vertex| graph.prefetch_edges(vertex));
        for &vertex in &batch {
            weight += graph.weight(vertex);
            for other in graph.neighbours(vertex) {
                if seen[other / 64] >> (other % 64) & 1 == 0 {
                    seen[other / 64] |= 1 << (other % 64);
                    graph.prefetch_row(other);
                    stack.push(other as u32);
                    count += 1;
                }
            }
        }
        if count > most_vertices || weight > most_weight {
            return false;
        }
    }
    true
}

/// Joins the vertices from `first` on, whose entries are `parents`, along the edges among them.
/// Returns those with a neighbour before `first`.
fn unite_within(graph: &Csr, blocks: &[u32], first: usize, parents: &mut [u32]) -> List<u32> {
    let mut reaching_out = List::new();
    let blocks = &blocks[first..][..parents.len()];
    for at in 0..parents.len() {
        let (vertex, block) = (first + at, blocks[at]);
        parents[at] = vertex as u32;
        // Mostly all earlier neighbours have one parent, which is found out without a branch.
        let (mut lowest, mut highest, mut earliest) = (vertex as u32, 0, vertex);
        for other in graph.neighbours(vertex) {
            let place = other.wrapping_sub(first).min(at);
            let (counts, parent) = ((blocks[place] == block) & (place < at), parents[place]);
            lowest = lowest.min(select_unpredictable(counts, parent, u32::MAX));
            highest = highest.max(select_unpredictable(counts, parent, 0));
            earliest = earliest.min(other);
        }
        if earliest < first {
            reaching_out.push(vertex as u32);
        }
        let mut root = union_find::find_from(parents, first, lowest);
        if highest > lowest {
            for place in graph.neighbours(vertex).map(|other| other.wrapping_sub(first)) {
                if place < at && blocks[place] == block && parents[place] != root {
                    let theirs = union_find::find_from(parents, first, parents[place]);
                    parents[root.max(theirs) as usize - first] = root.min(theirs);
                    root = root.min(theirs);
                    parents[place] = root;
                }
            }
        }
        parents[at] = root;
    }
    reaching_out
}
