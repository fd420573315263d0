//! Two lossy tables that thin out a row's candidates before an exact step. Neither probes.
//!
//! The exact tables of `collections` are slower in these loops: on tetrahedra and hexahedra,
//! `SparseMap` counts in about twice the time, and `IndexTable` adds 14 to 25% to a nodal row.

use crate::runtime::{Buffer, List};

/// Counters in the table: more collide less often, fewer stay in the first cache.
const SLOTS: usize = 1 << 12;
/// With more entries than this to count, nearly every element would pass.
pub const MOST_COUNTED: usize = 4 * SLOTS;
/// Entries of a [`RepeatFilter`]: more drop more repeats, fewer stay in the first cache.
const REPEAT_SLOTS: usize = 1 << 10;

/// A counting Bloom filter with one hash. Collisions only raise a count, so no element is missed.
pub struct CountingFilter {
    /// A counter at or below `floor` is zero, which saves clearing the table.
    counts: Buffer<[u32; SLOTS]>,
    floor: u32,
    passed: List<u32>,
}

impl CountingFilter {
    /// An empty filter.
    pub fn new() -> Self {
        Self { counts: Buffer::zeroed(1), floor: 0, passed: List::new() }
    }

    /// Every element that occurs `threshold` times in `lists`, perhaps repeatedly, and a few
    /// others. `entries` is the total length of the lists.
    #[inline(always)]
    pub fn reaching<'a>(
        &mut self,
        threshold: usize,
        lists: impl Iterator<Item = &'a [u32]>,
        entries: usize,
    ) -> &[u32] {
        let counts = &mut self.counts[0];
        if self.floor > u32::MAX / 2 {
            counts.fill(0);
            self.floor = 0;
        }
        if self.passed.len() < entries {
            self.passed.resize(entries, 0);
        }
        let (floor, passed) = (self.floor, &mut *self.passed);
        let goal = floor + threshold.min(entries + 1) as u32;
        let mut len = 0;
        for list in lists {
            for &element in list {
                let count = &mut counts[slot::<SLOTS>(element)];
                *count = (*count).max(floor) + 1;
                // Always written and seldom kept: a branch here would be mispredicted.
                passed[len] = element;
                len += usize::from(*count >= goal);
            }
        }
        self.floor += entries as u32;
        &passed[..len]
    }
}

/// A direct-mapped cache of the latest `(row, neighbour)` pairs, which recognises most repeats.
pub struct RepeatFilter(Buffer<[u64; REPEAT_SLOTS]>);

impl RepeatFilter {
    /// An empty filter.
    pub fn new() -> Self {
        Self(Buffer::zeroed(1))
    }

    /// A test that records a neighbour of `row`, and is false only if that has come before.
    #[inline(always)]
    pub fn for_row(&mut self, row: usize) -> impl FnMut(usize) -> bool {
        // Never zero, which marks an empty slot.
        let (pairs, tag) = (&mut self.0[0], (row as u64 + 1) << 32);
        move |neighbour| {
            let pair = tag | neighbour as u64;
            std::mem::replace(&mut pairs[slot::<REPEAT_SLOTS>(neighbour as u32)], pair) != pair
        }
    }
}

/// The slot of `id` in a table of `LEN` entries, a power of two.
#[inline(always)]
fn slot<const LEN: usize>(id: u32) -> usize {
    (id.wrapping_mul(0x9e37_79b1) >> (32 - LEN.ilog2())) as usize
}
