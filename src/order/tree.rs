//! The separator tree of a finished ordering, read from its elimination tree.
//!
//! A separator is a chain of that tree. So are the fronts of the parts that were ordered in other
//! ways, for which the dissection itself knows no tree.

use super::call::with_checked;
use super::driver::order;
use super::fill::{elimination_tree, postorder};
use super::options::{OrderOptions, Ordering};
use crate::graph::Graph;
use crate::runtime::{Error, Idx, List};

/// A forest whose nodes are ranges of rows of the permuted matrix. An edge of the graph stays
/// within a node, or joins it to an ancestor.
///
/// Each subtree is one run of nodes that ends with its root. Nodes and rows are numbered like the
/// graph, from 0 or from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SeparatorTree {
    /// The parent of each node. A root has -1, or 0 if the graph counts from 1.
    pub parents: Vec<Idx>,
    /// The first row of each node, and then the end of the last.
    pub starts: Vec<Idx>,
}

/// Like [`order`], with the whole separator tree: the elimination tree with each chain as one node.
///
/// The rows are rearranged so that each subtree is contiguous, which leaves the factor's cost as it
/// is. The tree's height is [`Fill::levels`](super::Fill::levels).
///
/// ```
/// use kmpart::{Graph, OrderOptions, order_tree};
///
/// // A triangle, and a vertex on its own.
/// let graph = Graph::new(&[0, 2, 4, 6, 6], &[1, 2, 0, 2, 0, 1]);
/// let (_, tree) = order_tree(&graph, &OrderOptions::default())?;
/// assert_eq!(tree.parents, [-1, -1]);
/// assert!(tree.starts == [0, 1, 4] || tree.starts == [0, 3, 4]);
/// # Ok::<(), kmpart::Error>(())
/// ```
pub fn order_tree(
    graph: &Graph,
    options: &OrderOptions,
) -> Result<(Ordering, SeparatorTree), Error> {
    let (mut ordering, base) = (order(graph, options)?, graph.base());
    // The progress has reached its end already.
    let tree = with_checked(graph, &OrderOptions { progress: None, ..*options }, |checked, _| {
        let (graph, Ordering { perm, iperm, .. }) = (checked.view(), &mut ordering);
        let parents = elimination_tree(perm.len(), |row| {
            let neighbours = graph.neighbours((perm[row] - base) as usize);
            neighbours.map(|other| (iperm[other] - base) as usize)
        });
        let columns = postorder(&parents);
        let vertices: List<Idx> = columns.iter().map(|&column| perm[column as usize]).collect();
        for (row, &vertex) in vertices.iter().enumerate() {
            iperm[(vertex - base) as usize] = row as Idx + base;
        }
        *perm = vertices.into_vec();
        Ok(merge_chains(&parents, &columns, base))
    })?;
    Ok((ordering, tree))
}

/// The tree whose rows are the `columns` of an elimination tree, in postorder.
fn merge_chains(parents: &[u32], columns: &[u32], base: Idx) -> SeparatorTree {
    let n = columns.len();
    let mut children = List::filled(n, 0u32);
    for &parent in parents {
        children.get_mut(parent as usize).into_iter().for_each(|count| *count += 1);
    }
    // An only child comes just before its parent, which continues its node.
    let (mut starts, mut nodes) = (List::new(), List::filled(n, 0));
    for (row, &column) in columns.iter().enumerate() {
        if children[column as usize] != 1 {
            starts.push(row as Idx + base);
        }
        nodes[column as usize] = (starts.len() - 1) as Idx + base;
    }
    starts.push(n as Idx + base);
    let node_above = |&end: &Idx| {
        let last = columns[(end - base) as usize - 1];
        nodes.get(parents[last as usize] as usize).copied().unwrap_or(base - 1)
    };
    let above: List<Idx> = starts[1..].iter().map(node_above).collect();
    SeparatorTree { parents: above.into_vec(), starts: starts.into_vec() }
}
