//! How strongly a vertex is connected to each block, from which the gain of every move follows.

use super::Homes;
use crate::collections::SparseMap;
use crate::graph::Csr;

/// Scratch space to find a vertex's connection to each block.
#[derive(Default)]
pub struct Connections(SparseMap);

impl Connections {
    /// The blocks next to `vertex`, with the weight of the edges to each. Its own comes first.
    #[inline]
    pub fn of(&mut self, graph: &Csr, blocks: &[u32], vertex: usize) -> &[(u32, i64)] {
        let mut sums = self.0.start(graph.degree(vertex) + 1);
        sums.add(blocks[vertex], 0);
        graph.for_edges(vertex, |other, weight| _ = sums.add(blocks[other], weight));
        sums.finish()
    }

    /// Like [`Self::of`], with the price of its home added if that is among those blocks. A fixed
    /// vertex has its own block alone.
    #[inline]
    pub fn priced(
        &mut self,
        graph: &Csr,
        blocks: &[u32],
        homes: &Homes,
        vertex: usize,
    ) -> &[(u32, i64)] {
        let Some(home) = homes.of(vertex) else { return self.of(graph, blocks, vertex) };
        let mut sums = self.0.start(graph.degree(vertex) + 1);
        let mut unpaid = home.rounded_price(vertex, 1.0);
        let mut add = |block: u32, weight: i64| {
            let price = if block == home.block { std::mem::take(&mut unpaid) } else { 0 };
            sums.add(block, weight + price);
        };
        add(blocks[vertex], 0);
        if !home.is_fixed() {
            graph.for_edges(vertex, |other, weight| add(blocks[other], weight));
        }
        sums.finish()
    }

    /// The best neighbouring block for `vertex` that `accepts` it, and the gain of that move.
    #[inline]
    pub fn best_priced_move(
        &mut self,
        graph: &Csr,
        blocks: &[u32],
        homes: &Homes,
        vertex: usize,
        accepts: impl Fn(usize) -> bool,
    ) -> Option<(usize, i64)> {
        let links = self.priced(graph, blocks, homes, vertex);
        let allowed = links[1..].iter().filter(|link| accepts(link.0 as usize));
        allowed.max_by_key(|link| link.1).map(|link| (link.0 as usize, link.1 - links[0].1))
    }
}
