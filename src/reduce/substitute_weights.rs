//! The problem that the levels solve in place of the caller's, where that one would mislead them.
//!
//! They know only the cut, so for the volume they get edge weights that imitate it. And they assume
//! that balance is possible, so a vertex that no part can hold gets the weight of a full part.
//! Constraints that are nearly alike get their [residuals](super::residuals) beside them.

use super::residuals::with_residuals;
use crate::graph::{Csr, Request, Targets, VertexWeights};
use crate::refine::volume;
use crate::refine::volume::Sizes;
use crate::runtime::{Buffer, Idx, List, parallel};
use crate::state::{BlockWeights, Home, Homes, PartitionState};

/// About this share of a boundary vertex's edges is cut, which relates the imitation to the volume.
const CUT_SHARE: f64 = 0.3;

/// The weights and targets that differ from the caller's.
pub struct SubstituteWeights {
    n: usize,
    /// The edge weights and their sum.
    edges: Option<(Buffer<Idx>, i64)>,
    /// The vertex weights and their sum.
    vertices: Option<(Buffer<i64>, i64)>,
    /// The weights in the constraints and their residuals.
    constraints: Option<Buffer<i64>>,
    /// The targets for those vertex weights or constraints.
    pub targets: Option<Targets>,
}

impl SubstituteWeights {
    /// `sizes` are given if the edge weights are to imitate the volume.
    pub fn new(graph: &Csr, request: &Request, targets: &Targets, sizes: Option<Sizes>) -> Self {
        let vertices = weight_cap(graph, request, targets).map(|cap| {
            let weights = Buffer::from_fn(graph.n(), |vertex| graph.weight(vertex).min(cap));
            let total = weights.iter().sum();
            (weights, total)
        });
        let (constraints, with_residual) = with_residuals(graph, targets).unzip();
        let capped = vertices.as_ref().map(|capped| Targets::new(request, request.k, &[capped.1]));
        Self {
            n: graph.n(),
            edges: sizes.map(|sizes| volume::substitute_weights(graph, sizes)),
            targets: capped.or(with_residual),
            constraints,
            vertices,
        }
    }

    /// `graph` with the substitute edge weights.
    pub fn with_edge_weights<'a>(&'a self, graph: &Csr<'a>) -> Csr<'a> {
        match &self.edges {
            Some((weights, sum)) => {
                Csr { edge_weights: Some(weights), edge_weight_bound: *sum, ..*graph }
            }
            None => *graph,
        }
    }

    /// `homes` with prices that count in the substitute edge weights, which imitate these `sizes`.
    pub fn homes(&self, homes: &Homes, sizes: Option<Sizes>) -> Homes {
        let (Some((_, sum)), Some(Sizes(sizes)), false) = (&self.edges, sizes, homes.is_empty())
        else {
            return homes.clone();
        };
        let size = sizes
            .map_or(self.n as f64, |sizes| sizes[..self.n].iter().map(|&size| size as f64).sum());
        let scale = CUT_SHARE * *sum as f64 / 2.0 / size.max(1.0);
        homes.map(|_, home| {
            Some(if home.is_fixed() {
                home
            } else {
                Home::priced(home.block, scale * f64::from(home.price))
            })
        })
    }

    /// `graph` with the substitute vertex weights.
    pub fn with_vertex_weights<'a>(&'a self, graph: &Csr<'a>) -> Csr<'a> {
        match (&self.vertices, &self.constraints) {
            (Some((weights, sum)), _) => {
                Csr { weights: VertexWeights::Summed(weights), total_weight: *sum, ..*graph }
            }
            (None, Some(constraints)) => {
                Csr { ncon: constraints.len() / self.n, constraints, ..*graph }
            }
            (None, None) => *graph,
        }
    }

    /// Whether some vertex is too heavy for every part.
    pub fn has_overweight_vertex(&self) -> bool {
        self.vertices.is_some()
    }

    /// Turns a partition with the substitute vertex weights into one of `graph` under `targets`.
    pub fn restore(&self, graph: &Csr, state: &mut PartitionState, targets: &Targets) {
        if self.constraints.is_some() {
            state.block_weights = BlockWeights::new(targets.k(), &graph.totals());
            state.block_weights.minimum = targets.relaxed_minimum.clone();
            state.multipliers.reset(targets.limit.len(), 0.0);
        }
        if self.targets.is_some() {
            state.block_weights.limit = targets.limit.clone();
            state.reweigh(graph);
        }
    }
}

/// If some vertex exceeds every limit: the weight that fills the largest part once all heavier
/// vertices have been cut down to it.
fn weight_cap(graph: &Csr, request: &Request, targets: &Targets) -> Option<i64> {
    if graph.ncon > 1 || matches!(graph.weights, VertexWeights::Unit) {
        return None;
    }
    let largest = targets.limit.iter().copied().max()?;
    let heaviest = parallel::map(parallel::ranges(graph.n(), 4 * parallel::GRAIN), |vertices| {
        vertices.map(|vertex| graph.weight(vertex)).max()
    });
    if heaviest.iter().all(|&weight| weight <= Some(largest)) {
        return None;
    }
    if request.limits.is_some() {
        return Some(largest);
    }
    let share = largest as f64 / graph.total_weight as f64;
    let mut weights: List<i64> = (0..graph.n()).map(|vertex| graph.weight(vertex)).collect();
    weights.sort_unstable();
    let (mut rest, mut free_share, mut cap) = (graph.total_weight, 1.0, largest);
    for &weight in weights.iter().rev() {
        if weight <= cap || rest == weight || free_share < 1.5 * share {
            break;
        }
        (rest, free_share) = (rest - weight, free_share - share);
        cap = cap.min((share * rest as f64 / free_share).ceil() as i64);
    }
    Some(cap)
}
