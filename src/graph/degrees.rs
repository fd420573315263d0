//! Telling a graph with hubs from one whose degrees are even.

use super::Csr;
use crate::runtime::random;

/// Degrees are skewed if the typical edge ends at a vertex of this many times the mean degree.
const SKEWED: f64 = 1.8;
const SAMPLES: usize = 1024;

/// Whether degrees are as uneven as in a social network. Sampling edges finds the hubs that a
/// sample of vertices would miss.
pub fn has_skewed_degrees(graph: &Csr) -> bool {
    if graph.arcs() == 0 {
        return false;
    }
    let samples = SAMPLES.min(graph.arcs());
    let degree_at_edge = |sample: usize| {
        let arc = random::hash(0, sample as u64) % graph.arcs() as u64;
        graph.degree(graph.targets[arc as usize] as usize) as f64
    };
    let seen_from_edges = (0..samples).map(degree_at_edge).sum::<f64>() / samples as f64;
    seen_from_edges > SKEWED * graph.arcs() as f64 / graph.n() as f64
}
