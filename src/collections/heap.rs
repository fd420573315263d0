//! The priority queue of every local search.

use crate::runtime::List;

const ABSENT: u32 = u32::MAX;
/// The low bits of a key order equal gains by age.
const AGE_BITS: u32 = 22;
const LARGEST_GAIN: i64 = i64::MAX >> (AGE_BITS + 1);

#[derive(Clone, Copy)]
struct Entry {
    key: i64,
    item: u32,
}

/// A max-heap of small integers by gain. Among equal gains the one set last comes first, which
/// keeps a search in one place while it crosses a plateau.
#[derive(Default)]
pub struct Heap {
    entries: List<Entry>,
    position: List<u32>,
    clock: i64,
}

impl Heap {
    /// Makes room for the items `0..count`.
    #[inline]
    pub fn admit(&mut self, count: usize) {
        if self.position.len() < count {
            self.position.resize(count, ABSENT);
        }
    }

    /// Removes all items.
    pub fn clear(&mut self) {
        for entry in &self.entries {
            self.position[entry.item as usize] = ABSENT;
        }
        self.entries.clear();
        self.clock = 0;
    }

    /// Whether `item` is queued.
    #[inline(always)]
    pub fn contains(&self, item: usize) -> bool {
        self.position[item] != ABSENT
    }

    /// The best item and its gain, which is clamped to 40 bits.
    #[inline(always)]
    pub fn peek(&self) -> Option<(usize, i64)> {
        self.entries.first().map(|entry| (entry.item as usize, entry.key >> AGE_BITS))
    }

    /// Removes the best item, and returns it as [`Self::peek`] does.
    #[inline]
    pub fn pop(&mut self) -> Option<(usize, i64)> {
        let best = self.peek()?;
        self.remove(best.0);
        Some(best)
    }

    /// Queues `item`, or changes its gain.
    #[inline]
    pub fn set(&mut self, item: usize, gain: i64) {
        self.clock = (self.clock + 1) & ((1 << AGE_BITS) - 1);
        let key = gain.clamp(-LARGEST_GAIN, LARGEST_GAIN) << AGE_BITS | self.clock;
        let entry = Entry { key, item: item as u32 };
        match self.position[item] {
            ABSENT => {
                self.entries.push(entry);
                self.rise(self.entries.len() - 1, entry);
            }
            at => self.replace(at as usize, entry),
        }
    }

    /// Removes `item` if it is queued.
    #[inline]
    pub fn remove(&mut self, item: usize) {
        let at = std::mem::replace(&mut self.position[item], ABSENT);
        if at != ABSENT
            && let Some(last) = self.entries.pop()
            && (at as usize) < self.entries.len()
        {
            self.replace(at as usize, last);
        }
    }

    #[inline(always)]
    fn replace(&mut self, at: usize, entry: Entry) {
        if entry.key > self.entries[at].key { self.rise(at, entry) } else { self.sink(at, entry) }
    }

    #[inline(always)]
    fn rise(&mut self, mut at: usize, entry: Entry) {
        let (entries, position) = (&mut *self.entries, &mut *self.position);
        while at > 0 && entries[(at - 1) / 2].key < entry.key {
            entries[at] = entries[(at - 1) / 2];
            position[entries[at].item as usize] = at as u32;
            at = (at - 1) / 2;
        }
        entries[at] = entry;
        position[entry.item as usize] = at as u32;
    }

    #[inline(always)]
    fn sink(&mut self, mut at: usize, entry: Entry) {
        let (entries, position) = (&mut *self.entries, &mut *self.position);
        while 2 * at + 1 < entries.len() {
            let (left, right) = (2 * at + 1, (2 * at + 2).min(entries.len() - 1));
            let child = left + usize::from(entries[right].key > entries[left].key);
            if entries[child].key <= entry.key {
                break;
            }
            entries[at] = entries[child];
            position[entries[at].item as usize] = at as u32;
            at = child;
        }
        entries[at] = entry;
        position[entry.item as usize] = at as u32;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::random::hash;

    #[test]
    fn pops_by_gain_after_changes_and_removals() {
        let mut heap = Heap::default();
        heap.admit(100);
        let mut gains = [None; 100];
        for step in 0..1000 {
            let item = hash(1, step) as usize % 100;
            gains[item] = (step % 5 != 0).then(|| (hash(2, step) % 21) as i64 - 10);
            match gains[item] {
                Some(gain) => heap.set(item, gain),
                None => heap.remove(item),
            }
        }
        while let Some((item, gain)) = heap.pop() {
            assert_eq!(Some(gain), *gains.iter().max().unwrap());
            assert_eq!(gains[item].take(), Some(gain));
        }
        assert_eq!(gains, [None; 100]);
    }

    #[test]
    fn equal_gains_pop_newest_first() {
        let mut heap = Heap::default();
        heap.admit(3);
        [1, 2, 0].into_iter().for_each(|item| heap.set(item, 7));
        assert_eq!([heap.pop(), heap.pop()], [Some((0, 7)), Some((2, 7))]);
    }
}
