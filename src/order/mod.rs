//! Fill-reducing orderings by multilevel nested dissection, and vertex separators.

mod band;
mod components;
mod dissect;
mod fill;
mod layers;
mod leaf;
mod min_degree;
mod multilevel;
mod network;
mod options;
mod plan;
mod reduce;
mod rival;
#[cfg(test)]
mod samples;
mod separate;
mod separator;
mod shift;
mod split;

pub use fill::{Fill, measure_fill};
pub use options::{OrderOptions, Ordering, Separator};
pub use separator::{refine_separator, vertex_separator};

use crate::graph::{self, Checked, Csr, Graph, VertexWeights};
use crate::runtime::{Buffer, Error, Idx, List, Monitor, Phase, parallel, threads};
use dissect::{Dissection, dissect};
use plan::Plan;
use reduce::Reduced;

/// An ordering takes about this many times as long as a partition, so threads pay off sooner.
const RELATIVE_WORK: usize = 4;
/// The tree over more domains would have more nodes than 31 bits can count.
const MOST_DOMAINS: usize = 1 << 30;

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
    let (plan, base, watched) = (Plan::new(options)?, graph.base(), options.progress.is_some());
    with_checked(graph, options, |checked, monitor| {
        let mut graph = Csr { edge_weights: None, ..checked.view() };
        let positive;
        if (0..graph.n()).any(|vertex| graph.weight(vertex) == 0) {
            positive = Buffer::from_fn(graph.n(), |vertex| graph.weight(vertex).max(1));
            graph.total_weight = positive.iter().sum();
            graph.weights = VertexWeights::Summed(&positive);
        }
        let reduced = Reduced::new(&graph, &plan);
        let core = reduced.as_ref().map_or(graph, |reduced| reduced.graph.view());
        let Dissection { order, mut tree } =
            arrange(&core, &plan, domains, watched.then_some(monitor))?;
        let expanded = reduced.map(|reduced| {
            let (expanded, places) = reduced.expand(&order);
            tree.iter_mut().for_each(|node| *node = places[node.start]..places[node.end]);
            // Dense rows join the top separator.
            tree[0].end += graph.n() - places[order.len()];
            expanded
        });
        let order = expanded.as_deref().unwrap_or(&order);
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

/// Dissects `graph`, and lets minimum degree compete where it may win and no structure is promised.
fn arrange(
    graph: &Csr,
    plan: &Plan,
    domains: usize,
    monitor: Option<Monitor>,
) -> Result<Dissection, Error> {
    if domains > 1 || plan.order_components || !graph::has_skewed_degrees(graph) {
        return dissect(graph, plan, domains, monitor);
    }
    let (dissection, rival) =
        parallel::beside(|| dissect(graph, plan, domains, monitor), || rival::by_min_degree(graph));
    let Dissection { order, tree } = dissection?;
    Ok(Dissection { order: rival::cheaper(graph, order, rival), tree })
}

/// Starts the threads, checks the arrays that an ordering reads, and runs `job`.
fn with_checked<R: Send>(
    graph: &Graph,
    options: &OrderOptions,
    job: impl FnOnce(&Checked, Monitor) -> Result<R, Error> + Send,
) -> Result<R, Error> {
    if graph.ncon != 1 {
        return Err(Error::Input(format!("ncon = {} must be 1 here", graph.ncon)));
    }
    let (input, asymmetry) = (Graph { adjwgt: None, vsize: None, ..*graph }, options.asymmetry);
    let work = graph.work().saturating_mul(RELATIVE_WORK);
    threads::run(options.threads, work, options.progress, |monitor| {
        monitor.report(Phase::Checking, 0.0)?;
        job(&graph::check(&input, asymmetry)?, monitor)
    })
}
