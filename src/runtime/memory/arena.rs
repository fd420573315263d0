//! Pages that one phase of a call has freed, kept for the next.
//!
//! Fresh pages cost a fault and a clearing each, and unmapping them interrupts every core that runs
//! one of the call's threads.

#![allow(unsafe_code)]

use super::pages::Pages;
use std::cell::Cell;
use std::ptr::NonNull;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Further ranges are unmapped. The number is fixed because freeing must not allocate.
const MOST_RANGES: usize = 32;
/// If idle ranges are each too short for an array but add up to this fraction of it, they make way
/// for it, so that keeping them hardly raises the peak.
const IDLE_DIVISOR: usize = 4;

thread_local! {
    static CURRENT: Cell<Option<NonNull<Arena>>> = const { Cell::new(None) };
}

/// The idle pages of one call. It keeps none unless it is [open](Arena::open).
#[derive(Default)]
pub struct Arena(Mutex<Option<Ranges>>);

/// Idle pages.
pub type Ranges = [Option<Pages>; MOST_RANGES];

impl Arena {
    /// Runs `job` with this as the arena of this thread.
    pub fn serve<R>(&self, job: impl FnOnce() -> R) -> R {
        struct Restore(Option<NonNull<Arena>>);
        impl Drop for Restore {
            fn drop(&mut self) {
                CURRENT.set(self.0);
            }
        }
        let _restore = Restore(CURRENT.replace(Some(self.into())));
        job()
    }

    /// Makes this thread's arena keep pages. Returns whether it has one that did not.
    pub(super) fn open() -> bool {
        let open = |mut ranges: MutexGuard<Option<Ranges>>| {
            let was_closed = ranges.is_none();
            ranges.get_or_insert_default();
            was_closed
        };
        Self::with_current(open).unwrap_or(false)
    }

    /// Ends that, and returns what it has kept.
    pub(super) fn close() -> Ranges {
        Self::with_current(|mut ranges| ranges.take()).flatten().unwrap_or_default()
    }

    /// Returns what it has kept so far.
    pub(super) fn drain() -> Ranges {
        Self::with_current(|mut ranges| ranges.as_mut().map(std::mem::take))
            .flatten()
            .unwrap_or_default()
    }

    /// At least `bytes` of used pages, from the shortest range that has them.
    pub(super) fn take(bytes: usize) -> Option<Pages> {
        Self::with_current(|mut ranges| {
            let fitting = ranges.as_mut()?.iter_mut().filter(|range| len(range) >= bytes);
            let range = fitting.min_by_key(|range| len(range))?;
            let mut pages = range.take()?;
            *range = pages.split_off(bytes);
            Some(pages)
        })?
    }

    /// Prepares for `bytes` of fresh pages.
    pub(super) fn make_way(mut bytes: usize) {
        Self::with_current(|mut ranges| {
            let Some(ranges) = ranges.as_mut() else { return };
            if ranges.iter().map(len).sum::<usize>() >= bytes / IDLE_DIVISOR {
                ranges.sort_unstable_by_key(|range| std::cmp::Reverse(len(range)));
                for range in ranges {
                    if bytes > 0 {
                        bytes = bytes.saturating_sub(len(&range.take()));
                    }
                }
            }
        });
    }

    /// Keeps `pages` if it can, and otherwise unmaps them.
    pub(super) fn give(mut pages: Pages) {
        // What is not kept is unmapped after the lock is released.
        let _left = Self::with_current(|mut ranges| {
            let Some(ranges) = ranges.as_mut() else { return Some(pages) };
            for range in ranges.iter_mut() {
                *range = range.take().and_then(|idle| pages.absorb(idle));
            }
            match ranges.iter_mut().min_by_key(|range| len(range)) {
                Some(shortest) if len(shortest) < pages.len() => shortest.replace(pages),
                _ => Some(pages),
            }
        });
    }

    fn with_current<R>(user: impl FnOnce(MutexGuard<Option<Ranges>>) -> R) -> Option<R> {
        // SAFETY: `serve` borrows the arena for as long as the pointer is set, and is further up this
        // thread's stack.
        let arena = unsafe { CURRENT.get()?.as_ref() };
        Some(user(arena.0.lock().unwrap_or_else(PoisonError::into_inner)))
    }
}

fn len(range: &Option<Pages>) -> usize {
    range.as_ref().map_or(0, Pages::len)
}
