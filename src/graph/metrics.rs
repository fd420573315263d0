//! What a partition costs.

use super::Csr;
use crate::runtime::parallel;

/// The weight of the edges between different blocks.
pub fn cut(graph: &Csr, blocks: &[u32]) -> i64 {
    let sums = parallel::map(parallel::ranges(graph.n(), parallel::GRAIN), |vertices| {
        let mut sum = 0;
        for vertex in vertices {
            let own = blocks[vertex];
            graph
                .for_edges(vertex, |other, weight| sum += weight * i64::from(blocks[other] != own));
        }
        sum
    });
    sums.iter().sum::<i64>() / 2
}
