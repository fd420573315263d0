//! The homes of the vertices on each level of a cycle.
//!
//! Homes do not bind the clustering, which a few scattered fixed vertices would bring to a halt.
//! A cluster is at home where its members save most, and a fixed member that it has led astray
//! goes home on the input graph.

use super::spans::Span;
use crate::coarsen::Hierarchy;
use crate::graph::Csr;
use crate::runtime::List;
use crate::state::{Home, Homes};

/// The homes on every level of `hierarchy`, whose finest level is `graph` with these `homes`.
pub fn lift(homes: &Homes, graph: &Csr, hierarchy: &Hierarchy) -> List<Homes> {
    let mut levels = List::filled(hierarchy.depth() + 1, homes.clone());
    if homes.is_empty() {
        return levels;
    }
    let mut fine = *graph;
    for (depth, contraction) in hierarchy.contractions().iter().enumerate() {
        let coarse = contraction.graph.view();
        let scale = roughness(fine.n(), coarse.n()) / (1u64 << contraction.dropped_bits) as f32;
        levels[depth + 1] = Homes::of_clusters(&contraction.parents, coarse.n(), |vertex| {
            let home = levels[depth].of(vertex)?;
            if coarse.n() == fine.n() {
                return Some(home);
            }
            Some(home.in_cluster(&fine, vertex, scale))
        });
        fine = coarse;
    }
    levels
}

/// About how much larger a cut is between `coarse` clusters than between their `fine`
/// vertices. Prices grow along,
/// or the coarse levels would pay in migration for cut that the fine ones remove for nothing.
pub fn roughness(fine: usize, coarse: usize) -> f32 {
    // The eighth root, by the one function whose last bits are the same on every machine.
    (fine as f32 / coarse as f32).sqrt().sqrt().sqrt()
}

/// `homes`, which name parts, for blocks that stand for these `spans` of all the parts.
pub fn for_spans(homes: &Homes, spans: &[Span]) -> Homes {
    if spans.last().is_some_and(|last| last.end == spans.len()) {
        return homes.clone();
    }
    homes.map(|_, home| Some(Home { block: span_of(spans, home.block)?, ..home }))
}

/// Which of the consecutive `spans` holds `part`.
pub fn span_of(spans: &[Span], part: u32) -> Option<u32> {
    let at = spans.partition_point(|span| span.end <= part as usize);
    spans.get(at)?.contains(&(part as usize)).then_some(at as u32)
}

/// For each vertex of `graph`, how much more it saves in the second of the `halves` than in the
/// first. Empty if no vertex cares.
pub fn pulls(homes: &Homes, graph: &Csr, halves: &[Span; 2]) -> List<i64> {
    let pull = |vertex: usize| {
        let home = homes.of(vertex)?.negotiable(graph, vertex);
        let is_in = |half: &Span| i64::from(half.contains(&(home.block as usize)));
        Some((is_in(&halves[1]) - is_in(&halves[0])) * home.rounded_price(vertex, 1.0))
    };
    let pulls = (0..graph.n()).map(|vertex| pull(vertex).unwrap_or(0));
    if homes.is_empty() || pulls.clone().all(|pull| pull == 0) {
        List::new()
    } else {
        pulls.collect()
    }
}
