//! Derives the parts of the nodes from those of the elements, or the reverse.
//!
//! An item takes the part that most of its members have, unless that part is full and another of
//! theirs has more room. Items without members fill up the parts.

use crate::runtime::{Buffer, Idx, List, parallel};

const CONTESTED: Idx = -1;
const UNUSED: Idx = -2;

/// The share of the items that each part should get.
#[derive(Clone, Copy)]
pub struct Shares<'a> {
    pub k: usize,
    pub targets: Option<&'a [f32]>,
    pub limits: Option<&'a [i64]>,
}

impl Shares<'_> {
    /// How many of `count` items each part may take, rounded up.
    fn quotas(&self, count: usize) -> List<i64> {
        let share = |part: usize| match (self.targets, self.limits) {
            (Some(targets), _) => f64::from(targets[part]),
            (None, Some(limits)) => limits[part] as f64,
            (None, None) => 1.0,
        };
        let total = (0..self.k).map(share).sum::<f64>().max(f64::MIN_POSITIVE);
        (0..self.k).map(|part| (share(part) / total * count as f64).ceil() as i64).collect()
    }
}

/// A part for each of `count` items, given the parts of its members, all counted from `base`.
pub fn derive<I: Iterator<Item = Idx>>(
    count: usize,
    votes: impl Fn(usize) -> I + Sync,
    shares: Shares,
    base: Idx,
) -> Buffer<Idx> {
    let mut parts =
        Buffer::from_fn(count, |item| {
            let mut votes = votes(item);
            votes.next().map_or(UNUSED, |first| {
                if votes.all(|vote| vote == first) { first } else { CONTESTED }
            })
        });
    let contested =
        parallel::concat(&parallel::map(parallel::ranges(count, parallel::GRAIN), |chunk| {
            chunk.filter(|&item| parts[item] == CONTESTED).collect()
        }));
    let unused = parts.iter().filter(|&&part| part == UNUSED).count();
    let index = |part: Idx| (part - base) as usize;

    let mut room = shares.quotas(count - unused);
    parts.iter().filter(|&&part| part >= 0).for_each(|&part| room[index(part)] -= 1);
    let mut ballot = List::new();
    for item in contested {
        ballot.clear();
        ballot.extend(votes(item));
        ballot.sort_unstable();
        let rank = |votes: &&[Idx]| {
            let room = room[index(votes[0])];
            (room.min(1), votes.len(), room)
        };
        if let Some(winner) = ballot.chunk_by(Idx::eq).max_by_key(rank) {
            parts[item] = winner[0];
            room[index(winner[0])] -= 1;
        }
    }

    if unused > 0 {
        let mut room = shares.quotas(count);
        parts.iter().filter(|&&part| part >= 0).for_each(|&part| room[index(part)] -= 1);
        let mut seats = (0..shares.k).flat_map(|part| (0..room[part]).map(move |_| part as Idx));
        for part in parts.iter_mut().filter(|part| **part == UNUSED) {
            *part = seats.next().unwrap_or(0) + base;
        }
    }
    parts
}
