//! One rank's part in a collective call, from its start to the outcome that all ranks share.

use super::Transport;
use super::channel::{self, Channel};
use super::verdict::{self, RIDERS};
use crate::runtime::{Error, threads};
use std::cell::Cell;

/// What the algorithms communicate through. It is not `Sync`, so no parallel loop can.
///
/// Its operations return no errors: if another rank has failed they unwind to [`run`], as a failed
/// allocation does. So a rank may return an error, panic or run out of memory at any point.
pub struct Comm<'a> {
    channel: Channel<'a>,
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
pub fn run<R: Send>(
    transport: &dyn Transport,
    threads: usize,
    work: usize,
    job: impl FnOnce(&Comm) -> Result<R, Error> + Send,
) -> Result<R, Error> {
    match channel::run(transport, threads, work, |channel| Comm::session(channel, job)) {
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
        let outcome = Self::session(self.channel, job);
        self.channel.call(|transport| transport.leave_group());
        outcome.map_err(|(_, error)| error)
    }

    /// Runs `operation`, which must not fail, once all ranks have come this far.
    pub(super) fn step<R: Send + 'static>(
        &self,
        operation: impl FnOnce(&dyn Transport) -> R + Send + 'static,
    ) -> R {
        self.step_with_sums([0; RIDERS], |transport, _| operation(transport))
    }

    /// Runs `operation` at once. Whoever takes part in it must be sure to come this far.
    pub(super) fn without_vote<R: Send + 'static>(
        &self,
        operation: impl FnOnce(&dyn Transport) -> R + Send + 'static,
    ) -> R {
        self.channel.call(operation)
    }

    /// Like [`Self::step`], and tells `operation` the sums of all ranks' `riders`.
    pub(super) fn step_with_sums<R: Send + 'static>(
        &self,
        riders: [i64; RIDERS],
        operation: impl FnOnce(&dyn Transport, [i64; RIDERS]) -> R + Send + 'static,
    ) -> R {
        let outcome = self.channel.call(move |transport| {
            transport.checkpoint().map_err(Interruption::Refused)?;
            let sums = verdict::vote(transport, false, riders).ok_or(Interruption::LostVote)?;
            Ok(operation(transport, sums))
        });
        outcome.unwrap_or_else(|interruption| {
            self.interruption.set(Some(interruption));
            std::panic::resume_unwind(Box::new(()))
        })
    }

    /// The outcome of `job` on all ranks of the current group; an error comes with its rank.
    fn session<R>(
        channel: Channel,
        job: impl FnOnce(&Comm) -> Result<R, Error>,
    ) -> Result<R, (usize, Error)> {
        let (rank, size) = channel.call(|transport| (transport.rank(), transport.size()));
        let comm = Comm { channel, rank, size, interruption: Cell::new(None) };
        let outcome = threads::contain(|| job(&comm).inspect(|_| comm.step(|_| ())));
        let own = match (comm.interruption.take(), outcome) {
            (None, Ok(result)) => return Ok(result),
            (Some(Interruption::LostVote), _) => None,
            (Some(Interruption::Refused(error)), _) | (None, Err(error)) => Some(error),
        };
        Err(channel.call(move |transport| {
            if own.is_some() {
                verdict::vote(transport, true, [0; RIDERS]);
            }
            verdict::settle(transport, own.as_ref())
        }))
    }
}
