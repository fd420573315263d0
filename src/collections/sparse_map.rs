//! Adds up weights by cluster or block, in space that is bounded by a degree.

use super::index_table::{IndexTable, Slot, number_of};
use crate::runtime::List;

/// A map from keys to sums that is filled again and again, mostly once for each vertex.
#[derive(Default)]
pub struct SparseMap {
    table: IndexTable,
    entries: List<(u32, i64)>,
}

impl SparseMap {
    /// Empties the map, to be filled with at most `keys` different keys.
    #[inline(always)]
    pub fn start(&mut self, keys: usize) -> Sums<'_> {
        if self.entries.len() <= keys {
            self.entries.resize(keys + 1, (0, 0));
        }
        let (slots, expired) = self.table.lend(keys);
        Sums { slots, entries: &mut self.entries, expired, len: 0 }
    }
}

/// A [`SparseMap`] that is being filled.
pub struct Sums<'a> {
    slots: &'a mut [Slot],
    entries: &'a mut [(u32, i64)],
    expired: u32,
    len: u32,
}

impl<'a> Sums<'a> {
    /// Adds `weight` to the sum of `key`, and returns that sum.
    #[inline(always)]
    pub fn add(&mut self, key: u32, weight: i64) -> i64 {
        self.entries[self.len as usize] = (key, 0);
        let (number, is_new) = number_of(self.slots, key, self.expired, self.expired + self.len);
        self.len += u32::from(is_new);
        let sum = &mut self.entries[(number - self.expired - 1) as usize].1;
        *sum += weight;
        *sum
    }

    /// The keys with their sums, in the order in which the keys first came.
    #[inline(always)]
    pub fn finish(self) -> &'a [(u32, i64)] {
        &self.entries[..self.len as usize]
    }
}
