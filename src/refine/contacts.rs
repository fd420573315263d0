//! Which blocks touch each other, and where.

use super::state::{Border, Scan, State, View};
use crate::graph::Csr;
use crate::runtime::{List, Outbox, TallySpace, parallel};

/// One block's side of its border with another.
pub struct Contact {
    /// The other block.
    pub other: u32,
    /// The number of edges between the two.
    pub edges: i64,
    /// The vertices on this side, with repeats and with some that have since left the border.
    pub vertices: List<u32>,
}

/// The contacts of every block, sorted by the other block.
pub struct Contacts {
    rows: List<List<Contact>>,
    tally: TallySpace,
}

impl Contacts {
    /// The contacts of `state`.
    pub fn new(graph: &Csr, state: &mut State) -> Self {
        let unweighted = Csr { edge_weights: None, ..*graph };
        let gather = |view: &View, border: Border, found: &mut List<(u32, u32, i64)>| {
            let links = &border.links.of(&unweighted, view.blocks, border.vertex)[1..];
            found.extend(links.iter().map(|link| (border.vertex as u32, link.0, link.1)));
        };
        let found = state.scan(graph, Scan::Boundary, |_| true, gather);
        let rows = (0..state.room.k()).map(|_| List::new()).collect();
        let mut contacts = Self { rows, tally: TallySpace::default() };
        // In the order of the other block every new contact is appended, however long its row.
        let found = parallel::concat(&found);
        let found = Outbox::new(&found, state.room.k(), |link| link.1 as usize);
        for &(vertex, other, edges) in found.all() {
            let contact = entry(&mut contacts.rows[state.blocks[vertex as usize] as usize], other);
            contact.edges += edges;
            contact.vertices.push(vertex);
        }
        contacts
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
    pub fn most(&self) -> usize {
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
        let mut tally = self.tally.start(graph.degree(vertex) + 1);
        graph.neighbours(vertex).for_each(|other| tally.add(blocks[other], 1));
        let links = tally.finish();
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
            entry(&mut rows[to as usize], blocks[other]).vertices.push(vertex as u32);
            entry(&mut rows[blocks[other] as usize], to).vertices.push(other as u32);
        }
    }
}

/// The contact with `other` in `row`, made if there is none.
fn entry(row: &mut List<Contact>, other: u32) -> &mut Contact {
    let at = row.binary_search_by_key(&other, |contact| contact.other).unwrap_or_else(|at| {
        row.push(Contact { other, edges: 0, vertices: List::new() });
        row[at..].rotate_right(1);
        at
    });
    &mut row[at]
}
