//! Vertices that no part can hold, with several constraints.
//!
//! Such a vertex overloads its part wherever it is, and balancers that try to mend that scatter the
//! part's other vertices and give up the constraints that could be met. So it counts for only as
//! much as leaves its part the room to meet those.

use crate::graph::{Csr, Targets, VertexWeights, combine_constraints};
use crate::runtime::{Buffer, List, parallel, random};

/// The vertices from which it is estimated how cheaply a part can be filled.
const SAMPLES: usize = 256;

/// With fewer vertices for each part, the call is bin packing, for which the true weights matter.
const FEWEST_VERTICES_PER_PART: usize = 16;

/// Weights under which every vertex fits into a part, and the targets for them.
pub struct CappedConstraints {
    constraints: Buffer<i64>,
    /// See [`combine_constraints`].
    combined: Buffer<i64>,
    pub targets: Targets,
}

impl CappedConstraints {
    /// `None` if there is one constraint, every vertex fits as it is, or parts are tiny.
    pub fn new(graph: &Csr, targets: &Targets) -> Option<Self> {
        let ncon = graph.ncon;
        let largest: List<i64> = (0..ncon).map(|at| largest_limit(targets, at)).collect();
        let fits =
            |weights: &[i64]| weights.iter().zip(&largest).all(|(weight, limit)| weight <= limit);
        let pieces = graph.constraints.chunks(parallel::GRAIN * ncon);
        if graph.n() < FEWEST_VERTICES_PER_PART * targets.k()
            || !parallel::map(pieces, |rows| rows.chunks(ncon).all(fits)).contains(&false)
        {
            return None;
        }
        let before = graph.totals();
        let room = |at: usize| {
            let weights = graph.constraints.iter().skip(at).step_by(ncon);
            // Two such vertices must not fit into one part.
            let are_several = weights.filter(|&&weight| weight > largest[at]).nth(1).is_some();
            let least = if are_several { largest[at] / 2 + 1 } else { largest[at] / 8 };
            (largest[at] - least_filling(graph, targets, &before, at)).max(least).min(largest[at])
        };
        let rooms: List<i64> = (0..ncon).map(room).collect();
        let constraints = Buffer::from_fn(graph.constraints.len(), |entry| {
            let weight = graph.constraints[entry];
            if weight > largest[entry % ncon] { rooms[entry % ncon] } else { weight }
        });
        let totals = Csr { constraints: &constraints, ..*graph }.totals();
        let mut targets = targets.clone();
        for entry in 0..targets.ideal.len() {
            let kept = totals[entry % ncon] as f64 / before[entry % ncon].max(1) as f64;
            targets.ideal[entry] *= kept;
            for bounds in [&mut targets.relaxed_minimum, &mut targets.minimum] {
                bounds[entry] = (bounds[entry] as f64 * kept) as i64;
            }
        }
        let combined = combine_constraints(&constraints, &totals, graph.n());
        (combined[graph.n()] > 0).then_some(Self { constraints, combined, targets })
    }

    /// `graph` with these weights.
    pub fn view<'a>(&'a self, graph: &Csr<'a>) -> Csr<'a> {
        Csr {
            weights: VertexWeights::Summed(&self.combined[..graph.n()]),
            total_weight: self.combined[graph.n()],
            constraints: &self.constraints,
            ..*graph
        }
    }
}

fn largest_limit(targets: &Targets, constraint: usize) -> i64 {
    targets.limit.iter().skip(constraint).step_by(targets.ncon).copied().max().unwrap_or(0)
}

/// About the least that the largest part weighs in `constraint` once it holds enough of each other
/// one for the remaining parts to use only half of their slack.
fn least_filling(graph: &Csr, targets: &Targets, totals: &[i64], constraint: usize) -> i64 {
    let filling = |other: usize| {
        let (ideal, limit, _) = targets.of(&(0..targets.k()), other);
        let largest = largest_limit(targets, other) as f64;
        let slack = limit as f64 - ideal;
        let needed = largest * (1.0 - slack / 2.0 / limit.max(1) as f64) - slack / 2.0;
        let vertices =
            (0..SAMPLES).map(|sample| random::below(random::hash(0, sample as u64), graph.n()));
        let mut rates: List<f64> = vertices
            .filter(|&vertex| graph.weight_in(vertex, other) > 0)
            .map(|vertex| {
                graph.weight_in(vertex, constraint) as f64 / graph.weight_in(vertex, other) as f64
            })
            .collect();
        rates.sort_unstable_by(f64::total_cmp);
        // The part has a choice, and takes the cheaper vertices.
        rates.get(rates.len() / 4).map_or(0, |rate| (rate * needed.max(0.0)).ceil() as i64)
    };
    let others = (0..graph.ncon).filter(|&other| other != constraint && totals[other] > 0);
    others.map(filling).max().unwrap_or(0)
}
