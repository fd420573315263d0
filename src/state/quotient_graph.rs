//! The quotient graph: a vertex for each block, and an edge between two blocks that touch.

use super::boundary::{self, BoundaryVertex, Scan, View};
use crate::collections::{Buckets, IndexTable, SparseMap};
use crate::graph::Csr;
use crate::runtime::{List, parallel};
use std::ops::Range;

/// A task sorts the boundaries of a run of blocks. Every scan has a bucket for each task.
const LINKS_PER_TASK: usize = 1024;
const MOST_TASKS: usize = 256;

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
    edges: u32,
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
                edges: edges.min(u32::MAX.into()) as u32,
            }));
        };
        let k = view.block_weights.k();
        let found = boundary::scan(view, marks, graph, Scan::Boundary, |_| true, gather);
        let count: usize = found.iter().map(|links| links.len()).sum();
        let run = k.div_ceil((count / LINKS_PER_TASK).clamp(1, MOST_TASKS));
        let found = parallel::map(found.into_iter(), |links| {
            Buckets::new(&links, k.div_ceil(run), |link| (link.block / run as u32) as usize)
        });
        let mut rows: List<List<Contact>> = (0..k).map(|_| List::new()).collect();
        let mut boundaries: List<List<u32>> = (0..k).map(|_| List::new()).collect();
        let tasks = rows.chunks_mut(run).zip(boundaries.chunks_mut(run)).enumerate();
        parallel::for_each_with(
            tasks,
            IndexTable::default,
            |places, (task, (rows, boundaries))| {
                let links = Buckets::gather(&found, task);
                let links = Buckets::new(&links, run, |link| link.block as usize - task * run);
                for (at, (row, boundary)) in rows.iter_mut().zip(boundaries).enumerate() {
                    (*row, *boundary) = contacts(links.get(at), places);
                }
            },
        );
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

/// The contacts of the block that has these `links`, and its boundary contact by contact.
fn contacts(links: &[BorderVertex], places: &mut IndexTable) -> (List<Contact>, List<u32>) {
    let mut row = List::new();
    places.clear(0);
    for &BorderVertex { other, edges, .. } in links {
        let (place, is_new) = places.insert(other);
        if is_new {
            row.push(Contact { other, edges: 0, found: 0..0, added: List::new() });
        }
        row[place].edges += i64::from(edges);
        row[place].found.end += 1;
    }
    let mut start = 0;
    for contact in row.iter_mut() {
        start += std::mem::replace(&mut contact.found, start..start).len();
    }
    let mut boundary = List::filled(links.len(), 0);
    for link in links {
        let found = &mut row[places.insert(link.other).0].found;
        boundary[found.end] = link.vertex;
        found.end += 1;
    }
    row.sort_unstable_by_key(|contact| contact.other);
    (row, boundary)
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
