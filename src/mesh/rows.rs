//! Builds a graph row by row in parallel, and gives up as soon as it cannot fit.
//!
//! A row's place is known only when all rows are. Until then each thread keeps its rows packed in
//! blocks of its own, which shrink as the graph's arrays fill. So the graph never exists twice.

use super::transient::{MAPPED_BYTES, PackedStack, SMALL_BYTES};
use crate::runtime::{Error, Idx, List, memory, parallel, threads};
use std::ops::{DerefMut, Range};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// Tasks for the rows: more balance the load, fewer make fewer runs to sort.
const TASKS: usize = 1 << 10;
/// The fewest rows in a task.
const LEAST_ROWS: usize = 1 << 8;
/// A run ends at this many numbers: more make fewer runs to sort, fewer need less scratch space.
const RUN_LEN: usize = 1 << 12;
/// Up to this many vertices, a small first block is likely to hold all rows.
const SMALL_GRAPH: usize = 1 << 10;
/// A thread checks that the graph still fits after this many edge ends.
const ARCS_BETWEEN_CHECKS: usize = 1 << 20;
/// The threads together hold at most one part in this many of the blocks after emptying it. More
/// parts save memory, fewer save calls to the system.
const SPARE_PARTS: usize = 32;

/// The rows of a graph, before they have their places.
pub struct Rows {
    count: usize,
    blocks: List<Block>,
}

/// For each of its runs, which ascend, the degrees and then the neighbours.
struct Block {
    stack: PackedStack,
    runs: List<Run>,
}

/// Consecutive rows.
struct Run {
    rows: Range<usize>,
    arcs: usize,
}

/// A run's share of the graph's arrays.
struct Place<'a> {
    /// The entry of `xadj` before `ends`.
    start: Idx,
    ends: &'a mut [Idx],
    targets: &'a mut [Idx],
}

/// Fails unless a graph with `arcs` edge ends fits in [`Idx`] and in memory.
pub fn require_fit(arcs: usize) -> Result<(), Error> {
    let fits =
        arcs < Idx::MAX as usize && memory::has_headroom(arcs.saturating_mul(size_of::<Idx>()));
    fits.then_some(()).ok_or(Error::OutOfMemory)
}

impl Rows {
    /// Builds `count` rows. `fill(scratch, vertex, row)` appends a vertex's neighbours to `row`,
    /// which starts empty.
    pub fn build<S>(
        count: usize,
        scratch: impl Fn() -> S + Sync,
        fill: impl Fn(&mut S, usize, &mut List<u32>) + Sync,
    ) -> Result<Self, Error> {
        let tally = Tally::default();
        let mut shelves: List<List<Block>> = (0..threads::count()).map(|_| List::new()).collect();
        let vacant = Mutex::new(shelves.iter_mut());
        let scratch = || {
            let blocks = parallel::lock(&vacant).next().expect("each thread has a shelf");
            (scratch(), List::new(), Writer::new(count, blocks, &tally))
        };
        let tasks = parallel::ranges(count, count.div_ceil(TASKS).max(LEAST_ROWS));
        parallel::for_each_with(tasks, scratch, |(own, row, writer), mut task| {
            while !task.is_empty() && !tally.is_too_large.load(Relaxed) {
                let first = task.start;
                for vertex in task.by_ref() {
                    row.clear();
                    fill(own, vertex, row);
                    writer.degrees.push(row.len() as u32);
                    writer.targets.extend_from_slice(row);
                    if writer.pending() >= RUN_LEN {
                        break;
                    }
                }
                writer.end_run(first..task.start);
            }
        });
        let mut rows = Self { count, blocks: shelves.into_iter().flatten().collect() };
        // The arrays then fill from front to back, which matters where they get huge pages.
        rows.blocks.sort_unstable_by_key(|block| block.runs[0].rows.start);
        let fits = !tally.is_too_large.into_inner() && rows.arcs() < Idx::MAX as usize;
        fits.then_some(rows).ok_or(Error::OutOfMemory)
    }

    /// `xadj` and `adjncy`, counted from `base`, in arrays from `allocate`.
    pub fn into_arrays<A: DerefMut<Target = [Idx]>>(
        self,
        base: Idx,
        allocate: impl Fn(usize) -> Option<A>,
    ) -> Result<(A, A), Error> {
        let mut xadj = allocate(self.count + 1).ok_or(Error::OutOfMemory)?;
        let mut adjncy = allocate(self.arcs()).ok_or(Error::OutOfMemory)?;
        xadj[0] = base;
        self.move_into(&mut xadj[1..], &mut adjncy, base);
        Ok((xadj, adjncy))
    }

