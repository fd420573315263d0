//! The rule by which a vertex picks its cube.

use std::hint::select_unpredictable;

/// The label of a vertex that has not been visited.
pub const UNSEEN: u32 = u32::MAX;

/// What a vertex has seen of the clusters of its visited neighbours.
pub struct Sighting {
    /// There are up to three such neighbours, so the last two show any repeat.
    last: [u32; 2],
    /// A cluster with two edges to the vertex, and one whose founder is next to it.
    repeated: u32,
    founded: u32,
}

impl Sighting {
    pub const NOTHING: Self = Self { last: [UNSEEN; 2], repeated: UNSEEN, founded: UNSEEN };

    #[inline(always)]
    pub fn note(&mut self, other: usize, label: u32, counts: bool) {
        let [last, second_last] = self.last;
        let repeats = counts & ((label == last) | (label == second_last));
        self.repeated = select_unpredictable(repeats, label, self.repeated);
        self.founded =
            select_unpredictable(counts & (label as usize == other), label, self.founded);
        self.last = [
            select_unpredictable(counts, label, last),
            select_unpredictable(counts, last, second_last),
        ];
    }

    /// The cluster that `vertex` wants to join, which may be its own.
    #[inline(always)]
    pub fn choice(&self, vertex: usize) -> usize {
        let choice = select_unpredictable(self.repeated != UNSEEN, self.repeated, self.founded);
        select_unpredictable(choice != UNSEEN, choice as usize, vertex)
    }
}
