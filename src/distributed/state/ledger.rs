//! What the whole blocks weigh, and how their room is shared among the ranks.
//!
//! Every block has an owner, to which the ranks that hold some of it report. So a rank hears only of
//! the blocks that it holds or owns, however many there are.

use crate::balance::underload;
use crate::distributed::comm::Comm;
use crate::distributed::graph::{Distribution, Shard};
use crate::distributed::levels::Level;
use crate::graph::Targets;
use crate::runtime::List;
use crate::state::{BlockWeights, INTERIOR, PartitionState};
use std::ops::Range;

/// With fewer blocks than the root of so many times the ranks, an owner would hear from too many of
/// them, and reductions over all blocks cost less.
const REDUCED_SQUARE: usize = 16;

/// A rank's report on a block has its claims on what the block can take and on what it can give,
/// its number of vertices, and their loads.
const TAKING: usize = 0;
const GIVING: usize = 1;
const MEMBERS: usize = 2;
const LOADS: usize = 3;

/// The whole blocks, as of the last [`Ledger::weigh`].
#[derive(Clone)]
pub struct Ledger {
    /// Which rank owns which blocks.
    pub owners: Distribution,
    /// The bounds of all blocks, and the loads of those that this rank holds or owns.
    pub weights: BlockWeights,
    /// The number of vertices of each block that this rank owns.
    members: List<i64>,
    /// For each block that this rank holds: its own claims, those of the lower ranks, and those of all.
    claims: List<(usize, [[i64; 3]; 2])>,
    pub faults: Faults,
}

/// What is wrong with a partition; the same on all ranks.
#[derive(Clone, Copy, Default)]
pub struct Faults {
    /// The weight above the limits, as a share of the graph's.
    pub overload: f64,
    /// The same for what the blocks lack. With several constraints, it counts in blocks that lack all.
    pub shortfall: f64,
    /// The same in every block and constraint.
    pub any_shortfall: f64,
    pub empty: usize,
}

impl Faults {
    /// The shortfall that counts under these `targets`.
    pub fn lack(&self, targets: &Targets) -> f64 {
        if targets.has_minimums { self.any_shortfall } else { self.shortfall }
    }
}

/// The part of `amount` for a claim of `own`, after those `before` it among the `total`. The parts
/// add up to it exactly.
pub fn share_of(amount: i64, [own, before, total]: [i64; 3]) -> i64 {
    let up_to = |claims: i64| i128::from(amount) * i128::from(claims) / i128::from(total.max(1));
    (up_to(before + own) - up_to(before)) as i64
}

impl Ledger {
    /// For blocks of `level` with the bounds of `weights`. Only the ranks that hold the level own
    /// blocks, or each of the few holders of a folded level would report to many.
    pub fn new(comm: &Comm, level: &Level, weights: BlockWeights) -> Self {
        let owners = Distribution::strided(comm, weights.k(), level.stride);
        Self {
            owners,
            weights,
            members: List::new(),
            claims: List::new(),
            faults: Faults::default(),
        }
    }

    /// Adds up the `local` partitions of all ranks' shards.
    pub fn weigh(&mut self, comm: &Comm, shard: &Shard, local: &PartitionState) {
        let (k, ncon) = (self.weights.k(), self.weights.ncon);
        let (width, own) = (LOADS + ncon, reports(shard, local));
        let held: List<usize> =
            (0..k).filter(|block| own[block * width..][..LOADS] != [0; LOADS]).collect();
        let (before, totals) = if k * k < REDUCED_SQUARE * comm.size() {
            (comm.sum_before(own.clone()), comm.sum_each(own.clone()))
        } else {
            self.consult_owners(comm, &own, &held)
        };
        let claims = |block: usize| {
            [TAKING, GIVING]
                .map(|column| [&own, &before, &totals].map(|all| all[block * width + column]))
        };
        self.claims = held.iter().map(|&block| (block, claims(block))).collect();
        for (loads, totals) in self.weights.load.chunks_mut(ncon).zip(totals.chunks(width)) {
            loads.copy_from_slice(&totals[LOADS..]);
        }
        self.members = self.owners.own().map(|block| totals[block * width + MEMBERS]).collect();
        let empty = self.members.iter().filter(|&&count| count == 0).count();
        self.faults = self.add_up_faults(comm, empty);
    }

    /// The mean weight of a vertex of a `block` that this rank owns, with one constraint. At least 1.
    pub fn typical_vertex(&self, block: usize) -> i64 {
        let members = self.members[block - self.owners.own().start].max(1);
        ((self.weights.load[block] + members / 2) / members).max(1)
    }

