//! `KMPART_LOG=2`, `KMPART_CAPTURE` and `kmpart run --compare` for a collective call. Rank 0's wishes
//! count. It gathers the graph, and looks at the call as it would at a serial one.

use crate::collective::Collective;
use crate::spread::{Spread, collect};
use kmpart::distributed::{self, Reduction, Transport};
use kmpart::ffi::watch::original::{Arguments, Original};
use kmpart::ffi::watch::{Answer, Subject, Task, Watcher, Wishes};
use kmpart::{Error, Graph, Idx, Options};
use std::iter::repeat_n;

const CAVEAT: &str =
    "The call ran on MPI ranks. This solves its problem in one process, so the result differs.";

/// The original's answer on one rank, or why there is none.
pub type Reply = Result<Answer, String>;

/// This rank's part in looking at a call.
pub struct Watch<'a> {
    pub call: &'a Collective<'a>,
    watcher: Watcher<'a>,
}

/// The sum of all ranks' `arcs`, as edges. Rank 0's wishes ride along, so they cost no message.
/// If there are any, `job` runs on all ranks; its failure is only a warning.
pub fn count_edges_and_watch(
    call: &Collective,
    arcs: usize,
    job: impl FnOnce(&Watch) -> Result<(), Error>,
) -> usize {
    let is_first = call.mpi.rank() == 0;
    let Wishes { details, capture, comparison } =
        if is_first { Wishes::read() } else { Wishes::default() };
    let mut sums = [arcs as i64, details.into(), capture.into(), comparison.into()];
    call.mpi.all_reduce(&mut sums, Reduction::Sum);
    let wishes = Wishes { details: sums[1] > 0, capture: sums[2] > 0, comparison: sums[3] > 0 };
    if wishes.any() {
        call.call.stop_clock();
        let watcher = Watcher { call: call.call, wishes, ranks: Some(call.mpi.size()) };
        let watch = Watch { call, watcher };
        if let Err(error) = job(&watch)
            && is_first
        {
            watch.watcher.give_up(&error);
        }
    }
    sums[0] as usize / 2
}

