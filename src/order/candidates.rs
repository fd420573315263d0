//! Dissection against minimum degree. On meshes dissection wins, and runs alone. On other graphs
//! either may fill several times less than the other, so both run and their costs decide.

use super::dissect::{Dissection, dissect};
use super::fill::Fill;
use super::incumbent::Incumbent;
use super::min_degree::order_whole_graph;
use super::plan::{Plan, dense_degree, has_dense_rows, is_led_by_dense_rows};
use crate::graph::{Csr, Degrees};
use crate::runtime::{Error, List, Monitor, parallel, threads};

/// A separator with this share of the graph's weight shows that the graph is no mesh.
const HEAVY_SHARE: f64 = 0.1;
/// On so many cores, by Brent's bound, the costliest path counts so many times. More prefers dissection.
const SOLVER_CORES: f64 = 4.0;
/// Solvers recurse so deep without trouble. Each doubling beyond it adds this share to the cost.
const HARMLESS_LEVELS: u64 = 50;
const DEPTH_SURCHARGE: f64 = 0.07;

/// The cheapest order found. `is_peeled` tells that the graph is the core of a much larger one.
pub fn best_order(
    graph: &Csr,
    plan: &Plan,
    is_peeled: bool,
    monitor: Option<Monitor>,
) -> Result<Dissection, Error> {
    let incumbent = Incumbent::new(if plan.fewest_operations { 0.0 } else { SOLVER_CORES });
    let by_dissection = || dissect(graph, plan, 1, &incumbent, monitor);
    let by_min_degree = || {
        let order = order_whole_graph(graph, plan);
        let its_cost = cost(graph, &order, plan);
        // Without hubs, a heavy separator can leave such small pieces that dissection still wins.
        if has_dense_rows(graph) {
            incumbent.finish(its_cost);
        }
        (order, its_cost)
    };
    let (dissection, (order, its_cost)) =
        if plan.fewest_operations || suits_min_degree(graph, is_peeled) {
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
    if incumbent.has_won() || its_cost < cost(graph, &dissection.order, plan) {
        return Ok(Dissection { order, tree: List::filled(1, 0..graph.n()) });
    }
    Ok(dissection)
}

/// The time of a factorisation in this `order`, counted in operations.
fn cost(graph: &Csr, order: &[u32], plan: &Plan) -> f64 {
    let fill = Fill::of(graph, order);
    if plan.fewest_operations {
        return fill.operations;
    }
    let doublings = fill.levels.div_ceil(HARMLESS_LEVELS).next_power_of_two().ilog2();
    (fill.operations + SOLVER_CORES * fill.path_operations)
        * (1.0 + DEPTH_SURCHARGE * f64::from(doublings))
}

/// Minimum degree has a chance where degrees are uneven, and where peeling leaves much to dense rows.
/// These alone are no sign: on a mesh or a band they make it slow, and its order poor.
fn suits_min_degree(graph: &Csr, is_peeled: bool) -> bool {
    Degrees::up_to(graph, dense_degree(graph)).are_skewed()
        || is_peeled && is_led_by_dense_rows(graph, usize::MAX)
}
