//! The dual graph: one vertex for each element, adjacent by the [`AdjacencyRule`].
//!
//! A filter counts the elements around an element's nodes, and passes those that may share enough
//! nodes with it. Only these candidates are compared exactly.

use super::filters::{CountingFilter, MOST_COUNTED};
use super::hubs::{self, HUB_DEGREE, Hubs};
use super::overlap::AdjacencyRule;
use super::rows::{self, Rows};
use crate::runtime::primitives::prefetch;
use crate::runtime::{Buffer, Error, List, parallel};

/// Where one shared node is enough, up to this many lists are merged faster than sorted.
const MOST_MERGED: usize = 8;
/// How many elements ahead the lists around the nodes are fetched.
const LOOKAHEAD: usize = 4;

/// The neighbours of every element, in ascending order.
pub fn rows(rule: &AdjacencyRule) -> Result<Rows, Error> {
    let search = Search { rule, hubs: Hubs::new(rule), least_overlap: LeastOverlap::new(rule) };
    rows::require_fit(search.hubs.least_arcs(rule))?;
    let scratch =
        || Scratch { filter: CountingFilter::new(), nodes: List::new(), spare: List::new() };
    Rows::build(rule.mesh.count(), scratch, |scratch, element, row| {
        search.neighbours(element, scratch, row);
    })
}

struct Scratch {
    filter: CountingFilter,
    nodes: List<usize>,
    spare: List<u32>,
}

struct Search<'a> {
    rule: &'a AdjacencyRule<'a>,
    hubs: Hubs,
    least_overlap: LeastOverlap,
}

impl Search<'_> {
    fn neighbours(&self, element: usize, scratch: &mut Scratch, row: &mut List<u32>) {
        let Scratch { filter, nodes, spare } = scratch;
        let AdjacencyRule { mesh, incidence, .. } = self.rule;
        if element + LOOKAHEAD < mesh.count() {
            for around in mesh.nodes(element + LOOKAHEAD).map(|node| incidence.around(node)) {
                [0, 16, 32].into_iter().for_each(|line| prefetch(around, line));
            }
        }
        let (mut entries, mut busiest) = (0usize, 0);
        for degree in mesh.nodes(element).map(|node| incidence.around(node).len()) {
            (entries, busiest) = (entries.saturating_add(degree), busiest.max(degree));
        }
        let threshold = self.least_overlap.near(self.rule, element);
        let lists = mesh.nodes(element).map(|node| incidence.around(node));
        if busiest > HUB_DEGREE || entries > MOST_COUNTED {
            let passed = self.candidates_avoiding_hubs(element, threshold, filter, nodes, row);
            row.extend_from_slice(passed);
            row.sort_unstable();
        } else if threshold == 1 && lists.len() <= MOST_MERGED {
            for list in lists {
                unite(row, list, spare);
                std::mem::swap(row, spare);
            }
        } else {
            row.extend_from_slice(filter.reaching(threshold, lists, entries));
            row.sort_unstable();
        }
        row.dedup();
        if self.rule.required_overlap(element) > 1 {
            row.retain(|&other| {
                other as usize != element && self.rule.joins(element, other as usize)
            });
        } else if let Ok(own) = row.binary_search(&(element as u32)) {
            row.copy_within(own + 1.., own);
            row.pop();
        }
    }

    /// Finds the candidates of an element that has hubs or very many nodes. Some are appended to
    /// `row`, and the rest are returned.
    fn candidates_avoiding_hubs<'t>(
        &self,
        element: usize,
        threshold: usize,
        filter: &'t mut CountingFilter,
        nodes: &mut List<usize>,
        row: &mut List<u32>,
    ) -> &'t [u32] {
        let around = |node: usize| self.rule.incidence.around(node);
        hubs::busiest_first(self.rule, element, nodes);
        let mut skipped = 0;
        for repeats in nodes.chunk_by(usize::eq) {
            let is_hub = around(repeats[0]).len() > HUB_DEGREE;
            if !is_hub || skipped + repeats.len() >= self.rule.required_overlap(element) {
                break;
            }
            skipped += repeats.len();
        }
        let (hubs, walked) = nodes.split_at(skipped);
        for repeats in hubs.chunk_by(usize::eq) {
            row.extend(self.hubs.satisfied_by(repeats[0], skipped));
        }
        let lists = || walked.iter().map(|&node| around(node));
        let entries = lists().map(<[u32]>::len).fold(0, usize::saturating_add);
        if entries <= MOST_COUNTED {
            return filter.reaching(threshold.saturating_sub(skipped), lists(), entries);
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

/// The lowest required overlap among the elements around each node.
enum LeastOverlap {
    /// All elements require the same overlap.
    Everywhere(usize),
    /// Capped at 255, which can only let more candidates through.
    AtNode(Buffer<u8>),
}

impl LeastOverlap {
    fn new(rule: &AdjacencyRule) -> Self {
        let count = rule.mesh.count();
        let first = if count == 0 { 1 } else { rule.required_overlap(0) };
        let agree = parallel::map(parallel::ranges(count, parallel::GRAIN), |mut chunk| {
            chunk.all(|element| rule.required_overlap(element) == first)
        });
        if !agree.contains(&false) {
            return Self::Everywhere(first);
        }
        Self::AtNode(Buffer::from_fn(rule.mesh.node_count, |node| {
            let required =
                rule.incidence.around(node).iter().map(|&at| rule.required_overlap(at as usize));
            required.fold(u8::MAX.into(), usize::min) as u8
        }))
    }

    /// No element is adjacent to this one with a smaller overlap.
    #[inline(always)]
    fn near(&self, rule: &AdjacencyRule, element: usize) -> usize {
        match self {
            Self::Everywhere(required_overlap) => *required_overlap,
            Self::AtNode(required) => {
                rule.mesh.nodes(element).map(|node| required[node]).min().map_or(1, usize::from)
            }
        }
    }
}
