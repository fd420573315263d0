//! Nodes with very many elements, such as the pole of a fan or a reference node in every element.
//!
//! Walking a hub's elements once for each of them is quadratic. So an element skips its busiest
//! hubs, as long as sharing them all stays below its required overlap: a neighbour then shares
//! another node too. Neighbours that require less are looked up in a sorted list at the hub.

use super::overlap::AdjacencyRule;
use crate::runtime::{List, parallel, random};
use std::cmp::Reverse;

/// A node with more elements than this is a hub.
pub const HUB_DEGREE: usize = 256;

/// The hubs of a mesh, in ascending order.
pub struct Hubs(List<Hub>);

struct Hub {
    node: usize,
    /// `(required overlap, element)`, ascending. It is 0 for an element that repeats the hub,
    /// since each repeat multiplies its overlap.
    by_required_overlap: List<(u32, u32)>,
}

impl Hubs {
    /// Finds the hubs.
    pub fn new(rule: &AdjacencyRule) -> Self {
        let found =
            parallel::map(parallel::ranges(rule.mesh.node_count, parallel::GRAIN), |chunk| {
                chunk.filter(|&node| rule.incidence.around(node).len() > HUB_DEGREE).collect()
            });
        Self(parallel::map(parallel::concat(&found).into_iter(), |node| {
            let entry = |(element, listings)| {
                let required_overlap =
                    if listings > 1 { 0 } else { rule.required_overlap(element) };
                (u32::try_from(required_overlap).unwrap_or(u32::MAX), element as u32)
            };
            let mut by_required_overlap: List<_> =
                rule.incidence.distinct_around(node).map(entry).collect();
            by_required_overlap.sort_unstable();
            Hub { node, by_required_overlap }
        }))
    }

    /// The elements at `hub` for which sharing `corners` corners with another may be enough.
    pub fn satisfied_by(&self, hub: usize, corners: usize) -> impl Iterator<Item = u32> {
        let by_required_overlap =
            &self.0[self.0.partition_point(|other| other.node < hub)].by_required_overlap;
        by_required_overlap
            .iter()
            .take_while(move |entry| entry.0 as usize <= corners)
            .map(|entry| entry.1)
    }

    /// A lower bound on the edge ends of the dual graph, in almost linear time.
    pub fn least_arcs(&self, rule: &AdjacencyRule) -> usize {
        if self.0.is_empty() {
            return 0;
        }
        let adjacent_to_all = self.0.iter().map(|hub| {
            let satisfied = hub
                .by_required_overlap
                .iter()
                .filter(|entry| rule.required_overlap(entry.1 as usize) == 1);
            satisfied.count().saturating_mul(hub.by_required_overlap.len() - 1)
        });
        adjacent_to_all.fold(clique_arcs(rule), usize::max)
    }
}

/// Puts an element's nodes into `nodes`, the busiest first and repeats side by side.
pub fn busiest_first(rule: &AdjacencyRule, element: usize, nodes: &mut List<usize>) {
    nodes.clear();
    nodes.extend(rule.mesh.nodes(element));
    nodes.sort_unstable_by_key(|&node| (Reverse(rule.incidence.around(node).len()), node));
}

/// The edge ends within groups of elements that have the same [`signature`], which are cliques.
fn clique_arcs(rule: &AdjacencyRule) -> usize {
    let chunks = parallel::ranges(rule.mesh.count(), parallel::GRAIN);
    let signatures = parallel::map_with(chunks, List::new, |nodes, chunk| {
        chunk.filter_map(|element| signature(rule, element, nodes)).collect()
    });
    let mut signatures = parallel::concat(&signatures);
    signatures.sort_unstable();
    let cliques = signatures.chunk_by(u64::eq);
    cliques
        .map(|clique| clique.len().saturating_mul(clique.len() - 1))
        .fold(0, usize::saturating_add)
}

/// A hash of an element's busiest hubs, as many as reach its required overlap, if they can.
fn signature(rule: &AdjacencyRule, element: usize, nodes: &mut List<usize>) -> Option<u64> {
    busiest_first(rule, element, nodes);
    let (mut hash, mut overlap) = (0, 0usize);
    for repeats in nodes.chunk_by(usize::eq) {
        if rule.incidence.around(repeats[0]).len() <= HUB_DEGREE {
            break;
        }
        hash = random::hash(random::hash(hash, repeats[0] as u64), repeats.len() as u64);
        overlap = overlap.saturating_add(repeats.len().saturating_mul(repeats.len()));
        if overlap >= rule.required_overlap(element) {
            return Some(hash);
        }
    }
    None
}
