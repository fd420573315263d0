//! What an ordering costs a Cholesky factorisation, counted without computing the factor.
//!
//! The elimination tree is Liu's, and the column counts follow Gilbert, Ng and Peyton: each row of
//! the factor is a subtree, and a column's count is the number of subtrees that hold it.

use super::call::with_checked;
use super::options::OrderOptions;
use crate::graph::{Csr, Graph};
use crate::runtime::{Buffer, Error, Idx, List};

const NONE: u32 = u32::MAX;

/// The cost of a factorisation. The nonzeros and operations are as ndmetis defines them.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fill {
    /// The factor's entries below the diagonal.
    pub nonzeros: u64,
    /// The sum of c(c - 1) over the columns' counts c.
    pub operations: f64,
    /// The levels of the elimination tree, with a chain counted once: how deep a multifrontal solver
    /// recurses.
    pub levels: u64,
    /// The operations on the costliest path from a leaf to a root, which no number of cores shortens.
    pub path_operations: f64,
}

/// What it costs to factorise the matrix whose row `i` is row `perm[i]` of `graph`. A vertex's
/// weight is the number of unknowns that it stands for.
///
/// ```
/// use kmpart::{Graph, OrderOptions, measure_fill};
///
/// let star = Graph::new(&[0, 3, 4, 5, 6], &[1, 2, 3, 0, 0, 0]);
/// assert_eq!(measure_fill(&star, &[0, 1, 2, 3], &OrderOptions::default())?.nonzeros, 6);
/// assert_eq!(measure_fill(&star, &[1, 2, 3, 0], &OrderOptions::default())?.nonzeros, 3);
/// assert!(measure_fill(&star, &[1, 1, 3, 0], &OrderOptions::default()).is_err());
/// # Ok::<(), kmpart::Error>(())
/// ```
pub fn measure_fill(graph: &Graph, perm: &[Idx], options: &OrderOptions) -> Result<Fill, Error> {
    let (n, base) = (graph.vertex_count(), graph.base());
    if perm.len() != n {
        return Err(Error::Input(format!("perm has {} entries, but {n} are needed", perm.len())));
    }
    with_checked(graph, options, |checked, _| {
        let mut seen = Buffer::<bool>::zeroed(n);
        let mut is_new = |row: Idx| {
            seen.get_mut(row.wrapping_sub(base) as usize)
                .is_some_and(|seen| !std::mem::replace(seen, true))
        };
        if let Some(at) = perm.iter().position(|&row| !is_new(row)) {
            return Err(Error::Input(format!(
                "perm[{at}] = {} is repeated or not a vertex",
                perm[at]
            )));
        }
        Ok(Fill::of(&checked.view(), &Buffer::from_fn(n, |place| (perm[place] - base) as u32)))
    })
}

impl Fill {
    /// The cost of eliminating the vertices in this `order`.
    pub(super) fn of(graph: &Csr, order: &[u32]) -> Self {
        let mut places = Buffer::<u32>::zeroed(order.len());
        (0..).zip(order).for_each(|(place, &vertex)| places[vertex as usize] = place);
        let entries =
            |row: usize| graph.neighbours(order[row] as usize).map(|other| places[other] as usize);
        let weight = |row: usize| graph.weight(order[row] as usize).max(1);
        let parents = elimination_tree(order.len(), entries);
        let (mut nonzeros, mut operations, mut path_operations) = (0.0, 0.0, 0.0f64);
        // The costliest path that ends at a child of each column.
        let mut paths = List::filled(order.len(), 0.0f64);
        for (column, &count) in column_counts(&parents, entries, weight).iter().enumerate() {
            // The vertex's own unknowns are columns of `count` entries, then one more, and so on.
            let (count, own) = (count as f64, weight(column) as f64);
            let pairs = own * (own - 1.0) / 2.0;
            nonzeros += own * count + pairs;
            let cost =
                own * count * (count - 1.0) + pairs * (2.0 * count + 2.0 * (own - 2.0) / 3.0);
            operations += cost;
            let path = paths[column] + cost;
            let above = paths.get_mut(parents[column] as usize).unwrap_or(&mut path_operations);
            *above = above.max(path);
        }
        let levels = levels(&parents).into();
        Self { nonzeros: nonzeros as u64, operations, levels, path_operations }
    }
}

