//! What a few of its vertices tell about a graph.

use crate::graph::Csr;
use crate::runtime::{List, random, wide};

const SAMPLES: usize = 128;
/// The edges of each that are looked at.
const EDGES_PER_SAMPLE: usize = 4;
/// With hubs, the mean neighbour has more than this many times the edges of the mean vertex.
const HUB_FACTOR: usize = 2;

/// Some vertices, by which to judge the graph.
pub fn samples(graph: &Csr) -> impl Iterator<Item = usize> + use<> {
    let n = graph.n();
    (0..SAMPLES.min(n / 8 + 1)).map(move |sample| random::below(random::hash(0, sample as u64), n))
}

/// Whether at least this `share` of the sampled vertices passes the `test`.
pub fn mostly(graph: &Csr, share: f64, test: impl Fn(usize) -> bool) -> bool {
    let tolerated = (1.0 - share) * samples(graph).count() as f64;
    graph.n() > 0
        && samples(graph).filter(|&vertex| !test(vertex)).nth(tolerated as usize).is_none()
}

/// The median degree, which dense rows do not move.
pub fn median_degree(graph: &Csr) -> usize {
    let mut degrees: List<usize> = samples(graph).map(|vertex| graph.degree(vertex)).collect();
    degrees.sort_unstable();
    degrees[degrees.len() / 2]
}

/// The bits of the median edge weight, which a few huge ones do not move.
pub fn typical_edge_bits(graph: &Csr) -> u32 {
    let Some(weights) = graph.edge_weights else { return 1 };
    let (mut counts, mut all) = ([0; u64::BITS as usize], 0);
    for vertex in samples(graph) {
        for &weight in weights[graph.row(vertex)].iter().take(EDGES_PER_SAMPLE) {
            counts[wide(weight).max(1).ilog2() as usize] += 1;
            all += 1;
        }
    }
    let mut lighter = 0;
    1 + counts
        .iter()
        .take_while(|&&count| {
            lighter += count;
            2 * lighter < all
        })
        .count() as u32
}

/// Whether much of the work on the edges lies with a few vertices. Samples would miss those, but
/// their neighbours are among them.
pub fn has_hubs(graph: &Csr) -> bool {
    let neighbours = || samples(graph).filter_map(|vertex| graph.neighbours(vertex).next());
    let degrees: usize = neighbours().map(|other| graph.degree(other)).sum();
    degrees > HUB_FACTOR * neighbours().count() * graph.arcs().div_ceil(graph.n().max(1))
}
