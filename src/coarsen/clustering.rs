//! The state that all ways of clustering share.

use super::Step;
use crate::graph::Csr;
use crate::runtime::{Buffer, List, parallel, random};

/// Set in a cluster's size once a vertex has joined it.
pub const JOINED: u32 = 1 << 31;
/// Smaller chunks would have too many edges between them.
const SMALLEST_CHUNK: usize = 1 << 13;
/// A label and a visit in a chunk must leave a rating enough of 64 bits.
const LARGEST_CHUNK: usize = 1 << 18;
/// As many as a large machine has cores; more would have too many edges between them.
const MOST_CHUNKS: usize = 64;

/// Clustering across chunks costs four times as much. So chunks double, up to this often, while
/// more than the tolerated share of the edges leave them and doubling brings in a third of those.
const MOST_DOUBLINGS: u32 = 2;
const TOLERATED_LEAVING: f64 = 0.25;
const SAMPLES: usize = 128;

/// Turns vertex weights into sizes: positive, and small enough to add up in 31 bits.
#[derive(Clone, Copy)]
pub struct Sizer {
    /// Weights lose this many bits.
    dropped_bits: u32,

    /// The largest size of a cluster.
    pub cap: u32,
}

impl Sizer {
    /// The size of a vertex.
    #[inline(always)]
    pub fn size(&self, graph: &Csr, vertex: usize) -> u32 {
        ((graph.weight(vertex) >> self.dropped_bits) as u32).max(1)
    }
}

/// An assignment of vertices to clusters. A cluster is named after the vertex that founded it.
pub struct Clustering<'a> {
    pub graph: &'a Csr<'a>,
    pub step: &'a Step,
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
    pub fn singletons(graph: &'a Csr<'a>, step: &'a Step, groups: Option<&'a [u32]>) -> Self {
        let n = graph.n();
        let dropped_bits = (graph.total_weight.max(1).ilog2() + 1).saturating_sub(29);
        let sizer =
            Sizer { dropped_bits, cap: (step.max_weight >> dropped_bits).clamp(1, 1 << 29) as u32 };

        Self {
            graph,
            step,
            groups,
            sizer,
            chunk_bits: chunk_bits(graph),
            labels: Buffer::from_fn(n, |vertex| vertex as u32),
            sizes: Buffer::from_fn(n, |vertex| sizer.size(graph, vertex)),
        }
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
    let least = graph.n().div_ceil(MOST_CHUNKS).clamp(SMALLEST_CHUNK, LARGEST_CHUNK);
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

/// Some vertices, by which to judge the graph.
pub fn samples(graph: &Csr) -> impl Iterator<Item = usize> + use<> {
    let n = graph.n();
    (0..SAMPLES.min(n / 8 + 1)).map(move |sample| random::below(random::hash(0, sample as u64), n))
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
