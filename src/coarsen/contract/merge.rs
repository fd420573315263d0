//! The rows of some coarse vertices, merged from the rows of their members.
//!
//! Rows are short and of every length, so a loop for each would mostly wait for missed branches.
//! The members' edges are instead lined up, and then translated and merged in long, flat loops.

use super::members::Members;
use crate::collections::{SparseMap, index_table};
use crate::graph::Csr;
use crate::runtime::primitives::widest;
use crate::runtime::{Idx, List, compaction, parallel, wide};
use std::hint::select_unpredictable;

/// Edges are copied this many at a time, whatever the degree.
const STRIDE: usize = 8;
/// Edges that are lined up at once; they should stay in the first-level cache.
const BATCH: usize = 1 << 9;
/// The fewest edges of one cluster that are worth a task.
const SMALLEST_PIECE: usize = 1 << 14;
/// How many members ahead memory is requested.
const LOOKAHEAD: usize = 12;

/// What all tasks of a contraction read.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub graph: &'a Csr<'a>,
    pub parents: &'a [u32],
    pub members: &'a Members,
    /// Edge weights lose this many bits.
    pub dropped_bits: u32,
    /// No merged edge weighs more.
    pub heaviest_edge: i32,
}

impl Source<'_> {
    /// What an edge of this `weight` adds to the merged one.
    #[inline(always)]
    fn narrow(&self, weight: i64) -> u32 {
        let rounded_up = weight as u64 + ((1 << self.dropped_bits) - 1);
        (rounded_up >> self.dropped_bits).min(self.heaviest_edge as u64) as u32
    }
}

/// The clusters whose edges are lined up.
struct Batch {
    clusters: usize,
    arcs: usize,
    longest_row: usize,
}

/// One thread's scratch space.
#[derive(Default)]
pub struct Merger {
    /// The lined-up edges: their clusters, their ends and their weights.
    owners: List<u32>,
    heads: List<u32>,
    fine_weights: List<u32>,
    /// Numbers the coarse edges by their heads. Those of earlier rows have expired.
    table: List<index_table::Slot>,
    /// The merged rows.
    pub targets: List<Idx>,
    pub weights: List<Idx>,
}

impl Merger {
    /// Merges the rows of the clusters from `first` on, and sets their `ends` and `weights`.
    pub fn merge(&mut self, source: &Source, first: usize, ends: &mut [Idx], weights: &mut [i64]) {
        self.table.clear();
        self.targets.clear();
        self.weights.clear();
        ends.fill(0);
        if let ([end], [weight]) = (&mut *ends, &mut *weights)
            && parallel::width() > 1
            && self.merge_in_pieces(source, first)
        {
            let members = source.members.of(first).iter();
            *weight = members.map(|&vertex| source.graph.weight(vertex as usize)).sum();
            return *end = self.targets.len() as Idx;
        }
        let mut done = 0;
        while done < ends.len() {
            let (first, ends, weights) = (first + done, &mut ends[done..], &mut weights[done..]);
            done += match source.graph.edge_weights {
                None => self.merge_batch::<false>(source, first, ends, weights),
                Some(_) => self.merge_batch::<true>(source, first, ends, weights),
            };
        }
        self.weights
            .iter_mut()
            .for_each(|weight| *weight = (*weight).min(source.heaviest_edge as Idx));
        // A row without edges has not been given an end.
        ends.iter_mut().fold(0, |before, end| {
            *end = before.max(*end);
            *end
        });
    }

