//! An ordering from start to end: the graph is peeled, reduced and ordered, and the order expanded.

use super::call::with_checked;
use super::candidates::best_order;
use super::components;
use super::dissect::{Dissection, dissect};
use super::incumbent::Incumbent;
use super::options::{OrderOptions, Ordering};
use super::peel::Peeled;
use super::plan::Plan;
use super::reduce::{Reduced, prunes};
use crate::graph::{Csr, Graph, VertexWeights};
use crate::runtime::{Buffer, Error, Idx, List, Monitor, threads};

/// The tree over more domains would have more nodes than 31 bits can count.
const MOST_DOMAINS: usize = 1 << 30;
/// A core with less than this share of the vertices may suit minimum degree. More spends that time
/// on circuits, where it loses.
const MUCH_PEELED: f64 = 0.75;

/// Orders the vertices so that the Cholesky factor of a matrix with this graph stays sparse.
///
/// A vertex's weight is the number of unknowns that it stands for; 0 counts as 1. Edge weights are
/// ignored.
///
/// ```
/// use kmpart::{Graph, OrderOptions, order};
///
/// // A star. Eliminating its centre first would fill the whole matrix.
/// let graph = Graph::new(&[0, 3, 4, 5, 6], &[1, 2, 3, 0, 0, 0]);
/// let ordering = order(&graph, &OrderOptions::default())?;
/// assert!(ordering.iperm[0] >= 2);
/// # Ok::<(), kmpart::Error>(())
/// ```
pub fn order(graph: &Graph, options: &OrderOptions) -> Result<Ordering, Error> {
    order_domains(graph, 1, options)
}

/// Like [`order`], for a parallel solver: the top separators split the graph into `domains` sets
/// of vertices that no edge joins.
///
/// [`Ordering::sizes`] has `2 * domains - 1` entries. For a power of two it lists the domains in
/// the order of their places, then the separators level by level, with the top one last. In
/// general it is a binary heap read backwards. Each separator's places follow those of its sides.
pub fn order_domains(
    graph: &Graph,
    domains: usize,
    options: &OrderOptions,
) -> Result<Ordering, Error> {
    if !(1..=MOST_DOMAINS).contains(&domains) {
        return Err(Error::Input(format!("domains = {domains} must be from 1 to {MOST_DOMAINS}")));
    }
    let (plan, base) = (Plan::new(options)?, graph.base());
    with_checked(graph, options, |checked, monitor| {
        let Dissection { order, tree } = order_csr(&checked.view(), &plan, domains, Some(monitor))?;
        let mut iperm = List::filled(order.len(), 0);
        for (place, &vertex) in order.iter().enumerate() {
            iperm[vertex as usize] = place as Idx + base;
        }
        let perm: List<Idx> = order.iter().map(|&vertex| vertex as Idx + base).collect();
        let sizes: List<Idx> = tree.iter().rev().map(|node| node.len() as Idx).collect();
        Ok(Ordering {
            perm: perm.into_vec(),
            iperm: iperm.into_vec(),
            sizes: sizes.into_vec(),
            repaired: checked.repaired.clone(),
            threads: threads::count(),
        })
    })
}

/// Orders a checked graph on the current threads, below a tree with `domains` leaves.
pub fn order_csr(
    graph: &Csr,
    plan: &Plan,
    domains: usize,
    monitor: Option<Monitor>,
) -> Result<Dissection, Error> {
    let mut graph = Csr { edge_weights: None, ..*graph };
    let positive;
    if (0..graph.n()).any(|vertex| graph.weight(vertex) == 0) {
        positive = Buffer::from_fn(graph.n(), |vertex| graph.weight(vertex).max(1));
        graph.total_weight = positive.iter().sum();
        graph.weights = VertexWeights::Summed(&positive);
    }
    // Domains and pruned rows have places that only a dissection of the whole graph gives them.
    if domains > 1 || prunes(&graph, plan.prune_factor) {
        return order_reduced(&graph, plan, |graph| {
            dissect(graph, plan, domains, &Incumbent::default(), monitor)
        });
    }
    let (plan, peeled) =
        (&Plan { prune_factor: 0, ..plan.without_domains() }, Peeled::new(&graph, plan));
    let core = peeled.as_ref().map_or(graph, |peeled| peeled.core.view());
    let is_peeled = (core.n() as f64) < MUCH_PEELED * graph.n() as f64;
    let mut order =
        order_reduced(&core, plan, |core| best_order(core, plan, is_peeled, monitor))?.order;
    if let Some(peeled) = &peeled {
        order = peeled.expand(&order);
    }
    if plan.order_components {
        order = components::one_by_one(&graph, &order);
    }
    Ok(Dissection { order, tree: List::filled(1, 0..graph.n()) })
}

/// Has `solve` order the reduced graph, and expands the result.
fn order_reduced(
    graph: &Csr,
    plan: &Plan,
    solve: impl FnOnce(&Csr) -> Result<Dissection, Error>,
) -> Result<Dissection, Error> {
    let Some(reduced) = Reduced::new(graph, plan) else { return solve(graph) };
    let Dissection { order, mut tree } = solve(&reduced.graph.view())?;
    let (expanded, places) = reduced.expand(&order);
    tree.iter_mut().for_each(|node| *node = places[node.start]..places[node.end]);
    // Pruned rows join the top separator.
    tree[0].end += graph.n() - places[order.len()];
    Ok(Dissection { order: Buffer::copy_of(&expanded), tree })
}
