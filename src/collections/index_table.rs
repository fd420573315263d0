//! The engine's hash table: it numbers keys consecutively, in the order in which they come.
//!
//! Keys are vertices, clusters or blocks, so less than 2^31. The numbering runs on when the table
//! is emptied, and a slot whose number is from before counts as free. So emptying costs nothing.

use crate::runtime::List;
use std::hint::select_unpredictable;

/// Slots for each key: more make collisions, and with them missed branches, rarer.
const SLOTS_PER_KEY: usize = 4;
const FEWEST_SLOTS: usize = 1 << 9;

/// A key and its number, which is at least 1.
pub type Slot = [u32; 2];

/// The number of slots that suits so many `keys`: a power of two.
#[inline(always)]
pub fn slots_for(keys: usize) -> usize {
    (SLOTS_PER_KEY * keys).max(FEWEST_SLOTS).next_power_of_two()
}

/// The number of `key`; a new key gets `last + 1`. Numbers up to `expired` count as free slots.
/// Also returns whether the key is new, which is unpredictable and so found without a branch.
#[inline(always)]
pub fn number_of(slots: &mut [Slot], key: u32, expired: u32, last: u32) -> (u32, bool) {
    let (at, known) = probe(slots, key, expired);
    let number = select_unpredictable(known, slots[at][1], last + 1);
    slots[at] = [key, number];
    (number, !known)
}

/// The slot where `key` is or belongs, and whether it is there.
#[inline(always)]
fn probe(slots: &[Slot], key: u32, expired: u32) -> (usize, bool) {
    let mask = slots.len() - 1;
    let mut at = ((u64::from(key.wrapping_mul(0x9e37_79b9)) * slots.len() as u64) >> 32) as usize;
    loop {
        let [theirs, number] = slots[at];
        // Sign bits, because two comparisons would become two branches, each unpredictable.
        let (taken, differs) = (expired.wrapping_sub(number), (theirs ^ key).wrapping_neg());
        if (taken & differs) as i32 >= 0 {
            return (at, (taken as i32) < 0);
        }
        at = (at + 1) & mask;
    }
}

/// Gives each key an index from 0, and grows as needed. [`Self::clear`] it before its first use.
#[derive(Default)]
pub struct IndexTable {
    slots: List<Slot>,
    /// How many of the slots are in use; fewer stay in the cache.
    width: usize,
    /// The last number from before the table was emptied, and the last of all.
    expired: u32,
    last: u32,
}

impl IndexTable {
    /// Forgets all keys, and prepares for about `expected` new ones.
    #[inline(always)]
    pub fn clear(&mut self, expected: usize) {
        self.width = slots_for(expected);
        if self.slots.len() < self.width || self.last as usize + expected >= 1 << 30 {
            self.slots.reset(self.width, [0; 2]);
            self.last = 0;
        }
        self.expired = self.last;
    }

    /// The index of `key`, if it has one.
    #[inline(always)]
    pub fn get(&self, key: u32) -> Option<usize> {
        let (at, known) = probe(&self.slots[..self.width], key, self.expired);
        known.then(|| (self.slots[at][1] - self.expired - 1) as usize)
    }

    /// The index of `key`, and whether it is new.
    #[inline(always)]
    pub fn insert(&mut self, key: u32) -> (usize, bool) {
        let (at, known) = probe(&self.slots[..self.width], key, self.expired);
        if known {
            return ((self.slots[at][1] - self.expired - 1) as usize, false);
        }
        let index = (self.last - self.expired) as usize;
        self.last += 1;
        self.slots[at] = [key, self.last];
        if 3 * index > self.width {
            self.grow();
        }
        (index, true)
    }

    /// Empties the table and lends out its slots, with the expired number, for a loop of
    /// [`number_of`] over at most `keys` different keys.
    #[inline(always)]
    pub fn lend(&mut self, keys: usize) -> (&mut [Slot], u32) {
        self.clear(keys);
        self.last += keys as u32;
        (&mut self.slots[..self.width], self.expired)
    }

    #[cold]
    fn grow(&mut self) {
        let old = std::mem::replace(&mut self.slots, List::filled(2 * self.width, [0; 2]));
        for &[key, number] in old[..self.width].iter().filter(|slot| slot[1] > self.expired) {
            let (at, _) = probe(&self.slots, key, 0);
            self.slots[at] = [key, number - self.expired];
        }
        (self.width, self.last, self.expired) = (2 * self.width, self.last - self.expired, 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_keep_their_index_as_the_table_grows_and_lose_it_when_it_is_cleared() {
        let mut table = IndexTable::default();
        for stride in [7, 1, 65_536] {
            table.clear(0);
            for is_new in [true, false] {
                (0..5000).for_each(|at| assert_eq!(table.insert(at * stride), (at as _, is_new)));
            }
        }
    }
}
