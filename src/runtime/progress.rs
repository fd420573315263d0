//! Progress reports, and cancelling through them.
//!
//! The steps of a call mark how far it is through a [`Monitor`]. Between those marks, every parallel
//! loop and every long serial one calls [`listen`]. On the caller's thread that reports again when it
//! is time, and on any thread it unwinds once the call is cancelled.

#![allow(unsafe_code)]

use super::{Error, Stopwatch};
use std::any::Any;
use std::cell::Cell;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::ptr::NonNull;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

/// A report is due after this fraction of the time so far, within these bounds. More often would
/// spend the call's time in the callback.
const INTERVAL_DIVISOR: u32 = 16;
const SHORTEST_INTERVAL: Duration = Duration::from_millis(1);
const LONGEST_INTERVAL: Duration = Duration::from_millis(100);
/// A call makes up at its end for what it lacks of so many reports by the clock, which last for some
/// seconds. Callers count on the same number of reports when they repeat a call.
const CLOCKED_REPORTS: u32 = 128;
/// A call with less work is too short for any.
const LEAST_CLOCKED_WORK: usize = 20_000;
/// The marks account for this share of the fraction. The clock keeps it moving through the rest.
const MARKED_SHARE: f64 = 0.75;
/// The clock alone gets half way after this time for each unit of the call's work.
const HALF_WAY_SECONDS: f64 = 3e-7;
/// A call that is part of another stands for this stage of it.
const INNER_STAGE: [f64; 2] = [0.2, 0.9];
/// A serial loop listens after so many steps.
const STEPS_BETWEEN_LISTENING: u32 = 256;

/// What a call is busy with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Checking the input.
    Checking,
    /// Building the hierarchy of coarser graphs.
    Coarsening,
    /// Bisecting blocks and improving the partition, level by level.
    Refining,
    /// Computing a fill-reducing ordering.
    Ordering,
}

/// One report to a [`ProgressCallback`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The current phase.
    pub phase: Phase,
    /// An estimate of the share of the work that is done, from 0 to 1. It never decreases.
    pub fraction: f64,
}

/// Runs on the caller's thread, also while other threads work; `Break` cancels the call.
pub type ProgressCallback<'a> = &'a dyn Fn(Progress) -> ControlFlow<()>;

/// The payload that a cancelled call unwinds with.
pub struct Cancelled;

/// What a thread knows of the watched call that it works for. Only the caller's has the watch.
#[derive(Clone, Copy)]
struct Role {
    signals: NonNull<Arc<Signals>>,
    watch: Option<NonNull<Watch<'static>>>,
}

thread_local! {
    static ROLE: Cell<Option<Role>> = const { Cell::new(None) };
}

fn in_role<R>(signals: Option<&Arc<Signals>>, watch: Option<&Watch>, job: impl FnOnce() -> R) -> R {
    struct Restore(Option<Role>);
    impl Drop for Restore {
        fn drop(&mut self) {
            ROLE.set(self.0);
        }
    }
    let watch = watch.map(|watch| NonNull::from(watch).cast());
    let _restore = Restore(ROLE.replace(signals.map(|it| Role { signals: it.into(), watch })));
    job()
}

#[inline]
fn with_role<R>(user: impl FnOnce(&Arc<Signals>, Option<&Watch>) -> R) -> Option<R> {
    let Role { signals, watch } = ROLE.get()?;
    // SAFETY: `in_role` borrows both for as long as the pointers are set, and is further up this
    // thread's stack.
    Some(unsafe { user(signals.as_ref(), watch.map(|watch| watch.as_ref())) })
}

/// Reports if it is time, and unwinds if the call is cancelled. A build that cannot unwind goes on
/// to the next [`Monitor::report`].
#[inline]
pub fn listen() {
    #[cold]
    fn react(signals: &Arc<Signals>, watch: Option<&Watch>) {
        watch.map(Watch::report_if_due);
        if signals.is_cancelled.load(Relaxed) && cfg!(panic = "unwind") && !std::thread::panicking()
        {
            resume_unwind(Box::new(Cancelled));
        }
    }
    with_role(react);
}

/// Reports if it is time, and never unwinds. Returns how long this thread may then sleep.
pub fn report_if_due() -> Option<Duration> {
    with_role(|_, watch| watch?.report_if_due())?
}

/// Calls [`listen`] for a serial loop whose steps are too short for that.
#[derive(Default)]
pub struct Pulse(u32);

impl Pulse {
    /// Counts one step.
    #[inline(always)]
    pub fn beat(&mut self) {
        self.0 = self.0.wrapping_add(1);
        if self.0.is_multiple_of(STEPS_BETWEEN_LISTENING) {
            listen();
        }
    }
}

/// What all threads of a watched call share.
#[derive(Default)]
pub struct Signals {
    is_cancelled: AtomicBool,
    /// The bits of the highest mark, which order as it does.
    mark: AtomicU64,
}

impl Signals {
    /// Those of the call that this thread works for.
    pub fn of_this_thread() -> Option<Arc<Self>> {
        with_role(|signals, _| signals.clone())
    }

    /// Runs a worker's `job`, in which [`listen`] heeds the `signals`.
    pub fn heed<R>(signals: Option<&Arc<Self>>, job: impl FnOnce() -> R) -> R {
        in_role(signals, None, job)
    }

    fn status(&self) -> Result<(), Error> {
        if self.is_cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }
}

/// The callback of a call, and when it is due.
pub struct Watch<'a> {
    callback: ProgressCallback<'a>,
    signals: Arc<Signals>,
    clock: Stopwatch,
    half_way_seconds: f64,
    due: Cell<Duration>,
    /// The reports by the clock that it still owes, if it makes any.
    owed: Cell<Option<u32>>,
    latest: Cell<Progress>,
    /// What the callback has panicked with. It may not unwind from where it is called.
    panic: Cell<Option<Box<dyn Any + Send>>>,
}

