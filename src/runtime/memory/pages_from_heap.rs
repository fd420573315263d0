//! Stands in for `pages.rs` on systems without `mmap`. Windows's heap takes large blocks straight
//! from the system, and gives them back when they are freed.

#![allow(unsafe_code)]

use std::alloc::{Layout, alloc_zeroed, dealloc};
use std::ops::Range;
use std::ptr::NonNull;

pub const HUGE_PAGE: usize = 2 << 20;
/// Enough for every element type. With more, the allocator would clear the block by hand.
const ALIGNMENT: usize = 16;

/// A block of the heap, freed when dropped.
pub struct Pages {
    start: NonNull<u8>,
    layout: Layout,
}

// SAFETY: the value owns the block, and lends out none of its contents.
unsafe impl Send for Pages {}
// SAFETY: as above.
unsafe impl Sync for Pages {}

impl Pages {
    /// At least `bytes` of zeros.
    pub fn zeroed(bytes: usize) -> Option<Self> {
        let layout = Layout::from_size_align(bytes.max(1), ALIGNMENT).ok()?;
        // SAFETY: the layout is not empty.
        Some(Self { start: NonNull::new(unsafe { alloc_zeroed(layout) })?, layout })
    }

    /// The first byte.
    pub fn start(&self) -> NonNull<u8> {
        self.start
    }

    /// The number of bytes.
    pub fn len(&self) -> usize {
        self.layout.size()
    }

    /// Does nothing: the heap decides when pages come.
    pub fn populate(&self, _bytes: Range<usize>) {}

    /// Keeps everything, because a block that shrinks may move.
    pub fn split_off(&mut self, _bytes: usize) -> Option<Self> {
        None
    }

    /// Returns `other`: blocks cannot be joined.
    pub fn absorb(&mut self, other: Self) -> Option<Self> {
        Some(other)
    }
}

impl Drop for Pages {
    fn drop(&mut self) {
        // SAFETY: allocated in `zeroed` with this layout.
        unsafe { dealloc(self.start.as_ptr(), self.layout) };
    }
}

/// Whether the system would grant `bytes` more.
pub fn are_available(bytes: usize) -> bool {
    // The compiler may assume that an unused allocation succeeds.
    std::hint::black_box(Pages::zeroed(bytes)).is_some()
}
