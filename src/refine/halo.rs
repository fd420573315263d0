//! Among the moves that leave the cut as it is, makes those that shrink the halos: the foreign
//! vertices that the blocks touch.

use crate::graph::Csr;
use crate::runtime::List;
use crate::state::{BoundaryVertex, Connections, PartitionState, Scan, View};

/// A move is judged by its neighbours' edges, which takes too long around a vertex with more.
const MOST_EDGES: usize = 32;

/// Lowers the sum of the halos without raising the cut, or overloading or underloading a block.
pub fn refine(graph: &Csr, state: &mut PartitionState) {
    let offer = |view: &View, border: BoundaryVertex, found: &mut List<u32>| {
        let is_offered = border.external >= border.internal
            && better_block(graph, view, border.links, border.vertex).is_some();
        found.extend(is_offered.then_some(border.vertex as u32));
    };
    let (offers, mut links) =
        (state.scan(graph, Scan::Boundary, |_| true, offer), Connections::default());
    for vertex in offers.iter().flatten().map(|&vertex| vertex as usize) {
        if let Some(to) = better_block(graph, &state.view(), &mut links, vertex)
            && state.allows(graph, vertex, to)
        {
            state.move_vertex(graph, vertex, to);
        }
    }
}

/// A block that `vertex` can join for smaller halos and no higher cost.
fn better_block(graph: &Csr, view: &View, links: &mut Connections, vertex: usize) -> Option<usize> {
    let (blocks, weights, from) = (view.blocks, view.block_weights, view.blocks[vertex] as usize);
    let is_small = |vertex: usize| graph.degree(vertex) <= MOST_EDGES;
    if !is_small(vertex) || !weights.can_spare(graph, vertex, from) {
        return None;
    }
    let fits = |to: usize| weights.fits(graph, vertex, to);
    let (to, _) = links
        .best_priced_move(graph, blocks, view.homes, vertex, fits)
        .filter(|best| best.1 >= 0)?;
    // Whether only `vertex` can put `other` into the halo of `block`.
    let depends = |other: usize, block: usize| {
        blocks[other] as usize != block
            && graph.neighbours(other).all(|far| far == vertex || blocks[far] as usize != block)
    };
    let change = |other: usize| i32::from(depends(other, to)) - i32::from(depends(other, from));
    let change: i32 = graph.neighbours(vertex).filter(|&other| is_small(other)).map(change).sum();
    (change < 0).then_some(to)
}
