//! Copies of values that other ranks own.

use super::Distribution;
use crate::distributed::comm::{ByRank, Comm, Plain};
use crate::runtime::{Idx, List};

/// Who keeps copies of which items: of the vertices next to its own, say, which are its ghosts.
pub struct Halo {
    /// How many ghosts each rank owns. Those of one owner follow each other, by ascending rank.
    counts: List<usize>,
    /// For each rank, the own items that are its ghosts, in its order.
    shared: ByRank<u32>,
}

impl Halo {
    /// Tells the owners that this rank keeps copies of `ghosts`, which ascend at least by owner.
    pub fn new(comm: &Comm, distribution: &Distribution, ghosts: &[Idx]) -> Self {
        let (mut wanted, mut owner) = (comm.empty_lists(), 0);
        for &ghost in ghosts {
            while ghost as usize >= distribution.range(owner).end {
                owner += 1;
            }
            wanted[owner].push((ghost as usize - distribution.range(owner).start) as u32);
        }
        let counts = wanted.iter().map(|wanted| wanted.len()).collect();
        Self { counts, shared: comm.exchange(wanted) }
    }

    /// The halo of ranks that already know how many ghosts they have of each other rank, and which
    /// own items each has.
    pub fn of_lists(counts: List<usize>, shared: ByRank<u32>) -> Self {
        Self { counts, shared }
    }

    /// The number of ghosts.
    pub fn ghost_count(&self) -> usize {
        self.counts.iter().sum()
    }

    /// For each rank, the own items that it keeps copies of.
    pub fn shared(&self) -> &[List<u32>] {
        &self.shared
    }

    /// For each ghost, the `value` that its owner gives it.
    pub fn fetch<T: Plain>(
        &self,
        comm: &Comm,
        value: impl Fn(usize) -> T,
    ) -> impl Iterator<Item = T> {
        let pack = |items: &List<u32>| items.iter().map(|&item| value(item as usize)).collect();
        let outgoing = self.shared.iter().map(pack).collect();
        comm.exchange_expecting(outgoing, |rank| self.counts[rank]).into_iter().flatten()
    }

    /// Brings the ghosts' `values` up to date, which follow those of the own items.
    pub fn update<T: Plain>(&self, comm: &Comm, values: &mut [T]) {
        let (own, ghosts) = values.split_at_mut(values.len() - self.ghost_count());
        ghosts.iter_mut().zip(self.fetch(comm, |item| own[item])).for_each(|(old, new)| *old = new);
    }

    /// The other way round: sends each ghost's `value` to its owner. Returns the own items that are
    /// ghosts somewhere, each with that rank's value, by ascending rank.
    pub fn report<T: Plain>(
        &self,
        comm: &Comm,
        value: impl Fn(usize) -> T,
    ) -> impl Iterator<Item = (usize, T)> {
        let mut values = (0..self.ghost_count()).map(value);
        let outgoing = self.counts.iter().map(|&count| values.by_ref().take(count).collect());
        let incoming = comm.exchange_expecting(outgoing.collect(), |rank| self.shared[rank].len());
        self.shared.iter().flatten().map(|&item| item as usize).zip(incoming.into_iter().flatten())
    }
}
