//! The clock behind the phase times.
//!
//! With the feature `simulate-cores`, a call on one thread reports the times that it would take on
//! `KMPART_SIMULATED_CORES` ideal ones: each parallel loop counts as long as its slowest item, or
//! as its work shared evenly, whichever is longer. Very many cores leave the critical path.
//! With 0, a loop of several items takes no time, which leaves what runs on one thread alone.

use std::time::{Duration, Instant};

/// Where the time of a call went.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PhaseTimes {
    /// Checking the input.
    pub checking: Duration,
    /// Clustering and contraction.
    pub coarsening: Duration,
    /// Bisecting blocks, with the attempts on the coarse levels.
    pub bisecting: Duration,
    /// Projection, balancing and refinement.
    pub refining: Duration,
}

/// Measures the time since its start.
pub struct Stopwatch {
    start: Instant,
    saved_before: Duration,
}

impl Stopwatch {
    /// Starts now.
    pub fn start() -> Self {
        Self { start: Instant::now(), saved_before: simulation::saved() }
    }

    /// The time since the start.
    pub fn elapsed(&self) -> Duration {
        self.start.elapsed().saturating_sub(simulation::saved() - self.saved_before)
    }
}

#[cfg(not(feature = "simulate-cores"))]
pub(super) mod simulation {
    use std::time::Duration;

    pub const fn saved() -> Duration {
        Duration::ZERO
    }

    pub const fn cores() -> Option<usize> {
        None
    }

    pub fn run_loop<T>(
        items: &mut dyn Iterator<Item = T>,
        work: impl Fn(&mut dyn FnMut() -> Option<T>),
    ) {
        work(&mut || items.next());
    }
}

#[cfg(feature = "simulate-cores")]
pub(super) mod simulation {
    use super::Stopwatch;
    use std::cell::Cell;
    use std::time::Duration;

    thread_local! {
        static SAVED: Cell<Duration> = const { Cell::new(Duration::ZERO) };
        static CORES: Option<usize> =
            std::env::var("KMPART_SIMULATED_CORES").ok().and_then(|cores| cores.parse().ok());
    }

    /// The time that the simulated cores have saved so far.
    pub fn saved() -> Duration {
        SAVED.get()
    }

    pub fn cores() -> Option<usize> {
        CORES.with(|&cores| cores.map(|cores| if cores == 0 { usize::MAX } else { cores }))
    }

    /// Runs a parallel loop on this thread, and books what the simulated cores would save.
    pub fn run_loop<T>(
        items: &mut dyn Iterator<Item = T>,
        work: impl Fn(&mut dyn FnMut() -> Option<T>),
    ) {
        let (whole, mut slowest, mut count) = (Stopwatch::start(), Duration::ZERO, 0);
        let mut one = Stopwatch::start();
        work(&mut || {
            slowest = slowest.max(std::mem::replace(&mut one, Stopwatch::start()).elapsed());
            items.next().inspect(|_| count += 1)
        });
        let work = whole.start.elapsed();
        let taken = match CORES.with(|&cores| cores.unwrap_or(1)) {
            0 if count > 1 => Duration::ZERO,
            0 => whole.elapsed(),
            cores => slowest.max(work / cores as u32),
        };
        SAVED.set(whole.saved_before + work.saturating_sub(taken));
    }
}
