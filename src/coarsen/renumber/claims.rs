//! Which cell gets a vertex: the first to reach it, and of those that do in one round the lowest.
//!
//! A cell bids in one round and settles in the next, while others bid anew. One thread takes the cells
//! in order, so there the first bid is the winning one. Both ways give the same cells.

use crate::runtime::List;
use crate::runtime::primitives::{Shared, SharedBids};
use std::ops::Range;

/// A cell in a round.
#[derive(Clone, Copy)]
pub struct Bidder {
    pub cell: u8,
    pub round: usize,
}

pub trait Claims: Sync {
    /// Bids for the `candidates`, and keeps the first mention of those that the `bidder` may get.
    fn bid(&self, bidder: Bidder, candidates: &mut List<u32>);
    /// Keeps those that it has got.
    fn settle(&self, bidder: Bidder, candidates: &mut List<u32>);
    /// The first of some `vertices` for which no cell has bid. No cell may be bidding.
    fn first_free(&self, vertices: &mut Range<usize>) -> Option<usize>;
}

/// For one thread: a bit for each vertex. Unlike anything larger, that stays in the cache.
pub struct Taken<'a>(pub Shared<'a>);

#[inline(always)]
fn is_clear(bits: Shared, vertex: usize) -> bool {
    bits.get(vertex / 32) >> (vertex % 32) & 1 == 0
}

impl Claims for Taken<'_> {
    fn bid(&self, _: Bidder, candidates: &mut List<u32>) {
        let bits = self.0;
        // Most are taken, and a pass that only reads finds those sooner.
        keep_if(candidates, |vertex| is_clear(bits, vertex));
        keep_if(candidates, |vertex| {
            let was_free = is_clear(bits, vertex);
            bits.set(vertex / 32, bits.get(vertex / 32) | 1 << (vertex % 32));
            was_free
        });
    }

    fn settle(&self, _: Bidder, _: &mut List<u32>) {}

    fn first_free(&self, vertices: &mut Range<usize>) -> Option<usize> {
        vertices.find(|&vertex| is_clear(self.0, vertex))
    }
}

/// For several threads: the best bid for each vertex, or [`FREE`] or [`TAKEN`].
pub struct Bids<'a>(pub SharedBids<'a>);

const FREE: u16 = 0;
/// It is of neither kind of round.
const TAKEN: u16 = 1;
/// The bids of even and of odd rounds lie so far apart.
const BIDS_PER_ROUND: u16 = 1 << 8;

impl Bidder {
    /// The lowest bid of its round, and its own.
    fn bids(self) -> Range<u16> {
        let lowest = BIDS_PER_ROUND << (self.round % 2);
        lowest..lowest + u16::from(!self.cell)
    }
}

impl Claims for Bids<'_> {
    fn bid(&self, bidder: Bidder, candidates: &mut List<u32>) {
        let (bids, Range { start, end: own }) = (self.0, bidder.bids());
        let is_outbid = |old: u16| (old == FREE) | (old.wrapping_sub(start) < own - start);
        keep_if(candidates, |vertex| is_outbid(bids.get(vertex)));
        keep_if(candidates, |vertex| bids.bid(vertex, own, is_outbid));
    }

    fn settle(&self, bidder: Bidder, candidates: &mut List<u32>) {
        let (bids, own) = (self.0, bidder.bids().end);
        keep_if(candidates, |vertex| bids.get(vertex) == own);
        candidates.iter().for_each(|&vertex| bids.set(vertex as usize, TAKEN));
    }

    fn first_free(&self, vertices: &mut Range<usize>) -> Option<usize> {
        vertices.find(|&vertex| self.0.get(vertex) == FREE)
    }
}

/// Like `retain`, without a branch that would stop the loads from overlapping.
#[inline(always)]
fn keep_if(vertices: &mut List<u32>, mut keep: impl FnMut(usize) -> bool) {
    let (all, mut kept) = (&mut **vertices, 0);
    for at in 0..all.len() {
        let vertex = all[at];
        all[kept] = vertex;
        kept += usize::from(keep(vertex as usize));
    }
    vertices.truncate(kept);
}
