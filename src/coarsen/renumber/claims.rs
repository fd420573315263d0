//! Which cell gets a vertex: the first to reach it, and of those that do in one round the lowest.
//!
//! In a round all cells bid, and then all settle. One thread takes the cells in order, so there the
//! first bid is the winning one. Both ways give the same cells.

use crate::runtime::List;
use crate::runtime::primitives::{Shared, SharedBytes};
use std::ops::Range;

/// A bid must fit in a byte. More cells would have fronts too short to hide the wait for memory.
pub const MOST_CELLS: usize = TAKEN as usize - 1;
const FREE: u8 = 0;
const TAKEN: u8 = u8::MAX;

pub trait Claims: Sync {
    /// Bids for the `candidates` of `cell`, and keeps the first mention of those that it may get.
    fn bid(&self, cell: u8, candidates: &mut List<u32>);
    /// Keeps those that it has got.
    fn settle(&self, cell: u8, candidates: &mut List<u32>);
    /// Takes the first of some `vertices` for which no cell has bid. No other cell scans these.
    fn take_first_free(&self, vertices: &mut Range<usize>) -> Option<u32>;
}

/// For one thread: a bit for each vertex. Unlike anything larger, that stays in the cache.
pub struct Taken<'a>(pub Shared<'a>);

impl Taken<'_> {
    /// Takes `vertex`, and returns whether it was free.
    #[inline(always)]
    fn take(&self, vertex: u32) -> bool {
        let (word, bit) = (self.0.get(vertex as usize / 32), 1 << (vertex % 32));
        self.0.set(vertex as usize / 32, word | bit);
        word & bit == 0
    }
}

impl Claims for Taken<'_> {
    fn bid(&self, _: u8, candidates: &mut List<u32>) {
        // Most are taken, and a pass that only reads finds those sooner.
        let taken = Taken(self.0);
        keep_if(candidates, |vertex| taken.0.get(vertex as usize / 32) >> (vertex % 32) & 1 == 0);
        keep_if(candidates, |vertex| taken.take(vertex));
    }

    fn settle(&self, _: u8, _: &mut List<u32>) {}

    fn take_first_free(&self, vertices: &mut Range<usize>) -> Option<u32> {
        vertices.map(|vertex| vertex as u32).find(|&vertex| self.take(vertex))
    }
}

/// For several threads: the highest bid for each vertex, or [`FREE`] or [`TAKEN`].
pub struct Bids<'a>(pub SharedBytes<'a>);

fn bid_of(cell: u8) -> u8 {
    TAKEN - 1 - cell
}

impl Claims for Bids<'_> {
    fn bid(&self, cell: u8, candidates: &mut List<u32>) {
        let (bids, own) = (self.0, bid_of(cell));
        keep_if(candidates, |vertex| bids.get(vertex as usize) < own);
        keep_if(candidates, |vertex| bids.raise(vertex as usize, own));
    }

    fn settle(&self, cell: u8, candidates: &mut List<u32>) {
        let (bids, own) = (self.0, bid_of(cell));
        keep_if(candidates, |vertex| bids.get(vertex as usize) == own);
        candidates.iter().for_each(|&vertex| bids.set(vertex as usize, TAKEN));
    }

    fn take_first_free(&self, vertices: &mut Range<usize>) -> Option<u32> {
        let free = vertices.find(|&vertex| self.0.get(vertex) == FREE)?;
        self.0.set(free, TAKEN);
        Some(free as u32)
    }
}

/// Like `retain`, without a branch that would stop the loads from overlapping.
#[inline(always)]
fn keep_if(vertices: &mut List<u32>, mut keep: impl FnMut(u32) -> bool) {
    let (all, mut kept) = (&mut **vertices, 0);
    for at in 0..all.len() {
        let vertex = all[at];
        all[kept] = vertex;
        kept += usize::from(keep(vertex));
    }
    vertices.truncate(kept);
}
