//! Copies of values that other ranks own.

use super::Distribution;
use crate::distributed::comm::{ByRank, Comm, Partners, Plain, partners_of};
use crate::runtime::{Idx, List, parallel};

/// Who keeps copies of which items: of the vertices next to its own, say, which are its ghosts.
#[derive(Default)]
pub struct Halo {
    /// How many ghosts each rank owns. Those of one owner follow each other.
    owners: Partners,
    /// How many own items each rank has for ghosts, and which, in its order.
    keepers: Partners,
    shared: List<u32>,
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
        Self::of_lists(partners_of(&wanted), comm.exchange(wanted))
    }

    /// The halo of ranks that already know the `owners` of their ghosts, and which own items each
    /// other rank has.
    pub fn of_lists(owners: Partners, shared: ByRank<u32>) -> Self {
        Self { owners, keepers: partners_of(&shared), shared: parallel::concat(&shared) }
    }

    /// The halo after each rank has merged its own items into `parents`, which both ends can tell
    /// without a message. `ghost_parents` are the global ids of those of the ghosts.
    pub fn contracted(&self, parents: &[u32], mut ghost_parents: &[Idx]) -> Self {
        fn distinct<T: Ord>(values: impl Iterator<Item = T>) -> List<T> {
            let mut values: List<T> = values.collect();
            values.sort_unstable();
            values.dedup();
            values
        }
        let mut coarse = Self::default();
        for &(rank, count) in &self.owners {
            let theirs = ghost_parents.split_off(..count).expect("each ghost has a parent");
            coarse.owners.push((rank, distinct(theirs.iter()).len()));
        }
        for (rank, items) in self.shared_by_rank() {
            let shared = distinct(items.iter().map(|&item| parents[item as usize]));
            coarse.keepers.push((rank, shared.len()));
            coarse.shared.extend_from_slice(&shared);
        }
        coarse
    }

    /// The number of ghosts.
    pub fn ghost_count(&self) -> usize {
        self.owners.iter().map(|owner| owner.1).sum()
    }

    /// The own items, once for each rank that keeps a copy.
    pub fn shared(&self) -> &[u32] {
        &self.shared
    }

    /// The same, rank by rank.
    pub fn shared_by_rank(&self) -> impl Iterator<Item = (usize, &[u32])> {
        let mut rest = &*self.shared;
        self.keepers
            .iter()
            .map(move |&(rank, count)| (rank, rest.split_off(..count).expect("the counts add up")))
    }

    /// For each ghost, the `value` that its owner gives it.
    pub fn fetch<T: Plain>(
        &self,
        comm: &Comm,
        value: impl Fn(usize) -> T,
    ) -> impl Iterator<Item = T> {
        let outbox = self.shared.iter().map(|&item| value(item as usize)).collect();
        comm.swap(&self.keepers, outbox, &self.owners).into_iter()
    }

    /// Brings the ghosts' `values` up to date, which follow those of the own items.
    pub fn update<T: Plain>(&self, comm: &Comm, values: &mut [T]) {
        let (own, ghosts) = values.split_at_mut(values.len() - self.ghost_count());
        ghosts.iter_mut().zip(self.fetch(comm, |item| own[item])).for_each(|(old, new)| *old = new);
    }

    /// Does so `count` times over: see [`Comm::in_lockstep`]. The inbox has a value for each ghost,
    /// and the outbox one for each of [`Self::shared`].
    pub fn repeat(&self, comm: &Comm, count: usize, work: impl FnMut(usize, &[u32], &mut [u32])) {
        comm.in_lockstep(&self.keepers, &self.owners, count, work);
    }

    /// The other way round: sends each ghost's `value` to its owner. Returns the own items that are
    /// ghosts somewhere, each with that rank's value, by ascending rank.
    pub fn report<T: Plain>(
        &self,
        comm: &Comm,
        value: impl Fn(usize) -> T,
    ) -> impl Iterator<Item = (usize, T)> {
        let outbox = (0..self.ghost_count()).map(value).collect();
        self.shared.iter().map(|&item| item as usize).zip(comm.swap(
            &self.owners,
            outbox,
            &self.keepers,
        ))
    }
}
