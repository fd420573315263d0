//! Shrinking the graph before it is ordered: dense rows are set aside, and indistinguishable
//! vertices, which are neighbours with the same neighbourhood, become one supervariable. After
//! Ashcraft, "Compressed Graphs and the Minimum Degree Algorithm".

use super::plan::Plan;
use crate::coarsen;
use crate::graph::{BlockMembers, Csr, OwnedCsr};
use crate::runtime::{Buffer, List, parallel};

/// Vertices merge only if at most this share of the vertices is left, which pays for the copy.
const WORTHWHILE_SHARE: f64 = 0.85;
/// Marks a dense row, in place of its representative.
const PRUNED: u32 = u32::MAX;

/// A smaller graph whose ordering gives one of the input.
pub struct Reduced {
    /// One vertex for each supervariable.
    pub graph: OwnedCsr,
    /// The reduced vertex of each one of the input; for dense rows, one past the last.
    classes: Buffer<u32>,
}

impl Reduced {
    /// Reduces `graph` as the plan asks, unless that gains too little.
    pub fn new(graph: &Csr, plan: &Plan) -> Option<Self> {
        let n = graph.n();
        let mut representatives = if plan.compress {
            find_representatives(graph)
        } else {
            Buffer::from_fn(n, |at| at as u32)
        };
        let represents =
            |representatives: &[u32], vertex: usize| representatives[vertex] as usize == vertex;
        let distinct = (0..n).filter(|&vertex| represents(&representatives, vertex)).count();
        let pruned = prunes(graph, plan.prune_factor);
        if pruned {
            rows_above(graph, plan.prune_factor).for_each(|row| representatives[row] = PRUNED);
        }
        if !pruned && distinct as f64 >= WORTHWHILE_SHARE * n as f64 {
            return None;
        }
        // Merged vertices share their neighbours, so the representatives induce the reduced graph.
        let left_out =
            Buffer::from_fn(n, |vertex| u32::from(!represents(&representatives, vertex)));
        let mut reduced = BlockMembers::new(&left_out, 2).subgraph(graph, 0);
        let mut weights = Buffer::<i64>::zeroed(reduced.starts.len());
        let (mut classes, mut count) = (representatives, 0);
        for vertex in 0..n {
            classes[vertex] = match classes[vertex] {
                PRUNED => weights.len() as u32,
                representative if representative as usize == vertex => (count, count += 1).0,
                representative => classes[representative as usize],
            };
            if let Some(weight) = weights.get_mut(classes[vertex] as usize) {
                *weight += graph.weight(vertex);
            }
        }
        (reduced.total_weight, reduced.weights) = (weights.iter().sum(), Some(weights));
        Some(Self { graph: reduced, classes })
    }

    /// The input's vertices in the `order` of the reduced ones, then the dense rows. Also returns
    /// where each place of `order` has gone, and where the last one ends.
    pub fn expand(&self, order: &[u32]) -> (List<u32>, List<usize>) {
        let groups = BlockMembers::new(&self.classes, order.len() + 1);
        let classes = || order.iter().map(|&class| groups.members(class as usize));
        let mut expanded = List::with_capacity(self.classes.len());
        classes().for_each(|members| expanded.extend_from_slice(members));
        expanded.extend_from_slice(groups.members(order.len()));
        (expanded, parallel::running_totals(classes().map(<[u32]>::len)))
    }
}

/// For each vertex a lower one that is indistinguishable from it, or itself if it is the lowest.
/// Neighbourhoods are compared by a 64-bit hash.
fn find_representatives(graph: &Csr) -> Buffer<u32> {
    let hashes = coarsen::signatures(graph);
    Buffer::from_fn(graph.n(), |vertex| {
        // Twins mostly follow each other, which saves looking at all neighbours.
        if vertex > 0 && hashes[vertex - 1] == hashes[vertex] {
            return vertex as u32 - 1;
        }
        let equals = graph.neighbours(vertex).filter(|&other| hashes[other] == hashes[vertex]);
        equals.fold(vertex, usize::min) as u32
    })
}

/// Whether `factor` sets any row aside. If all rows are that dense, none stands out.
pub fn prunes(graph: &Csr, factor: u32) -> bool {
    factor > 0 && (1..graph.n()).contains(&rows_above(graph, factor).count())
}

/// The rows with more than `factor / 10` times the mean degree.
fn rows_above(graph: &Csr, factor: u32) -> impl Iterator<Item = usize> {
    let most = u128::from(factor) * graph.arcs() as u128 / (10 * graph.n().max(1) as u128);
    (0..graph.n()).filter(move |&vertex| graph.degree(vertex) as u128 > most)
}
