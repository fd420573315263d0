//! What the others can see of one thread: the loops that it helps with, and whether it sleeps.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

/// A thread that waits for its helpers may help with another loop, and so on, this deep. More would
/// need more stack.
const MOST_VISITS: usize = 4;

/// Cache lines of its own, which other threads write only to wake it.
#[derive(Default)]
#[repr(align(128))]
pub struct Seat {
    /// The addresses of the loops that it is in, the outermost first, and then zeros.
    visits: [AtomicUsize; MOST_VISITS],
    is_asleep: AtomicBool,
    lock: Mutex<()>,
    bell: Condvar,
}

impl Seat {
    /// Where its next visit is noted, if it may make one.
    pub fn free_visit(&self) -> Option<&AtomicUsize> {
        self.visits.iter().find(|visit| visit.load(SeqCst) == 0)
    }

    /// Whether it may be in the loop at `address`.
    pub fn visits(&self, address: usize) -> bool {
        self.visits.iter().any(|visit| visit.load(SeqCst) == address)
    }

    /// Sleeps until [`Self::wake`] or the end of its `patience`, unless `has_news`. Who brings news
    /// must call that afterwards.
    pub fn sleep(&self, patience: Option<Duration>, has_news: impl FnOnce() -> bool) {
        let guard = self.lock.lock().unwrap_or_else(PoisonError::into_inner);
        self.is_asleep.store(true, SeqCst);
        if has_news() {
            return self.is_asleep.store(false, SeqCst);
        }
        let sleeps = |(): &mut ()| self.is_asleep.load(SeqCst);
        match patience {
            None => drop(self.bell.wait_while(guard, sleeps)),
            Some(patience) => drop(self.bell.wait_timeout_while(guard, patience, sleeps)),
        }
        self.is_asleep.store(false, SeqCst);
    }

    /// Returns whether it slept.
    pub fn wake(&self) -> bool {
        let slept = self.is_asleep.load(SeqCst) && self.is_asleep.swap(false, SeqCst);
        if slept {
            // The sleeper holds the lock from its last look at the flag until it can hear the bell.
            drop(self.lock.lock());
            self.bell.notify_one();
        }
        slept
    }
}
