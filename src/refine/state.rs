//! A partition of one level, with its block weights and its boundary.

use crate::graph::{Csr, Room};
use crate::runtime::{Buffer, List, TallySpace, parallel};

/// The mark of a vertex whose neighbours are all in its block.
pub const INTERIOR: u8 = 0;
/// The mark of a boundary vertex around which nothing has changed since it was last examined.
pub const SETTLED: u8 = 1;
/// The mark of a vertex that may be on the boundary and is worth a look.
pub const FRESH: u8 = 2;

/// Edges that one task of a scan would read if all its vertices were marked.
const ARCS_PER_TASK: usize = 1 << 16;
/// How many marked vertices ahead memory is requested.
const LOOKAHEAD: usize = 4;

/// A partition that is being worked on.
#[derive(Clone)]
pub struct State {
    /// The block of each vertex.
    pub blocks: Buffer<u32>,
    /// [`INTERIOR`], [`SETTLED`] or [`FRESH`] for each vertex.
    pub marks: Buffer<u8>,
    /// The territory of each vertex; empty until they are laid out.
    pub territories: Buffer<u8>,
    /// For each entry of the room, what annealing charges for a unit of weight at the limit.
    pub tolls: List<f32>,
    /// The weights and limits of the blocks.
    pub room: Room,
}

/// A boundary vertex, as a scan finds it.
pub struct Border<'a> {
    pub vertex: usize,
    pub block: usize,
    /// The weight of its edges into its own block.
    pub internal: i64,
    /// The weight of its other edges.
    pub external: i64,
    /// For [`Links::of`].
    pub links: &'a mut Links,
}

/// Scratch space to find a vertex's connection to each block.
#[derive(Default)]
pub struct Links(TallySpace);

impl Links {
    /// The blocks next to `vertex`, with the weight of the edges to each. Its own comes first.
    #[inline]
    pub fn of(&mut self, graph: &Csr, blocks: &[u32], vertex: usize) -> &[(u32, i64)] {
        let mut tally = self.0.start(graph.degree(vertex) + 1);
        tally.add(blocks[vertex], 0);
        graph.for_edges(vertex, |other, weight| tally.add(blocks[other], weight));
        tally.finish()
    }

    /// The best neighbouring block for `vertex` that `accepts` it, and the gain of that move.
    #[inline]
    pub fn best_move(
        &mut self,
        graph: &Csr,
        blocks: &[u32],
        vertex: usize,
        accepts: impl Fn(usize) -> bool,
    ) -> Option<(usize, i64)> {
        let links = self.of(graph, blocks, vertex);
        let allowed = links[1..].iter().filter(|link| accepts(link.0 as usize));
        allowed.max_by_key(|link| link.1).map(|link| (link.0 as usize, link.1 - links[0].1))
    }
}

impl State {
    /// The partition `blocks`, with the limits of `room`.
    pub fn new(graph: &Csr, blocks: Buffer<u32>, mut room: Room) -> Self {
        room.weigh(graph, &blocks);
        Self {
            blocks,
            marks: Buffer::from_fn(graph.n(), |_| FRESH),
            territories: Buffer::default(),
            tolls: List::filled(room.load.len(), 0.0),
            room,
        }
    }

    /// The same partition on the finer graph whose vertices have these `parents`.
    pub fn project(self, parents: Buffer<u32>) -> Self {
        let (mut marks, mut blocks) = (Buffer::resident(parents.len()), parents);
        let inherited = if self.territories.is_empty() { 0 } else { blocks.len() };
        let coarse_territories = &*self.territories;
        let territories =
            Buffer::from_fn(inherited, |vertex| coarse_territories[blocks[vertex] as usize]);
        let pieces = blocks.chunks_mut(parallel::GRAIN).zip(marks.chunks_mut(parallel::GRAIN));
        parallel::for_each(pieces, |(blocks, marks)| {
            let (coarse_blocks, coarse_marks) = (&*self.blocks, &*self.marks);
            for (block, mark) in blocks.iter_mut().zip(marks) {
                *mark = FRESH * u8::from(coarse_marks[*block as usize] != INTERIOR);
                *block = coarse_blocks[*block as usize];
            }
        });
        Self { blocks, marks, territories, tolls: self.tolls, room: self.room }
    }