    /// Gives each block of a `local` partition this rank's share of its room or overload, and of
    /// what it can spare or lacks. What all ranks then do at once keeps the whole blocks in bounds.
    pub fn share_out(&self, local: &mut BlockWeights) {
        local.limit.copy_from_slice(&local.load);
        local.minimum.copy_from_slice(&local.load);
        let (whole, ncon) = (&self.weights, self.weights.ncon);
        for &(block, claims) in &self.claims {
            let change = |to: i64, at: usize| {
                let change = to - whole.load[at];
                share_of(change, claims[if change > 0 { TAKING } else { GIVING }])
            };
            for at in block * ncon..(block + 1) * ncon {
                local.limit[at] = (local.load[at] + change(whole.limit[at], at)).max(0);
                local.minimum[at] =
                    (local.load[at] + change(whole.minimum[at], at)).clamp(0, local.limit[at]);
            }
        }
    }

    /// The entries of [`Self::weights`] of the blocks that this rank owns.
    pub fn owned_entries(&self) -> Range<usize> {
        self.owners.own().start * self.weights.ncon..self.owners.own().end * self.weights.ncon
    }

    /// The sums of the `own` reports over the lower ranks and over all, for the blocks that this rank
    /// has `held`, and the latter also for those that it owns.
    fn consult_owners(&self, comm: &Comm, own: &[i64], held: &[usize]) -> (List<i64>, List<i64>) {
        let width = LOADS + self.weights.ncon;
        let row = |block: usize| block * width..(block + 1) * width;
        let (mut before, mut totals) = (List::filled(own.len(), 0), List::filled(own.len(), 0));
        // A question has room for its answer: the block, the claims before, and the sums.
        let (header, mut questions) = (1 + MEMBERS, comm.empty_lists());
        for &block in held {
            let questions = &mut questions[self.owners.owner(block)];
            questions.extend_from_slice(&[block as i64, 0, 0]);
            questions.extend_from_slice(&own[row(block)]);
        }
        let answers = comm.consult(questions, |reports| {
            for report in reports.chunks_mut(header + width) {
                let sums = &mut totals[row(report[0] as usize)];
                report[1..header].copy_from_slice(&sums[..MEMBERS]);
                sums.iter_mut().zip(&report[header..]).for_each(|(sum, value)| *sum += value);
            }
            for report in reports.chunks_mut(header + width) {
                let block = report[0] as usize;
                report[header..].copy_from_slice(&totals[row(block)]);
            }
        });
        for (answer, &block) in answers.chunks(header + width).zip(held) {
            before[row(block)][..MEMBERS].copy_from_slice(&answer[1..header]);
            totals[row(block)].copy_from_slice(&answer[header..]);
        }
        (before, totals)
    }

    fn add_up_faults(&self, comm: &Comm, empty: usize) -> Faults {
        let BlockWeights { ncon, load, limit, minimum, scale } = &self.weights;
        let mut sums = List::filled(3 * ncon + 1, 0);
        for at in self.owned_entries() {
            let lack = (minimum[at] - load[at]).max(0);
            sums[at % ncon] += (load[at] - limit[at]).max(0);
            sums[ncon + at % ncon] +=
                lack * i64::from(underload::is_underloaded(&self.weights, at / ncon));
            sums[2 * ncon + at % ncon] += lack;
        }
        sums[3 * ncon] = empty as i64;
        let sums = comm.sum_each(sums);
        let share = |row: usize| {
            sums[row * ncon..].iter().zip(scale).map(|(&sum, scale)| sum as f64 * scale).sum()
        };
        Faults {
            overload: share(0),
            shortfall: share(1),
            any_shortfall: share(2),
            empty: sums[3 * ncon] as usize,
        }
    }
}

/// This rank's report on every block. Claims follow the boundary, whose ghosts can only be joined.
fn reports(shard: &Shard, local: &PartitionState) -> List<i64> {
    let (weights, own) = (&local.block_weights, shard.own());
    let width = LOADS + weights.ncon;
    let mut reports = List::filled(weights.k() * width, 0);
    for (report, loads) in reports.chunks_mut(width).zip(weights.load.chunks(weights.ncon)) {
        report[LOADS..].copy_from_slice(loads);
    }
    let mut first = 0;
    for run in local.blocks()[..own].chunk_by(|a, b| a == b) {
        let marks = local.marks[first..][..run.len()].iter();
        let marked = marks.filter(|&&mark| mark != INTERIOR).count() as i64;
        let report = &mut reports[run[0] as usize * width..];
        report[TAKING] += marked;
        report[GIVING] += marked;
        report[MEMBERS] += run.len() as i64;
        first += run.len();
    }
    for (&block, &mark) in local.blocks()[own..].iter().zip(&local.marks[own..]) {
        reports[block as usize * width + TAKING] += i64::from(mark != INTERIOR);
        reports[block as usize * width + LOADS] -= shard.ghost_weight();
    }
    reports
}
