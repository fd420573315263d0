//! The nodal graph: two nodes are adjacent when an element lists both.

use super::incidence::Incidence;
use super::input::Elements;
use super::rows::{self, Rows};
use crate::runtime::{Error, List, parallel};

/// Entries in the table that drops most repeats before a row is sorted.
const SLOTS: usize = 1 << 10;
/// Smaller elements cannot make the graph too large on their own.
const HUGE_ELEMENT: usize = 1 << 10;

/// The neighbours of every node, in ascending order.
pub fn rows(mesh: &Elements, incidence: &Incidence) -> Result<Rows, Error> {
    rows::require_room(largest_clique_arcs(mesh))?;
    let scratch = || List::filled(SLOTS, u64::MAX);
    Rows::build(mesh.node_count, scratch, |last_seen, node, row| {
        for (element, _) in incidence.distinct_around(node) {
            for other in mesh.nodes(element) {
                let pair = (node as u64) << 32 | other as u64;
                let seen = &mut last_seen[rows::slot::<SLOTS>(other as u32)];
                if std::mem::replace(seen, pair) != pair && other != node {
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
