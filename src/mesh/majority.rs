//! Derives the parts of the nodes from those of the elements, or the reverse.
//!
//! An item is a node, whose members are the elements around it, or an element, whose members are
//! its nodes. It takes the part that most of its members have, unless that part has reached its
//! quota and another of theirs has not. Items then pass from fuller parts to emptier ones among
//! their members'. Items without members fill up the parts, and a part that is still empty is given
//! an item.

use crate::runtime::{Buffer, Idx, List, parallel};

/// Marks an item whose members are in several parts.
const DISPUTED: Idx = -1;
/// Marks an item without members.
const UNUSED: Idx = -2;
/// Passes that level the parts. A surplus travels about one part further in each.
const LEVELLING_PASSES: usize = 24;

/// The share of the items that each part should get.
#[derive(Clone, Copy)]
pub struct Shares<'a> {
    pub k: usize,
    pub targets: Option<&'a [f32]>,
    pub limits: Option<&'a [i64]>,
}

impl Shares<'_> {
    /// How many of `count` items each part should get.
    pub fn targets_of(&self, count: usize) -> List<f64> {
        let share = |part: usize| match (self.targets, self.limits) {
            (Some(targets), _) => f64::from(targets[part]),
            (None, Some(limits)) => limits[part] as f64,
            (None, None) => 1.0,
        };
        let total = (0..self.k).map(share).sum::<f64>().max(f64::MIN_POSITIVE);
        (0..self.k).map(|part| share(part) / total * count as f64).collect()
    }

    /// The targets in whole items, which add up to `count`.
    fn quotas(&self, count: usize) -> List<i64> {
        let (mut sum, mut given) = (0.0, 0);
        let quota = |target: f64| {
            sum += target;
            let before = std::mem::replace(&mut given, f64::round(sum) as i64);
            given - before
        };
        self.targets_of(count).into_iter().map(quota).collect()
    }
}

/// A part that an item may take, since it has a member there.
struct Choice {
    item: u32,
    part: Idx,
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
                if votes.all(|vote| vote == first) { first } else { DISPUTED }
            })
        });
    let disputed =
        parallel::concat(&parallel::map(parallel::ranges(count, parallel::GRAIN), |chunk| {
            chunk.filter(|&item| parts[item] == DISPUTED).collect()
        }));
    let unused = parts.iter().filter(|&&part| part == UNUSED).count();
    let index = |part: Idx| (part - base) as usize;

    let mut spare = shares.quotas(count - unused);
    parts.iter().filter(|&&part| part >= 0).for_each(|&part| spare[index(part)] -= 1);
    let (mut sorted_votes, mut choices) = (List::new(), List::new());
    for item in disputed {
        sorted_votes.clear();
        sorted_votes.extend(votes(item));
        sorted_votes.sort_unstable();
        let rank = |votes: &&[Idx]| {
            let spare = spare[index(votes[0])];
            (spare.min(1), votes.len(), spare)
        };
        if let Some(winner) = sorted_votes.chunk_by(Idx::eq).max_by_key(rank) {
            parts[item] = winner[0];
            spare[index(winner[0])] -= 1;
        }
        let distinct = sorted_votes.chunk_by(Idx::eq);
        choices.extend(distinct.map(|votes| Choice { item: item as u32, part: votes[0] }));
    }
    level(&mut parts, &choices, &mut spare, base);

    if unused > 0 {
        let mut spare = shares.quotas(count);
        parts.iter().filter(|&&part| part >= 0).for_each(|&part| spare[index(part)] -= 1);
        let mut vacancies =
            (0..shares.k).flat_map(|part| (0..spare[part]).map(move |_| part as Idx));
        for part in parts.iter_mut().filter(|part| **part == UNUSED) {
            *part = vacancies.next().unwrap_or(0) + base;
        }
    }
    if shares.k <= count {
        fill_empty_parts(&mut parts, votes, &shares.targets_of(count), base);
    }
    parts
}

/// Moves items out of the parts that have no `spare` places, as long as that evens them out.
fn level(parts: &mut [Idx], choices: &[Choice], spare: &mut [i64], base: Idx) {
    for _ in 0..LEVELLING_PASSES {
        let mut has_moved = false;
        for &Choice { item, part } in choices {
            let (from, to) = ((parts[item as usize] - base) as usize, (part - base) as usize);
            if spare[from] < 0 && spare[to] > spare[from] + 1 {
                (spare[from], spare[to]) = (spare[from] + 1, spare[to] - 1);
                (parts[item as usize], has_moved) = (part, true);
            }
        }
        if !has_moved {
            return;
        }
    }
}

/// Gives each empty part with a target an item that has a member in it, or else any spare one.
fn fill_empty_parts<I: Iterator<Item = Idx>>(
    parts: &mut [Idx],
    votes: impl Fn(usize) -> I,
    targets: &[f64],
    base: Idx,
) {
    let mut sizes = List::filled(targets.len(), 0usize);
    parts.iter().for_each(|&part| sizes[(part - base) as usize] += 1);
    let lacks_items = |sizes: &[usize], part: usize| sizes[part] == 0 && targets[part] > 0.0;
    if !(0..targets.len()).any(|part| lacks_items(&sizes, part)) {
        return;
    }
    let mut any_part = 0..targets.len();
    for by_vote in [true, false] {
        for (item, part) in parts.iter_mut().enumerate() {
            let from = (*part - base) as usize;
            let lacking = |&to: &usize| lacks_items(&sizes, to);
            let receiver = match (sizes[from] > 1, by_vote) {
                (false, _) => None,
                (true, true) => votes(item).map(|vote| (vote - base) as usize).find(lacking),
                (true, false) => any_part.find(lacking),
            };
            if let Some(to) = receiver {
                (sizes[from], sizes[to]) = (sizes[from] - 1, 1);
                *part = to as Idx + base;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outvoted_part_still_gets_an_item_unless_its_target_is_zero() {
        let votes: [&[Idx]; 6] = [&[0], &[0], &[1], &[0, 0, 2], &[1], &[1]];
        let shares = Shares { k: 5, targets: Some(&[1.0, 1.0, 1.0, 0.0, 1.0]), limits: None };
        let parts = derive(6, |item| votes[item].iter().copied(), shares, 0);
        assert_eq!(*parts, [4, 0, 1, 2, 1, 1]);
    }
}
