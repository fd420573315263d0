//! Dissection against minimum degree. On meshes dissection wins, and runs alone. On other graphs
//! either may fill several times less than the other, so both run and their operations decide.

use super::dissect::{Dissection, dissect};
use super::fill::Fill;
use super::incumbent::Incumbent;
use super::min_degree::order_whole_graph;
use super::plan::{Plan, dense_degree, has_dense_rows};
use crate::graph::{Csr, Degrees};
use crate::runtime::{Error, List, Monitor, parallel, threads};

/// A separator with this share of the graph's weight shows that the graph is no mesh.
const HEAVY_SHARE: f64 = 0.1;

/// The cheapest order found. `is_peeled` tells that the graph is the core of a much larger one.
pub fn best_order(
    graph: &Csr,
    plan: &Plan,
    is_peeled: bool,
    monitor: Option<Monitor>,
) -> Result<Dissection, Error> {
    let incumbent = Incumbent::default();
    let by_dissection = || dissect(graph, plan, 1, &incumbent, monitor);
    let by_min_degree = || {
        let order = order_whole_graph(graph);
        let operations = Fill::of(graph, &order).operations;
        // Without hubs, a heavy separator can leave such small pieces that dissection still wins.
        if has_dense_rows(graph) {
            incumbent.finish(operations);
        }
        (order, operations)
    };
    let (dissection, (order, operations)) = if suits_min_degree(graph, is_peeled) {
        if threads::count() > 1 {
            parallel::join(by_dissection, by_min_degree)
        } else {
            // Going first, minimum degree can spare the dissection most of its work.
            let first = by_min_degree();
            (by_dissection(), first)
        }
    } else {
        let dissection = by_dissection()?;
        if incumbent.heaviest_separator() as f64 <= HEAVY_SHARE * graph.total_weight as f64 {
            return Ok(dissection);
        }
        (Ok(dissection), by_min_degree())
    };
    let dissection = dissection?;
    if incumbent.has_won() || operations < Fill::of(graph, &dissection.order).operations {
        return Ok(Dissection { order, tree: List::filled(1, 0..graph.n()) });
    }
    Ok(dissection)
}

/// Minimum degree has a chance on what peeling leaves, and where degrees are uneven. Dense rows do
/// not count as uneven: on a mesh or a band they make it slow, and its order poor.
fn suits_min_degree(graph: &Csr, is_peeled: bool) -> bool {
    is_peeled || Degrees::up_to(graph, dense_degree(graph)).are_skewed()
}
