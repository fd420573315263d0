//! What an ordering costs a Cholesky factorisation, counted without computing the factor.
//!
//! The elimination tree is Liu's, and the column counts follow Gilbert, Ng and Peyton: each row of
//! the factor is a subtree, and a column's count is the number of subtrees that hold it.

use crate::read::GraphFile;
use kmpart::Idx;

const NONE: u32 = u32::MAX;

/// The cost of a factorisation, as ndmetis defines it.
pub struct Fill {
    /// The factor's entries below the diagonal.
    pub nonzeros: u64,
    /// The sum of c(c - 1) over the columns' counts c.
    pub operations: f64,
}

impl Fill {
    /// Row i of the permuted matrix is row `perm[i]` of `graph`, and `iperm` is the inverse.
    pub fn of(graph: &GraphFile, perm: &[Idx], iperm: &[Idx]) -> Self {
        let entries =
            |row: usize| graph.edges(perm[row] as usize).map(|edge| iperm[edge.0] as usize);
        let parents = elimination_tree(perm.len(), entries);
        let counts = column_counts(&parents, entries);
        let operations: u128 = counts.iter().map(|&count| (count * (count - 1)) as u128).sum();
        Self { nonzeros: counts.iter().sum::<i64>() as u64, operations: operations as f64 }
    }
}

fn elimination_tree<I: Iterator<Item = usize>>(n: usize, entries: impl Fn(usize) -> I) -> Vec<u32> {
    let (mut parents, mut shortcuts) = (vec![NONE; n], vec![NONE; n]);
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
fn postorder(parents: &[u32]) -> Vec<u32> {
    let n = parents.len();
    // One more root, numbered n, holds the forest together.
    let parent = |column: usize| n.min(parents[column] as usize);
    let mut sizes = vec![1; n + 1];
    (0..n).for_each(|column| sizes[parent(column)] += sizes[column]);
    // Where the part of each subtree's run ends that no child has taken yet.
    let (mut free_ends, mut order) = (vec![n as u32; n + 1], vec![0; n]);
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
) -> Vec<i64> {
    let n = parents.len();
    // Each entry of the matrix starts a path towards the root, which ends where it meets the path
    // of its row's previous entry, or at the row itself. Summing over subtrees counts the paths.
    let (mut counts, mut previous) = (vec![0; n], vec![NONE; n]);
    // A finished column points towards its lowest unfinished ancestor.
    let mut ancestors: Vec<u32> = (0..n as u32).collect();
    for column in postorder(parents).into_iter().map(|column| column as usize) {
        for row in entries(column).filter(|&row| row > column) {
            let end = match std::mem::replace(&mut previous[row], column as u32) {
                NONE => row,
                earlier => unfinished_ancestor(&mut ancestors, earlier as usize),
            };
            counts[column] += 1;
            counts[end] -= 1;
        }
        if parents[column] != NONE {
            ancestors[column] = parents[column];
            counts[parents[column] as usize] += counts[column];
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
