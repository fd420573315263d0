//! A mesh as the caller holds it, and its validation.

use crate::runtime::{Error, Idx, parallel};
use std::ops::Range;

/// Nodes and elements are numbered in 32 bits in every build.
const MOST_ITEMS: usize = i32::MAX as usize;

/// Elements as lists of nodes, in METIS's form, borrowed and never written.
///
/// Elements may differ in size and may repeat a node. If `eptr` starts at 1, nodes count from 1,
/// and so does every result.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Mesh<'a> {
    /// Where each element's nodes start in `eind`, and where the last one's end.
    pub eptr: &'a [Idx],
    /// The nodes of all elements.
    pub eind: &'a [Idx],
    /// The number of nodes, unused ones included; up to the largest in `eind` if absent.
    pub node_count: Option<usize>,
    /// A weight for each item that is partitioned: elements through the dual graph, nodes through
    /// the nodal graph. All 1 if absent.
    pub vwgt: Option<&'a [Idx]>,
    /// What each of those items costs to send, for the volume objective; all 1 if absent.
    pub vsize: Option<&'a [Idx]>,
}

impl<'a> Mesh<'a> {
    /// A mesh without weights.
    pub fn new(eptr: &'a [Idx], eind: &'a [Idx]) -> Self {
        Self { eptr, eind, node_count: None, vwgt: None, vsize: None }
    }

    /// States the number of nodes.
    pub fn with_node_count(self, nn: usize) -> Self {
        Self { node_count: Some(nn), ..self }
    }

    /// Adds a weight for each item that is partitioned.
    pub fn with_weights(self, vwgt: &'a [Idx]) -> Self {
        Self { vwgt: Some(vwgt), ..self }
    }

    /// Adds the sizes of the volume objective.
    pub fn with_sizes(self, vsize: &'a [Idx]) -> Self {
        Self { vsize: Some(vsize), ..self }
    }

    /// The number of elements.
    pub fn element_count(&self) -> usize {
        self.eptr.len().saturating_sub(1)
    }

    /// The number of the first node, element and part: 0 or 1.
    pub fn base(&self) -> Idx {
        Idx::from(self.eptr.first() == Some(&1))
    }

    /// The size of the input, which decides how many threads are worth starting.
    pub(super) fn work(&self) -> usize {
        self.eptr.len() + self.eind.len()
    }

    /// Validates the offsets and the nodes. The weights are the partitioner's to check.
    pub(super) fn check(&self) -> Result<Elements<'a>, Error> {
        let (ne, nn) = (self.element_count(), self.node_count.unwrap_or(MOST_ITEMS));
        let too_many = [("ne", ne), ("nn", nn)].into_iter().find(|&(_, count)| count > MOST_ITEMS);
        if let Some((name, count)) = too_many {
            return Err(Error::Input(format!("{name} = {count} is more than 2^31 - 1")));
        }
        let eind = &self.eind[..self.check_offsets().map_err(Error::Input)?];
        let base = self.base();
        let last = nn as Idx - 1 + base;
        let extremes = parallel::map(eind.chunks(4 * parallel::GRAIN), |nodes| {
            nodes.iter().fold((base, -1), |(least, most), &node| (node.min(least), node.max(most)))
        });
        if extremes.iter().any(|&(least, most)| least < base || most > last) {
            let index = eind.iter().position(|node| !(base..=last).contains(node)).unwrap_or(0);
            let value = eind[index];
            let message = format!("eind[{index}] = {value} is not a node from {base} to {last}");
            return Err(Error::Input(message));
        }
        let used = extremes.iter().map(|&(_, most)| (most - base) as usize + 1).max();
        let node_count = self.node_count.or(used).unwrap_or(0);
        Ok(Elements { eptr: self.eptr, eind, base, node_count })
    }

    /// The number of entries of `eind` that the offsets cover.
    fn check_offsets(&self) -> Result<usize, String> {
        let (&first, &last) = (self.eptr.first().unwrap_or(&0), self.eptr.last().unwrap_or(&0));
        if !(0..=1).contains(&first) {
            return Err(format!("eptr[0] = {first} must be 0, or 1 to count from 1"));
        }
        let backwards = parallel::map(parallel::ranges(self.element_count(), 1 << 16), |chunk| {
            chunk.into_iter().find(|&at| self.eptr[at + 1] < self.eptr[at])
        });
        if let Some(at) = backwards.into_iter().flatten().next() {
            let (before, value) = (self.eptr[at], self.eptr[at + 1]);
            return Err(format!("eptr[{}] = {value} is less than eptr[{at}] = {before}", at + 1));
        }
        let (len, needed) = (self.eind.len(), (last - first) as usize);
        if len < needed {
            return Err(format!("eind has {len} entries, but {needed} are needed"));
        }
        Ok(needed)
    }
}

/// A mesh that passed the check, seen as if it counted from 0.
#[derive(Clone, Copy)]
pub struct Elements<'a> {
    eptr: &'a [Idx],
    eind: &'a [Idx],
    pub base: Idx,
    pub node_count: usize,
}

impl<'a> Elements<'a> {
    /// The number of elements.
    pub fn count(&self) -> usize {
        self.eptr.len().saturating_sub(1)
    }

    /// The number of corners. A corner is one entry of `eind`: a node as one element lists it.
    pub fn corner_count(&self) -> usize {
        self.eind.len()
    }

    /// The number of corners of the elements before this one.
    #[inline(always)]
    pub fn start(&self, element: usize) -> usize {
        (self.eptr[element] - self.base) as usize
    }

    /// An element's nodes in the caller's numbering.
    #[inline(always)]
    pub fn corners(&self, element: usize) -> &'a [Idx] {
        &self.eind[self.start(element)..self.start(element + 1)]
    }

    /// An element's nodes, counted from 0.
    #[inline(always)]
    pub fn nodes(&self, element: usize) -> impl ExactSizeIterator<Item = usize> + use<'a> {
        let base = self.base;
        self.corners(element).iter().map(move |&node| (node - base) as usize)
    }

    /// The nodes of consecutive elements, counted from 0.
    #[inline(always)]
    pub fn nodes_of_all(&self, elements: Range<usize>) -> impl Iterator<Item = usize> + use<'a> {
        let corners = &self.eind[self.start(elements.start)..self.start(elements.end)];
        let base = self.base;
        corners.iter().map(move |&node| (node - base) as usize)
    }
}
