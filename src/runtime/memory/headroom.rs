//! Keeps memory free for the small allocations of std and rayon, which abort on failure.

use super::unwinding::exhausted;
use super::{limits, pages};
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed, Ordering::SeqCst};

const HEADROOM_BYTES: usize = 4 << 20;
/// Under a limit, a thread checks the headroom again once it has allocated this much.
const BYTES_BETWEEN_CHECKS: usize = 512 << 10;
/// What the smallest allocation can cost: glibc maps a page for each if it has no heap for a thread.
const LEAST_BYTES: usize = 4 << 10;
/// The address space that glibc takes for the heap of each thread.
const THREAD_HEAP_BYTES: usize = if cfg!(target_env = "gnu") { 64 << 20 } else { 0 };
/// Further threads may take this fraction of what a limit leaves. The rest is for the work.
const THREADS_DIVISOR: usize = 2;

/// Whether a limit applied when the latest call started. Without one the headroom cannot run out,
/// and checking it would only make the threads wait for the kernel's lock on the address space.
static IS_LIMITED: AtomicBool = AtomicBool::new(true);
/// The bytes of all [`Claim`]s.
static CLAIMED: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static UNCHECKED_BYTES: Cell<usize> = const { Cell::new(0) };
}

/// Memory that is about to be taken. Until this is dropped, no other thread counts on it.
#[must_use]
pub struct Claim(usize);

impl Claim {
    /// What so many `threads` may allocate between their checks, with the allocator's padding.
    pub fn for_threads(threads: usize) -> Self {
        Self::new(if is_limited() { 2 * threads * BYTES_BETWEEN_CHECKS } else { 0 })
    }

    #[inline]
    fn new(bytes: usize) -> Self {
        if bytes > 0 {
            CLAIMED.fetch_add(bytes, SeqCst);
        }
        Self(bytes)
    }
}

impl Drop for Claim {
    #[inline]
    fn drop(&mut self) {
        if self.0 > 0 {
            CLAIMED.fetch_sub(self.0, SeqCst);
        }
    }
}

/// Whether `bytes` could be allocated with the headroom still left.
pub fn has_headroom(bytes: usize) -> bool {
    let needed = bytes.saturating_add(HEADROOM_BYTES).saturating_add(CLAIMED.load(SeqCst));
    // A trial mapping takes the headroom from the other threads for a moment, so it comes last.
    match is_limited().then(limits::room).flatten() {
        Some(room) if room.address_space.min(room.data) < needed => false,
        Some(room) if room.is_granted => true,
        _ => pages::are_available(needed),
    }
}

/// Whether the system may refuse memory.
pub fn is_limited() -> bool {
    IS_LIMITED.load(Relaxed)
}

/// Like [`has_headroom`], but true at once if no limit applies: for an allocation that can itself
/// report its failure.
pub fn leaves_headroom(bytes: usize) -> bool {
    !is_limited() || has_headroom(bytes)
}

/// Looks up the limits for a call that starts, and gives up on it unless the headroom is there.
pub fn require_headroom() {
    IS_LIMITED.store(limits::apply(), Relaxed);
    if !leaves_headroom(0) {
        exhausted();
    }
}

/// How many threads with such stacks can be started. One without room for its heap would try to map
/// it at every allocation, and so take the others' headroom for a moment.
pub fn affordable_threads(stack_bytes: usize) -> usize {
    let Some(room) = is_limited().then(limits::room).flatten() else { return usize::MAX };
    let data_bytes = stack_bytes + 2 * BYTES_BETWEEN_CHECKS;
    (room.address_space / (data_bytes + THREAD_HEAP_BYTES)).min(room.data / data_bytes)
        / THREADS_DIVISOR
}

/// The gate that every allocation passes before it is made.
pub fn admit(bytes: usize) -> Claim {
    if !is_limited() {
        return Claim(0);
    }
    let unchecked = UNCHECKED_BYTES.get().saturating_add(bytes.max(LEAST_BYTES));
    if unchecked < BYTES_BETWEEN_CHECKS {
        UNCHECKED_BYTES.set(unchecked);
        return Claim(0);
    }
    UNCHECKED_BYTES.set(0);
    // No system grants more than this, and the sum of the claims must not overflow.
    let claim = Claim::new(bytes.min(usize::MAX >> 12));
    if !has_headroom(bytes - claim.0) {
        exhausted();
    }
    claim
}
