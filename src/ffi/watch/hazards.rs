//! The inputs that kmpart accepts, and on which METIS and ParMETIS crash, hang or fail.

use super::subject::{Subject, Task};
use crate::runtime::{Idx, wide};
use crate::{Graph, Options};

/// The originals refuse targets whose sum is further from 1.
const TOLERATED_SUM_ERROR: f32 = 1e-3;
/// kmpart holds a higher number of attempts at this, where the originals would seem to hang.
const MOST_ATTEMPTS: u32 = 100;

/// Why neither original should be given `subject`, if so.
pub fn hazard(subject: &Subject) -> Option<&'static str> {
    let graph = subject.graph();
    let of_task = match subject.task {
        Task::Partition { k, options, .. } => of_partition(&graph, k, options),
        _ if subject.has_loops() => Some("the graph has self loops"),
        _ if weightless(&graph) > 0 => Some("a vertex weighs nothing"),
        Task::Order { options, domains } => first(&[
            (options.separator_attempts >= MOST_ATTEMPTS, "100 or more attempts are asked for"),
            (!domains.is_power_of_two(), "the number of domains is no power of two"),
        ]),
        Task::Separator => graph.adjncy.is_empty().then_some("the graph has no edges"),
    };
    let of_shape = first(&[
        (graph.vertex_count() == 0, "the graph has no vertices"),
        (subject.was_repaired, "the graph is not symmetric"),
    ]);
    of_shape.or(of_task).or_else(|| of_weights(&graph))
}

fn of_partition(graph: &Graph, k: usize, options: &Options) -> Option<&'static str> {
    let targets = options.targets.unwrap_or_default();
    let sum = |constraint| column(targets, graph.ncon, constraint).map(f64::from).sum::<f64>();
    let is_off = |constraint| (sum(constraint) as f32 - 1.0).abs() > TOLERATED_SUM_ERROR;
    first(&[
        (k == 1, "there is only one part"),
        (k > graph.vertex_count(), "there are more parts than vertices"),
        // Some are harmless: Gmsh gives its boundary elements no weight.
        (k + weightless(graph) > graph.vertex_count(), "too few vertices have any weight"),
        (options.attempts >= MOST_ATTEMPTS, "100 or more attempts are asked for"),
        (targets.contains(&0.0), "a target is zero"),
        (!targets.is_empty() && (0..graph.ncon).any(is_off), "the targets do not add up to 1"),
    ])
}

fn of_weights(graph: &Graph) -> Option<&'static str> {
    let (ncon, vwgt) = (graph.ncon, graph.vwgt.unwrap_or_default());
    let totals = || (0..ncon).map(|at| column(vwgt, ncon, at).map(wide).sum::<i64>());
    let [adjwgt, vsize] = [graph.adjwgt, graph.vsize].map(Option::unwrap_or_default);
    let others = [adjwgt, vsize].map(|weights| weights.iter().copied().map(wide).sum::<i64>());
    first(&[
        (
            totals().chain(others).any(|sum| sum > wide(Idx::MAX)),
            "a sum of weights overflows idx_t",
        ),
        (!vwgt.is_empty() && totals().any(|sum| sum == 0), "a constraint has no weight"),
        (adjwgt.contains(&0), "an edge weighs nothing"),
    ])
}

/// The number of vertices that weigh nothing in any constraint.
fn weightless(graph: &Graph) -> usize {
    let vertices = graph.vwgt.unwrap_or_default().chunks(graph.ncon);
    vertices.filter(|weights| weights.iter().all(|&weight| weight == 0)).count()
}

fn column<T: Copy>(values: &[T], ncon: usize, constraint: usize) -> impl Iterator<Item = T> {
    values.iter().skip(constraint).step_by(ncon).copied()
}

/// The first reason whose condition holds.
pub fn first(reasons: &[(bool, &'static str)]) -> Option<&'static str> {
    reasons.iter().find(|(holds, _)| *holds).map(|&(_, reason)| reason)
}
