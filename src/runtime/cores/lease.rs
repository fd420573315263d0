//! Calls that run at the same time share the process's cores. Otherwise a call from each of the
//! T threads of an OpenMP region would start T workers.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Counts the threads that work for calls. The upper half is the id of the process that they are
/// in, because a child of `fork` inherits the count but not the threads.
pub struct Ledger(AtomicU64);

/// Threads that a call may use until this is dropped.
pub struct Lease<'a> {
    ledger: &'a Ledger,
    pub threads: usize,
}

impl Ledger {
    pub const fn new() -> Self {
        Self(AtomicU64::new(0))
    }

    /// Up to `wanted` threads, as far as all calls together stay within `budget`. A call never
    /// waits: it gets at least the thread that made it.
    pub fn lease(&self, wanted: usize, budget: usize) -> Lease<'_> {
        let granted = |busy| wanted.min(budget.saturating_sub(busy)).max(1);
        let busy = self.update(|busy| busy + granted(busy));
        Lease { ledger: self, threads: granted(busy) }
    }

    /// Changes the count, and returns the former one.
    fn update(&self, change: impl Fn(usize) -> usize) -> usize {
        let process = u64::from(std::process::id());
        let mut entry = self.0.load(Relaxed);
        loop {
            let busy = if entry >> 32 == process { entry as u32 as usize } else { 0 };
            let changed = process << 32 | change(busy) as u64;
            match self.0.compare_exchange_weak(entry, changed, Relaxed, Relaxed) {
                Ok(_) => return busy,
                Err(newer) => entry = newer,
            }
        }
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        self.ledger.update(|busy| busy.saturating_sub(self.threads));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn later_calls_get_what_is_left() {
        let ledger = Ledger::new();
        let leases = [5, 8, 8].map(|wanted| ledger.lease(wanted, 8));
        assert_eq!(leases.each_ref().map(|lease| lease.threads), [5, 3, 1]);
        drop(leases);
        assert_eq!(ledger.lease(9, 8).threads, 8);
    }

    #[test]
    fn the_threads_of_a_parent_process_do_not_count() {
        let ledger = Ledger(AtomicU64::new(u64::from(std::process::id() + 1) << 32 | 8));
        assert_eq!(ledger.lease(8, 8).threads, 8);
    }
}
