//! One pass of size-constrained label propagation inside each chunk.
//!
//! A vertex that is still alone joins the neighbouring cluster with the best connection for its
//! size. A chunk sees only its own vertices, so chunks need not wait for each other.

use super::clustering::{Clustering, JOINED};
use crate::graph::Csr;
use crate::runtime::{List, parallel, random};
use rand::seq::SliceRandom;

/// With fewer of the edges inside chunks, the pass would make poor choices.
const LEAST_LOCALITY: f64 = 0.3;
const LOCALITY_SAMPLES: usize = 256;

/// Clusters what can be clustered inside chunks. Returns whether any vertex was passed over
/// because its best choice may lie in another chunk.
pub fn within_chunks(clustering: &mut Clustering, favour: f32) -> bool {
    let chunk = clustering.chunk();
    let Clustering { graph, step, sizer, chunk_bits, .. } = *clustering;
    if graph.n() > chunk && locality(graph, chunk_bits) < crate::tune!("LOC", LEAST_LOCALITY) {
        return true;
    }
    let pieces = clustering.labels.chunks_mut(chunk).zip(clustering.sizes.chunks_mut(chunk));
    let scratch = || List::filled(chunk.min(graph.n()), 0f32);
    let passed_over = parallel::map_with(pieces.enumerate(), scratch, |connection, piece| {
        let (index, (labels, sizes)) = piece;
        let (first, len) = (index * chunk, labels.len());
        let (sizes, connection) = (&mut sizes[..len], &mut connection[..len]);
        let mut passed_over = false;
        let tie = crate::tune!("TIE", 0) as u32;
        let tie = match tie {
            0 => u32::MAX,
            1 => 0,
            _ => step.seed as u32,
        };
        let own_share = crate::tune!("OWN", 0) as u32;
        let mut visit = |at: usize| {
            let (vertex, size) = (first + at, sizes[at]);
            if size & JOINED != 0 {
                return;
            }
            // Whatever must not be joined counts towards the vertex's own label.
            let label_of = |other: usize| {
                let allowed = step.blocks.is_none_or(|blocks| blocks[other] == blocks[vertex]);
                let place = other.wrapping_sub(first);
                let place = std::hint::select_unpredictable((place < len) & allowed, place, at);
                labels[place] as usize - first
            };
            graph.for_edges(vertex, |other, weight| connection[label_of(other)] += weight as f32);
            let elsewhere = std::mem::take(&mut connection[at]);
            let (mut best, mut total) = (0u64, elsewhere);
            for other in graph.neighbours(vertex) {
                let label = label_of(other);
                let (strength, theirs) = (std::mem::take(&mut connection[label]), sizes[label]);
                total += strength;
                let bonus = [1.0, favour][(theirs >> 31) as usize];
                let theirs = theirs & !JOINED;
                let rating = strength * bonus / (theirs + own_share * size) as f32;
                let key = u64::from(rating.to_bits()) << 32 | u64::from(label as u32 ^ tie);
                best = best.max(key * u64::from(theirs + size <= sizer.cap));
            }
            let foreign = elsewhere > 0.0 && len < graph.n();
            if best >> 32 == 0 || (foreign && elsewhere > crate::tune!("ELSE", 0.6) as f32 * total)
            {
                passed_over |= foreign;
                return;
            }
            let label = (best as u32 ^ tie) as usize;
            labels[at] = (first + label) as u32;
            sizes[label] = (sizes[label] + size) | JOINED;
            sizes[at] = 0;
        };
        let mut order: List<u32> = List::new();
        if step.shuffle {
            order.extend(0..len as u32);
            order.shuffle(&mut random::generator(random::hash(step.seed, index as u64)));
        }
        (0..len).for_each(|at| visit(order.get(at).map_or(at, |&at| at as usize)));
        passed_over
    });
    passed_over.contains(&true)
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
