//! A set of global ids that numbers them in ascending order.

use crate::runtime::{Buffer, Idx, List};

/// A bit for every id of the graph is the quickest index. It is used while it takes no more than a
/// word for each id that is offered, so the memory follows this rank's share, not the graph.
const IDS_PER_WORD: usize = 64;

/// Some of the ids below a bound.
pub struct IdSet {
    ids: List<Idx>,
    index: Index,
}

enum Index {
    /// For every 64 ids, a bit for each that is in the set, and how many smaller ones are.
    Bits(Buffer<[u64; 2]>),
    /// A binary search among the ids.
    Search,
}

impl IdSet {
    /// The set of the `offered` ids, which are less than `bound`. There are about `count`, repeats
    /// included.
    pub fn new(bound: usize, count: usize, offered: impl Iterator<Item = Idx>) -> Self {
        if bound / IDS_PER_WORD > count {
            let mut ids: List<Idx> = offered.collect();
            ids.sort_unstable();
            ids.dedup();
            return Self { ids, index: Index::Search };
        }
        let mut words = Buffer::<[u64; 2]>::zeroed(bound.div_ceil(IDS_PER_WORD));
        offered.for_each(|id| words[id as usize / IDS_PER_WORD][0] |= 1 << (id as usize % 64));
        let mut ids = List::with_capacity(words.iter().map(|w| w[0].count_ones() as usize).sum());
        for (at, [bits, before]) in words.iter_mut().enumerate() {
            *before = ids.len() as u64;
            let mut left = *bits;
            while left != 0 {
                ids.push((at * IDS_PER_WORD) as Idx + left.trailing_zeros() as Idx);
                left &= left - 1;
            }
        }
        Self { ids, index: Index::Bits(words) }
    }

    /// The ids in ascending order.
    pub fn ids(&self) -> &[Idx] {
        &self.ids
    }

    /// The place of `id` among [`Self::ids`], if it is there.
    #[inline(always)]
    pub fn find(&self, id: Idx) -> Option<usize> {
        match &self.index {
            Index::Bits(words) => {
                let ([bits, before], bit) = (words[id as usize / IDS_PER_WORD], id as usize % 64);
                let smaller = (bits & ((1 << bit) - 1)).count_ones();
                (bits >> bit & 1 == 1).then_some(before as usize + smaller as usize)
            }
            Index::Search => self.ids.binary_search(&id).ok(),
        }
    }

    /// The place of an `id` that is in the set.
    #[inline(always)]
    pub fn place(&self, id: Idx) -> usize {
        self.find(id).expect("the id was offered")
    }
}
