//! Small graphs and partitions for the refiners' tests.

use super::{BlockWeights, PartitionState};
use crate::graph::components::Components;
use crate::graph::{self, Asymmetry, Csr, Graph};
use crate::runtime::{Buffer, Idx, random};

/// Calls `test` with the graph of these `edges`; `weights` holds `ncon` for each of its vertices.
pub fn with_graph<R>(
    edges: &[(usize, usize)],
    ncon: usize,
    weights: &[Idx],
    test: impl FnOnce(&Csr) -> R,
) -> R {
    let mut rows = vec![Vec::new(); weights.len() / ncon];
    for &(one, another) in edges {
        rows[one].push(another as Idx);
        rows[another].push(one as Idx);
    }
    let mut xadj = vec![0];
    rows.iter().for_each(|row| xadj.push(xadj[xadj.len() - 1] + row.len() as Idx));
    let adjncy = rows.concat();
    let input = Graph::new(&xadj, &adjncy).with_vertex_weights(ncon, weights);
    test(&graph::check(&input, Asymmetry::Refuse).unwrap().view())
}

/// The edges of a grid whose vertices are numbered row by row.
pub fn grid(width: usize, height: usize) -> Vec<(usize, usize)> {
    let across = (0..width * height).filter(|at| at % width > 0).map(|at| (at - 1, at));
    across.chain((width..width * height).map(|at| (at - width, at))).collect()
}

/// Calls `test` with the grid that `picture` shows, a digit for each vertex's block, and with that
/// partition. Every block has the same minimum and limit.
pub fn with_picture(
    picture: &[&str],
    bounds: [i64; 2],
    test: impl FnOnce(&Csr, &mut PartitionState),
) {
    let blocks: Vec<u32> =
        picture.concat().chars().map(|cell| cell.to_digit(10).unwrap()).collect();
    with_graph(&grid(picture[0].len(), picture.len()), 1, &vec![1; blocks.len()], |graph| {
        test(graph, &mut state(graph, &blocks, bounds));
    });
}

/// The partition `blocks`, with the same minimum and limit for every block and constraint.
pub fn state(graph: &Csr, blocks: &[u32], [minimum, limit]: [i64; 2]) -> PartitionState {
    let mut block_weights =
        BlockWeights::new(*blocks.iter().max().unwrap() as usize + 1, &graph.totals());
    block_weights.minimum.fill(minimum);
    block_weights.limit.fill(limit);
    PartitionState::new(graph, Buffer::copy_of(blocks), block_weights)
}

/// The components of the blocks beyond one for each.
pub fn extra_components(graph: &Csr, state: &PartitionState) -> usize {
    Components::new(graph, state.blocks()).extra(state.blocks(), state.block_weights.k())
}

/// `n` random numbers below `k`.
pub fn noise(n: usize, k: usize, seed: u64) -> Vec<u32> {
    (0..n as u64).map(|vertex| random::below(random::hash(seed, vertex), k) as u32).collect()
}
