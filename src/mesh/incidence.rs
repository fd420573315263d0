//! The elements around each node: the transpose of the mesh.
//!
//! A stable radix sort in two steps, both inside the result: chunks of the mesh deal their corners
//! out to buckets of consecutive nodes, then each bucket sorts its own. In between, a corner is one
//! word: its element's place in the chunk, above its node's place in the bucket.

use super::input::Elements;
use super::transient;
use crate::runtime::primitives::Shared;
use crate::runtime::{Buffer, Idx, List, parallel};
use std::ops::Range;

/// The usual number of chunks: more balance the load, fewer keep the table small.
const CHUNKS: usize = 1 << 8;
/// The most buckets: more balance the load and need less scratch space, fewer stay in the cache.
const MOST_BUCKETS: usize = 1 << 9;
/// The fewest elements in a chunk.
const LEAST_CHUNK: usize = 1 << 12;
/// The fewest nodes in a bucket.
const LEAST_BUCKET: usize = 1 << 8;

/// The elements around each node.
pub struct Incidence {
    /// Where each node's elements end, after a leading zero.
    offsets: Buffer<Idx>,
    elements: Buffer<u32>,
}

impl Incidence {
    /// Transposes `mesh`.
    pub fn new(mesh: &Elements) -> Self {
        let layout = Layout::new(mesh);
        let mut elements = Buffer::resident(mesh.corner_count());
        let corners = Shared::new(&mut elements);
        let chunks = parallel::ranges(mesh.count(), layout.chunk_size).enumerate();
        parallel::for_each(chunks, |(chunk, span)| layout.deal(mesh, chunk, span, corners));

        let mut offsets = Buffer::zeroed(mesh.node_count + 1);
        let lengths = layout.bucket_starts.windows(2).map(|ends| ends[1] - ends[0]);
        let outputs = parallel::split(&mut elements, lengths);
        let tasks = offsets[1..].chunks_mut(1 << layout.node_bits).zip(outputs).enumerate();
        parallel::for_each_with(tasks, Buffer::default, |spare, (bucket, (ends, output))| {
            if spare.len() < output.len() {
                *spare = transient::words(output.len());
            }
            let corners = &mut spare[..output.len()];
            corners.copy_from_slice(output);
            layout.sort(bucket, corners, ends, output);
        });
        Self { offsets, elements }
    }

    /// A node's elements in ascending order, each as often as it lists the node.
    #[inline(always)]
    pub fn around(&self, node: usize) -> &[u32] {
        &self.elements[self.offsets[node] as usize..self.offsets[node + 1] as usize]
    }

    /// A node's elements in ascending order, each once, with how often it lists the node.
    #[inline(always)]
    pub fn distinct_around(&self, node: usize) -> impl Iterator<Item = (usize, usize)> {
        self.around(node).chunk_by(u32::eq).map(|run| (run[0] as usize, run.len()))
    }
}

/// Where the corners of each chunk lie in each bucket.
struct Layout {
    chunk_size: usize,
    /// A bucket has two to the power of this many nodes.
    node_bits: u32,
    /// Where each bucket starts, and where the last one ends.
    bucket_starts: List<usize>,
    /// A line for each chunk and one more: for each bucket, the corners of the earlier chunks.
    earlier: Buffer<Idx>,
    buckets: usize,
}

impl Layout {
    fn new(mesh: &Elements) -> Self {
        let bucket_size = mesh.node_count.div_ceil(MOST_BUCKETS).max(LEAST_BUCKET);
        let node_bits = bucket_size.next_power_of_two().ilog2();
        let buckets = mesh.node_count.div_ceil(1 << node_bits).max(1);
        // Even where the word limits the chunks, the table has at most one entry an element.
        let most_in_word = 1 << (u32::BITS - node_bits);
        let chunk_size = mesh.count().div_ceil(CHUNKS).max(LEAST_CHUNK).min(most_in_word);

        let chunks = parallel::ranges(mesh.count(), chunk_size);
        let mut earlier = Buffer::<Idx>::zeroed((chunks.len() + 1) * buckets);
        parallel::for_each(chunks.zip(earlier[buckets..].chunks_mut(buckets)), |(span, counts)| {
            // Written first: reading a fresh page would cost a second fault.
            counts.fill(0);
            mesh.nodes_of_all(span).for_each(|node| counts[node >> node_bits] += 1);
        });
        let (mut totals, lines) = earlier.split_at_mut(buckets);
        for line in lines.chunks_mut(buckets) {
            line.iter_mut().zip(totals).for_each(|(count, before)| *count += *before);
            totals = line;
        }
        let bucket_starts = parallel::running_totals(totals.iter().map(|&total| total as usize));
        Self { chunk_size, node_bits, bucket_starts, earlier, buckets }
    }

    /// Writes the corners of one chunk, the elements of `span`, to its places in the buckets.
    fn deal(&self, mesh: &Elements, chunk: usize, span: Range<usize>, corners: Shared) {
        let (bits, mask) = (self.node_bits, (1 << self.node_bits) - 1);
        let line = self.earlier[chunk * self.buckets..][..self.buckets].iter();
        let mut cursors: List<usize> =
            line.zip(&self.bucket_starts).map(|(&before, start)| start + before as usize).collect();
        for (place, element) in span.enumerate() {
            for node in mesh.nodes(element) {
                let cursor = &mut cursors[node >> bits];
                corners.set(*cursor, (place << bits | node & mask) as u32);
                *cursor += 1;
            }
        }
    }

    /// Turns the `corners` of one bucket into its nodes' `elements`, and where those end.
    fn sort(&self, bucket: usize, corners: &[u32], ends: &mut [Idx], elements: &mut [u32]) {
        let (bits, mask) = (self.node_bits, (1 << self.node_bits) - 1);
        ends.fill(0);
        corners.iter().for_each(|&corner| ends[corner as usize & mask] += 1);
        let mut sum = 0;
        ends.iter_mut().for_each(|count| sum += std::mem::replace(count, sum));

        let mut done = 0;
        let chunk_ends = self.earlier[bucket..].iter().step_by(self.buckets).skip(1);
        for (chunk, &end) in chunk_ends.enumerate() {
            let first = (chunk * self.chunk_size) as u32;
            for &corner in &corners[done..end as usize] {
                let cursor = &mut ends[corner as usize & mask];
                elements[*cursor as usize] = first + (corner >> bits);
                *cursor += 1;
            }
            done = end as usize;
        }
        ends.iter_mut().for_each(|end| *end += self.bucket_starts[bucket] as Idx);
    }
}
