//! Minimum degree on the whole graph, as a rival to dissection.
//!
//! A graph with hubs often has no light separator, and minimum degree then fills far less. On
//! others, such as large circuits, it fills far more, so the two orders are counted and compared.

use super::fill::Fill;
use super::leaf::HUB_DEGREE;
use super::min_degree::MinDegree;
use crate::graph::Csr;
use crate::runtime::{Buffer, List, parallel};

/// Minimum degree may update this many list entries for each vertex and edge end, which takes
/// about as long as dissection.
const PATIENCE: usize = 60;

/// The order by minimum degree with the hubs last.
pub fn by_min_degree(graph: &Csr) -> Buffer<u32> {
    let is_hub = |&vertex: &u32| graph.degree(vertex as usize) > HUB_DEGREE;
    let members: List<u32> = (0..graph.n() as u32).filter(|vertex| !is_hub(vertex)).collect();
    let mut hubs: List<u32> = (0..graph.n() as u32).filter(is_hub).collect();
    hubs.sort_unstable_by_key(|&hub| (graph.degree(hub as usize), hub));
    let budget = PATIENCE.saturating_mul(graph.n() + graph.arcs());
    let mut min_degree = MinDegree::default();
    let first = min_degree.order_within(graph, &members, budget);
    let vertex_at = |place: usize| *first.get(place).unwrap_or_else(|| &hubs[place - first.len()]);
    Buffer::from_fn(graph.n(), vertex_at)
}

/// The order whose factorisation takes fewer operations.
pub fn cheaper(graph: &Csr, one: Buffer<u32>, other: Buffer<u32>) -> Buffer<u32> {
    let (first, second) = parallel::join(|| Fill::of(graph, &one), || Fill::of(graph, &other));
    if first.operations <= second.operations { one } else { other }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::order::samples::graph;
    use crate::runtime::random::hash;

    #[test]
    fn hubs_come_last_and_the_cheaper_order_wins() {
        let star = graph(HUB_DEGREE + 50, |a, _| a == 0);
        let (star, n) = (star.view(), HUB_DEGREE + 50);
        let order = by_min_degree(&star);
        assert_eq!((order[n - 1], Fill::of(&star, &order).nonzeros), (0, n as u64 - 1));
        let hub_first = || Buffer::from_fn(n, |place| place as u32);
        assert_eq!(*cheaper(&star, hub_first(), order.clone()), *order);
        assert_eq!(*cheaper(&star, order.clone(), hub_first()), *order);
    }

    #[test]
    fn an_order_is_whole_when_patience_runs_out() {
        // Each vertex hangs on one of three that are just short of being hubs.
        let brooms = graph(2900, |a, b| a == (hash(0, b as u64) % 3) as usize);
        let mut order = by_min_degree(&brooms.view()).to_vec();
        order.sort_unstable();
        assert!(order.into_iter().eq(0..2900));
    }
}
