//! The nodal graph: two nodes are adjacent when an element lists both.

use super::filters::RepeatFilter;
use super::incidence::Incidence;
use super::input::Elements;
use super::rows::{self, Rows};
use crate::runtime::{Error, List, parallel};

/// Smaller elements cannot make the graph too large on their own.
const HUGE_ELEMENT: usize = 1 << 10;

/// The neighbours of every node, in ascending order.
pub fn rows(mesh: &Elements, incidence: &Incidence) -> Result<Rows, Error> {
    rows::require_fit(largest_clique_arcs(mesh))?;
    Rows::build(mesh.node_count, RepeatFilter::new, |filter, node, row| {
        for (element, _) in incidence.distinct_around(node) {
            for other in mesh.nodes(element) {
                if filter.may_be_new(node, other) && other != node {
                    row.push(other as u32);
                }
            }
        }
        row.sort_unstable();
        row.dedup();
    })
}

/// A lower bound on the edge ends, from the element with the most nodes.
fn largest_clique_arcs(mesh: &Elements) -> usize {
    let distinct_nodes = |element: usize| {
        let mut nodes: List<usize> = mesh.nodes(element).collect();
        nodes.sort_unstable();
        nodes.dedup();
        nodes.len()
    };
    let sizes = parallel::map(parallel::ranges(mesh.count(), parallel::GRAIN), |chunk| {
        chunk.filter(|&at| mesh.corners(at).len() >= HUGE_ELEMENT).map(distinct_nodes).max()
    });
    sizes.into_iter().flatten().max().map_or(0, |size| size.saturating_mul(size - 1))
}
