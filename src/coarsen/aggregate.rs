//! One pass of size-constrained label propagation inside each chunk.
//!
//! A vertex that is still alone joins the neighbouring cluster with the best connection for its
//! size. A chunk sees only its own vertices, so chunks need not wait for each other.

use super::clustering::{Clustering, JOINED, share_leaving};
use super::sampling::typical_edge_bits;
use crate::graph::{Csr, VertexWeights};
use crate::runtime::primitives::widest;
use crate::runtime::{List, parallel, random, wide};
use rand::seq::SliceRandom;
use std::hint::select_unpredictable;

/// With more of the edges between chunks, the pass would make poor choices.
const MOST_LEAVING: f64 = 0.7;

/// A vertex with more than this many fifths of its edge weight in other chunks waits for the next
/// pass.
const MOST_FIFTHS_ELSEWHERE: u64 = 3;

/// The appeal of a cluster that is nearly full, and the most that a small one can have. Together
/// with the bits of a typical edge weight they leave a rating room to grow.
const LEAST_APPEAL: u64 = 120;
const MOST_APPEAL: u64 = 8192;
const EDGE_BITS: u32 = 5;
/// Heavier edges count as this heavy, which still outweighs any appeal.
const HEAVIEST_EDGE: u64 = 1 << 11;

/// Clusters what can be clustered inside chunks. Returns whether any vertex was passed over
/// because its best choice may lie in another chunk.
pub fn within_chunks(clustering: &mut Clustering, join_bias: f32) -> bool {
    let chunk = clustering.chunk();
    let Clustering { graph, clusterer, groups, sizer, chunk_bits, .. } = *clustering;
    if graph.n() > chunk && share_leaving(graph, chunk_bits) > MOST_LEAVING {
        return true;
    }

    let dropped_bits = typical_edge_bits(graph).saturating_sub(EDGE_BITS);
    let plain = LEAST_APPEAL * u64::from(sizer.cap);
    let biased = (plain as f32 * join_bias) as u64;
    let pieces = clustering.labels.chunks_mut(chunk).zip(clustering.sizes.chunks_mut(chunk));
    let passed_over = parallel::map_with(pieces.enumerate(), List::new, |slots, piece| {
        let (index, (labels, sizes)) = piece;
        let (first, len, cap) = (index * chunk, labels.len(), sizer.cap);
        let slot = |size: u32| Slot { rating: 0, appeal: appeal(size, cap, plain, chunk_bits) };
        slots.clear();
        match graph.weights {
            VertexWeights::Unit => slots.resize(len, slot(1)),
            _ => slots.extend(sizes.iter().map(|&size| slot(size))),
        }
        labels.iter_mut().for_each(|label| *label -= first as u32);
        let (sizes, slots) = (&mut sizes[..len], &mut slots[..len]);
        let mut own =
            Chunk { graph, first, chunk_bits, dropped_bits, cap, biased, labels, sizes, slots };
        let mut order: List<u32> = List::new();
        if clusterer.shuffle {
            order.extend(0..len as u32);
            order.shuffle(&mut random::generator(random::hash(clusterer.seed, index as u64)));
        }
        let passed_over = widest(
            #[inline(always)]
            || match groups {
                None => own.visit_all(&order, |_, _| true),
                Some(groups) => {
                    own.visit_all(&order, |vertex, other| groups[vertex] == groups[other])
                }
            },
        );
        own.labels.iter_mut().for_each(|label| *label += first as u32);
        passed_over
    });
    graph.n() > chunk && passed_over.contains(&true)
}

/// How a visit sees a cluster.
#[derive(Clone, Copy)]
struct Slot {
    /// From the high bits down: the last visit that met the cluster, so that nothing needs
    /// clearing; that visit's edge weight to it times its appeal; and its inverted label, so that
    /// the largest of these numbers names the best cluster.
    rating: u64,
    /// Falls with the size, and is shifted to its place in a rating.
    appeal: u64,
}

#[inline(always)]
fn appeal(size: u32, cap: u32, scale: u64, chunk_bits: u32) -> u64 {
    let appeal = (scale / u64::from(size)).min(MOST_APPEAL);
    select_unpredictable(size < cap, appeal << chunk_bits, 0)
}

/// A range of vertices, with their clusters. Labels count from its first vertex.
struct Chunk<'a> {
    graph: &'a Csr<'a>,
    first: usize,
    chunk_bits: u32,
    /// Edge weights lose this many bits.
    dropped_bits: u32,
    cap: u32,
    /// The appeal of a cluster of several vertices, times its size.
    biased: u64,
    labels: &'a mut [u32],
    sizes: &'a mut [u32],
    slots: &'a mut [Slot],
}

