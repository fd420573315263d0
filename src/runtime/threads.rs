//! The threads of one call, and the point where panics and memory failures stop.

use super::memory::{self, Arena, OutOfMemory};
use super::progress::{Cancelled, Signals, Watch};
use super::team::{self, Pool};
use super::{Error, Monitor, ProgressCallback, cores};
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

/// Vertices plus edge ends that make one more thread worth starting.
pub const WORK_PER_THREAD: usize = 12_000;
/// More threads than this are a mistake in a setting.
const MOST_THREADS: usize = 1024;

thread_local! {
    static MOST_USED: Cell<usize> = const { Cell::new(1) };
}

/// The number of threads that share the current call's work; 1 outside our own pool.
pub fn count() -> usize {
    team::size()
}

/// The size of the largest pool that this thread has started since it last asked, or 1.
pub fn take_most_used() -> usize {
    MOST_USED.replace(1)
}

/// Runs `job` on this thread, and its loops on up to `requested` threads (0: the default): fewer if
/// `work` is small, other calls use the default's, or threads cannot be started. No thread outlives
/// the call. A call that is part of a watched one reports to that one's callback.
pub fn run<R>(
    requested: usize,
    work: usize,
    progress: Option<ProgressCallback>,
    job: impl FnOnce(Monitor) -> Result<R, Error>,
) -> Result<R, Error> {
    contain(|| {
        memory::require_headroom();
        let useful = if count() > 1 { 1 } else { (work / WORK_PER_THREAD).min(MOST_THREADS) };
        let useful = if useful > 1 { useful.min(Pool::most_threads()) } else { 1 };
        let lease = (useful > 1).then(|| cores::lease(requested, useful));
        let (threads, arena) =
            (lease.as_ref().map_or(1, |lease| lease.threads), Arc::<Arena>::default());
        let outer = Signals::of_this_thread();
        let progress = progress.filter(|_| outer.is_none());
        let listener = progress.map(|callback| move |report| team::outside(|| callback(report)));
        let watch = listener.as_ref().map(|listener| Watch::new(listener, work));
        let job = || match &watch {
            Some(watch) => watch.run(|monitor| contain(|| job(monitor))),
            None => job(Monitor::inner(outer.as_deref())),
        };
        let job = || memory::with_reserve(|| arena.serve(job));
        let signals = watch.as_ref().map(Watch::signals).or(outer.as_ref());
        let Some(pool) = (threads > 1).then(|| Pool::start(threads, &arena, signals)).flatten()
        else {
            return job();
        };
        MOST_USED.set(MOST_USED.get().max(threads));
        pool.lead(job)
    })
}

/// Turns a panic, a failed allocation or a cancellation inside `job` into an error.
pub fn contain<R>(job: impl FnOnce() -> Result<R, Error>) -> Result<R, Error> {
    catch_unwind(AssertUnwindSafe(job)).unwrap_or_else(|payload| {
        if payload.is::<OutOfMemory>() {
            return Err(Error::OutOfMemory);
        }
        if payload.is::<Cancelled>() {
            return Err(Error::Cancelled);
        }
        let literal = payload.downcast_ref::<&str>().copied();
        let message = literal.or(payload.downcast_ref::<String>().map(String::as_str));
        Err(Error::Internal(message.unwrap_or("panic").to_owned()))
    })
}
