//! The state that all ways of clustering share.

use super::sampling::samples;
use super::{Clusterer, Method};
use crate::graph::{Csr, VertexWeights};
use crate::runtime::{Buffer, List, parallel};

/// Set in a cluster's size once a vertex has joined it.
pub const JOINED: u32 = 1 << 31;
/// Smaller chunks would have too many edges between them.
const SMALLEST_CHUNK: usize = 1 << 13;
/// A label and a visit in a chunk must leave a rating enough of 64 bits.
const LARGEST_CHUNK: usize = 1 << 18;
/// A graph is cut into so many chunks while those are small, and then into more of that size:
/// more chunks allow more threads, and have more edges between them.
const FEW_CHUNKS: usize = 64;
const AMPLE_CHUNK: usize = 1 << 15;
/// Every two chunks share an entry in some tables.
const MOST_CHUNKS: usize = 1024;

/// Clustering across chunks costs four times as much. So chunks double, up to this often, while
/// more than the tolerated share of the edges leave them and doubling brings in a third of those.
const MOST_DOUBLINGS: u32 = 3;
const TOLERATED_LEAVING: f64 = 0.25;

/// Bits below a unit of weight, where there is less than one for each vertex.
const FRACTION_BITS: u32 = 4;
/// A cluster that is meant to be even has at most this many vertices, however light.
const MOST_EVEN_MEMBERS: u32 = 16;

/// Turns vertex weights into sizes: positive, and small enough to add up in 31 bits.
#[derive(Clone, Copy)]
pub struct Sizer {
    /// Weights gain or lose so many bits.
    added_bits: u32,
    dropped_bits: u32,
    /// The size of a vertex that weighs next to nothing.
    least: u32,
    /// The largest size of a cluster.
    pub cap: u32,
}

impl Sizer {
    fn new(graph: &Csr, clusterer: &Clusterer) -> Self {
        let total = graph.total_weight.max(1);
        // Where many vertices weigh nothing, a whole unit each would fill a cluster at once.
        let added_bits = if total < graph.n() as i64 { FRACTION_BITS } else { 0 };
        let dropped_bits = (total.ilog2() + 1 + added_bits).saturating_sub(29);
        let cap = (clusterer.max_weight.clamp(1, total) << added_bits >> dropped_bits)
            .clamp(1, 1 << 29) as u32;
        // A bisection has few levels, and needs its light vertices to weigh what they do.
        let is_even = !clusterer.shuffle
            && matches!(clusterer.method, Method::Aggregate { .. })
            && !matches!(graph.weights, VertexWeights::Unit);
        let least = if is_even { (cap / MOST_EVEN_MEMBERS).max(1) } else { 1 };
        Self { added_bits, dropped_bits, least, cap }
    }
    /// The size of a vertex.
    #[inline(always)]
    pub fn size(&self, graph: &Csr, vertex: usize) -> u32 {
        ((graph.weight(vertex) << self.added_bits >> self.dropped_bits) as u32).max(self.least)
    }
}

/// An assignment of vertices to clusters. A cluster is named after the vertex that founded it.
pub struct Clustering<'a> {
    pub graph: &'a Csr<'a>,
    pub clusterer: &'a Clusterer,
    /// If given, no cluster spans two of these.
    pub groups: Option<&'a [u32]>,
    pub sizer: Sizer,
    /// The binary logarithm of the length of a chunk: a range of vertices that one task owns.
    pub chunk_bits: u32,
    /// The cluster of each vertex.
    pub labels: Buffer<u32>,
    /// The size of each cluster, with [`JOINED`].
    pub sizes: Buffer<u32>,
}

impl<'a> Clustering<'a> {
    /// Every vertex on its own.
    pub fn singletons(
        graph: &'a Csr<'a>,
        clusterer: &'a Clusterer,
        groups: Option<&'a [u32]>,
    ) -> Self {
        let n = graph.n();
        let sizer = Sizer::new(graph, clusterer);

        Self {
            graph,
            clusterer,
            groups,
            sizer,
            chunk_bits: chunk_bits(graph),
            labels: Buffer::from_fn(n, |vertex| vertex as u32),
            sizes: Buffer::from_fn(n, |vertex| sizer.size(graph, vertex)),
        }
    }

    /// Makes one cluster of each of the `bodies` that fits, named after its first vertex. All their
    /// vertices are on their own. Returns whether any fits.
    pub fn merge_whole<Body>(&mut self, bodies: impl Iterator<Item = Body>) -> bool
    where
        Body: Iterator<Item = usize> + Clone,
    {
        let mut has_merged = false;
        for body in bodies {
            let size: u32 = body.clone().map(|vertex| self.sizes[vertex]).sum();
            if let Some(founder) = body.clone().next().filter(|_| size <= self.sizer.cap) {
                body.for_each(|vertex| {
                    (self.labels[vertex], self.sizes[vertex]) = (founder as u32, 0)
                });
                (self.sizes[founder], has_merged) = (size, true);
            }
        }
        has_merged
    }

    /// The length of a chunk.
    pub fn chunk(&self) -> usize {
        1 << self.chunk_bits
    }

    /// The number of chunks.
    pub fn chunks(&self) -> usize {
        self.graph.n().div_ceil(self.chunk())
    }

    /// The number of clusters that are named after the vertices of each chunk.
    pub fn count_by_chunk(&self) -> List<usize> {
        parallel::map(self.sizes.chunks(self.chunk()), |sizes| {
            sizes.iter().map(|size| u32::from(size & !JOINED != 0)).sum::<u32>() as usize
        })
    }
}

fn chunk_bits(graph: &Csr) -> u32 {
    let preferred = graph.n().div_ceil(FEW_CHUNKS).clamp(SMALLEST_CHUNK, AMPLE_CHUNK);
    let least = graph.n().div_ceil(MOST_CHUNKS).clamp(preferred, LARGEST_CHUNK);
    let mut bits = least.next_power_of_two().ilog2();
    for _ in 0..MOST_DOUBLINGS {
        if 4 << bits > graph.n() || 1 << bits == LARGEST_CHUNK {
            break;
        }
        let leaving = share_leaving(graph, bits);
        if leaving <= TOLERATED_LEAVING || 3.0 * share_leaving(graph, bits + 1) > 2.0 * leaving {
            break;
        }
        bits += 1;
    }
    bits
}

/// An estimate of the share of the edges that leave their chunk.
pub fn share_leaving(graph: &Csr, chunk_bits: u32) -> f64 {
    let (mut leaving, mut all) = (0, 1);
    for vertex in samples(graph) {
        for other in graph.neighbours(vertex).take(32) {
            leaving += usize::from(other >> chunk_bits != vertex >> chunk_bits);
            all += 1;
        }
    }
    leaving as f64 / all as f64
}
