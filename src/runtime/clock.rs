//! The clock behind the phase times.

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
pub struct Stopwatch(Instant);

impl Stopwatch {
    /// Starts now.
    pub fn start() -> Self {
        Self(Instant::now())
    }

    /// The time since the start.
    pub fn elapsed(&self) -> Duration {
        self.0.elapsed()
    }
}