impl<'a> Watch<'a> {
    /// For a call with so much `work`, in vertices and edge ends.
    pub fn new(callback: ProgressCallback<'a>, work: usize) -> Self {
        Self {
            callback,
            signals: Arc::default(),
            clock: Stopwatch::start(),
            half_way_seconds: HALF_WAY_SECONDS * work.max(1) as f64,
            due: Cell::new(SHORTEST_INTERVAL),
            owed: Cell::new((work >= LEAST_CLOCKED_WORK).then_some(CLOCKED_REPORTS)),
            latest: Cell::new(Progress { phase: Phase::Checking, fraction: 0.0 }),
            panic: Cell::new(None),
        }
    }

    /// What the workers must heed.
    pub fn signals(&self) -> &Arc<Signals> {
        &self.signals
    }

    /// Runs `job`, which does not unwind, between a first report and a last.
    pub fn run<R>(&self, job: impl FnOnce(Monitor) -> Result<R, Error>) -> Result<R, Error> {
        self.tell(0.0);
        let outcome = self.signals.status().and_then(|()| {
            in_role(Some(&self.signals), Some(self), || job(Monitor::new(Some(&self.signals))))
        });
        let outcome = outcome.and_then(|result| {
            self.finish();
            self.signals.status().map(|()| result)
        });
        self.panic.take().map_or(outcome, |panic| resume_unwind(panic))
    }

    /// Whether the callback has heard or said its last.
    fn is_over(&self) -> bool {
        self.latest.get().fraction == 1.0 || self.signals.status().is_err()
    }

    fn report_if_due(&self) -> Option<Duration> {
        let (owed, now) = (self.owed.get()?, self.clock.elapsed());
        if now >= self.due.get() {
            self.owed.set(Some(owed.saturating_sub(1)));
            self.tell(self.estimate());
        }
        (!self.is_over()).then(|| self.due.get().saturating_sub(now))
    }

    fn finish(&self) {
        let (owed, left) = (self.owed.take().unwrap_or(0), 1.0 - self.estimate());
        for still in (1..=owed).rev() {
            self.tell((1.0 - left * f64::from(still) / f64::from(owed)).min(1.0f64.next_down()));
        }
        self.tell(1.0);
    }

    fn estimate(&self) -> f64 {
        let marked = MARKED_SHARE * f64::from_bits(self.signals.mark.load(Relaxed));
        let halves = self.clock.elapsed().as_secs_f64() / self.half_way_seconds;
        (1.0 - (1.0 - marked) / (1.0 + 3.0 * halves).sqrt()).min(1.0f64.next_down())
    }

    fn tell(&self, fraction: f64) {
        if self.is_over() {
            return;
        }
        let latest = self.latest.get();
        let report = Progress { fraction: fraction.max(latest.fraction), ..latest };
        self.latest.set(report);
        // The callback's own calls are no part of this one.
        let call = || in_role(None, None, || (self.callback)(report));
        let answer = catch_unwind(AssertUnwindSafe(call)).map_err(|it| self.panic.set(Some(it)));
        if answer != Ok(ControlFlow::Continue(())) {
            self.signals.is_cancelled.store(true, Relaxed);
        }
        let now = self.clock.elapsed();
        self.due.set(now + (now / INTERVAL_DIVISOR).clamp(SHORTEST_INTERVAL, LONGEST_INTERVAL));
    }
}

/// Marks how far some stage of a call is. Any of the call's threads may use it.
#[derive(Clone, Copy)]
pub struct Monitor<'a> {
    signals: Option<&'a Signals>,
    start: f64,
    span: f64,
    is_inner: bool,
}

impl<'a> Monitor<'a> {
    /// A monitor for the whole of a call. Without `signals` it marks nothing.
    pub fn new(signals: Option<&'a Signals>) -> Self {
        Self { signals, start: 0.0, span: 1.0, is_inner: false }
    }

    /// A monitor for a call inside another.
    pub fn inner(signals: Option<&'a Signals>) -> Self {
        Self { is_inner: true, ..Self::new(signals) }.stage(INNER_STAGE[0], INNER_STAGE[1])
    }

    /// A monitor for the share of this one's work between two fractions.
    pub fn stage(&self, from: f64, to: f64) -> Self {
        Self { start: self.start + from * self.span, span: (to - from) * self.span, ..*self }
    }

    /// Notes how far the work is, for the next report.
    pub fn mark(&self, fraction: f64) {
        let mark = (self.start + fraction.clamp(0.0, 1.0) * self.span).min(1.0);
        self.signals.inspect(|signals| _ = signals.mark.fetch_max(mark.abs().to_bits(), Relaxed));
    }

    /// Tells the caller how far the work is, and fails if it wants to stop.
    pub fn report(&self, phase: Phase, fraction: f64) -> Result<(), Error> {
        self.mark(fraction);
        self.tell(phase, |watch| watch.tell(watch.estimate()))
    }

    /// The last chance to cancel, before a call writes to the caller's arrays.
    pub fn finish(&self, phase: Phase) -> Result<(), Error> {
        if self.is_inner {
            self.report(phase, 1.0)
        } else {
            self.tell(phase, |watch| watch.finish())
        }
    }

    fn tell(&self, phase: Phase, speak: impl FnOnce(&Watch<'_>)) -> Result<(), Error> {
        let Some(signals) = self.signals else {
            return with_role(|it, _| it.status()).unwrap_or(Ok(()));
        };
        with_role(|_, watch| {
            let Some(watch) = watch else { return };
            watch.latest.set(Progress { phase, ..watch.latest.get() });
            speak(watch);
        });
        signals.status()
    }
}
