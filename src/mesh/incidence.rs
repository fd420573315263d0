//! The elements around each node: the transpose of the mesh.
//!
//! A stable radix sort in two steps, without atomics: chunks of the mesh sort their corners into
//! buckets of consecutive nodes, then each bucket sorts what all chunks hold for it.

use super::input::Elements;
use crate::runtime::{Buffer, List, parallel};
use std::ops::Range;

/// The most chunks, and the most buckets: more balance the load, fewer stay in the cache.
const FAN_OUT: usize = 256;
/// The fewest elements in a chunk and nodes in a bucket.
const LEAST_SHARE: usize = 1 << 10;

/// The elements around each node.
pub struct Incidence {
    /// Where each node's elements end, after a leading zero.
    offsets: Buffer<usize>,
    elements: Buffer<u32>,
}

/// The `[node, element]` pairs of some consecutive elements, sorted by bucket.
struct Chunk<'a> {
    pairs: &'a [[u32; 2]],
    offsets: List<usize>,
}

impl Incidence {
    /// Transposes `mesh`.
    pub fn new(mesh: &Elements) -> Self {
        let chunk_size = mesh.count().div_ceil(FAN_OUT).max(LEAST_SHARE);
        let bucket_size = mesh.node_count.div_ceil(FAN_OUT).max(LEAST_SHARE).next_power_of_two();
        let spans = || parallel::ranges(mesh.count(), chunk_size);

        let mut pairs = Buffer::zeroed(mesh.corner_count());
        let lengths = spans().map(|span| mesh.start(span.end) - mesh.start(span.start));
        let outputs = parallel::split(&mut pairs, lengths);
        let chunks = parallel::map(spans().zip(outputs), |(span, output)| {
            Chunk::sort(mesh, span, bucket_size.ilog2(), output)
        });

        let buckets = 0..mesh.node_count.div_ceil(bucket_size);
        let before =
            |bucket: usize| chunks.iter().map(|chunk| chunk.offsets[bucket]).sum::<usize>();
        let mut offsets = Buffer::zeroed(mesh.node_count + 1);
        let mut elements = Buffer::zeroed(mesh.corner_count());
        let outputs = parallel::split(&mut elements, buckets.map(|at| before(at + 1) - before(at)));
        let tasks = offsets[1..].chunks_mut(bucket_size).zip(outputs).enumerate();
        parallel::for_each(tasks, |(bucket, (cursors, output))| {
            let slot = |node: u32| node as usize & (bucket_size - 1);
            let runs = || chunks.iter().flat_map(|chunk| chunk.bucket(bucket));
            runs().for_each(|&[node, _]| cursors[slot(node)] += 1);
            counts_to_starts(cursors);
            runs().for_each(|&[node, element]| {
                output[cursors[slot(node)]] = element;
                cursors[slot(node)] += 1;
            });
            let start = before(bucket);
            cursors.iter_mut().for_each(|end| *end += start);
        });
        Self { offsets, elements }
    }

    /// A node's elements in ascending order, each as often as it lists the node.
    #[inline(always)]
    pub fn around(&self, node: usize) -> &[u32] {
        &self.elements[self.offsets[node]..self.offsets[node + 1]]
    }

    /// A node's elements in ascending order, each once, with how often it lists the node.
    #[inline(always)]
    pub fn distinct_around(&self, node: usize) -> impl Iterator<Item = (usize, usize)> {
        self.around(node).chunk_by(u32::eq).map(|run| (run[0] as usize, run.len()))
    }
}

impl<'a> Chunk<'a> {
    fn sort(mesh: &Elements, span: Range<usize>, shift: u32, pairs: &'a mut [[u32; 2]]) -> Self {
        let mut offsets = List::filled(mesh.node_count.div_ceil(1 << shift) + 1, 0);
        let cursors = &mut offsets[1..];
        for element in span.clone() {
            mesh.nodes(element).for_each(|node| cursors[node >> shift] += 1);
        }
        counts_to_starts(cursors);
        for element in span {
            for node in mesh.nodes(element) {
                pairs[cursors[node >> shift]] = [node as u32, element as u32];
                cursors[node >> shift] += 1;
            }
        }
        Self { pairs, offsets }
    }

    fn bucket(&self, bucket: usize) -> &[[u32; 2]] {
        &self.pairs[self.offsets[bucket]..self.offsets[bucket + 1]]
    }
}

fn counts_to_starts(counts: &mut [usize]) {
    let mut sum = 0;
    for count in counts {
        sum += std::mem::replace(count, sum);
    }
}
