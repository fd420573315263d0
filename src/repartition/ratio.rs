//! The default ratio of repartitioning: how much migration one unit of the objective is worth.
//!
//! No constant serves a triangle mesh that cuts one edge in a thousand as well as a matrix that cuts
//! one in five. So a share of the previous cut is set against a share of the graph's size.

use crate::deep::Objective;
use crate::graph::{Csr, Targets};
use crate::runtime::{Idx, List, parallel, random};

/// Saving 1% of the previous cut is worth moving so many percent of the size: the first if the
/// previous parts are balanced, and the second if much has to move anyway. More gives smaller cuts.
const WORTH_AT_REST: f64 = 0.5;
const WORTH_IN_UPHEAVAL: f64 = 1.05;
/// Much has to move if this share of the weight lies above a limit or in no part.
pub const UPHEAVAL: f64 = 0.04;
/// Previous parts that cut more than this share of the edges are a poor yardstick.
const LARGEST_CUT_SHARE: f64 = 0.1;
/// The cut is estimated from about this many vertices.
const SAMPLES: usize = 1 << 14;
/// Vertices with more edges are all counted, since one of them could outweigh the sample.
const MOST_SAMPLED_EDGES: usize = 256;

/// The ratio for a partition in which each vertex was in the block `previous(vertex)`, if in any.
pub fn default(
    graph: &Csr,
    sizes: Option<&[Idx]>,
    objective: Objective,
    targets: &Targets,
    previous: impl Fn(usize) -> Option<u32> + Sync,
) -> f64 {
    let unrest = (displaced_share(graph, targets, &previous) / UPHEAVAL).min(1.0);
    let worth = WORTH_AT_REST + unrest * (WORTH_IN_UPHEAVAL - WORTH_AT_REST);
    let size_of = |vertex: usize| sizes.map_or(1.0, |sizes| sizes[vertex] as f64);
    let stride = graph.n().div_ceil(SAMPLES).max(1);
    let (mut cut, mut edges, mut volume, mut size) = (0.0, 0.0, 0.0, 0.0);
    let sample = parallel::ranges(graph.n(), stride)
        .map(|run| (run.start + random::below(random::hash(0, run.start as u64), run.len()), 1.0))
        .filter(|&(vertex, _)| graph.degree(vertex) <= MOST_SAMPLED_EDGES);
    let hubs = graph.vertices_with_more_edges_than(MOST_SAMPLED_EDGES);
    for (vertex, share) in sample.chain(hubs.iter().map(|&hub| (hub as usize, 1.0 / stride as f64)))
    {
        let (own, mut is_on_boundary) = (previous(vertex), false);
        graph.for_edges(vertex, |other, weight| {
            let is_cut = previous(other) != own;
            edges += share * weight as f64 / 2.0;
            cut += if is_cut { share * weight as f64 / 2.0 } else { 0.0 };
            is_on_boundary |= is_cut;
        });
        size += share * size_of(vertex);
        volume += if is_on_boundary { share * size_of(vertex) } else { 0.0 };
    }
    let yardstick = match objective {
        Objective::Cut => cut.min(LARGEST_CUT_SHARE * edges),
        Objective::Volume => volume,
    };
    worth * size.max(1.0) / yardstick.max(1.0)
}

/// The share of the weight that cannot stay where it was, in the worst constraint.
fn displaced_share(
    graph: &Csr,
    targets: &Targets,
    previous: &(impl Fn(usize) -> Option<u32> + Sync),
) -> f64 {
    let (ncon, entries) = (targets.ncon, targets.limit.len());
    let piece = graph.n().div_ceil(parallel::width()).max(parallel::GRAIN).max(entries);
    let loads = parallel::map(parallel::ranges(graph.n(), piece), |vertices| {
        let mut loads = List::filled(entries, 0);
        for (vertex, block) in vertices.filter_map(|at| Some((at, previous(at)? as usize))) {
            (0..ncon).for_each(|at| loads[block * ncon + at] += graph.weight_in(vertex, at));
        }
        loads
    });
    let held = |at: usize| loads.iter().map(|loads| loads[at]).sum::<i64>().min(targets.limit[at]);
    let share = |(constraint, &total): (usize, &i64)| {
        let staying: i64 = (constraint..entries).step_by(ncon).map(held).sum();
        (total - staying) as f64 / total.max(1) as f64
    };
    graph.totals().iter().enumerate().map(share).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Request;
    use crate::state::fixture::{grid, with_graph};

    #[test]
    fn a_dense_row_counts_once_whether_or_not_the_sample_meets_it() {
        for cells in [36_000, 36_001, 36_002, 100_000] {
            let mut edges = grid(cells, 1);
            edges.extend((0..cells).map(|cell| (cell, cells)));
            let ratio = with_graph(&edges, 1, &vec![1; cells + 1], |graph| {
                let targets = Targets::new(&Request::uniform(2, 0.03), 2, &graph.totals());
                default(graph, None, Objective::Cut, &targets, |vertex| Some(vertex as u32 % 2))
            });
            let exact = WORTH_AT_REST * cells as f64 / (LARGEST_CUT_SHARE * edges.len() as f64);
            assert!((ratio / exact - 1.0).abs() < 0.01, "{ratio} for {exact} with {cells} cells");
        }
    }
}
