//! Builds a graph row by row in parallel, and gives up as soon as it cannot fit.

use crate::runtime::{Error, Idx, List, memory, parallel};
use std::ops::DerefMut;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Rows in one task.
const CHUNK: usize = 1 << 11;
/// A task checks that the graph still fits after this many edge ends.
const ARCS_BETWEEN_CHECKS: usize = 1 << 20;

/// A graph in chunks of consecutive rows, before its size is known.
pub struct Rows(List<Chunk>);

struct Chunk {
    ends: List<usize>,
    targets: List<u32>,
}

/// Fails unless a graph with `arcs` edge ends fits in [`Idx`] and in memory.
pub fn require_fit(arcs: usize) -> Result<(), Error> {
    // The chunks and the finished arrays exist at the same time.
    let bytes = arcs.saturating_mul(size_of::<u32>() + size_of::<Idx>());
    let fits = arcs < Idx::MAX as usize && memory::has_headroom(bytes);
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
        let total = AtomicUsize::new(0);
        let scratch = || (scratch(), List::new(), List::new());
        let chunks = parallel::ranges(count, CHUNK);
        let chunks = parallel::map_with(chunks, scratch, |(own, row, targets), chunk| {
            let (mut ends, mut counted) = (List::with_capacity(chunk.len()), 0);
            targets.clear();
            for vertex in chunk {
                row.clear();
                fill(own, vertex, row);
                targets.extend_from_slice(row);
                ends.push(targets.len());
                let new = targets.len() - counted;
                if new >= ARCS_BETWEEN_CHECKS || total.load(Relaxed) >= Idx::MAX as usize {
                    require_fit(total.fetch_add(new, Relaxed) + new)?;
                    counted += new;
                }
            }
            total.fetch_add(targets.len() - counted, Relaxed);
            Ok(Chunk { ends, targets: targets.clone() })
        });
        let chunks = chunks.into_iter().collect::<Result<_, Error>>()?;
        (total.into_inner() < Idx::MAX as usize).then_some(Self(chunks)).ok_or(Error::OutOfMemory)
    }

    /// `xadj` and `adjncy`, counted from `base`, in arrays from `allocate`.
    pub fn into_arrays<A: DerefMut<Target = [Idx]>>(
        self,
        base: Idx,
        allocate: impl Fn(usize) -> Option<A>,
    ) -> Result<(A, A), Error> {
        let lengths = || self.0.iter().map(|chunk| chunk.targets.len());
        let count: usize = self.0.iter().map(|chunk| chunk.ends.len()).sum();
        let mut xadj = allocate(count + 1).ok_or(Error::OutOfMemory)?;
        let mut adjncy = allocate(lengths().sum()).ok_or(Error::OutOfMemory)?;
        let starts: List<usize> =
            lengths().scan(0, |sum, length| Some(std::mem::replace(sum, *sum + length))).collect();
        let outputs = parallel::split(&mut adjncy, lengths());
        xadj[0] = base;
        let outputs = xadj[1..].chunks_mut(CHUNK).zip(outputs);
        let tasks = self.0.into_iter().zip(starts).zip(outputs);
        parallel::for_each(tasks, |((chunk, start), (ends, targets))| {
            ends.iter_mut()
                .zip(&chunk.ends)
                .for_each(|(to, end)| *to = (start + end) as Idx + base);
            targets.iter_mut().zip(&chunk.targets).for_each(|(to, &from)| *to = from as Idx + base);
        });
        Ok((xadj, adjncy))
    }
}
