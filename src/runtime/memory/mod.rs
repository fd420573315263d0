//! Fallible memory. Whatever grows with the input is a [`Buffer`] or a [`List`].
//!
//! A failed allocation unwinds with [`OutOfMemory`], silently and freeing everything on the way,
//! to [`threads::contain`](super::threads::contain), which makes it an error. So the algorithms
//! need no `Result` for it.

mod arena;
mod buffer;
mod limits;
mod list;
#[cfg_attr(not(unix), path = "pages_from_heap.rs")]
mod pages;

pub use arena::Arena;
pub use buffer::{Buffer, recycling, release_idle};
pub use list::List;
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Address space kept free for the small allocations of std and rayon, which abort on failure.
const HEADROOM_BYTES: usize = 4 << 20;
/// Under a limit, a thread checks the headroom again once it has allocated this much.
const BYTES_BETWEEN_CHECKS: usize = 512 << 10;

/// Whether a limit applied when the latest call started. Without one the headroom cannot run out,
/// and checking it would only make the threads wait for the kernel's lock on the address space.
static IS_LIMITED: AtomicBool = AtomicBool::new(true);

thread_local! {
    static UNCHECKED_BYTES: Cell<usize> = const { Cell::new(0) };
}

/// The payload that a failed allocation unwinds with.
pub struct OutOfMemory;

/// Gives up on the call for lack of memory.
#[cold]
pub fn exhausted() -> ! {
    std::panic::resume_unwind(Box::new(OutOfMemory))
}

/// Whether `bytes` could be allocated with the headroom still left.
pub fn has_headroom(bytes: usize) -> bool {
    pages::are_available(bytes.saturating_add(HEADROOM_BYTES))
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

/// The gate that every allocation passes before it is made.
fn admit(bytes: usize) {
    let unchecked = UNCHECKED_BYTES.get().saturating_add(bytes);
    if unchecked < BYTES_BETWEEN_CHECKS {
        return UNCHECKED_BYTES.set(unchecked);
    }
    UNCHECKED_BYTES.set(0);
    if !leaves_headroom(bytes) {
        exhausted();
    }
}
