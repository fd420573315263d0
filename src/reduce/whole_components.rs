//! A graph of many bodies that do not touch needs no cut if the bodies can be packed into the
//! blocks. Refiners cannot find that, since a body that lies in one block has no boundary to move.

use crate::balance::{self, bin_packing, underload};
use crate::coarsen::samples;
use crate::collections::Heap;
use crate::graph::components::{self, Components, LabelledComponents};
use crate::graph::{Csr, OwnedCsr, Targets};
use crate::runtime::{Buffer, List};
use crate::state::{BlockWeights, PartitionState};

/// The search for a first body ends after this fraction of the vertices, or within the two bounds
/// below. Longer ones find larger bodies, and slow down every call on a connected graph.
const PROBE_DIVISOR: usize = 16;
const SHORTEST_PROBE: usize = 2048;
const LONGEST_PROBE: usize = 32_768;

/// The block of each vertex in a partition that meets the `targets` without a cut, if it finds one.
pub fn pack(graph: &Csr, targets: &Targets) -> Option<Buffer<u32>> {
    let largest_limit =
        if graph.ncon == 1 { *targets.limit.iter().max()? } else { graph.total_weight / 2 };
    // The best connected of some vertices lies in the giant component if there is one.
    let start = samples(graph).max_by_key(|&vertex| graph.degree(vertex))?;
    let longest = (graph.n() / PROBE_DIVISOR).clamp(SHORTEST_PROBE, LONGEST_PROBE);
    if !components::is_in_small_component(graph, start, longest, largest_limit) {
        return None;
    }
    let components = Components::of_graph(graph).number(graph);
    if components.weights.len() < targets.k()
        || components.weights.iter().any(|&weight| weight > largest_limit)
    {
        return None;
    }
    let bodies = bodies(graph, &components);
    let bodies = &bodies.view();
    let mut weights = BlockWeights::new(targets.k(), &bodies.totals());
    (weights.limit, weights.minimum) = (targets.limit.clone(), targets.minimum.clone());
    let mut state = PartitionState::new(bodies, heaviest_first(bodies, targets), weights);
    balance::rebalance(bodies, &mut state);
    if graph.ncon == 1 && !state.block_weights.is_balanced() {
        bin_packing::repack(bodies, &mut state, &targets.ideal);
    }
    let (blocks, mut is_used) = (state.blocks(), List::filled(targets.k(), false));
    blocks.iter().for_each(|&block| is_used[block as usize] = true);
    let fits = state.block_weights.is_balanced()
        && underload::underloaded_count(&state.block_weights) == 0
        && !is_used.contains(&false);
    fits.then(|| Buffer::from_fn(graph.n(), |vertex| blocks[components.of(vertex)]))
}

/// A graph without edges that has a vertex for each component.
fn bodies(graph: &Csr, components: &LabelledComponents) -> OwnedCsr {
    let (count, ncon) = (components.weights.len(), graph.ncon);
    let mut constraints = Buffer::zeroed(if ncon == 1 { 0 } else { count * ncon });
    for (at, weight) in graph.constraints.iter().enumerate() {
        constraints[components.of(at / ncon) * ncon + at % ncon] += weight;
    }
    OwnedCsr {
        starts: Buffer::zeroed(count),
        ends: Buffer::zeroed(count),
        weights: Some(Buffer::copy_of(&components.weights)),
        ncon,
        constraints,
        total_weight: graph.total_weight,
        ..OwnedCsr::default()
    }
}

/// Puts each body, the heaviest first, into the block that is furthest below its target.
fn heaviest_first(bodies: &Csr, targets: &Targets) -> Buffer<u32> {
    // Shares of the graph in 38 bits, which the heap's keys can hold.
    let key = |share: f64| (share * (1u64 << 38) as f64) as i64;
    let ideal =
        |block: usize| targets.ideal[block * targets.ncon..][..targets.ncon].iter().sum::<f64>();
    let all_ideals = targets.ideal.iter().sum::<f64>().max(1.0);
    let mut neediest = Heap::default();
    neediest.admit(targets.k());
    (0..targets.k()).for_each(|block| neediest.set(block, key(ideal(block) / all_ideals)));
    let mut order: List<u32> = (0..bodies.n() as u32).collect();
    order.sort_unstable_by_key(|&body| (-bodies.weight(body as usize), body));
    let mut blocks = Buffer::zeroed(bodies.n());
    for body in order.iter().map(|&body| body as usize) {
        let Some((block, need)) = neediest.peek() else { break };
        let share = bodies.weight(body) as f64 / bodies.total_weight.max(1) as f64;
        neediest.set(block, need - key(share));
        blocks[body] = block as u32;
    }
    blocks
}
