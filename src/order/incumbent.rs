//! What a dissection knows of an order by minimum degree that is computed beside it.
//!
//! The verdict rests on the heaviest separator and on the incumbent's cost. Both only become
//! known sooner or later with the threads' timing, so the verdict does not depend on it.

use std::sync::atomic::{AtomicI64, AtomicU64, Ordering::Relaxed};

/// A dissection costs at least about this many times its heaviest separator's own dense block.
/// More gives up sooner, and sometimes on a dissection that would have won.
const LEAST_OVERHEAD: f64 = 3.0;

/// Lets a dissection stop once it cannot win.
#[derive(Default)]
pub struct Incumbent {
    /// How often the operations on the costliest path count once more in a cost.
    path_factor: f64,
    /// The bits of its cost; 0 until it is known.
    cost: AtomicU64,
    heaviest_separator: AtomicI64,
}

impl Incumbent {
    /// An incumbent whose cost is yet unknown.
    pub fn new(path_factor: f64) -> Self {
        Self { path_factor, ..Self::default() }
    }

    /// Records the cost of the incumbent's factorisation.
    pub fn finish(&self, cost: f64) {
        self.cost.store(cost.to_bits(), Relaxed);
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
        let (bits, weight) = (self.cost.load(Relaxed), self.heaviest_separator() as f64);
        let dense_block = weight * weight * weight / 3.0;
        bits != 0 && f64::from_bits(bits) <= (LEAST_OVERHEAD + self.path_factor) * dense_block
    }
}
