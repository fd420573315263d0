//! One pass of size-constrained label propagation inside each chunk.
//!
//! A vertex that is still alone joins the neighbouring cluster with the best connection for its
//! size. A chunk sees only its own vertices, so chunks need not wait for each other.

use super::clustering::{Clustering, JOINED, Sizer};
use crate::graph::Csr;
use crate::runtime::primitives::widest;
use crate::runtime::{List, parallel, random};
use rand::seq::SliceRandom;
use std::hint::select_unpredictable;

/// With fewer of the edges inside chunks, the pass would make poor choices.
const LEAST_LOCALITY: f64 = 0.3;
const LOCALITY_SAMPLES: usize = 256;
/// A vertex with more than this share of its edge weight in other chunks waits for the next pass.
const MOST_ELSEWHERE: f32 = 0.6;
const MOST_STAR_MEMBERS: usize = 63;

/// Clusters what can be clustered inside chunks. Returns whether any vertex was passed over
/// because its best choice may lie in another chunk.
pub fn within_chunks(clustering: &mut Clustering, favour: f32, stars: Option<usize>) -> bool {
    let chunk = clustering.chunk();
    let Clustering { graph, step, sizer, chunk_bits, .. } = *clustering;
    if graph.n() > chunk && locality(graph, chunk_bits) < crate::tune!("LOC", LEAST_LOCALITY) {
        return true;
    }
    let pieces = clustering.labels.chunks_mut(chunk).zip(clustering.sizes.chunks_mut(chunk));
    let passed_over = parallel::map_with(pieces.enumerate(), List::new, |connections, piece| {
        let (index, (labels, sizes)) = piece;
        let (first, len) = (index * chunk, labels.len());
        connections.reset(len, 0);
        let mut own = Chunk {
            graph,
            sizer,
            first,
            labels,
            sizes: &mut sizes[..len],
            connections: &mut connections[..len],
            favour,
        };
        let mut order: List<u32> = List::new();
        if step.shuffle {
            order.extend(0..len as u32);
            order.shuffle(&mut random::generator(random::hash(step.seed, index as u64)));
        }
        widest(
            #[inline(always)]
            || match (step.blocks, stars) {
                (None, Some(least)) => own.grow_stars(least),
                (None, None) => own.visit_all(&order, |_, _| true),
                (Some(blocks), _) => {
                    own.visit_all(&order, |vertex, other| blocks[vertex] == blocks[other])
                }
            },
        )
    });
    graph.n() > chunk && passed_over.contains(&true)
}

/// A range of vertices, with their clusters.
struct Chunk<'a> {
    graph: &'a Csr<'a>,
    sizer: Sizer,
    first: usize,
    labels: &'a mut [u32],
    sizes: &'a mut [u32],
    /// For each cluster, the visit that last met it in the high half, and the weight of that
    /// visit's edges to it in the low one. So nothing needs clearing.
    connections: &'a mut [u64],
    favour: f32,
}

impl Chunk<'_> {
    /// Lets each vertex that is alone take its free neighbours, and theirs, until it has `least`
    /// members. Few edges are read that way, and their weights are ignored.
    #[inline(always)]
    fn grow_stars(&mut self, least: usize) -> bool {
        let (first, len) = (self.first, self.labels.len());
        let mut passed = false;
        let mut queue = [0u32; MOST_STAR_MEMBERS + 1];
        for at in 0..len {
            let mut size = self.sizes[at];
            if !(1..JOINED).contains(&size) {
                continue;
            }
            let (mut head, mut count) = (0, 1);
            queue[0] = at as u32;
            self.sizes[at] = 0;
            while head < count && count < least {
                for other in self.graph.neighbours(first + queue[head] as usize) {
                    let place = other.wrapping_sub(first);
                    let place = select_unpredictable(place < len, place, at);
                    let theirs = self.sizes[place];
                    let take = (theirs.wrapping_sub(1) < self.sizer.cap.saturating_sub(size))
                        & (count < MOST_STAR_MEMBERS);
                    queue[count] = place as u32;
                    count += usize::from(take);
                    size += select_unpredictable(take, theirs, 0);
                    self.sizes[place] = select_unpredictable(take, 0, theirs);
                }
                head += 1;
            }
            self.sizes[at] = size;
            if count == 1 {
                passed |= self.visit(at, (at as u64 + 1) << 32, &|_, _| true);
                continue;
            }
            self.sizes[at] |= JOINED;
            for &member in &queue[1..count] {
                self.labels[member as usize] = (first + at) as u32;
            }
        }
        passed
    }

    /// Visits the vertices in `order`, or in memory order if that is empty.
    #[inline(always)]
    fn visit_all(&mut self, order: &[u32], may_merge: impl Fn(usize, usize) -> bool) -> bool {
        let mut passed_over = false;
        for visit in 0..self.labels.len() {
            let at = order.get(visit).map_or(visit, |&at| at as usize);
            if self.sizes[at] & JOINED == 0 {
                passed_over |= self.visit(at, (visit as u64 + 1) << 32, &may_merge);
            }
        }
        passed_over
    }

    /// Finds a cluster for a vertex that is alone. Returns whether it should look in other chunks.
    #[inline(always)]
    fn visit(&mut self, at: usize, stamp: u64, may_merge: &impl Fn(usize, usize) -> bool) -> bool {
        let Self { graph, first, sizer, .. } = *self;
        let (labels, sizes, connections) =
            (&mut *self.labels, &mut *self.sizes, &mut *self.connections);
        let (vertex, size, bonus) = (first + at, sizes[at], [1.0, self.favour]);
        let Some(room) = sizer.cap.checked_sub(size) else { return false };
        // Edges that cannot be followed count towards the vertex's own cluster, made too large.
        sizes[at] = !JOINED;
        let (mut best, mut total) = (0u64, 0);
        graph.for_edges(vertex, |other, weight| {
            let place = other.wrapping_sub(first);
            let place =
                select_unpredictable((place < labels.len()) & may_merge(vertex, other), place, at);
            let label = labels[place] as usize - first;
            let weight = (weight >> sizer.edge_shift) as u64;
            // A connection only grows, so the best rating on the way is the best in the end.
            let connection = connections[label].max(stamp) + weight;
            connections[label] = connection;
            total += weight;
            let (theirs, bonus) = (sizes[label] & !JOINED, bonus[(sizes[label] >> 31) as usize]);
            let rating = connection as i32 as f32 * bonus / theirs as i32 as f32;
            let key = u64::from(rating.to_bits()) << 32 | u64::from(!(label as u32));
            best = best.max(select_unpredictable(theirs <= room, key, 0));
        });
        let elsewhere = connections[at].max(stamp) as u32;
        if best >> 32 == 0
            || (elsewhere as f32
                > crate::tune!("ELSE", MOST_ELSEWHERE) as f32 * total as u32 as f32
                && labels.len() < graph.n())
        {
            sizes[at] = size;
            return elsewhere > 0;
        }
        let label = !(best as u32) as usize;
        labels[at] = (first + label) as u32;
        sizes[label] = (sizes[label] + size) | JOINED;
        sizes[at] = 0;
        false
    }
}

/// An estimate of the share of the edges that stay inside a chunk.
fn locality(graph: &Csr, chunk_bits: u32) -> f64 {
    let (mut inside, mut all) = (1, 1);
    for sample in 0..LOCALITY_SAMPLES {
        let vertex = random::below(random::hash(0, sample as u64), graph.n());
        for other in graph.neighbours(vertex).take(32) {
            inside += usize::from(other >> chunk_bits == vertex >> chunk_bits);
            all += 1;
        }
    }
    inside as f64 / all as f64
}
