//! The quotient graph: a vertex for each block, and an edge between two blocks that touch.

use super::boundary::{self, BoundaryVertex, Scan, View};
use crate::collections::{Buckets, SparseMap};
use crate::graph::Csr;
use crate::runtime::{List, parallel};
use std::ops::Range;

/// One block's side of its border with another.
pub struct Contact {
    /// The other block.
    pub other: u32,
    /// The number of edges between the two.
    pub edges: i64,
    /// The vertices on this side when the graph was built, as places in the block's `boundaries`.
    found: Range<usize>,
    /// The vertices that moves have brought to this side since.
    added: List<u32>,
}

/// The edges from a vertex in `block` to the block `other`.
#[derive(Clone, Copy)]
struct BorderVertex {
    block: u32,
    other: u32,
    vertex: u32,
    edges: i64,
}

/// The contacts of every block, sorted by the other block.
pub struct QuotientGraph {
    rows: List<List<Contact>>,
    /// For each block, its boundary vertices, contact by contact.
    boundaries: List<List<u32>>,
    sums: SparseMap,
}

impl QuotientGraph {
    /// The quotient graph of a partition with these boundary `marks`.
    pub(super) fn new(graph: &Csr, view: &View, marks: &mut [u8]) -> Self {
        let unweighted = Csr { edge_weights: None, ..*graph };
        let gather = |view: &View, border: BoundaryVertex, found: &mut List<BorderVertex>| {
            let (block, vertex) = (border.block as u32, border.vertex as u32);
            let links = &border.links.of(&unweighted, view.blocks, border.vertex)[1..];
            found.extend(links.iter().map(|&(other, edges)| BorderVertex {
                block,
                other,
                vertex,
                edges,
            }));
        };
        let k = view.block_weights.k();
        let links =
            parallel::concat(&boundary::scan(view, marks, graph, Scan::Boundary, |_| true, gather));
        let links = Buckets::new(&links, k, |link| link.other as usize);
        let links = Buckets::new(links.all(), k, |link| link.block as usize);
        let mut rows: List<List<Contact>> = (0..k).map(|_| List::new()).collect();
        let boundaries = parallel::map(rows.iter_mut().enumerate(), |(block, row)| {
            let mut end = 0;
            for run in links.get(block).chunk_by(|a, b| a.other == b.other) {
                let edges = run.iter().map(|link| link.edges).sum();
                end += run.len();
                row.push(Contact {
                    other: run[0].other,
                    edges,
                    found: end - run.len()..end,
                    added: List::new(),
                });
            }
            links.get(block).iter().map(|link| link.vertex).collect()
        });
        Self { rows, boundaries, sums: SparseMap::default() }
    }

    /// The vertices on the side of `block` in one of its contacts. After moves some are listed twice,
    /// and some have left.
    pub fn vertices<'a>(
        &'a self,
        block: usize,
        contact: &'a Contact,
    ) -> impl Iterator<Item = u32> + 'a {
        self.boundaries[block][contact.found.clone()].iter().chain(&contact.added).copied()
    }

    /// The contacts of `block`.
    pub fn of(&self, block: usize) -> &[Contact] {
        &self.rows[block]
    }

    /// The side of `block` in its contact with `other`.
    pub fn between(&self, block: usize, other: usize) -> Option<&Contact> {
        let row = &self.rows[block];
        row.binary_search_by_key(&(other as u32), |contact| contact.other).ok().map(|at| &row[at])
    }

    /// The most neighbours that any block has.
    pub fn max_degree(&self) -> usize {
        self.rows.iter().map(|row| row.len()).max().unwrap_or(0)
    }

    /// Whether two blocks touch, or may from now on because both have fewer than `cap` neighbours.
    pub fn admit(&mut self, block: usize, other: usize, cap: usize) -> bool {
        if self.between(block, other).is_some() {
            return true;
        }
        let has_room = self.rows[block].len() < cap && self.rows[other].len() < cap;
        if has_room {
            entry(&mut self.rows[block], other as u32);
            entry(&mut self.rows[other], block as u32);
        }
        has_room
    }

    /// Books the move of `vertex`, which is about to happen, and notes in `grown` the blocks that
    /// get a new neighbour.
    pub fn book(
        &mut self,
        graph: &Csr,
        blocks: &[u32],
        vertex: usize,
        to: u32,
        grown: &mut List<u32>,
    ) {
        let (rows, from) = (&mut *self.rows, blocks[vertex]);
        let mut sums = self.sums.start(graph.degree(vertex) + 1);
        graph.neighbours(vertex).for_each(|other| _ = sums.add(blocks[other], 1));
        let links = sums.finish();
        for (own, sign) in [(to, 1), (from, -1)] {
            for &(other, edges) in links.iter().filter(|link| link.0 != own) {
                for [block, other] in [[own, other], [other, own]] {
                    let contact = entry(&mut rows[block as usize], other);
                    grown.extend((contact.edges == 0).then_some(block));
                    contact.edges += sign * edges;
                    if contact.edges == 0 {
                        rows[block as usize].retain(|contact| contact.other != other);
                    }
                }
            }
        }
        for other in graph.neighbours(vertex).filter(|&other| blocks[other] != to) {
            entry(&mut rows[to as usize], blocks[other]).added.push(vertex as u32);
            entry(&mut rows[blocks[other] as usize], to).added.push(other as u32);
        }
    }
}

/// The contact with `other` in `row`, made if there is none.
fn entry(row: &mut List<Contact>, other: u32) -> &mut Contact {
    let at = row.binary_search_by_key(&other, |contact| contact.other).unwrap_or_else(|at| {
        row.push(Contact { other, edges: 0, found: 0..0, added: List::new() });
        row[at..].rotate_right(1);
        at
    });
    &mut row[at]
}
