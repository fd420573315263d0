//! The items of a parallel loop, which threads take without waiting for each other.
//!
//! Each thread has a lane of consecutive items with a cursor of its own, and turns to the other lanes
//! when that is empty. So from loop to loop, the same part of an array meets the same core.

#![allow(unsafe_code)]

use crate::runtime::List;
use std::cell::UnsafeCell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Hands out each item once. Those that nobody took are dropped with it.
pub struct Queue<T> {
    slots: List<UnsafeCell<Option<T>>>,
    lanes: List<Lane>,
}

// SAFETY: sharing a queue only moves items to other threads, each to one.
unsafe impl<T: Send> Sync for Queue<T> {}

impl<T> Queue<T> {
    /// The `items` in so many `lanes`.
    pub fn new(items: impl Iterator<Item = T>, lanes: usize) -> Self {
        let slots: List<_> = items.map(|item| UnsafeCell::new(Some(item))).collect();
        Self { lanes: Lane::divide(slots.len(), lanes), slots }
    }

    /// The items that one thread gets, which starts in the `own` lane. It calls `give_way` before it
    /// first takes from a lane whose owner has not come yet.
    pub fn taker(&self, own: usize, give_way: Option<fn()>) -> impl FnMut() -> Option<T> {
        let mut tour = Tour { lane: own % self.lanes.len(), left: self.lanes.len(), give_way };
        // SAFETY: a cursor gives each index to one caller alone.
        move || unsafe { (*self.slots[tour.next(&self.lanes)?].get()).take() }
    }
}

#[repr(align(128))]
struct Lane {
    next: AtomicUsize,
    start: usize,
    end: usize,
}

impl Lane {
    fn divide(items: usize, lanes: usize) -> List<Self> {
        let lane = |at: usize| {
            let (start, end) = (at * items / lanes, (at + 1) * items / lanes);
            Self { next: start.into(), start, end }
        };
        (0..lanes).map(lane).collect()
    }
}

/// One thread's way through the lanes.
struct Tour {
    lane: usize,
    left: usize,
    give_way: Option<fn()>,
}

impl Tour {
    fn next(&mut self, lanes: &[Lane]) -> Option<usize> {
        while self.left > 0 {
            let lane = &lanes[self.lane];
            let next = lane.next.load(Relaxed);
            if next >= lane.end {
                self.lane = if self.lane + 1 == lanes.len() { 0 } else { self.lane + 1 };
                self.left -= 1;
                continue;
            }
            let awaits_owner = next == lane.start && self.left < lanes.len();
            self.give_way.take_if(|_| awaits_owner).inspect(|give_way| give_way());
            let index = lane.next.fetch_add(1, Relaxed);
            if index < lane.end {
                return Some(index);
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::Arc;

    #[test]
    fn every_item_goes_to_one_thread() {
        for lanes in [1, 3, 4, 64] {
            let queue = &Queue::new(0..10_000, lanes);
            let drain = |own| move || Vec::from_iter(std::iter::from_fn(queue.taker(own, None)));
            let mut taken = std::thread::scope(|scope| {
                let threads = [0, 1, 2, 3].map(|own| scope.spawn(drain(own)));
                threads.map(|thread| thread.join().unwrap()).concat()
            });
            taken.sort_unstable();
            assert!(taken.into_iter().eq(0..10_000));
        }
    }

    #[test]
    fn a_thread_starts_in_its_own_lane() {
        let queue = Queue::new(0..6, 3);
        assert_eq!(Vec::from_iter(std::iter::from_fn(queue.taker(1, None))), [2, 3, 4, 5, 0, 1]);
    }

    #[test]
    fn items_that_nobody_took_are_dropped() {
        let item = Arc::new(());
        let queue = Queue::new(std::iter::repeat_n(item.clone(), 5), 2);
        let first = queue.taker(0, None)();
        drop(queue);
        assert_eq!((first.is_some(), Arc::strong_count(&item)), (true, 2));
    }
}
