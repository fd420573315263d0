//! The last resort of balance with one constraint: bin packing of the vertices that are too heavy
//! for single moves to place. Each step disturbs the cut more than the one before.

use super::{eviction, overload, swap};
use crate::collections::Heap;
use crate::graph::{Csr, VertexWeights};
use crate::runtime::{Buffer, List};
use crate::state::{BlockWeights, PartitionState};

/// A miss by this share of a limit is not worth the cut of a packing that misses too.
const TOLERABLE_MISS: f64 = 0.005;

/// Where a heavy vertex goes, given the heavier ones.
#[derive(Clone, Copy, PartialEq)]
enum Packing {
    /// It stays if it fits, and otherwise goes to the roomiest block.
    Conservative,
    /// To the roomiest block.
    Level,
    /// To the first block in which it fits.
    Tight,
}

/// Meets the limits if it finds a way, and otherwise leaves no block above the larger of its limit
/// and its `ideal` weight plus the heaviest vertex.
pub fn repack(graph: &Csr, state: &mut PartitionState, ideal: &[f64]) {
    let weights = || (0..graph.n()).map(|vertex| graph.weight(vertex));
    let largest_limit = state.block_weights.limit.iter().copied().max().unwrap_or(0);
    let oversize: i64 = weights().map(|weight| (weight - largest_limit).max(0)).sum();
    let shortfall = state
        .block_weights
        .limit
        .iter()
        .fold(graph.total_weight, |rest, limit| (rest - limit).max(0));
    let avoidable = |block_weights: &BlockWeights| {
        excesses(block_weights).sum::<i64>() - oversize.max(shortfall)
    };
    if avoidable(&state.block_weights) > 0 {
        swap::swap(graph, state);
    }
    let mut heavy = None;
    for packing in [Packing::Conservative, Packing::Level, Packing::Tight] {
        if avoidable(&state.block_weights) <= 0 {
            break;
        }
        let heavy = heavy.get_or_insert_with(|| heavy_vertices(graph, &state.block_weights, ideal));
        let mut trial = state.clone();
        pack(graph, &mut trial, heavy, packing);
        balance_around(graph, &mut trial, heavy);
        swap::swap(graph, &mut trial);
        let (before, after) =
            (worst_excess(&state.block_weights), worst_excess(&trial.block_weights));
        let is_much_better = before > TOLERABLE_MISS
            && after <= before
            && 2 * avoidable(&trial.block_weights) <= avoidable(&state.block_weights);
        if avoidable(&trial.block_weights) <= 0 || is_much_better {
            *state = trial;
        }
    }
    // Some block is at most ideal, so under these limits every vertex fits somewhere.
    let (limits, heaviest) = (state.block_weights.limit.clone(), weights().max().unwrap_or(0));
    for (limit, &ideal) in state.block_weights.limit.iter_mut().zip(ideal) {
        *limit = (*limit).max(ideal as i64 + heaviest);
    }
    eviction::evict_anywhere(graph, state);
    state.block_weights.limit = limits;
}

fn excesses(block_weights: &BlockWeights) -> impl Iterator<Item = i64> {
    block_weights.load.iter().zip(&block_weights.limit).map(|(load, limit)| (load - limit).max(0))
}

/// The largest share by which a block exceeds its limit.
fn worst_excess(block_weights: &BlockWeights) -> f64 {
    let share = |(excess, &limit): (i64, &i64)| excess as f64 / limit.max(1) as f64;
    excesses(block_weights).zip(&block_weights.limit).map(share).fold(0.0, f64::max)
}

/// The vertices that might fit nowhere although the graph as a whole does, heaviest first.
fn heavy_vertices(graph: &Csr, block_weights: &BlockWeights, ideal: &[f64]) -> List<u32> {
    let slack: f64 =
        block_weights.limit.iter().zip(ideal).map(|(&limit, ideal)| limit as f64 - ideal).sum();
    let light = ((slack / block_weights.k() as f64) as i64).max(1);
    let mut heavy: List<u32> =
        (0..graph.n() as u32).filter(|&vertex| graph.weight(vertex as usize) > light).collect();
    heavy.sort_unstable_by_key(|&vertex| (-graph.weight(vertex as usize), vertex));
    heavy
}

/// Balances with the vertices that are not `heavy`: the others count as taken from the limits.
fn balance_around(graph: &Csr, state: &mut PartitionState, heavy: &[u32]) {
    let mut weights = Buffer::from_fn(graph.n(), |vertex| graph.weight(vertex));
    let whole = state.block_weights.clone();
    for vertex in heavy.iter().map(|&vertex| vertex as usize) {
        let (block, weight) =
            (state.blocks()[vertex] as usize, std::mem::take(&mut weights[vertex]));
        let BlockWeights { load, limit, minimum, .. } = &mut state.block_weights;
        [load, limit, minimum]
            .into_iter()
            .for_each(|list| list[block] = (list[block] - weight).max(0));
    }
    let total_weight = weights.iter().sum();
    overload::rebalance(
        &Csr { weights: VertexWeights::Summed(&weights), total_weight, ..*graph },
        state,
    );
    state.block_weights = whole;
    state.reweigh(graph);
}

/// Places the `heavy` vertices as if there were no others.
fn pack(graph: &Csr, state: &mut PartitionState, heavy: &[u32], packing: Packing) {
    let k = state.block_weights.k();
    let mut vacancy = state.block_weights.limit.clone();
    for vertex in heavy.iter().map(|&vertex| vertex as usize) {
        if state.homes().is_fixed(vertex) {
            vacancy[state.blocks()[vertex] as usize] -= graph.weight(vertex);
        }
    }
    // The heap's keys have 40 bits.
    let dropped_bits = (graph.total_weight.max(1).ilog2() + 1).saturating_sub(39);
    let mut roomiest = Heap::default();
    roomiest.admit(k);
    (0..k).for_each(|block| roomiest.set(block, vacancy[block] >> dropped_bits));
    // Blocks that have been too full for a vertex so far, and wait for a lighter one.
    let (mut open, mut waiting) = (Heap::default(), Heap::default());
    if packing == Packing::Tight {
        [&mut open, &mut waiting].into_iter().for_each(|heap| heap.admit(k));
        (0..k).for_each(|block| waiting.set(block, vacancy[block] >> dropped_bits));
    }
    for vertex in heavy.iter().map(|&vertex| vertex as usize) {
        if state.homes().is_fixed(vertex) {
            continue;
        }
        let (weight, own) = (graph.weight(vertex), state.blocks()[vertex] as usize);
        while let Some((block, _)) = waiting.peek().filter(|top| vacancy[top.0] >= weight) {
            waiting.remove(block);
            open.set(block, -(block as i64));
        }
        let preferred = match packing {
            Packing::Conservative => (vacancy[own] >= weight).then_some(own),
            Packing::Level => None,
            Packing::Tight => open.pop().map(|top| top.0),
        };
        let Some(to) = preferred.or(roomiest.peek().map(|top| top.0)) else { return };
        vacancy[to] -= weight;
        roomiest.set(to, vacancy[to] >> dropped_bits);
        if packing == Packing::Tight {
            waiting.set(to, vacancy[to] >> dropped_bits);
        }
        if to != own {
            state.move_vertex(graph, vertex, to);
        }
    }
}
