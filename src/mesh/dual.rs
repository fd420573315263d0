//! The dual graph: one vertex for each element, adjacent by the [`Rule`].
//!
//! The elements around an element's nodes are counted in a small table without keys. Collisions
//! only raise a count, so those that reach the need include all neighbours, and hardly anything
//! else. Only these are then compared exactly.

use super::hubs::{self, HUB_DEGREE, Hubs};
use super::overlap::Rule;
use super::rows::{self, Rows};
use crate::runtime::primitives::prefetch;
use crate::runtime::{Buffer, Error, List, parallel};

/// Counters in the table: more collide less often, fewer stay in the first cache.
const SLOTS: usize = 1 << 12;
/// With more entries than this to count, every counter would pass.
const MOST_COUNTED: usize = 4 * SLOTS;
/// Where one shared node is enough, up to this many lists are merged faster than sorted.
const MOST_MERGED: usize = 8;
/// How many elements ahead the lists around the nodes are fetched.
const LOOKAHEAD: usize = 4;

/// The neighbours of every element, in ascending order.
pub fn rows(rule: &Rule) -> Result<Rows, Error> {
    let search = Search { rule, hubs: Hubs::new(rule), least_need: LeastNeed::new(rule) };
    rows::require_room(search.hubs.least_arcs(rule))?;
    let scratch = || Scratch { tally: Tally::new(), nodes: List::new(), spare: List::new() };
    Rows::build(rule.mesh.count(), scratch, |scratch, element, row| {
        search.neighbours(element, scratch, row);
    })
}

struct Scratch {
    tally: Tally,
    nodes: List<usize>,
    spare: List<u32>,
}

struct Search<'a> {
    rule: &'a Rule<'a>,
    hubs: Hubs,
    least_need: LeastNeed,
}

impl Search<'_> {
    fn neighbours(&self, element: usize, scratch: &mut Scratch, row: &mut List<u32>) {
        let Scratch { tally, nodes, spare } = scratch;
        let Rule { mesh, incidence, .. } = self.rule;
        if element + LOOKAHEAD < mesh.count() {
            for around in mesh.nodes(element + LOOKAHEAD).map(|node| incidence.around(node)) {
                [0, 16, 32].into_iter().for_each(|line| prefetch(around, line));
            }
        }
        let (mut entries, mut busiest) = (0usize, 0);
        for degree in mesh.nodes(element).map(|node| incidence.around(node).len()) {
            (entries, busiest) = (entries.saturating_add(degree), busiest.max(degree));
        }
        let threshold = self.least_need.near(self.rule, element);
        let lists = mesh.nodes(element).map(|node| incidence.around(node));
        if busiest > HUB_DEGREE || entries > MOST_COUNTED {
            let passed = self.candidates_avoiding_hubs(element, threshold, tally, nodes, row);
            row.extend_from_slice(passed);
            row.sort_unstable();
        } else if threshold == 1 && lists.len() <= MOST_MERGED {
            for list in lists {
                unite(row, list, spare);
                std::mem::swap(row, spare);
            }
        } else {
            row.extend_from_slice(tally.reaching(threshold, lists, entries));
            row.sort_unstable();
        }
        row.dedup();
        let any_node_joins = self.rule.need(element) == 1;
        row.retain(|&other| {
            let other = other as usize;
            other != element && (any_node_joins || self.rule.joins(element, other))
        });
    }

    /// Candidates for an element that has hubs or very many nodes: in `row` and in the result.
    fn candidates_avoiding_hubs<'t>(
        &self,
        element: usize,
        threshold: usize,
        tally: &'t mut Tally,
        nodes: &mut List<usize>,
        row: &mut List<u32>,
    ) -> &'t [u32] {
        let around = |node: usize| self.rule.incidence.around(node);
        hubs::busiest_first(self.rule, element, nodes);
        let mut skipped = 0;
        for repeats in nodes.chunk_by(usize::eq) {
            let is_hub = around(repeats[0]).len() > HUB_DEGREE;
            if !is_hub || skipped + repeats.len() >= self.rule.need(element) {
                break;
            }
            skipped += repeats.len();
        }
        let (hubs, walked) = nodes.split_at(skipped);
        for repeats in hubs.chunk_by(usize::eq) {
            row.extend(self.hubs.content_with(repeats[0], skipped));
        }
        let lists = || walked.iter().map(|&node| around(node));
        let entries = lists().map(<[u32]>::len).fold(0, usize::saturating_add);
        if entries <= MOST_COUNTED {
            return tally.reaching(threshold.saturating_sub(skipped), lists(), entries);
        }
        walked.chunk_by(usize::eq).for_each(|repeats| row.extend_from_slice(around(repeats[0])));
        &[]
    }
}

/// Makes `union` the union of two ascending lists.
#[inline(always)]
fn unite(left: &[u32], right: &[u32], union: &mut List<u32>) {
    union.resize(left.len() + right.len(), 0);
    let (mut at_left, mut at_right, mut len) = (0, 0, 0);
    while let (Some(&one), Some(&other)) = (left.get(at_left), right.get(at_right)) {
        union[len] = one.min(other);
        at_left += usize::from(one <= other);
        at_right += usize::from(other <= one);
        len += 1;
    }
    union.truncate(len);
    union.extend_from_slice(&left[at_left..]);
    union.extend_from_slice(&right[at_right..]);
}

/// The least need among the elements around each node.
enum LeastNeed {
    /// All elements have the same need.
    Everywhere(usize),
    /// Held at 255, which lets more candidates through and none fewer.
    AtNode(Buffer<u8>),
}

impl LeastNeed {
    fn new(rule: &Rule) -> Self {
        let count = rule.mesh.count();
        let first = if count == 0 { 1 } else { rule.need(0) };
        let agree = parallel::map(parallel::ranges(count, parallel::GRAIN), |mut chunk| {
            chunk.all(|element| rule.need(element) == first)
        });
        if !agree.contains(&false) {
            return Self::Everywhere(first);
        }
        Self::AtNode(Buffer::from_fn(rule.mesh.node_count, |node| {
            let needs = rule.incidence.around(node).iter().map(|&at| rule.need(at as usize));
            needs.fold(u8::MAX.into(), usize::min) as u8
        }))
    }

    /// No element is adjacent to this one with a smaller overlap.
    #[inline(always)]
    fn near(&self, rule: &Rule, element: usize) -> usize {
        match self {
            Self::Everywhere(need) => *need,
            Self::AtNode(needs) => {
                rule.mesh.nodes(element).map(|node| needs[node]).min().map_or(1, usize::from)
            }
        }
    }
}

/// Counts elements by their hash.
struct Tally {
    /// A counter at or below `floor` is zero, which saves clearing the table.
    counts: Buffer<[u32; SLOTS]>,
    floor: u32,
    passed: List<u32>,
}

impl Tally {
    fn new() -> Self {
        Self { counts: Buffer::zeroed(1), floor: 0, passed: List::new() }
    }

    /// At least those of the `entries` elements that occur `threshold` times, some repeatedly.
    #[inline(always)]
    fn reaching<'a>(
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
                let count = &mut counts[rows::slot::<SLOTS>(element)];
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
