//! The clock behind the phase times, and the processor time.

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

/// The processor time that all threads of this process have used, if the system tells.
#[cfg(unix)]
#[allow(unsafe_code)]
pub fn process_time() -> Option<Duration> {
    let mut time = std::mem::MaybeUninit::<libc::timespec>::zeroed();
    // SAFETY: the call writes one `timespec`, for which zeros are valid too.
    let (status, time) = unsafe {
        (libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, time.as_mut_ptr()), time.assume_init())
    };
    (status == 0).then(|| Duration::new(time.tv_sec as u64, time.tv_nsec as u32))
}

/// Other systems count it too coarsely.
#[cfg(not(unix))]
pub fn process_time() -> Option<Duration> {
    None
}
