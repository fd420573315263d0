//! Fallible memory. Whatever grows with the input is a [`Buffer`] or a [`List`].
//!
//! A failed allocation unwinds with [`OutOfMemory`], silently and freeing everything on the way,
//! to [`threads::contain`](super::threads::contain), which makes it an error. So the algorithms
//! need no `Result` for it.

mod arena;
mod buffer;
mod headroom;
mod limits;
mod list;
#[cfg_attr(not(unix), path = "pages_from_heap.rs")]
mod pages;
mod unwinding;

pub use arena::Arena;
pub use buffer::{Buffer, recycling, release_idle};
pub use headroom::{
    Claim, affordable_threads, has_headroom, is_limited, leaves_headroom, require_headroom,
};
pub use list::List;
pub use unwinding::{OutOfMemory, exhausted, unwind, with_reserve};
