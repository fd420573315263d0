//! The items of a parallel loop, which threads take in order without waiting for each other.

#![allow(unsafe_code)]

use super::List;
use std::cell::UnsafeCell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Hands out each item once. Those that nobody took are dropped with it.
pub struct Queue<T> {
    slots: List<UnsafeCell<Option<T>>>,
    next: AtomicUsize,
}

// SAFETY: sharing a queue only moves items to other threads, each to one.
unsafe impl<T: Send> Sync for Queue<T> {}

impl<T> Queue<T> {
    pub fn new(items: impl Iterator<Item = T>) -> Self {
        let slots = items.map(|item| UnsafeCell::new(Some(item))).collect();
        Self { slots, next: AtomicUsize::new(0) }
    }

    /// The first item that no thread has taken. A thread stops asking at the first `None`.
    pub fn take(&self) -> Option<T> {
        let slot = self.slots.get(self.next.fetch_add(1, Relaxed))?;
        // SAFETY: the counter gives each index to one caller alone.
        unsafe { (*slot.get()).take() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::Arc;

    #[test]
    fn every_item_goes_to_one_thread() {
        let queue = Queue::new(0..10_000);
        let drain = || Vec::from_iter(std::iter::from_fn(|| queue.take()));
        let mut taken = std::thread::scope(|scope| {
            [(); 4].map(|()| scope.spawn(drain)).map(|thread| thread.join().unwrap()).concat()
        });
        taken.sort_unstable();
        assert!(taken.into_iter().eq(0..10_000));
    }

    #[test]
    fn items_that_nobody_took_are_dropped() {
        let item = Arc::new(());
        let queue = Queue::new(std::iter::repeat_n(item.clone(), 5));
        let first = queue.take();
        drop(queue);
        assert_eq!((first.is_some(), Arc::strong_count(&item)), (true, 2));
    }
}