    /// The blocks and their room.
    #[inline(always)]
    pub fn view(&self) -> View<'_> {
        View { blocks: &self.blocks, room: &self.room }
    }

    /// Moves `vertex` to block `to`.
    #[inline]
    pub fn shift(&mut self, graph: &Csr, vertex: usize, to: usize) {
        self.relabel(graph, vertex, to);
        self.stir(graph, vertex);
    }

    /// Moves `vertex` without marking anything: for a move that may be undone.
    #[inline(always)]
    pub fn relabel(&mut self, graph: &Csr, vertex: usize, to: usize) {
        self.room.transfer(graph, vertex, self.blocks[vertex] as usize, to);
        self.blocks[vertex] = to as u32;
    }

    /// Marks `vertex` and its neighbours as [`FRESH`].
    #[inline]
    pub fn stir(&mut self, graph: &Csr, vertex: usize) {
        let marks = &mut *self.marks;
        marks[vertex] = FRESH;
        graph.neighbours(vertex).for_each(|other| marks[other] = FRESH);
    }

    /// By how much moving `vertex` to block `to` would lower the cut.
    #[inline]
    pub fn gain(&self, graph: &Csr, vertex: usize, to: usize) -> i64 {
        let (blocks, mut gain) = (&*self.blocks, 0);
        let from = blocks[vertex];
        graph.for_edges(vertex, |other, weight| {
            gain +=
                weight * (i64::from(blocks[other] == to as u32) - i64::from(blocks[other] == from));
        });
        gain
    }

    /// The weight of the edges between blocks.
    pub fn cut(&mut self, graph: &Csr) -> i64 {
        let add = |_: &View, border: Border, sum: &mut i64| *sum += border.external;
        self.scan(graph, Scan::Boundary, |_| true, add).iter().sum::<i64>() / 2
    }

    /// Calls `visit` in parallel for the boundary vertices that `scan` selects in the `wanted`
    /// blocks. Returns what each task has gathered, in the order of the vertices.
    pub fn scan<T: Default + Send>(
        &mut self,
        graph: &Csr,
        scan: Scan,
        wanted: impl Fn(usize) -> bool + Sync,
        visit: impl Fn(&View, Border, &mut T) + Sync,
    ) -> List<T> {
        let view = View { blocks: &self.blocks, room: &self.room };
        let piece = (ARCS_PER_TASK * graph.n() / graph.arcs().max(1)).clamp(64, parallel::GRAIN);
        let tasks = self.marks.chunks_mut(piece).enumerate();
        parallel::map_with(
            tasks,
            <(List<u32>, Links)>::default,
            |(marked, links), (index, marks)| {
                let (first, blocks, mut gathered) = (index * piece, view.blocks, T::default());
                let selected = if scan == Scan::Fresh { FRESH } else { FRESH | SETTLED };
                find_marked(marks, selected, first, marked);
                marked.retain(|&vertex| wanted(blocks[vertex as usize] as usize));
                for (at, &vertex) in marked.iter().enumerate() {
                    graph.look_ahead(&marked[at..], LOOKAHEAD, blocks);
                    let (vertex, block) = (vertex as usize, blocks[vertex as usize]);
                    let (mut total, mut external, mut on_boundary) = (0, 0, false);
                    graph.for_edges(vertex, |other, weight| {
                        total += weight;
                        external += weight * i64::from(blocks[other] != block);
                        on_boundary |= blocks[other] != block;
                    });
                    if !on_boundary {
                        marks[vertex - first] = INTERIOR;
                        continue;
                    }
                    if scan != Scan::Boundary {
                        marks[vertex - first] = SETTLED;
                    }
                    let (block, internal) = (block as usize, total - external);
                    visit(
                        &view,
                        Border { vertex, block, internal, external, links },
                        &mut gathered,
                    );
                }
                gathered
            },
        )
    }
}

/// Which boundary vertices a scan visits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scan {
    /// All, and they keep their marks.
    Boundary,
    /// All, and they become [`SETTLED`].
    Settle,
    /// The [`FRESH`] ones, which become [`SETTLED`].
    Fresh,
}

/// What a scan can read of the state.
pub struct View<'a> {
    pub blocks: &'a [u32],
    pub room: &'a Room,
}

/// Lists the places, counted from `first`, of the marks that share a bit with `selected`.
pub fn find_marked(marks: &[u8], selected: u8, first: usize, found: &mut List<u32>) {
    found.clear();
    for (index, group) in marks.chunks(32).enumerate() {
        if group.iter().fold(0, |any, mark| any | mark) & selected != 0 {
            let mut places = [0; 33];
            let mut count = 0;
            for (at, mark) in group.iter().enumerate() {
                places[count] = (first + 32 * index + at) as u32;
                count += usize::from(mark & selected != 0);
            }
            found.extend_from_slice(&places[..count]);
        }
    }
}
