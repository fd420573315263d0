//! Simulated annealing of the boundary: label propagation that also takes some losing moves, fewer
//! with each sweep, and that may overload a block for a price.
//!
//! Most boundaries in a mesh are plateaus on which a move neither gains nor loses. Wandering on
//! them costs one comparison for each vertex that stays, far less than a search with a queue.
//! Each task anneals its own regions in a compact private copy. Every few sweeps it hears what the
//! other tasks of its [squad](schedule) have done, and it sees all further ones frozen.

mod budget;
mod schedule;
mod sweep;
mod task;

use crate::graph::Csr;
use crate::runtime::primitives::SharedBytes;
use crate::runtime::{List, parallel, random};
use crate::state::{FRESH, INTERIOR, PartitionState, SETTLED};
use budget::{Share, SquadTurnover};
use schedule::Schedule;
use sweep::Annealer;
pub use task::Effort;
use task::{Bulletin, Outcome, Task};

/// Sweeps between two exchanges in a squad: more save barriers, and tear the seams further.
const SWEEPS_PER_EXCHANGE: usize = 2;

/// Lowers the cut. A few vertices' weight of overload may remain.
pub fn refine(graph: &Csr, state: &mut PartitionState, effort: &Effort, seed: u64) {
    if effort.sweeps == 0 {
        return;
    }
    let schedule = &Schedule::new(state, effort.width);
    let mut shares = budget::shares(state, &schedule.seeds);
    let mut unvisited = List::filled(state.block_weights.k(), 1.0f32);
    let annealers = parallel::Stash::<List<Annealer>>::default();
    let (mut external, mut gain) = (0, 0.0);
    for wave in schedule.waves() {
        // What earlier waves have left of a block's room belongs to the tasks that are still to come.
        let shares = &mut shares[wave.clone()];
        let left = unvisited.clone();
        for (block, share) in shares.iter_mut().flat_map(|shares| shares.iter_mut()) {
            unvisited[*block as usize] -= *share;
            *share /= left[*block as usize].max(*share);
        }
        let task = |(at, index): (usize, usize)| Task {
            graph,
            state,
            schedule,
            index,
            shares: &shares[at],
            squad_shares: &shares[schedule.squad_of(at)],
            effort: *effort,
            seed: random::hash(seed, index as u64),
        };
        let tasks: List<Task> = wave.enumerate().map(task).collect();
        let run = |squad: &[Task]| run_squad(squad, &mut annealers.lend().space);
        let outcomes = parallel::map(tasks.chunks(schedule.squad), run);
        let outcomes: List<Outcome> = outcomes.into_iter().flatten().collect();
        commit(graph, state, &outcomes, shares);
        external += outcomes.iter().map(|outcome| outcome.external).sum::<i64>();
        gain += outcomes.iter().map(|outcome| outcome.gain).sum::<f64>();
    }
    state.annealed_share = Some(2.0 * gain.abs() / external.max(1) as f64);
}

/// Runs the `tasks` of a squad in lockstep.
fn run_squad(tasks: &[Task], annealers: &mut List<Annealer>) -> List<Outcome> {
    annealers.extend((annealers.len()..tasks.len()).map(|_| Annealer::default()));
    let sweeps = tasks[0].effort.sweeps as usize;
    let per_turn = if tasks.len() == 1 { sweeps } else { SWEEPS_PER_EXCHANGE };
    let (mut bulletins, mut turnover): (List<Bulletin>, _) =
        (List::new(), SquadTurnover::default());
    for sweeps in parallel::ranges(sweeps, per_turn) {
        turnover
            .add_up(bulletins.iter().flat_map(|bulletin| &bulletin.turnovers), tasks[0].graph.ncon);
        bulletins = parallel::map(annealers.iter_mut().zip(tasks), |(annealer, task)| {
            match sweeps.start {
                0 => annealer.start(task),
                _ => annealer.hear(task, &bulletins, &turnover),
            }
            annealer.run(task, sweeps.start as u32..sweeps.end as u32)
        });
    }
    let profit: f32 = bulletins.iter().map(|own| own.profit).sum();
    parallel::map(annealers.iter_mut().zip(tasks), |(annealer, task)| {
        annealer.finish(task, profit >= 0.0)
    })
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
