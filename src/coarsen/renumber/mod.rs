//! A copy of a graph in which neighbours have nearby numbers.
//!
//! Meshers number without regard to the cache, and then every look at a neighbour waits for memory.
//! Here many breadth-first searches run in lockstep, and the cell that each reaches first gets
//! consecutive numbers. That is the one pass in which the input is read at random, and a search
//! knows far ahead what it will read. Where cells meet in a round, the lower one wins.

mod claims;

use super::contract::Contraction;
use super::sampling::samples;
use crate::graph::{Csr, OwnedCsr, VertexWeights};
use crate::runtime::primitives::{Shared, SharedBids, prefetch};
use crate::runtime::{Buffer, Idx, List, parallel};
use claims::{Bidder, Bids, Claims, Taken};
use std::ops::Range;

/// The vertices of a cell: more leave fewer edges between cells, fewer need fewer rounds.
const CELL_SIZE: usize = 1 << 13;
/// More cells would have fronts too short to hide the wait for memory.
const MOST_CELLS: usize = 1 << u8::BITS;
/// A search that has so short a front after so many rounds is in two dimensions, and would take hundreds
/// more. It gets further roots, whose seams are short there.
const NARROW_FRONT: usize = 96;
const TELLING_ROUND: usize = 10;
const FURTHER_ROOTS: usize = 3;
/// Few fronts have more than one in so many vertices of their cell.
const USUAL_ROUNDS: usize = 12;
/// The fewest vertices of a round that are worth a task.
const SMALLEST_TASK: usize = 512;
/// How many vertices ahead memory is requested.
const LOOKAHEAD: usize = 16;
/// Rows are copied this many edges at a time, whatever the degree.
const STRIDE: usize = 8;
/// Neighbours this far apart count as distant.
const DISTANT: usize = 1 << 14;
/// Renumbering pays if this share of the edges is distant, and does not run beside a similar one.
const WORTHWHILE_SHARE: f64 = 0.15;
/// Numbers this close share a cache line, or follow it.
const NEAR: usize = 32;

/// Whether `graph` is numbered so badly that a copy pays.
pub fn is_scattered(graph: &Csr) -> bool {
    let (mut scattered, mut all) = (0, 0);
    for vertex in samples(graph) {
        for other in graph.neighbours(vertex).take(32) {
            // The layers of a grid are far apart, but are read in order.
            let follows = || {
                graph
                    .neighbours(vertex.saturating_sub(1))
                    .take(32)
                    .any(|theirs| theirs.abs_diff(other) < NEAR)
            };
            scattered +=
                i32::from(other.abs_diff(vertex) > DISTANT.min(graph.n() / 16) && !follows());
            all += 1;
        }
    }
    f64::from(scattered) > WORTHWHILE_SHARE * f64::from(all)
}

/// The renumbered copy.
pub fn renumber(graph: &Csr) -> Contraction {
    let n = graph.n();
    let mut targets = Buffer::resident(graph.arcs());
    let mut edge_weights = graph.edge_weights.map(|_| Buffer::resident(graph.arcs()));
    let mut members = Buffer::resident(n);
    let space = Space {
        first_member: 0,
        members: &mut members,
        first_arc: 0,
        targets: &mut targets,
        edge_weights: edge_weights.as_deref_mut(),
    };
    let cells = if parallel::width() > 1 {
        search(graph, &Bids(SharedBids::new(&mut Buffer::from_fn(n, |_| 0))), space)
    } else {
        search(graph, &Taken(Shared::new(&mut Buffer::zeroed(n.div_ceil(32)))), space)
    };

    let (mut parents, mut starts, mut ends) =
        (Buffer::resident(n), Buffer::resident(n), Buffer::resident(n));
    let lengths = || cells.iter().map(|cell| cell.size);
    let (firsts, numbers) = (parallel::running_totals(lengths()), Shared::new(&mut parents));
    let rows = parallel::split(&mut starts, lengths())
        .into_iter()
        .zip(parallel::split(&mut ends, lengths()));
    parallel::for_each(
        cells.into_iter().zip(rows).zip(&firsts),
        |((cell, (starts, ends)), &first)| {
            // Clustering in memory order leaves fewer vertices over if it runs from the rim inwards.
            let own =
                cell.fronts.iter().rev().flat_map(|front| members[front.clone()].iter().rev());
            own.enumerate().for_each(|(at, &[vertex, start, end])| {
                numbers.set(vertex as usize, (first + at) as u32);
                (starts[at], ends[at]) = (start, end);
            });
        },
    );
    drop(members);
    parallel::for_each(targets.chunks_mut(parallel::GRAIN), |targets| {
        targets.iter_mut().for_each(|target| *target = parents[*target as usize] as Idx);
    });
    let is_weighted = !matches!(graph.weights, VertexWeights::Unit);
    let mut copy = OwnedCsr {
        starts,
        ends,
        targets,
        edge_weights,
        ncon: graph.ncon,
        total_weight: graph.total_weight,
        edge_weight_bound: graph.edge_weight_bound,
        ..OwnedCsr::default()
    };
    if is_weighted {
        let mut originals = Buffer::resident(n);
        let shared = Shared::new(&mut originals);
        parallel::for_each(parallel::ranges(n, parallel::GRAIN), |vertices| {
            vertices.for_each(|vertex| shared.set(parents[vertex] as usize, vertex as u32));
        });
        copy.weights = Some(Buffer::from_fn(n, |vertex| graph.weight(originals[vertex] as usize)));
        copy.constraints = Buffer::from_fn(graph.constraints.len(), |at| {
            graph.weight_in(originals[at / graph.ncon] as usize, at % graph.ncon)
        });
    }
    Contraction { graph: copy, parents, dropped_bits: 0 }
}