    fn arcs(&self) -> usize {
        self.blocks.iter().flat_map(|block| &block.runs).map(|run| run.arcs).sum()
    }

    fn move_into(self, ends: &mut [Idx], targets: &mut [Idx], base: Idx) {
        let places = self.places(ends, targets, base);
        let size: usize = self.blocks.iter().map(|block| block.stack.size()).sum();
        let spare = (size / (SPARE_PARTS * threads::count())).max(SMALL_BYTES);
        parallel::for_each(self.blocks.into_iter().zip(places), |(mut block, places)| {
            for Place { mut start, ends, targets } in places.into_iter().rev() {
                block.stack.pop(targets, base);
                block.stack.pop(ends, 0);
                block.stack.shrink(spare);
                for end in ends {
                    start += *end;
                    *end = start;
                }
            }
        });
    }

    /// The places of each block's runs.
    fn places<'a>(
        &self,
        ends: &'a mut [Idx],
        targets: &'a mut [Idx],
        mut start: Idx,
    ) -> List<List<Place<'a>>> {
        let mut runs = List::new();
        for (owner, block) in self.blocks.iter().enumerate() {
            runs.extend(block.runs.iter().map(|run| (run.rows.clone(), run.arcs, owner)));
        }
        runs.sort_unstable_by_key(|(rows, ..)| rows.start);
        let ends = parallel::split(ends, runs.iter().map(|(rows, ..)| rows.len()));
        let targets = parallel::split(targets, runs.iter().map(|&(_, arcs, _)| arcs));
        let mut places: List<_> =
            self.blocks.iter().map(|block| List::with_capacity(block.runs.len())).collect();
        let shares = ends.into_iter().zip(targets);
        for ((_, arcs, owner), (ends, targets)) in runs.into_iter().zip(shares) {
            places[owner].push(Place { start, ends, targets });
            start += arcs as Idx;
        }
        places
    }
}

/// What the threads know of the graph's size. They write it only after many rows.
#[derive(Default)]
struct Tally {
    arcs: AtomicUsize,
    is_too_large: AtomicBool,
}

/// Collects one thread's rows into runs, and those into blocks.
struct Writer<'a> {
    vertex_count: usize,
    blocks: &'a mut List<Block>,
    tally: &'a Tally,
    untallied_arcs: usize,
    degrees: List<u32>,
    targets: List<u32>,
}

impl<'a> Writer<'a> {
    fn new(vertex_count: usize, blocks: &'a mut List<Block>, tally: &'a Tally) -> Self {
        // With room for the row that ends a run. Growing would leave the old copies behind.
        let (degrees, targets) = (List::new(), List::with_capacity(2 * RUN_LEN));
        Self { vertex_count, blocks, tally, untallied_arcs: 0, degrees, targets }
    }

    /// The numbers of the run in progress.
    fn pending(&self) -> usize {
        self.degrees.len() + self.targets.len()
    }

    fn end_run(&mut self, rows: Range<usize>) {
        let arcs = self.targets.len();
        let most_bytes = PackedStack::most_bytes(rows.len()) + PackedStack::most_bytes(arcs);
        // A block's runs must ascend, in whatever order its thread gets the tasks.
        let takes_run = |block: &Block| {
            let follows = block.runs.last().is_none_or(|last| last.rows.end <= rows.start);
            follows && block.stack.room() >= most_bytes
        };
        if !self.blocks.last().is_some_and(takes_run) {
            let is_small = self.blocks.is_empty() && self.vertex_count <= SMALL_GRAPH;
            let bytes = if is_small { SMALL_BYTES } else { MAPPED_BYTES };
            let stack = PackedStack::new(bytes.max(most_bytes));
            self.blocks.push(Block { stack, runs: List::new() });
        }
        let block = self.blocks.last_mut().expect("a block has room");
        block.stack.push(&self.degrees);
        block.stack.push(&self.targets);
        block.runs.push(Run { rows, arcs });
        self.degrees.clear();
        self.targets.clear();

        self.untallied_arcs += arcs;
        if self.untallied_arcs >= ARCS_BETWEEN_CHECKS {
            let new = std::mem::take(&mut self.untallied_arcs);
            if require_fit(self.tally.arcs.fetch_add(new, Relaxed).saturating_add(new)).is_err() {
                self.tally.is_too_large.store(true, Relaxed);
            }
        }
    }
}
