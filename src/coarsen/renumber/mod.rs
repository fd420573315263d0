//! A copy of a graph in which neighbours have nearby numbers.
//!
//! Meshers number without regard to the cache, and then every look at a neighbour waits for memory.
//! Here many breadth-first searches run in lockstep, and the cell that each reaches first gets
//! consecutive numbers. That is the one pass in which the input is read at random, and a search
//! knows far ahead what it will read. Where cells meet in a round, the lower one wins.

use super::contract::Contraction;
use super::contract::row_store::RowStore;
use super::sampling::samples;
use crate::graph::{Csr, OwnedCsr, VertexWeights};
use crate::runtime::primitives::{Shared, prefetch};
use crate::runtime::{Buffer, Idx, List, parallel};

/// The vertices of a cell: more leave fewer edges between cells, fewer need fewer rounds.
const CELL_SIZE: usize = 1 << 14;
/// More cells would have fronts too short to hide the wait for memory.
const MOST_CELLS: usize = 256;
/// A round with fewer vertices than this is not worth waking the threads for.
const SMALLEST_PARALLEL_ROUND: usize = 512;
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
    let count = n.div_ceil(CELL_SIZE).min(MOST_CELLS);
    let mut cells: List<Cell> =
        (0..count).map(|id| Cell::new(id * n / count..(id + 1) * n / count)).collect();
    let mut taken = Taken(Buffer::zeroed(n.div_ceil(64)));
    let mut targets = Buffer::resident(graph.arcs());
    let mut edge_weights = graph.edge_weights.map(|_| Buffer::resident(graph.arcs()));
    let store = RowStore::new(&mut targets, edge_weights.as_deref_mut());
    let scratch = parallel::Stash::<Rows>::default();
    loop {
        let waiting: usize = cells.iter_mut().map(|cell| cell.claim(&mut taken)).sum();
        if waiting == 0 {
            break;
        }
        let tasks = if waiting < SMALLEST_PARALLEL_ROUND { 1 } else { 4 * parallel::width() };
        parallel::for_each_with(
            cells.chunks_mut(count.div_ceil(tasks)),
            || scratch.lend(),
            |rows, cells| {
                cells
                    .iter_mut()
                    .for_each(|cell| cell.advance(graph, &taken, &store, &mut rows.space));
            },
        );
    }

    let (mut parents, mut starts, mut ends) =
        (Buffer::resident(n), Buffer::resident(n), Buffer::resident(n));
    let lengths = || cells.iter().map(|cell| cell.members.len());
    let (firsts, numbers) = (parallel::running_totals(lengths()), Shared::new(&mut parents));
    let rows = parallel::split(&mut starts, lengths())
        .into_iter()
        .zip(parallel::split(&mut ends, lengths()));
    parallel::for_each(
        cells.into_iter().zip(rows).zip(&firsts),
        |((mut cell, (starts, ends)), &first)| {
            // Clustering in memory order leaves fewer vertices over if it runs from the rim inwards.
            cell.members.reverse();
            for (at, member) in cell.members.iter().enumerate() {
                numbers.set(member.vertex as usize, (first + at) as u32);
                (starts[at], ends[at]) = (member.start, member.end);
            }
        },
    );
    parallel::for_each(targets.chunks_mut(4 * parallel::GRAIN), |targets| {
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

/// A bit for each vertex that a cell has taken. Unlike anything larger, it stays in the cache.
struct Taken(Buffer<u64>);

impl Taken {
    #[inline(always)]
    fn is_free(&self, vertex: u32) -> bool {
        self.0[vertex as usize / 64] >> (vertex % 64) & 1 == 0
    }

    /// Takes `vertex`, and returns whether it was free.
    #[inline(always)]
    fn take(&mut self, vertex: u32) -> bool {
        let was_free = self.is_free(vertex);
        self.0[vertex as usize / 64] |= 1 << (vertex % 64);
        was_free
    }
}

/// A vertex of a cell, and where the copy of its row lies.
#[derive(Clone, Copy)]
struct Member {
    vertex: u32,
    start: Idx,
    end: Idx,
}

/// One thread's copy of the rows of a front.
#[derive(Default)]
struct Rows {
    targets: List<Idx>,
    edge_weights: List<Idx>,
}

/// One of the searches.
struct Cell {
    members: List<Member>,
    /// The vertices of its next front.
    candidates: List<u32>,
    /// Where it looks for new roots, so that every component is reached.
    unscanned: std::ops::Range<usize>,
    /// How many roots it took last time, and the number of its members then.
    roots: usize,
    members_at_roots: usize,
}

impl Cell {
    fn new(unscanned: std::ops::Range<usize>) -> Self {
        let members = List::with_capacity(unscanned.len());
        Self { members, candidates: List::new(), unscanned, roots: 0, members_at_roots: 0 }
    }

    /// Takes those of its candidates that are still free, or else new roots. Returns how many.
    fn claim(&mut self, taken: &mut Taken) -> usize {
        keep_if(&mut self.candidates, |vertex| taken.take(vertex));
        if self.candidates.is_empty() {
            self.take_roots(taken);
        }
        self.candidates.len()
    }

    /// Makes members of its candidates, and candidates of their free neighbours.
    fn advance(&mut self, graph: &Csr, taken: &Taken, store: &RowStore, rows: &mut Rows) {
        if self.candidates.is_empty() {
            return;
        }
        let len = self.copy_rows(graph, store, rows);
        self.candidates.clear();
        self.candidates.extend(rows.targets[..len].iter().map(|&target| target as u32));
        keep_if(&mut self.candidates, |vertex| taken.is_free(vertex));
    }

    /// Takes the next free vertices of its range: one, or twice as many as last
    /// time if those led nowhere, since the graph then has many small components.
    fn take_roots(&mut self, taken: &mut Taken) {
        let reached =
            self.members.len() - std::mem::replace(&mut self.members_at_roots, self.members.len());
        self.roots =
            if reached < CELL_SIZE / 16 { (2 * self.roots).clamp(1, CELL_SIZE) } else { 1 };
        let free = self.unscanned.by_ref().filter(|&vertex| taken.take(vertex as u32));
        self.candidates.extend(free.take(self.roots).map(|vertex| vertex as u32));
    }

    /// Makes members of the candidates and stores their rows, which also stay in `rows`. Returns the
    /// number of their edges.
    fn copy_rows(&mut self, graph: &Csr, store: &RowStore, rows: &mut Rows) -> usize {
        let (front, first) = (&*self.candidates, self.members.len());
        let mut len = 0;
        self.members.extend(front.iter().map(|&vertex| {
            let row = graph.row(vertex as usize);
            len += row.len();
            Member { vertex, start: row.start as Idx, end: row.end as Idx }
        }));
        let members = &mut self.members[first..];
        gather(graph.targets, members, len, &mut rows.targets);
        let edge_weights = graph
            .edge_weights
            .map_or(&[][..], |weights| gather(weights, members, len, &mut rows.edge_weights));
        let mut end = store.store(&rows.targets[..len], edge_weights);
        for member in members {
            let degree = member.end - member.start;
            (member.start, member.end) = (end, end + degree);
            end += degree;
        }
        len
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
    let request = |member: &Member| {
        prefetch(source, member.start as usize);
        prefetch(source, member.end as usize);
    };
    members.iter().take(LOOKAHEAD).for_each(request);
    let mut to = 0;
    for (at, member) in members.iter().enumerate() {
        members.get(at + LOOKAHEAD).inspect(|coming| request(coming));
        let (start, degree) = (member.start as usize, (member.end - member.start) as usize);
        match source.get(start..start + STRIDE) {
            Some(stride) if degree <= STRIDE => lined_up[to..to + STRIDE].copy_from_slice(stride),
            _ => lined_up[to..to + degree].copy_from_slice(&source[start..start + degree]),
        }
        to += degree;
    }
    &lined_up[..len]
}

/// Like `retain`, without a branch that would stop the loads from overlapping.
#[inline(always)]
fn keep_if(vertices: &mut List<u32>, mut keep: impl FnMut(u32) -> bool) {
    let (all, mut kept) = (&mut **vertices, 0);
    for at in 0..all.len() {
        let vertex = all[at];
        all[kept] = vertex;
        kept += usize::from(keep(vertex));
    }
    vertices.truncate(kept);
}
