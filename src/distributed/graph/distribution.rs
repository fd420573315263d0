//! Which rank owns which vertices.

use crate::distributed::comm::Comm;
use crate::runtime::{Error, Idx, List, parallel, wide};
use std::ops::Range;

/// Each rank owns a run of the global ids, which count from 0 and fit in an [`Idx`].
#[derive(Clone)]
pub struct Distribution {
    /// The first id of each rank, and the number of all.
    firsts: List<usize>,
    rank: usize,
}

impl Distribution {
    /// The distribution in which this rank owns `count` vertices.
    pub fn of_counts(comm: &Comm, count: usize) -> Self {
        let counts = comm.one_of_each(count as u64);
        let firsts = parallel::running_totals(counts.iter().map(|&count| count as usize));
        Self { firsts, rank: comm.rank() }
    }

    /// The distribution of `total` items in equal runs.
    pub fn even(comm: &Comm, total: usize) -> Self {
        Self::strided(comm, total, 1)
    }

    /// The same among the [delegates](Self::delegate) of every `stride` ranks.
    pub fn strided(comm: &Comm, total: usize, stride: usize) -> Self {
        let delegates = comm.size().div_ceil(stride);
        let first = |rank: usize| {
            (rank.saturating_sub(stride / 2).div_ceil(stride) * total).div_ceil(delegates)
        };
        Self { firsts: (0..comm.size()).map(first).chain([total]).collect(), rank: comm.rank() }
    }

    /// The rank that acts for this one's run of `stride` ranks. It is the middle one, which acts for
    /// no longer run, so the memory and the partners of several strides do not add up on one rank.
    pub fn delegate(comm: &Comm, stride: usize) -> usize {
        (comm.rank() / stride * stride + stride / 2).min(comm.size() - 1)
    }

    /// Reads the caller's array `name`, which starts at 0 or 1. It does not compare the ranks'.
    pub fn read(comm: &Comm, name: &str, firsts: &[Idx]) -> Result<Self, Error> {
        let fail = |message| Err(Error::Input(message));
        let (len, needed) = (firsts.len(), comm.size() + 1);
        if len != needed {
            return fail(format!("{name} has {len} entries, but {needed} are needed"));
        }
        if !(0..=1).contains(&firsts[0]) {
            return fail(format!("{name}[0] = {} must be 0, or 1 to count from 1", firsts[0]));
        }
        for (at, pair) in firsts.windows(2).enumerate() {
            let (next, before, value) = (at + 1, pair[0], pair[1]);
            if value < before {
                return fail(format!(
                    "{name}[{next}] = {value} is less than {name}[{at}] = {before}"
                ));
            }
            if wide(value - before) > i32::MAX.into() {
                return fail(format!("{name}[{next}] = {value} gives a rank more than 2^31 - 1"));
            }
        }
        let firsts = firsts.iter().map(|&first| (first - firsts[0]) as usize).collect();
        Ok(Self { firsts, rank: comm.rank() })
    }

    /// The number of vertices on all ranks.
    pub fn total(&self) -> usize {
        self.firsts[self.firsts.len() - 1]
    }

    /// The ids that `rank` owns.
    #[inline(always)]
    pub fn range(&self, rank: usize) -> Range<usize> {
        self.firsts[rank]..self.firsts[rank + 1]
    }

    /// The ids that this rank owns.
    #[inline(always)]
    pub fn own(&self) -> Range<usize> {
        self.range(self.rank)
    }

    /// The rank that owns `id`.
    #[inline(always)]
    pub fn owner(&self, id: usize) -> usize {
        self.firsts[1..self.firsts.len() - 1].partition_point(|&first| first <= id)
    }
}
