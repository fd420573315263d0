//! Label propagation that may overload blocks and accept losses, followed by eviction; the best
//! balanced state is kept. After Gilbert et al., "Jet: Multilevel Graph Partitioning on Graphics
//! Processing Units". All moves of a step are decided against the same state, so it is
//! deterministic by nature.

mod gains;
mod offers;

use crate::balance::{ANYWHERE, eviction, underload};
use crate::graph::Csr;
use crate::runtime::primitives::SharedBytes;
use crate::runtime::{Buffer, List, parallel, random};
use crate::state::{FRESH, Move, PartitionState};
use gains::Gains;

/// Evictions after a step. A second one mends what the first could not place.
const EVICTIONS: usize = 2;

/// How hard Jet tries on one level.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The most steps.
    pub steps: u8,
    /// It ends after this many steps in a row without progress.
    pub patience: u32,
    /// Progress is a cut that is lower by this share.
    pub min_progress: f32,
    /// At first a vertex may propose a move that loses this share of its internal weight. The
    /// share falls to nothing over the steps.
    pub temperature: f32,
}

/// Lowers the cut, and the overload if there is one.
pub fn refine(graph: &Csr, state: &mut PartitionState, effort: &Effort, seed: u64) {
    if effort.steps == 0 {
        return;
    }
    let mut gains = Gains::new(graph, state.blocks(), state.homes(), state.block_weights.k());
    let mut proposed = Buffer::<bool>::zeroed(graph.n());
    // One more than the step in which each vertex last moved.
    let mut moved_before = Buffer::<u8>::zeroed(graph.n());
    let mut best = (state.block_weights.overload(), gains.cost());
    let mut since_best: List<(u32, u32)> = List::new();
    let mut idle = 0;
    for step in 0..effort.steps {
        let kept_share =
            1.0 - effort.temperature * (1.0 - f32::from(step) / f32::from(effort.steps));
        parallel::fill(&mut proposed, |vertex| {
            let choice = gains.of(vertex);
            let cheap = choice.strength as f32 >= kept_share * choice.internal as f32;
            // A vertex rests for a step, or it would often move straight back.
            cheap & (choice.to != ANYWHERE) & ((step == 0) | (moved_before[vertex] != step))
        });
        // A block may fall below its minimum within a step, since eviction refills the lightest first.
        // Stopping at the minimum would keep a dense core from gathering in one block.
        let weights = &state.block_weights;
        let may_give: List<bool> =
            (0..weights.k()).map(|block| !underload::is_underloaded(weights, block)).collect();
        let wanted =
            confirm(graph, state, &gains, &proposed, &may_give, random::hash(seed, step.into()));
        state.move_batches(graph, &wanted.iter().map(|moves| &**moves).collect::<List<_>>());
        let (blocks, stamps) = (state.blocks(), SharedBytes::new(&mut moved_before));
        let mut moves = parallel::concat(&parallel::map(wanted.into_iter(), |mut moves| {
            moves.retain(|wanted| blocks[wanted.vertex as usize] == wanted.to);
            moves.iter().for_each(|made| stamps.set(made.vertex as usize, step + 1));
            moves.iter().map(|made| (made.vertex, made.from)).collect()
        }));
        for eviction in 0..=EVICTIONS {
            gains.update(graph, state.blocks(), &moves);
            since_best.extend_from_slice(&moves);
            if eviction == EVICTIONS || state.block_weights.is_balanced() {
                break;
            }
            let offers = offers::cheapest(graph, state, &gains);
            moves = eviction::accept(graph, state, &offers);
        }

        let now = (state.block_weights.overload(), gains.cost());
        let progress =
            now < (best.0, (best.1 as f64 * f64::from(1.0 - effort.min_progress)) as i64);
        idle = if progress { 0 } else { idle + 1 };
        if now <= best {
            best = now;
            since_best.clear();
        }
        if idle >= effort.patience {
            break;
        }
    }
    for &(vertex, from) in since_best.iter().rev() {
        state.move_unmarked(graph, vertex as usize, from as usize);
    }
    parallel::fill(&mut state.marks, |_| FRESH);
}

/// The proposed moves that do not lose if all better ones among their neighbours are carried out, from
/// the blocks that `may_give`.
fn confirm(
    graph: &Csr,
    state: &PartitionState,
    gains: &Gains,
    proposed: &[bool],
    may_give: &[bool],
    seed: u64,
) -> List<List<Move>> {
    let blocks = state.blocks();
    let rank =
        |vertex: usize| (gains.of(vertex).gain(), (vertex as u32).wrapping_mul(seed as u32 | 1));
    let holds = |vertex: usize| {
        let (from, choice, own_rank) = (blocks[vertex], gains.of(vertex), rank(vertex));
        let worth = |block: u32| i64::from(block == choice.to) - i64::from(block == from);
        let mut gain = choice.gain();
        graph.for_edges(vertex, |other, weight| {
            if proposed[other] {
                let change = worth(gains.of(other).to) - worth(blocks[other]);
                gain +=
                    i64::from(gains.narrow(weight)) * change * i64::from(rank(other) > own_rank);
            }
        });
        gain >= 0
    };
    parallel::map(gains.pieces.iter().cloned(), |vertices| {
        let moves = vertices.filter(|&vertex| proposed[vertex]).map(|vertex| Move {
            vertex: vertex as u32,
            from: blocks[vertex],
            to: gains.of(vertex).to,
        });
        let is_confirmed = |&Move { vertex, from, to }: &Move| {
            may_give[from as usize]
                && state.homes().admit(vertex as usize, to as usize)
                && holds(vertex as usize)
        };
        moves.filter(is_confirmed).collect()
    })
}
