//! One rank's part in a collective call, from its start to the outcome that all ranks share.

use super::Transport;
use super::verdict::{self, RIDERS};
use crate::runtime::{Error, threads};
use std::cell::Cell;

/// With fewer vertices plus edge ends on a rank, threads cost more than they save.
const LEAST_THREADED_WORK: usize = 50_000;

/// What the algorithms communicate through. It is not `Sync`, so no parallel loop can.
///
/// Its operations return no errors: if another rank has failed they unwind to [`run`], as a failed
/// allocation does. So a rank may return an error, panic or run out of memory at any point.
pub struct Comm<'a> {
    transport: &'a dyn Transport,
    rank: usize,
    size: usize,
    interruption: Cell<Option<Interruption>>,
}

/// Why an operation did not take place.
enum Interruption {
    /// Another rank has voted against it.
    LostVote,
    /// The transport's checkpoint has failed, before this rank voted.
    Refused(Error),
}

/// Runs `job` on this rank, with up to `threads` threads (0: the default) if its `work` in vertices
/// plus edge ends is worth them. It succeeds on all ranks, or fails with the same error on all.
pub fn run<R>(
    transport: &dyn Transport,
    threads: usize,
    work: usize,
    job: impl FnOnce(&Comm) -> Result<R, Error>,
) -> Result<R, Error> {
    let threads = if work < LEAST_THREADED_WORK { 1 } else { threads };
    match threads::run(threads, work, None, |_| Ok(Comm::session(transport, job))) {
        Ok(outcome) => outcome.map_err(verdict::blame),
        Err(not_started) => verdict::agree(transport, Err(not_started)),
    }
}

impl Comm<'_> {
    /// This rank's number.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// The number of ranks.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Runs `job` among the ranks that name the same `group`, numbered in their present order. Pass
    /// an error on, and it reaches the other groups too.
    pub fn in_group<R>(
        &self,
        group: usize,
        job: impl FnOnce(&Comm) -> Result<R, Error>,
    ) -> Result<R, Error> {
        self.step(move |transport| transport.enter_group(group));
        let outcome = Self::session(self.transport, job);
        self.transport.leave_group();
        outcome.map_err(|(_, error)| error)
    }

    /// Runs `operation`, which must not fail, once all ranks have come this far.
    pub(super) fn step<R>(&self, operation: impl FnOnce(&dyn Transport) -> R) -> R {
        self.step_with_sums([0; RIDERS], |transport, _| operation(transport))
    }

    /// Runs `operation` at once. Whoever takes part in it must be sure to come this far.
    pub(super) fn without_vote<R>(&self, operation: impl FnOnce(&dyn Transport) -> R) -> R {
        operation(self.transport)
    }

    /// Like [`Self::step`], and tells `operation` the sums of all ranks' `riders`.
    pub(super) fn step_with_sums<R>(
        &self,
        riders: [i64; RIDERS],
        operation: impl FnOnce(&dyn Transport, [i64; RIDERS]) -> R,
    ) -> R {
        let sums = self.transport.checkpoint().map_err(Interruption::Refused).and_then(|()| {
            verdict::vote(self.transport, false, riders).ok_or(Interruption::LostVote)
        });
        let sums = sums.unwrap_or_else(|interruption| {
            self.interruption.set(Some(interruption));
            std::panic::resume_unwind(Box::new(()))
        });
        operation(self.transport, sums)
    }

    /// The outcome of `job` on all ranks of the current group; an error comes with its rank.
    fn session<R>(
        transport: &dyn Transport,
        job: impl FnOnce(&Comm) -> Result<R, Error>,
    ) -> Result<R, (usize, Error)> {
        let (rank, size) = (transport.rank(), transport.size());
        let comm = Comm { transport, rank, size, interruption: Cell::new(None) };
        let outcome = threads::contain(|| job(&comm).inspect(|_| comm.step(|_| ())));
        let own = match (comm.interruption.take(), outcome) {
            (None, Ok(result)) => return Ok(result),
            (Some(Interruption::LostVote), _) => None,
            (Some(Interruption::Refused(error)), _) | (None, Err(error)) => Some(error),
        };
        if own.is_some() {
            verdict::vote(transport, true, [0; RIDERS]);
        }
        Err(verdict::settle(transport, own.as_ref()))
    }
}
