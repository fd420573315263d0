//! Simulated annealing of the boundary: label propagation that also takes some losing moves, fewer
//! with each sweep, and that may overload a block for a price.
//!
//! Most boundaries in a mesh are plateaus on which a move neither gains nor loses. Wandering on
//! them costs one comparison for each vertex that stays, far less than a search with a queue.
//! Each task anneals its own regions in a compact private copy, and sees the others frozen.
//! Two neighbouring tasks would tear the boundary along their seam, so tasks run in a few waves,
//! with neighbours in different ones.

mod budget;
mod sweep;

use crate::collections::Buckets;
use crate::graph::Csr;
use crate::runtime::primitives::SharedBytes;
use crate::runtime::{List, parallel, random};
use crate::state::{FRESH, INTERIOR, PartitionState, REGIONS, SETTLED, find_marked};
use budget::Share;
pub use sweep::Effort;
use sweep::{Annealer, Outcome, Task};

/// Marked vertices in one task: fewer allow more threads, more leave fewer seams.
const VERTICES_PER_TASK: usize = 4000;
/// More waves part more neighbours, and leave fewer tasks to run side by side.
const WAVES: usize = 4;

/// Lowers the cut. A few vertices' weight of overload may remain.
pub fn refine(graph: &Csr, state: &mut PartitionState, effort: &Effort, seed: u64) {
    if effort.sweeps == 0 {
        return;
    }
    let pieces = state.marks.chunks(4 * parallel::GRAIN).enumerate();
    let marked = parallel::map(pieces, |(index, marks)| {
        let mut marked = List::new();
        find_marked(marks, FRESH | SETTLED, index * 4 * parallel::GRAIN, &mut marked);
        marked
    });
    let count: usize = marked.iter().map(|marked| marked.len()).sum();
    let most_tasks = if state.regions.is_empty() { 1 } else { REGIONS };
    let tasks = (count / VERTICES_PER_TASK).next_power_of_two().min(most_tasks);
    let waves = WAVES.min(tasks.div_ceil(2));
    // Consecutive regions share a task. Tasks are numbered wave by wave.
    let task_of_region: [u8; REGIONS] = std::array::from_fn(|region| {
        let place = region * tasks / REGIONS;
        (place % waves * (tasks / waves) + place / waves) as u8
    });
    let task_of = |state: &PartitionState, vertex: usize| {
        state
            .regions
            .get(vertex)
            .map_or(0, |&region| usize::from(task_of_region[usize::from(region)]))
    };
    let buckets = parallel::map(marked.into_iter(), |marked| {
        Buckets::new(&marked, tasks, |&vertex| task_of(state, vertex as usize))
    });
    let seeds = parallel::map(0..tasks, |task| Buckets::gather(&buckets, task));
    let mut shares = budget::shares(state, &seeds);
    let mut unvisited = List::filled(state.block_weights.k(), 1.0f32);
    let annealers = parallel::Stash::<Annealer>::default();
    for wave in parallel::ranges(tasks, tasks / waves) {
        // What earlier waves have left of a block's room belongs to the tasks that are still to come.
        let shares = &mut shares[wave.clone()];
        let left = unvisited.clone();
        for (block, share) in shares.iter_mut().flat_map(|shares| shares.iter_mut()) {
            unvisited[*block as usize] -= *share;
            *share /= left[*block as usize].max(*share);
        }
        let outcomes = parallel::map_with(
            wave.zip(&*shares),
            || annealers.lend(),
            |annealer, (index, shares)| {
                let owns = |vertex: usize| task_of(state, vertex) == index;
                let task =
                    Task { graph, state, seeds: &seeds[index], shares, effort: *effort, owns };
                annealer.space.run(&task, random::hash(seed, index as u64))
            },
        );
        commit(graph, state, &outcomes, shares);
    }
}

/// Takes in the `outcomes` of a wave, whose tasks had these `shares` of the blocks.
fn commit(graph: &Csr, state: &mut PartitionState, outcomes: &[Outcome], shares: &[List<Share>]) {
    let before = state.multipliers.clone();
    for (outcome, shares) in outcomes.iter().zip(shares) {
        for (multipliers, share) in outcome.multipliers.chunks(graph.ncon).zip(shares) {
            for multiplier in multipliers {
                state.multipliers[multiplier.entry] +=
                    multiplier.value - share.1 * before[multiplier.entry];
            }
        }
    }
    let marks = SharedBytes::new(&mut state.marks);
    parallel::for_each(outcomes.iter(), |outcome| {
        outcome.interior.iter().for_each(|&vertex| marks.set(vertex as usize, INTERIOR));
        outcome.boundary.iter().for_each(|&vertex| marks.set(vertex as usize, SETTLED));
    });
    // What a task took for interior may have a neighbour that another task has moved.
    parallel::for_each(outcomes.iter(), |outcome| {
        outcome.seam.iter().for_each(|&vertex| marks.set(vertex as usize, FRESH));
    });
    let moves: List<_> = outcomes.iter().map(|outcome| &*outcome.moves).collect();
    state.move_batches(graph, &moves);
}
