//! Finding the smallest so many of the keys that all ranks hold, without moving any.

use crate::distributed::comm::Comm;
use crate::runtime::List;
use std::ops::Range;

/// A round cuts the range that holds the answer into this many. More need fewer, longer reductions.
const FAN_OUT: usize = 16;

pub type Key = u128;

/// A search for the `wanted` smallest keys, which are all different and lie in `range`.
pub struct Query {
    /// This rank's, ascending.
    pub keys: List<Key>,
    pub range: Range<Key>,
    pub wanted: i64,
}

impl Query {
    fn count_below(&self, bound: Key) -> usize {
        self.keys.partition_point(|&key| key < bound)
    }
}

/// For each query, how many of the wanted keys this rank has.
pub fn own_shares(comm: &Comm, queries: &[Query]) -> List<usize> {
    let mut shares = List::filled(queries.len(), 0);
    // Fewer keys than wanted lie below an open range, and no fewer below its end.
    let open = queries.iter().enumerate().filter(|(_, query)| query.wanted > 0);
    let mut open: List<_> = open.map(|(at, query)| (at, query.range.clone())).collect();
    while !open.is_empty() {
        let counts = open.iter().flat_map(|(at, range)| {
            (1..=FAN_OUT).map(|step| queries[*at].count_below(probe(range, step)) as i64)
        });
        let counts = comm.sum_each(counts.collect());
        let narrowed =
            open.iter().zip(counts.chunks(FAN_OUT)).filter_map(|((at, range), counts)| {
                let query = &queries[*at];
                let step = counts.partition_point(|&count| count < query.wanted);
                let range = probe(range, step)..probe(range, step + 1);
                shares[*at] = query.count_below(range.end);
                (counts[step] > query.wanted).then_some((*at, range))
            });
        open = narrowed.collect();
    }
    shares
}

fn probe(range: &Range<Key>, step: usize) -> Key {
    range.start + (range.end - range.start) * step as Key / FAN_OUT as Key
}
