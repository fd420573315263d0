//! One vertex's connection to each cluster around it, in space that is bounded by its degree.
//!
//! Label propagation has a table of its own, which keeps each sum in its slot. With the general
//! `SparseMap` its loop takes half as long again.

use crate::runtime::List;
use std::hint::select_unpredictable;

/// Slots for each edge: more make collisions, and with them missed branches, rarer.
const SLOTS_PER_EDGE: usize = 4;
const FEWEST_SLOTS: usize = 1 << 9;

#[derive(Clone, Copy, Default)]
struct Slot {
    /// The visit that wrote it, so that nothing needs clearing, and below that the cluster.
    tag: u64,
    connection: u32,
}

/// The memory of [`Ratings`], to be reused.
#[derive(Default)]
pub struct RatingSpace {
    slots: List<Slot>,
    visits: u32,
}

impl RatingSpace {
    /// Empty ratings for up to `edges` edges.
    #[inline(always)]
    pub fn start(&mut self, edges: usize) -> Ratings<'_> {
        let len = (SLOTS_PER_EDGE * edges).max(FEWEST_SLOTS).next_power_of_two();
        if self.slots.len() < len || self.visits == u32::MAX {
            self.slots.reset(len, Slot::default());
            self.visits = 0;
        }
        self.visits += 1;
        let visit = u64::from(self.visits) << 32;
        Ratings { slots: &mut self.slots[..len], visit, shift: 32 - len.ilog2() }
    }
}

/// Running sums by cluster.
pub struct Ratings<'a> {
    slots: &'a mut [Slot],
    visit: u64,
    shift: u32,
}

impl Ratings<'_> {
    /// Adds `weight` to the connection to `cluster`, and returns the sum so far.
    #[inline(always)]
    pub fn add(&mut self, cluster: u32, weight: u32) -> u32 {
        let tag = self.visit | u64::from(cluster);
        let mut at = (cluster.wrapping_mul(0x9e37_79b9) >> self.shift) as usize;
        loop {
            let slot = &mut self.slots[at];
            let difference = slot.tag ^ tag;
            if !(1..1 << 32).contains(&difference) {
                let before = select_unpredictable(difference == 0, slot.connection, 0);
                *slot = Slot { tag, connection: before + weight };
                return slot.connection;
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
    }
}
