//! What every phase stands on: threads, fallible memory, randomness and errors.

mod clock;
pub mod compaction;
mod cores;
mod error;
pub mod memory;
#[cfg(target_os = "linux")]
pub mod objects;
pub mod parallel;
pub mod primitives;
pub mod progress;
pub mod random;
#[cfg(target_os = "linux")]
mod stack;
mod team;
pub mod threads;

pub use clock::{PhaseTimes, Stopwatch};
pub use cores::{default_threads, launcher_id, rank};
pub use error::{Error, refuse};
pub use memory::{Buffer, List};
pub use progress::{Monitor, Phase, Progress, ProgressCallback};

/// METIS's `idx_t`: 32 bits wide, or 64 with the feature `idx64`.
#[cfg(not(feature = "idx64"))]
pub type Idx = i32;
/// METIS's `idx_t`: 32 bits wide, or 64 with the feature `idx64`.
#[cfg(feature = "idx64")]
pub type Idx = i64;

/// METIS's `real_t`: 32 bits wide, or 64 with the feature `real64`.
#[cfg(not(feature = "real64"))]
pub type Real = f32;
/// METIS's `real_t`: 32 bits wide, or 64 with the feature `real64`.
#[cfg(feature = "real64")]
pub type Real = f64;

/// An index or weight of either width, as 64 bits.
#[inline(always)]
#[allow(clippy::unnecessary_cast)]
pub const fn wide(value: Idx) -> i64 {
    value as i64
}
