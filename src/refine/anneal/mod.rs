//! Simulated annealing of the boundary: label propagation that also takes some losing moves, fewer
//! with each sweep, and that may overload a block for a price.
//!
//! Most boundaries in a mesh are plateaus on which a move neither gains nor loses. Wandering on
//! them costs one comparison for each vertex that stays, far less than a search with a queue.
//! Each task anneals its own regions in a compact private copy, and sees the others frozen.

mod budget;
mod sweep;

use crate::collections::Buckets;
use crate::graph::Csr;
use crate::runtime::primitives::SharedBytes;
use crate::runtime::{List, parallel, random};
use crate::state::{FRESH, INTERIOR, PartitionState, REGIONS, SETTLED, find_marked};
pub use sweep::Effort;
use sweep::{Annealer, Task};

/// Marked vertices in one task: fewer allow more threads, more leave fewer seams.
const VERTICES_PER_TASK: usize = 2000;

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
    let tasks = 1usize << (count / VERTICES_PER_TASK).clamp(1, most_tasks).ilog2();
    let merge = (REGIONS / tasks).ilog2();
    let task_of =
        |&vertex: &u32| state.regions.get(vertex as usize).map_or(0, |&own| own as usize >> merge);
    let buckets = parallel::map(marked.into_iter(), |marked| Buckets::new(&marked, tasks, task_of));
    let seeds = parallel::map(0..tasks, |task| Buckets::gather(&buckets, task));
    let shares = budget::shares(state, &seeds);

    let outcomes = parallel::map_with(
        seeds.iter().enumerate(),
        Annealer::default,
        |annealer, (index, seeds)| {
            let owns = |vertex: usize| task_of(&(vertex as u32)) == index;

            let task = Task { graph, state, seeds, shares: &shares[index], effort: *effort, owns };
            annealer.run(&task, random::hash(seed, index as u64))
        },
    );

    state.multipliers.fill(0.0);
    for multiplier in outcomes.iter().flat_map(|outcome| outcome.multipliers.iter()) {
        state.multipliers[multiplier.entry] += multiplier.value;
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
    state.move_batches(graph, &outcomes.iter().map(|outcome| &*outcome.moves).collect::<List<_>>());
}