    /// Merges the row of one `cluster` on several threads if it has enough edges, and returns whether
    /// it has. The row is the same as otherwise: its edges come in the order of their first mention.
    fn merge_in_pieces(&mut self, source: &Source, cluster: usize) -> bool {
        let (graph, members, clusters) =
            (source.graph, source.members.of(cluster), source.members.offsets.len());
        let degree = |at: usize| graph.degree(members[at] as usize);
        let arcs: usize = (0..members.len()).map(degree).sum();
        // Joining the pieces is serial, so that must leave far less than all the work.
        let most = (arcs.saturating_mul(clusters).isqrt()).max(SMALLEST_PIECE);
        if arcs < 2 * most {
            return false;
        }
        let pieces = parallel::ranges_by_cost(members.len(), most, degree).into_iter();
        let rows = parallel::map_with(pieces, SparseMap::default, |space, piece| {
            let mut sums = space.start(clusters.min(piece.clone().map(degree).sum()));
            for &vertex in &members[piece] {
                graph.for_edges(vertex as usize, |other, weight| {
                    sums.add(source.parents[other], source.narrow(weight).into());
                });
            }
            sums.finish().iter().copied().collect::<List<_>>()
        });
        let mut space = SparseMap::default();
        let mut sums = space.start(clusters.min(arcs));
        rows.iter().flatten().for_each(|&(head, weight)| _ = sums.add(head, weight));
        for &(head, weight) in sums.finish().iter().filter(|edge| edge.0 as usize != cluster) {
            self.targets.push(head as Idx);
            self.weights.push(weight.min(source.heaviest_edge.into()) as Idx);
        }
        true
    }

    /// Returns the number of rows that it has merged.
    fn merge_batch<const WEIGHTED: bool>(
        &mut self,
        source: &Source,
        first: usize,
        ends: &mut [Idx],
        weights: &mut [i64],
    ) -> usize {
        let Batch { clusters, arcs, longest_row } = widest(
            #[inline(always)]
            || self.line_up::<WEIGHTED>(source, first, weights),
        );
        let (owners, heads) = (&mut self.owners[..arcs], &mut self.heads[..arcs]);
        heads.iter_mut().for_each(|head| *head = source.parents[*head as usize]);
        let leaving = if WEIGHTED {
            compaction::drop_equal_pairs([owners, heads, &mut self.fine_weights[..arcs]])
        } else {
            compaction::drop_equal_pairs([owners, heads])
        };
        let coarse_vertices = source.members.offsets.len();
        let slots = index_table::slots_for(longest_row.min(coarse_vertices));
        if self.table.len() < slots {
            self.table.reset(slots, [0; 2]);
        }
        let (owners, heads) = (&mut self.owners[..leaving], &self.heads[..leaving]);
        let (table, len) = (&mut self.table[..slots], self.targets.len() as u32);
        let len = widest(
            #[inline(always)]
            || find_places(table, owners, heads, first as u32, ends, len),
        );
        self.add_up::<WEIGHTED>(leaving, len as usize);
        clusters
    }