/// Grows the cells until they have all vertices, and copies their rows to `space`.
fn search(graph: &Csr, claims: &dyn Claims, mut space: Space) -> List<Cell> {
    let n = graph.n();
    let count = n.div_ceil(CELL_SIZE).min(MOST_CELLS);
    let mut cells: List<Cell> = (0..count)
        .map(|id| Cell::new(id as u8, id * n / count..(id + 1) * n / count, graph.arcs() / n + 1))
        .collect();
    for round in 0.. {
        cells.iter_mut().for_each(|cell| cell.take_roots(round, claims));
        let waiting: usize =
            cells.iter().map(|cell| cell.front.len() + cell.candidates.len()).sum();
        if waiting == 0 {
            break;
        }
        let run = count.div_ceil(waiting / SMALLEST_TASK + 1);
        let tasks = cells.chunks_mut(run).map(|cells| (space.split_off(cells), cells));
        parallel::for_each(tasks, |(mut space, cells)| {
            for cell in cells {
                cell.store_front(graph, space.split_off(std::slice::from_ref(cell)));
                cell.advance(round, graph, claims);
            }
        });
    }
    cells
}

/// Where the members of some fronts and their edges go.
struct Space<'a> {
    /// The places of its first ones among all.
    first_member: usize,
    first_arc: usize,
    members: &'a mut [Member],
    targets: &'a mut [Idx],
    edge_weights: Option<&'a mut [Idx]>,
}

impl<'a> Space<'a> {
    /// Takes off what the fronts of these `cells` need.
    fn split_off(&mut self, cells: &[Cell]) -> Self {
        let members: usize = cells.iter().map(|cell| cell.front.len()).sum();
        let arcs: usize = cells.iter().map(|cell| cell.front_arcs).sum();
        let take = |rest: &mut &'a mut [Idx]| rest.split_off_mut(..arcs).expect("there is space");
        let taken = Self {
            members: self.members.split_off_mut(..members).expect("there is space"),
            targets: take(&mut self.targets),
            edge_weights: self.edge_weights.as_mut().map(take),
            ..*self
        };
        self.first_member += members;
        self.first_arc += arcs;
        taken
    }
}

/// A vertex of a cell, and where its row starts and ends.
type Member = [Idx; 3];

/// One of the searches. Its alignment keeps threads out of each other's cache lines.
#[derive(Default)]
#[repr(align(128))]
struct Cell {
    id: u8,
    /// The number of its members, and the places of each front that it has had among those of all.
    size: usize,
    fronts: List<Range<usize>>,
    /// The vertices that it has bid for.
    candidates: List<u32>,
    /// Those that it has got, with their rows in the input, and their edge ends.
    front: List<Member>,
    front_arcs: usize,
    /// A copy of those rows, with room to spare. Their place is known only once all cells have a front.
    rows: List<Idx>,
    /// Where it looks for new roots, so that every component is reached.
    unscanned: Range<usize>,
    /// How many roots it took last time, and the number of its members then.
    roots: usize,
    members_at_roots: usize,
}

