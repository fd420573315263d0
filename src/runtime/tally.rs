//! Adds up edge weights by cluster or block, in space that is bounded by a degree.

use super::List;

/// Table slots for each key: more make collisions, and with them missed branches, rarer.
const SLOTS_PER_KEY: usize = 4;
const FEWEST_SLOTS: usize = 1 << 10;

/// The memory of a [`Tally`], to be reused.
#[derive(Default)]
pub struct TallySpace {
    /// For each slot, the number of its entry, counted across all tallies so that nothing is ever
    /// cleared: entries of earlier tallies are recognised by their small numbers.
    table: List<u32>,
    entries: List<(u32, i64)>,
    used: u32,
}

impl TallySpace {
    /// An empty tally for at most `keys` different keys.
    #[inline(always)]
    pub fn start(&mut self, keys: usize) -> Tally<'_> {
        let slots = (SLOTS_PER_KEY * keys).max(FEWEST_SLOTS).next_power_of_two();
        if self.table.len() < slots || self.used as usize + keys >= i32::MAX as usize {
            self.table.reset(slots, 0);
            self.entries.reset(slots / SLOTS_PER_KEY + 1, (0, 0));
            self.used = 0;
        }
        let first = self.used + 1;
        self.used += keys as u32;
        let (table, entries) = (&mut self.table[..slots], &mut *self.entries);
        Tally { table, entries, first, len: 0, shift: 64 - slots.ilog2() }
    }
}

/// Sums by key, in the order in which the keys first came.
pub struct Tally<'a> {
    table: &'a mut [u32],
    entries: &'a mut [(u32, i64)],
    first: u32,
    len: usize,
    shift: u32,
}

impl<'a> Tally<'a> {
    /// Adds `weight` to the sum of `key`. Whether the key is new is unpredictable, so that is
    /// handled without a branch.
    #[inline(always)]
    pub fn add(&mut self, key: u32, weight: i64) {
        let mut slot = (u64::from(key).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> self.shift) as usize;
        self.entries[self.len] = (key, 0);
        loop {
            let known = self.table[slot].wrapping_sub(self.first) as usize;
            let at = known.min(self.len);
            let entry = &mut self.entries[at];
            if entry.0 == key {
                entry.1 += weight;
                self.table[slot] = self.first + at as u32;
                self.len += usize::from(known >= self.len);
                return;
            }
            slot = (slot + 1) & (self.table.len() - 1);
        }
    }

    /// The keys with their sums.
    #[inline(always)]
    pub fn finish(self) -> &'a [(u32, i64)] {
        &self.entries[..self.len]
    }
}
