//! The rows of some coarse vertices, merged from the rows of their members.
//!
//! Rows are short and of every length, so a loop for each would mostly wait for missed branches.
//! The members' edges are instead lined up, and then translated and merged in long, flat loops.

use super::contract::Members;
use crate::graph::Csr;
use crate::runtime::primitives::widest;
use crate::runtime::{Idx, List, wide};
use std::hint::select_unpredictable;

/// Edges are copied this many at a time, whatever the degree.
const STRIDE: usize = 8;
/// Edges that are lined up at once; they should stay in the first-level cache.
const BATCH: usize = 1 << 10;
/// Slots of the hash table for each edge of a row: more make collisions rarer.
const SLOTS_PER_EDGE: usize = 4;
const FEWEST_SLOTS: usize = 1 << 11;
/// How many members ahead memory is requested.
const LOOKAHEAD: usize = 12;

/// What all tasks of a contraction read.
pub struct Source<'a> {
    pub graph: &'a Csr<'a>,
    pub parents: &'a [u32],
    pub members: &'a Members,
    /// Edge weights lose this many bits.
    pub shift: u32,
}

/// One thread's scratch space.
#[derive(Default)]
pub struct Merger {
    /// The lined-up edges: their clusters, counted from the task's first, their ends and weights.
    owners: List<u32>,
    heads: List<Idx>,
    loads: List<Idx>,
    /// For each slot, one more than the place of a coarse edge. Only those of the current row count.
    table: List<u32>,
    /// The merged rows.
    pub targets: List<Idx>,
    pub weights: List<Idx>,
}

impl Merger {
    /// Merges the rows of the clusters from `first` on, sets their `ends` and `weights`, and
    /// returns the total length.
    pub fn merge(
        &mut self,
        source: &Source,
        first: usize,
        ends: &mut [Idx],
        weights: &mut [i64],
    ) -> usize {
        self.table.clear();
        let (mut done, mut len) = (0, 0);
        while done < ends.len() {
            let (clusters, arcs, longest) = widest(
                #[inline(always)]
                || self.line_up(source, first, done, weights),
            );
            let longest = longest.min(source.members.offsets.len());
            len = widest(
                #[inline(always)]
                || match source.graph.edge_weights {
                    None => {
                        self.translate_and_add::<false>(source, first, arcs, longest, len, ends)
                    }
                    Some(_) => {
                        self.translate_and_add::<true>(source, first, arcs, longest, len, ends)
                    }
                },
            );
            done += clusters;
        }
        // A row without edges has not been given an end.
        ends.iter_mut().fold(0, |before, end| {
            *end = before.max(*end);
            *end
        });
        len
    }

    /// Lines up about a batch of edges. Returns the clusters and edges taken, and the longest row.
    #[inline(always)]
    fn line_up(
        &mut self,
        source: &Source,
        first: usize,
        done: usize,
        weights: &mut [i64],
    ) -> (usize, usize, usize) {
        let (graph, vertices, offsets) =
            (source.graph, &*source.members.vertices, &source.members.offsets[first..]);
        let far = graph.is_large();
        let (mut cluster, mut arcs, mut longest, mut row_start, mut weight) = (done, 0, 0, 0, 0);
        let mut place = offsets[done] as usize;
        loop {
            if far && place + 2 * LOOKAHEAD < vertices.len() {
                graph.prefetch_row(vertices[place + 2 * LOOKAHEAD] as usize);
                graph.prefetch_edges(vertices[place + LOOKAHEAD] as usize);
            }
            let vertex = vertices[place] as usize;
            let row = graph.row(vertex);
            if self.heads.len() < arcs + row.len() + STRIDE {
                self.grow(arcs + row.len() + STRIDE, graph);
            }
            if row.end + STRIDE <= graph.arcs() {
                let mut at = 0;
                loop {
                    let (to, from) =
                        (arcs + at..arcs + at + STRIDE, row.start + at..row.start + at + STRIDE);
                    self.owners[to.clone()].fill(cluster as u32);
                    self.heads[to.clone()].copy_from_slice(&graph.targets[from.clone()]);
                    if let Some(loads) = graph.edge_weights {
                        self.loads[to].copy_from_slice(&loads[from]);
                    }
                    at += STRIDE;
                    if at >= row.len() {
                        break;
                    }
                }
            } else {
                let to = arcs..arcs + row.len();
                self.owners[to.clone()].fill(cluster as u32);
                self.heads[to.clone()].copy_from_slice(&graph.targets[row.clone()]);
                graph
                    .edge_weights
                    .inspect(|loads| self.loads[to].copy_from_slice(&loads[row.clone()]));
            }
            arcs += row.len();
            longest = longest.max(arcs - row_start);
            weight += graph.weight(vertex);
            weights[cluster] = weight;
            place += 1;
            let finished = place == offsets[cluster + 1] as usize;
            cluster += usize::from(finished);
            (row_start, weight) = select_unpredictable(finished, (arcs, 0), (row_start, weight));
            if row_start >= BATCH || cluster == weights.len() {
                return (cluster - done, arcs, longest);
            }
        }
    }