impl Watch<'_> {
    /// Looks at a partition. Migration counts from the old parts, or else from the ranks if there are
    /// as many as parts.
    pub fn partition(
        &self,
        (spread, rows): (Spread, &Graph),
        (k, given): (usize, &distributed::Options),
        parts: &[Idx],
        hazard: impl FnOnce(&Subject) -> Option<&'static str>,
        ask: impl FnOnce(Result<(), String>) -> Result<Reply, Error>,
    ) -> Result<(), Error> {
        let parts_range = spread.base()..spread.base() + k as Idx;
        let mut previous = self.gather_optional(given.old_parts, spread.total() as usize)?;
        let unknown = previous.iter_mut().flatten().filter(|part| !parts_range.contains(part));
        unknown.for_each(|part| *part = -1);
        let own_part = self.call.mpi.rank() as Idx + spread.base();
        let owners = self.call.locally(|| collect(repeat_n(own_part, spread.own)))?;
        let owners = (k == self.call.mpi.size()).then(|| self.gather(&owners)).transpose()?;
        let fixed = self.gather_optional(given.fixed, spread.total() as usize)?;

        let mut options = Options::default();
        (options.imbalance, options.tolerances) = (given.imbalance, given.tolerances);
        (options.targets, options.limits, options.minimums) =
            (given.targets, given.limits, given.minimums);
        (options.contiguous, options.minimize_neighbours) =
            (given.contiguous, given.minimize_neighbours);
        (options.hierarchy, options.preset, options.seed) =
            (given.hierarchy, given.preset, given.seed);
        (options.previous, options.ratio) =
            (previous.as_deref(), given.cut_cost.max(f32::EPSILON).into());
        options.fixed = fixed.as_deref();
        let task =
            Task::Partition { k, options: &options, homes: options.previous.or(owners.as_deref()) };
        self.graph((spread, rows), task, parts, hazard, ask)
    }

    /// Looks at a call on the graph of all ranks' `rows`. All ranks `ask` the original together, and
    /// are told whether rank 0 has found a `hazard` in the whole graph.
    pub fn graph(
        &self,
        (spread, rows): (Spread, &Graph),
        task: Task,
        result: &[Idx],
        hazard: impl FnOnce(&Subject) -> Option<&'static str>,
        ask: impl FnOnce(Result<(), String>) -> Result<Reply, Error>,
    ) -> Result<(), Error> {
        let (call, n) = (self.call, spread.total() as usize);
        let degrees =
            call.locally(|| collect(rows.xadj.windows(2).map(|ends| ends[1] - ends[0])))?;
        let (degrees, adjncy) = (self.gather(&degrees)?, self.gather(rows.adjncy)?);
        let vwgt = self.gather_optional(rows.vwgt, n * rows.ncon)?;
        let adjwgt = self.gather_optional(rows.adjwgt, adjncy.len())?;
        let (vsize, result) = (self.gather_optional(rows.vsize, n)?, self.gather(result)?);
        let xadj = call.locally(|| offsets(spread.base(), &degrees))?;
        let mut whole = Graph::new(&xadj, &adjncy);
        (whole.ncon, whole.vwgt) = (rows.ncon, vwgt.as_deref());
        (whole.adjwgt, whole.vsize) = (adjwgt.as_deref(), vsize.as_deref());
        let subject = call.locally(|| {
            let subject =
                (call.mpi.rank() == 0).then(|| Subject::new(whole, task, call.threads(0)));
            Ok(subject.transpose()?.map(|subject| subject.with_caveat(CAVEAT)))
        })?;

        let mut reply = Err(String::new());
        if self.watcher.wishes.comparison {
            reply = ask(self.refuse_together(subject.as_ref().and_then(hazard)))?;
            if let Ok(answer) = &mut reply {
                answer.result = self.gather(&answer.result)?;
            }
        }
        call.locally(|| {
            subject.map_or(Ok(()), |subject| self.watcher.inspect(&subject, &result, || reply))
        })
    }

    /// Compares only the time of a call on `n` items.
    pub fn time(&self, n: Idx, ask: impl FnOnce() -> Result<Reply, Error>) -> Result<(), Error> {
        if self.watcher.wishes.comparison {
            let reply = ask()?;
            if self.call.mpi.rank() == 0 {
                self.watcher.time(n as usize, (), || reply);
            }
        }
        Ok(())
    }

    /// Fails on all ranks if one has a reason why ParMETIS should not be called.
    pub fn refuse_together(&self, hazard: Option<&str>) -> Result<(), String> {
        let reason = |hazard| format!("ParMETIS may crash or fail, since {hazard}");
        self.agree(hazard.map(reason).map_or(Ok(()), Err))
    }

    /// Has all ranks call the original with their `arguments`, unless it is missing or there is an
    /// `objection`. The answer has no result yet.
    pub unsafe fn ask(&self, objection: Result<(), String>, arguments: impl Arguments) -> Reply {
        let original = self.agree(Original::find(self.call.symbol))?;
        objection?;
        // SAFETY: it has the name of the function that was called, and so its arguments.
        let seconds = self.agree(unsafe { original.call(arguments) })?;
        // The bits of a real that is not negative order as its value does.
        let mut longest = [seconds.to_bits() as i64];
        self.call.mpi.all_reduce(&mut longest, Reduction::Max);
        let seconds = f64::from_bits(longest[0] as u64);
        Ok(Answer { library: original.library, seconds, result: Vec::new() })
    }

    /// The lowest rank's error on all.
    fn agree<T>(&self, outcome: Result<T, String>) -> Result<T, String> {
        distributed::agree(self.call.mpi, outcome.map_err(Error::Input)).map_err(|error| {
            let text = error.to_string();
            text.split_once(": ").map_or(text.as_str(), |(_rank, reason)| reason).to_owned()
        })
    }

    /// Like [`Self::gather`], unless the ranks have fewer than `len` values together.
    fn gather_optional(&self, own: Option<&[Idx]>, len: usize) -> Result<Option<Vec<Idx>>, Error> {
        let all = self.gather(own.unwrap_or_default())?;
        Ok(Some(all).filter(|all| all.len() == len && len > 0))
    }

    /// On rank 0 the values of all ranks, one after the other; elsewhere none.
    fn gather(&self, own: &[Idx]) -> Result<Vec<Idx>, Error> {
        let (call, mpi) = (self.call, self.call.mpi);
        let mut counts = call.locally(|| collect(repeat_n(0, mpi.size())))?;
        counts[mpi.rank()] = own.len() as i64;
        mpi.all_reduce(&mut counts, Reduction::Sum);
        let total = if mpi.rank() == 0 { counts.iter().sum::<i64>() as usize } else { 0 };
        let mut all = call.locally(|| collect(repeat_n(0 as Idx, total)))?;
        // SAFETY: integers are plain bytes, and any bytes are integers.
        let (own, mut rest) = unsafe { (own.align_to::<u8>().1, all.align_to_mut::<u8>().1) };
        if mpi.rank() > 0 {
            mpi.transfer(&[(0, own)][..usize::from(!own.is_empty())], &mut []);
            return Ok(all);
        }
        let mut receives = Vec::new();
        for (rank, &count) in counts.iter().enumerate().filter(|(_, count)| **count > 0) {
            let (piece, later) = rest.split_at_mut(count as usize * size_of::<Idx>());
            rest = later;
            if rank == 0 { piece.copy_from_slice(own) } else { receives.push((rank, piece)) }
        }
        mpi.transfer(&[], &mut receives);
        Ok(all)
    }
}

fn offsets(base: Idx, degrees: &[Idx]) -> Result<Vec<Idx>, Error> {
    let mut offsets = collect(repeat_n(base, degrees.len() + 1))?;
    for (vertex, degree) in degrees.iter().enumerate() {
        let end = offsets[vertex].checked_add(*degree);
        offsets[vertex + 1] = end.ok_or(Error::Input("the whole graph overflows idx_t".into()))?;
    }
    Ok(offsets)
}
