//! What a dissection knows of an order by minimum degree that is computed beside it.
//!
//! The verdict rests on the heaviest separator and on the incumbent's operations. Both only become
//! known sooner or later with the threads' timing, so the verdict does not depend on it.

use std::sync::atomic::{AtomicI64, AtomicU64, Ordering::Relaxed};

/// A dissection costs at least about this many times its heaviest separator's own dense block.
/// More gives up sooner, and sometimes on a dissection that would have won.
const LEAST_OVERHEAD: f64 = 3.0;

/// Lets a dissection stop once it cannot win.
#[derive(Default)]
pub struct Incumbent {
    /// The bits of its operations; 0 until they are known.
    operations: AtomicU64,
    heaviest_separator: AtomicI64,
}

impl Incumbent {
    /// Records the operations of the incumbent's factorisation.
    pub fn finish(&self, operations: f64) {
        self.operations.store(operations.to_bits(), Relaxed);
    }

    /// Records a separator of the dissection.
    pub fn note_separator(&self, weight: i64) {
        self.heaviest_separator.fetch_max(weight, Relaxed);
    }

    /// The weight of the heaviest separator so far.
    pub fn heaviest_separator(&self) -> i64 {
        self.heaviest_separator.load(Relaxed)
    }

    /// Whether the separators so far cost too much for the dissection to win.
    pub fn has_won(&self) -> bool {
        let (bits, weight) = (self.operations.load(Relaxed), self.heaviest_separator() as f64);
        bits != 0 && f64::from_bits(bits) <= LEAST_OVERHEAD * weight * weight * weight / 3.0
    }
}
