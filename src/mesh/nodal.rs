//! The nodal graph: two nodes are adjacent when an element lists both.

use super::filters::RepeatFilter;
use super::incidence::Incidence;
use super::input::Elements;
use super::rows::{self, Rows};
use super::sorting::sort_distinct;
use crate::runtime::{Error, List, parallel};

/// Smaller elements cannot make the graph too large on their own.
const HUGE_ELEMENT: usize = 1 << 10;
/// The spare entries of a row that grows: more take longer to clear, fewer make it grow again.
const ROOM_AHEAD: usize = 32;

/// The neighbours of every node, in ascending order.
pub fn rows(mesh: &Elements, incidence: &Incidence) -> Result<Rows, Error> {
    rows::require_fit(largest_clique_arcs(mesh))?;
    Rows::build(mesh.node_count, RepeatFilter::new, |filter, node, row| {
        let (mut len, mut previous, mut may_be_new) = (0, None, filter.for_row(node));
        for &element in incidence.around(node) {
            if previous.replace(element) == Some(element) {
                continue;
            }
            let others = mesh.nodes(element as usize);
            if row.len() < len + others.len() {
                row.resize(len + others.len() + ROOM_AHEAD, 0);
            }
            let row = &mut row[..];
            for other in others {
                // Always written and seldom kept: a branch here would be mispredicted.
                row[len] = other as u32;
                len += usize::from(may_be_new(other) & (other != node));
            }
        }
        row.truncate(len);
        sort_distinct(row);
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
