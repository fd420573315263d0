//! Choosing among the patches that minimum cuts have found, so that the balance is kept.

use super::band::{Patch, Patches};
use crate::collections::Buckets;
use crate::graph::Csr;
use crate::runtime::List;
use crate::state::{BlockWeights, Move, PartitionState};

/// Patches are sorted by counting up to this size, which few reach.
const SIZE_CLASSES: usize = 64;
/// Passes over the patches, since one may have to wait for the room that a later one makes.
const COMMIT_PASSES: u32 = 4;

/// Commits the `patches` that fit and still gain, and notes which blocks have `changed`. Returns the gain.
pub fn commit_all(
    graph: &Csr,
    state: &mut PartitionState,
    patches: &[Patches],
    overshoot: f32,
    changed: &mut [bool],
) -> i64 {
    // Small patches gain most for the room that they take.
    let all: List<Patch> = patches.iter().flat_map(Patches::iter).collect();
    let sorted =
        Buckets::new(&all, SIZE_CLASSES, |patch| patch.vertices.len().min(SIZE_CLASSES - 1));
    let mut waiting: List<Patch> = sorted.all().iter().copied().collect();
    let large = waiting.len() - sorted.get(SIZE_CLASSES - 1).len();
    waiting[large..].sort_unstable_by_key(|patch| (patch.vertices.len(), patch.to, patch.vertices));
    let (mut total, mut moves) = (0, List::new());
    for _ in 0..COMMIT_PASSES {
        let firsts: List<u32> = waiting.iter().map(|patch| patch.vertices[0]).collect();
        let mut coming = &*firsts;
        waiting.retain(|&Patch { from, to, vertices }| {
            state.look_ahead(graph, coming);
            coming = &coming[1..];
            let unmoved =
                vertices.iter().filter(|&&vertex| state.blocks()[vertex as usize] == from);
            moves.clear();
            moves.extend(unmoved.map(|&vertex| Move { vertex, from, to }));
            let has_room = fits(graph, &state.block_weights, &moves, overshoot);
            if has_room && let Some(gain) = commit(graph, state, &moves) {
                total += gain;
                (changed[from as usize], changed[to as usize]) = (true, true);
            }
            !has_room
        });
    }
    total
}

/// Whether `moves` between the same two blocks keep both within their bounds.
fn fits(graph: &Csr, weights: &BlockWeights, moves: &[Move], overshoot: f32) -> bool {
    let Some(&Move { from, to, .. }) = moves.first() else { return true };
    (0..graph.ncon).all(|constraint| {
        let weight: i64 =
            moves.iter().map(|step| graph.weight_in(step.vertex as usize, constraint)).sum();
        let [giver, taker] = [from, to].map(|block| block as usize * graph.ncon + constraint);
        let leeway = |at: usize| (overshoot * weights.limit[at] as f32) as i64;
        weight == 0
            || weights.load[taker] + weight <= weights.limit[taker] + leeway(taker)
                && weights.load[giver] - weight >= weights.minimum[giver] - leeway(giver)
    })
}

/// Makes the `moves` if they still gain together, and returns that gain.
fn commit(graph: &Csr, state: &mut PartitionState, moves: &[Move]) -> Option<i64> {
    let mut gain = 0;
    for step in moves {
        gain += state.gain(graph, step.vertex as usize, step.to as usize);
        state.move_unmarked(graph, step.vertex as usize, step.to as usize);
    }
    if gain > 0 && !state.has_rules() {
        moves.iter().for_each(|step| state.mark_around(graph, step.vertex as usize));
        return Some(gain);
    }
    moves
        .iter()
        .for_each(|step| state.move_unmarked(graph, step.vertex as usize, step.from as usize));
    (gain > 0 && state.move_all(graph, moves)).then_some(gain)
}
