//! Bringing the finished parts up to their minimum weights.
//!
//! The neighbours of a light block often have nothing to spare. So the limits are lowered for the
//! nearest blocks that do, and the overload balancer passes that weight on from block to block.

use crate::balance::{self, underload};
use crate::graph::Csr;
use crate::runtime::List;
use crate::state::{BlockWeights, PartitionState, QuotientGraph};

/// With vertex weights a flow rarely arrives in full, and a further one brings most of the rest.
const MOST_FLOWS: u32 = 3;

/// Makes `minimum` the floors of `state`, and meets them as far as the limits allow. Returns whether
/// anything moved.
pub fn raise(graph: &Csr, state: &mut PartitionState, minimum: &[i64]) -> bool {
    state.block_weights.floor.copy_from_slice(minimum);
    let mut moved = false;
    for _ in 0..MOST_FLOWS {
        if underload::underloaded_count(&state.block_weights) == 0 || !flow(graph, state) {
            break;
        }
        moved = true;
    }
    underload::rebalance(graph, state) || moved
}

/// The weight that the blocks lack, as a share of the graph's, summed over the constraints.
pub fn shortfall(weights: &BlockWeights) -> f64 {
    let lack = |at: usize| {
        (weights.floor[at] - weights.load[at]).max(0) as f64 * weights.scale[at % weights.ncon]
    };
    (0..weights.load.len()).map(lack).sum()
}

/// Moves weight towards the light blocks, by moves between neighbours. Returns whether it helped.
pub fn flow(graph: &Csr, state: &mut PartitionState) -> bool {
    let mut trial = state.clone();
    let quotient = trial.quotient_graph(graph);
    trial.block_weights.limit = steering_limits(graph, &state.block_weights, &quotient);
    // A block on the way may have to give before it gets.
    trial.block_weights.floor.iter_mut().for_each(|floor| *floor = (*floor + 1) / 2);
    balance::rebalance_within_rules(graph, &mut trial);
    trial.block_weights.limit.copy_from_slice(&state.block_weights.limit);
    trial.block_weights.floor.copy_from_slice(&state.block_weights.floor);
    balance::rebalance_within_rules(graph, &mut trial);
    let helps = trial.block_weights.overload() <= state.block_weights.overload()
        && shortfall(&trial.block_weights) < shortfall(&state.block_weights);
    if helps {
        *state = trial;
    }
    helps
}

/// Limits under which only the light blocks have room, and their nearest donors are overloaded.
fn steering_limits(graph: &Csr, weights: &BlockWeights, quotient: &QuotientGraph) -> List<i64> {
    let (ncon, mut limits) = (weights.ncon, weights.load.clone());
    let (mut seen_by, mut queue) = (List::filled(weights.k(), usize::MAX), List::new());
    for constraint in 0..ncon {
        let heaviest = (0..graph.n()).map(|vertex| graph.weight_in(vertex, constraint)).max();
        let grain = (heaviest.unwrap_or(1) - 1).max(0);
        let entries = (constraint..limits.len()).step_by(ncon);
        if entries.clone().all(|at| weights.load[at] >= weights.floor[at]) {
            entries.for_each(|at| limits[at] = weights.limit[at]);
            continue;
        }
        for light in entries.filter(|&at| weights.load[at] < weights.floor[at]) {
            limits[light] = (weights.floor[light] + grain).min(weights.limit[light]);
            let mut needed = weights.floor[light] - weights.load[light];
            queue.reset(1, light / ncon);
            let mut next = 0;
            while let Some(&block) = queue.get(next).filter(|_| needed > 0) {
                next += 1;
                for other in quotient.of(block).iter().map(|contact| contact.other as usize) {
                    if std::mem::replace(&mut seen_by[other], light) != light {
                        queue.push(other);
                        let at = other * ncon + constraint;
                        let spare = limits[at].min(weights.load[at]) - weights.floor[at] - grain;
                        let given = spare.min(needed).max(0);
                        (limits[at], needed) = (limits[at] - given, needed - given);
                    }
                }
            }
        }
    }
    limits
}