impl Cell {
    fn new(id: u8, unscanned: Range<usize>, mean_degree: usize) -> Self {
        // Lists that grew on one thread after another would make those wait for each other's heaps.
        let (members, arcs) =
            (unscanned.len() / USUAL_ROUNDS, unscanned.len() / USUAL_ROUNDS * mean_degree);
        Self {
            id,
            unscanned,
            fronts: List::with_capacity(USUAL_ROUNDS * USUAL_ROUNDS),
            candidates: List::with_capacity(arcs),
            front: List::with_capacity(members),
            rows: List::with_capacity(arcs),
            ..Self::default()
        }
    }

    /// Bids for the next free vertices of its range before a `round`, if it has no front: for one, or for
    /// twice as many as last time if those led nowhere, since the graph then has many small components.
    fn take_roots(&mut self, round: usize, claims: &dyn Claims) {
        let mut count = 0;
        if self.front.is_empty() {
            let reached = self.size - std::mem::replace(&mut self.members_at_roots, self.size);
            self.roots =
                if reached < CELL_SIZE / 16 { (2 * self.roots).clamp(1, CELL_SIZE) } else { 1 };
            count = self.roots;
        } else if round == TELLING_ROUND && self.front.len() < NARROW_FRONT {
            count = FURTHER_ROOTS;
        }
        let free = std::iter::from_fn(|| claims.first_free(&mut self.unscanned));
        let mut roots: List<u32> = free.take(count).map(|root| root as u32).collect();
        claims.bid(Bidder { cell: self.id, round }, &mut roots);
        self.candidates.extend_from_slice(&roots);
    }

    /// Copies the members of its front and their rows to `space`.
    fn store_front(&mut self, graph: &Csr, space: Space) {
        let (front, arcs) = (&*self.front, self.front_arcs);
        if front.is_empty() {
            return;
        }
        self.fronts.push(space.first_member..space.first_member + front.len());
        self.size += front.len();
        space.targets.copy_from_slice(&self.rows[..arcs]);
        if let Some((weights, copy)) = graph.edge_weights.zip(space.edge_weights) {
            copy.copy_from_slice(gather(weights, front, arcs, &mut self.rows));
        }
        let mut next = space.first_arc as Idx;
        for (member, &[vertex, start, end]) in space.members.iter_mut().zip(front) {
            *member = [vertex, next, next + (end - start)];
            next += end - start;
        }
    }

    /// Makes a front of the candidates that it has won in `round`, and bids for their neighbours.
    fn advance(&mut self, round: usize, graph: &Csr, claims: &dyn Claims) {
        claims.settle(Bidder { cell: self.id, round }, &mut self.candidates);
        let mut arcs = 0;
        self.front.clear();
        self.front.extend(self.candidates.iter().map(|&vertex| {
            let row = graph.row(vertex as usize);
            arcs += row.len();
            [vertex as Idx, row.start as Idx, row.end as Idx]
        }));
        self.front_arcs = arcs;
        let targets = gather(graph.targets, &self.front, arcs, &mut self.rows);
        self.candidates.clear();
        self.candidates.extend(targets.iter().map(|&target| target as u32));
        claims.bid(Bidder { cell: self.id, round: round + 1 }, &mut self.candidates);
    }
}

/// Lines up the `len` entries that the `members` have in `source`.
#[inline(always)]
fn gather<'a>(
    source: &[Idx],
    members: &[Member],
    len: usize,
    lined_up: &'a mut List<Idx>,
) -> &'a [Idx] {
    if lined_up.len() < len + STRIDE {
        lined_up.resize(len + STRIDE, 0);
    }
    let request = |&[_, start, end]: &Member| {
        prefetch(source, start as usize);
        prefetch(source, end as usize);
    };
    members.iter().take(LOOKAHEAD).for_each(request);
    let mut to = 0;
    for (at, &[_, start, end]) in members.iter().enumerate() {
        members.get(at + LOOKAHEAD).inspect(|coming| request(coming));
        let (start, degree) = (start as usize, (end - start) as usize);
        match source.get(start..start + STRIDE) {
            Some(stride) if degree <= STRIDE => lined_up[to..to + STRIDE].copy_from_slice(stride),
            _ => lined_up[to..to + degree].copy_from_slice(&source[start..start + degree]),
        }
        to += degree;
    }
    &lined_up[..len]
}