    #[cold]
    fn grow(&mut self, needed: usize, graph: &Csr) {
        let len = (2 * needed).max((BATCH + BATCH / 2).min(graph.arcs() + STRIDE));
        self.owners.resize(len, 0);
        self.heads.resize(len, 0);
        self.loads.resize(if graph.edge_weights.is_some() { len } else { 0 }, 0);
    }

    /// Appends the lined-up edges to the `len` merged ones, and returns the new length.
    #[inline(always)]
    fn translate_and_add<const WEIGHTED: bool>(
        &mut self,
        source: &Source,
        first: usize,
        arcs: usize,
        longest: usize,
        mut len: usize,
        ends: &mut [Idx],
    ) -> usize {
        let (owners, heads, loads) =
            (&mut self.owners[..arcs], &mut self.heads[..arcs], &mut *self.loads);
        // Apart from the filter, so that many of these reads are under way at once.
        heads.iter_mut().for_each(|head| *head = source.parents[*head as usize] as Idx);
        let mut leaving = 0;
        for at in 0..arcs {
            let (owner, head) = (owners[at], heads[at]);
            (owners[leaving], heads[leaving]) = (owner, head);
            if WEIGHTED {
                loads[leaving] = loads[at];
            }
            leaving += usize::from(head as usize != first + owner as usize);
        }

        let slots = (SLOTS_PER_EDGE * longest)
            .max(FEWEST_SLOTS.min(source.graph.n()))
            .next_power_of_two()
            .max(2);
        if self.table.len() < slots {
            self.table.reset(slots, 0);
        }
        if self.targets.len() <= len + leaving {
            self.targets.resize(2 * (len + leaving) + 1, 0);
            self.weights.resize(2 * (len + leaving) + 1, 0);
        }
        let (table, hash_shift) = (&mut self.table[..slots], 64 - slots.ilog2());
        let (targets, weights) =
            (&mut self.targets[..=len + leaving], &mut self.weights[..=len + leaving]);
        let (mut row_start, mut current) = (len, u32::MAX);
        let round_up = (1 << source.shift) - 1;
        for (at, (&owner, &head)) in owners[..leaving].iter().zip(&heads[..leaving]).enumerate() {
            let load =
                if WEIGHTED { ((wide(loads[at]) + round_up) >> source.shift) as i32 } else { 1 };
            row_start = select_unpredictable(owner == current, row_start, len);
            current = owner;
            (targets[len], weights[len]) = (head, 0);
            let mut slot =
                ((head as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> hash_shift) as usize;
            loop {
                let known = table[slot] as usize;
                let place = select_unpredictable(known > row_start, known.wrapping_sub(1), len);
                if targets[place] == head {
                    weights[place] = (weights[place] as i32).saturating_add(load) as Idx;
                    table[slot] = place as u32 + 1;
                    len += usize::from(known <= row_start);
                    break;
                }
                slot = (slot + 1) & (slots - 1);
            }
            ends[owner as usize] = len as Idx;
        }
        len
    }
}