impl Chunk<'_> {
    /// Visits the vertices in `order`, or in memory order if that is empty.
    #[inline(always)]
    fn visit_all(&mut self, order: &[u32], may_merge: impl Fn(usize, usize) -> bool) -> bool {
        let mut passed_over = false;
        for visit in 0..self.labels.len() {
            let at = order.get(visit).map_or(visit, |&at| at as usize);
            if self.sizes[at] < self.cap {
                passed_over |= self.visit(at, visit, &may_merge);
            }
        }
        passed_over
    }

    /// Finds a cluster for a vertex that is alone. Returns whether it should look in other chunks.
    #[inline(always)]
    fn visit(
        &mut self,
        at: usize,
        visit: usize,
        may_merge: &impl Fn(usize, usize) -> bool,
    ) -> bool {
        let (vertex, size, bits) = (self.first + at, self.sizes[at], self.chunk_bits);
        let stamp = (visit as u64 + 1) << (63 - bits) | ((1 << bits) - 1);
        // Edges that cannot be followed lead to the vertex itself, which must not appeal.
        let own_appeal = std::mem::take(&mut self.slots[at].appeal);
        let row = self.graph.row(vertex);
        let targets = self.graph.targets[row.clone()].iter().map(|&target| target as usize);
        let (best, elsewhere, total) = match self.graph.edge_weights {
            None => self.rate(at, stamp, targets.map(|target| (target, 1)), may_merge),
            Some(weights) => {
                let dropped_bits = self.dropped_bits;
                let weights = weights[row].iter().map(|&weight| {
                    ((wide(weight) as u64 + ((1 << dropped_bits) - 1)) >> dropped_bits)
                        .min(HEAVIEST_EDGE)
                });
                self.rate(at, stamp, targets.zip(weights), may_merge)
            }
        };
        let waits =
            5 * elsewhere > MOST_FIFTHS_ELSEWHERE * total && self.labels.len() < self.graph.n();
        let mut label = (best > stamp && !waits).then(|| (!best & ((1 << bits) - 1)) as usize);
        if label.is_some_and(|label| !self.has_room(label, at)) {
            label = self.best_with_room(at, stamp, may_merge);
        }
        let Some(label) = label else {
            self.slots[at].appeal = own_appeal;
            return elsewhere > 0;
        };
        (self.labels[at], self.sizes[at]) = (label as u32, 0);
        let size = (self.sizes[label] & !JOINED) + size;
        self.sizes[label] = size | JOINED;
        self.slots[label].appeal = appeal(size, self.cap, self.biased, bits);
        false
    }

    /// The best rating, the weight of the edges that cannot be followed, and that of all.
    #[inline(always)]
    fn rate(
        &mut self,
        at: usize,
        stamp: u64,
        edges: impl Iterator<Item = (usize, u64)>,
        may_merge: &impl Fn(usize, usize) -> bool,
    ) -> (u64, u64, u64) {
        let (first, labels, slots) = (self.first, &*self.labels, &mut *self.slots);
        let (mut best, mut elsewhere, mut total) = (0, 0, 0);
        for (other, weight) in edges {
            let place = other.wrapping_sub(first);
            let open = (place < labels.len()) & may_merge(first + at, other);
            let label = labels[select_unpredictable(open, place, at)];
            let slot = &mut slots[label as usize];
            // A rating only grows, so the best on the way is the best in the end.
            slot.rating = slot
                .rating
                .max(stamp ^ u64::from(label))
                .wrapping_add(weight.wrapping_mul(slot.appeal));
            best = best.max(slot.rating);
            elsewhere += weight * u64::from(!open);
            total += weight;
        }
        (best, elsewhere, total)
    }

    #[inline(always)]
    fn has_room(&self, label: usize, at: usize) -> bool {
        (label != at) & ((self.sizes[label] & !JOINED) + self.sizes[at] <= self.cap)
    }

    /// The second look, when the best cluster is too large.
    #[inline(always)]
    fn best_with_room(
        &self,
        at: usize,
        stamp: u64,
        may_merge: &impl Fn(usize, usize) -> bool,
    ) -> Option<usize> {
        let (vertex, mut best) = (self.first + at, 0);
        for other in self.graph.neighbours(vertex) {
            let place = other.wrapping_sub(self.first);
            let open = (place < self.labels.len()) & may_merge(vertex, other);
            let label = self.labels[select_unpredictable(open, place, at)] as usize;
            best = best.max(select_unpredictable(
                self.has_room(label, at),
                self.slots[label].rating,
                0,
            ));
        }
        (best > stamp).then(|| (!best & ((1 << self.chunk_bits) - 1)) as usize)
    }
}
