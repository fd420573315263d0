//! Minimum degree on the whole graph, as an alternative to dissection.
//!
//! A graph with hubs often has no light separator, and minimum degree then fills far less. On
//! others, such as large circuits, it fills far more, so the caller compares the two orders.

use super::elimination::MinDegree;
use crate::graph::Csr;
use crate::order::plan::{HUB_DEGREE, Plan};
use crate::runtime::{Buffer, List};

/// Minimum degree may update this many list entries for each vertex and edge end, which takes
/// about as long as dissection.
const UPDATES_PER_ENTRY: usize = 60;

/// The order by minimum degree with the hubs last.
pub fn order_whole_graph(graph: &Csr, plan: &Plan) -> Buffer<u32> {
    let is_hub = |&vertex: &u32| graph.degree(vertex as usize) > HUB_DEGREE;
    let members: List<u32> = (0..graph.n() as u32).filter(|vertex| !is_hub(vertex)).collect();
    let mut hubs: List<u32> = (0..graph.n() as u32).filter(is_hub).collect();
    hubs.sort_unstable_by_key(|&hub| (graph.degree(hub as usize), hub));
    let budget = UPDATES_PER_ENTRY.saturating_mul(graph.n() + graph.arcs());
    let mut min_degree = MinDegree::default();
    let first = min_degree.order_within(graph, &members, plan, budget);
    let vertex_at = |place: usize| *first.get(place).unwrap_or_else(|| &hubs[place - first.len()]);
    Buffer::from_fn(graph.n(), vertex_at)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::order::fill::Fill;
    use crate::order::samples::{graph, plan};

    #[test]
    fn hubs_come_last() {
        let star = graph(HUB_DEGREE + 50, |a, _| a == 0);
        let (star, n) = (star.view(), HUB_DEGREE + 50);
        let order = order_whole_graph(&star, &plan());
        assert_eq!((order[n - 1], Fill::of(&star, &order).nonzeros), (0, n as u64 - 1));
    }

    #[test]
    fn an_order_is_whole_when_the_budget_runs_out() {
        // The centre of this fan is just short of being a hub, and every step updates its list.
        let n = HUB_DEGREE;
        let fan = graph(n, |a, b| a == 0 || b == a + 1);
        let (fan, all) = (fan.view(), (0..n as u32).collect::<Vec<_>>());
        let mut min_degree = MinDegree::default();
        let unlimited = min_degree.order(&fan, &all, &plan()).to_vec();
        let mut order = order_whole_graph(&fan, &plan()).to_vec();
        // Without hubs, only the budget can make the two differ, and only after a common start.
        assert!((0..n).all(|vertex| fan.degree(vertex) <= HUB_DEGREE));
        let common = order.iter().zip(&unlimited).take_while(|(a, b)| a == b).count();
        assert!((n / 4..n).contains(&common), "the orders agree on {common} places");
        order.sort_unstable();
        assert_eq!(order, all);
    }
}
