//! The last resort for what cannot flow along boundaries: the faults of graphs with hubs or in pieces,
//! of weights that must be packed, and empty parts. It may leave a part in pieces.
//!
//! Each run of consecutive blocks is looked after by one of their owners. If the run has a fault, the
//! ranks that hold its blocks send it a few cheap vertices of each, and it runs the balancers of one
//! process on that pool. Runs grow only while their faults find too little room inside them.

mod offers;
mod run;

use crate::distributed::comm::Comm;
use crate::distributed::graph::Distribution;
use crate::distributed::levels::Level;
use crate::distributed::state::{Faults, State};
use crate::graph::Targets;
use crate::runtime::{List, parallel};
use run::{Reach, Run};
use std::ops::Range;

/// The blocks of the first runs. More give a vertex more to choose from, and an owner more to do.
const SHORTEST_RUN: usize = 256;
/// Runs grow so many times if their pools have not halved the faults.
const RUN_GROWTH: usize = 4;
/// With all blocks in one run, the search ends after so many pools in a row that have mended next to nothing.
const IDLE_POOLS: u32 = 5;
/// A pool that leaves more than this share of the faults is idle.
const IDLE_SHARE: f64 = 0.99;

/// Relieves the overloaded parts of `state` and fills the empty ones. If it `raises`, it also brings
/// them up to their minimums. `state` has been weighed, and is so again afterwards.
pub fn mend_faults(comm: &Comm, level: &Level, state: &mut State, targets: &Targets, raises: bool) {
    let (mut lowest, mut idle, mut length) = (f64::MAX, 0, SHORTEST_RUN);
    for generosity in (0..).map(|round: u32| 1 << round.min(12)) {
        let Faults { overload, empty, .. } = state.ledger.faults;
        let lacking = if raises { state.ledger.faults.lack(targets) } else { 0.0 };
        let faults = overload + lacking + empty as f64;
        idle = if faults < IDLE_SHARE * lowest || length < targets.k() { 0 } else { idle + 1 };
        if faults > lowest / 2.0 {
            length = (RUN_GROWTH * length).min(targets.k());
        }
        lowest = lowest.min(faults);
        if faults == 0.0 || (idle >= IDLE_POOLS && empty == 0) || idle >= 4 * IDLE_POOLS {
            return;
        }
        let reach = Reach { generosity, raises };
        let runs = Runs { owners: &state.ledger.owners, length };
        for (vertex, block) in pool_once(comm, level, state, targets, runs, reach) {
            state.local.move_vertex(&level.shard.view(), vertex as usize, block as usize);
        }
        state.synchronise(comm, level);
        state.weigh(comm, level);
    }
}

/// The blocks in runs of one `length`.
#[derive(Clone, Copy)]
struct Runs<'a> {
    owners: &'a Distribution,
    length: usize,
}

impl Runs<'_> {
    /// The run that `block` is in.
    fn around(self, block: usize) -> Range<usize> {
        let first = block / self.length * self.length;
        first..self.owners.total().min(first + self.length)
    }

    /// Sends `records` of this `width`, which start with a block and ascend by it, to those who look after
    /// the runs. They `answer` each run's, which come by ascending rank, with one number for each.
    fn consult(
        self,
        comm: &Comm,
        records: &[i64],
        width: usize,
        answer: impl FnOnce(List<(Range<usize>, List<&[i64]>)>) -> List<i64>,
    ) -> List<i64> {
        let (run_of, mut by_rank) =
            (|record: &[i64]| self.around(record[0] as usize), comm.empty_lists());
        for record in records.chunks(width) {
            by_rank[self.owners.owner(run_of(record).start)].extend_from_slice(record);
        }
        let answers = comm.consult(by_rank, |all| {
            let record = |at: usize| &all[at * width..][..width];
            let mut order: List<usize> = (0..all.len() / width).collect();
            order.sort_unstable_by_key(|&at| (run_of(record(at)).start, at));
            let runs = order.chunk_by(|&a, &b| run_of(record(a)) == run_of(record(b)));
            let list = |own: &[usize]| {
                (run_of(record(own[0])), own.iter().map(|&at| record(at)).collect())
            };
            let numbers = answer(runs.map(list).collect());
            order.iter().zip(numbers).for_each(|(&at, number)| all[at * width] = number);
        });
        answers.into_iter().step_by(width).collect()
    }
}

/// The own vertices that go into the pools, each with its new block.
fn pool_once(
    comm: &Comm,
    level: &Level,
    state: &State,
    targets: &Targets,
    runs: Runs,
    reach: Reach,
) -> List<(u32, i64)> {
    let (whole, mut counts) = (&state.ledger.weights, List::filled(targets.k(), 0));
    state.local.blocks()[..level.shard.own()].iter().for_each(|&block| counts[block as usize] += 1);
    let held: List<usize> = (0..targets.k()).filter(|&block| counts[block] > 0).collect();
    let mut reports = List::new();
    for &block in &held {
        reports.extend([block as i64, counts[block]]);
        reports.extend_from_slice(&whole.load[block * whole.ncon..][..whole.ncon]);
    }

    let mut looked_after = List::new();
    let granted = runs.consult(comm, &reports, run::LOADS + whole.ncon, |reports| {
        let mut quotas = List::new();
        for (blocks, reports) in reports {
            let run = Run::new(blocks, &reports, whole, targets, reach);
            quotas.extend(run.quotas(&reports));
            looked_after.push(run);
        }
        quotas
    });
    let mut quotas = List::filled(targets.k(), 0);
    held.iter().zip(granted).for_each(|(&block, quota)| quotas[block] = quota);

    let (vertices, entries) =
        offers::choose(level, &state.local, whole, &quotas, |block| runs.around(block));
    let blocks = runs.consult(comm, &entries, offers::FIELDS + whole.ncon, |pools| {
        parallel::concat(&parallel::map(pools.iter(), |(blocks, pooled)| {
            let place = looked_after.partition_point(|run| run.blocks.start < blocks.start);
            looked_after[place].mend(pooled)
        }))
    });
    vertices.into_iter().zip(blocks).collect()
}