/// The most nodes on a path of a forest, where a node with one child is not counted.
fn levels(parents: &[u32]) -> u32 {
    let mut children = List::filled(parents.len(), 0u32);
    let mut heights = List::filled(parents.len(), 0u32);
    // Children come before their parent, and leave it the greatest of their heights.
    for (column, &parent) in parents.iter().enumerate() {
        heights[column] += u32::from(children[column] != 1);
        if let Some(count) = children.get_mut(parent as usize) {
            *count += 1;
            heights[parent as usize] = heights[parent as usize].max(heights[column]);
        }
    }
    heights.iter().copied().max().unwrap_or(0)
}

/// The parent of each column, or `NONE` for a root. `entries(row)` lists a row's columns.
pub(crate) fn elimination_tree<I: Iterator<Item = usize>>(
    n: usize,
    entries: impl Fn(usize) -> I,
) -> List<u32> {
    let (mut parents, mut shortcuts) = (List::filled(n, NONE), List::filled(n, NONE));
    for row in 0..n {
        for mut column in entries(row) {
            while column < row {
                let next = std::mem::replace(&mut shortcuts[column], row as u32);
                if next == NONE {
                    parents[column] = row as u32;
                }
                column = next as usize;
            }
        }
    }
    parents
}

/// The columns in an order in which each subtree is one run that ends with its root.
pub(super) fn postorder(parents: &[u32]) -> List<u32> {
    let n = parents.len();
    // One more root, numbered n, holds the forest together.
    let parent = |column: usize| n.min(parents[column] as usize);
    let mut sizes = List::filled(n + 1, 1);
    (0..n).for_each(|column| sizes[parent(column)] += sizes[column]);
    // Children fill their parent's run from the back; this is where its unfilled part ends.
    let (mut free_ends, mut order) = (List::filled(n + 1, n as u32), List::filled(n, 0));
    for column in (0..n).rev() {
        free_ends[column] = free_ends[parent(column)] - 1;
        order[free_ends[column] as usize] = column as u32;
        free_ends[parent(column)] -= sizes[column];
    }
    order
}

/// The entries below the diagonal in each column of the factor.
fn column_counts<I: Iterator<Item = usize>>(
    parents: &[u32],
    entries: impl Fn(usize) -> I,
    weight: impl Fn(usize) -> i64,
) -> List<i64> {
    let n = parents.len();
    // Each entry of the matrix starts a path towards the root, which ends where it meets the path
    // of its row's previous entry, or at the row itself. Summing over subtrees counts the paths.
    let (mut counts, mut previous) = (List::filled(n, 0i64), List::filled(n, NONE));
    // A finished column points towards its lowest unfinished ancestor.
    let mut ancestors: List<u32> = (0..n as u32).collect();
    for column in postorder(parents).into_iter().map(|column| column as usize) {
        for row in entries(column).filter(|&row| row > column) {
            let end = match std::mem::replace(&mut previous[row], column as u32) {
                NONE => row,
                earlier => unfinished_ancestor(&mut ancestors, earlier as usize),
            };
            counts[column] = counts[column].wrapping_add(weight(row));
            counts[end] = counts[end].wrapping_sub(weight(row));
        }
        if parents[column] != NONE {
            ancestors[column] = parents[column];
            let parent = parents[column] as usize;
            counts[parent] = counts[parent].wrapping_add(counts[column]);
        }
    }
    counts
}

fn unfinished_ancestor(ancestors: &mut [u32], mut column: usize) -> usize {
    while ancestors[column] as usize != column {
        ancestors[column] = ancestors[ancestors[column] as usize];
        column = ancestors[column] as usize;
    }
    column
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::order::samples::{graph, weighted};

    #[test]
    fn a_weight_counts_like_as_many_twins() {
        let joined = |a: usize, b: usize| a == b || (a * b + a + b) % 4 == 1;
        let small = weighted(graph(12, joined), |_| 3);
        let large = graph(36, |a, b| joined(a / 3, b / 3));
        let order: Vec<u32> = (0..36).collect();
        let (short, long) =
            (Fill::of(&small.view(), &order[..12]), Fill::of(&large.view(), &order));
        assert!(long.nonzeros > large.view().arcs() as u64 / 2);
        assert_eq!(short.nonzeros, long.nonzeros);
        assert!((short.operations - long.operations).abs() < 1e-6);
    }
}