    /// Lines up about a batch of edges, and sums the `weights` of their clusters.
    #[inline(always)]
    fn line_up<const WEIGHTED: bool>(
        &mut self,
        source: &Source,
        first: usize,
        weights: &mut [i64],
    ) -> Batch {
        let (graph, vertices) = (*source.graph, &*source.members.vertices);
        let mut place = source.members.offsets[first] as usize;
        let member_ends = &source.members.offsets[first + 1..][..weights.len()];
        let (targets, edge_weights) = (graph.targets, graph.edge_weights.unwrap_or(&[]));
        let source = *source;
        let narrow = |weight: Idx| source.narrow(wide(weight));
        let last_prefetch =
            vertices.len().saturating_sub(2 * LOOKAHEAD) * usize::from(graph.is_large());
        let (mut cluster, mut arcs, mut longest_row, mut row_start, mut weight) = (0, 0, 0, 0, 0);
        while row_start < BATCH && cluster < weights.len() {
            if place < last_prefetch {
                graph.prefetch_row(vertices[place + 2 * LOOKAHEAD] as usize);
                graph.prefetch_edges(vertices[place + LOOKAHEAD] as usize);
            }
            let vertex = vertices[place] as usize;
            let (row, owner) = (graph.row(vertex), (first + cluster) as u32);
            let degree = row.end - row.start;
            if self.heads.len() < arcs + degree + STRIDE {
                self.grow(arcs + degree + STRIDE, &graph);
            }
            if row.end + STRIDE <= targets.len() {
                let mut at = 0;
                loop {
                    let (to, from) = (arcs + at, row.start + at);
                    self.owners[to..to + STRIDE].fill(owner);
                    copy_stride(targets, from, &mut self.heads, to, |head| head as u32);
                    if WEIGHTED {
                        copy_stride(edge_weights, from, &mut self.fine_weights, to, narrow);
                    }
                    at += STRIDE;
                    if at >= degree {
                        break;
                    }
                }
            } else {
                for (to, from) in (arcs..).zip(row) {
                    (self.owners[to], self.heads[to]) = (owner, targets[from] as u32);
                    if WEIGHTED {
                        self.fine_weights[to] = narrow(edge_weights[from]);
                    }
                }
            }
            arcs += degree;
            longest_row = longest_row.max(arcs - row_start);
            weight += graph.weight(vertex);
            weights[cluster] = weight;
            place += 1;
            let finished = place == member_ends[cluster] as usize;
            cluster += usize::from(finished);
            (row_start, weight) = select_unpredictable(finished, (arcs, 0), (row_start, weight));
        }
        Batch { clusters: cluster, arcs, longest_row }
    }

    #[cold]
    fn grow(&mut self, needed: usize, graph: &Csr) {
        let len = (2 * needed).max((BATCH + BATCH / 2).min(graph.arcs() + STRIDE));
        self.owners.resize(len, 0);
        self.heads.resize(len, 0);
        self.fine_weights.resize(if graph.edge_weights.is_some() { len } else { 0 }, 0);
    }

    /// Adds the first `arcs` edges to the merged rows, which grow to `len`. This is a loop of its
    /// own because loads wait for earlier stores whose addresses are still being looked up.
    fn add_up<const WEIGHTED: bool>(&mut self, arcs: usize, len: usize) {
        self.targets.resize(len, 0);
        self.weights.resize(len, 0);
        let (targets, weights) = (&mut self.targets[..len], &mut self.weights[..len]);
        let fine_weights = &self.fine_weights[..if WEIGHTED { arcs } else { 0 }];
        for (at, (&place, &head)) in self.owners[..arcs].iter().zip(&self.heads[..arcs]).enumerate()
        {
            let (place, weight) =
                (place as usize, if WEIGHTED { fine_weights[at] as i32 } else { 1 });
            targets[place] = head as Idx;
            weights[place] = (wide(weights[place]) as i32).saturating_add(weight) as Idx;
        }
    }
}

/// Replaces each edge's owner by its place among the merged edges, of which there are `len` so far.
/// Sets the `ends` of the rows from `first` on, and returns the new length.
#[inline(always)]
fn find_places(
    table: &mut [index_table::Slot],
    owners: &mut [u32],
    heads: &[u32],
    first: u32,
    ends: &mut [Idx],
    mut len: u32,
) -> u32 {
    let (mut row_start, mut current) = (len, u32::MAX);
    for (owner, &head) in owners.iter_mut().zip(heads) {
        row_start = select_unpredictable(*owner == current, row_start, len);
        current = *owner;
        let (number, is_new) = index_table::number_of(table, head, row_start, len);
        len += u32::from(is_new);
        *owner = number - 1;
        ends[(current - first) as usize] = len as Idx;
    }
    len
}

#[inline(always)]
fn copy_stride(
    source: &[Idx],
    from: usize,
    copy: &mut [u32],
    to: usize,
    narrow: impl Fn(Idx) -> u32,
) {
    let mut lanes = [0; STRIDE];
    for (lane, &value) in lanes.iter_mut().zip(&source[from..from + STRIDE]) {
        *lane = narrow(value);
    }
    copy[to..to + STRIDE].copy_from_slice(&lanes);
}
