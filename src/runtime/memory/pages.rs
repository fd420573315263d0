//! Memory straight from the operating system: zeroed on first touch, and really gone when freed.

#![allow(unsafe_code)]

use std::ops::Range;
use std::ptr::{NonNull, null_mut};

pub const HUGE_PAGE: usize = 2 << 20;
/// A multiple of every base page size in use.
const PAGE: usize = 64 << 10;

/// An anonymous mapping, unmapped when dropped.
pub struct Pages {
    start: NonNull<u8>,
    bytes: usize,
}

// SAFETY: the value owns the mapping, and lends out none of its contents.
unsafe impl Send for Pages {}
// SAFETY: as above.
unsafe impl Sync for Pages {}

impl Pages {
    /// At least `bytes` of zeros, on huge pages where the system has them.
    pub fn zeroed(bytes: usize) -> Option<Self> {
        let bytes = bytes.checked_next_multiple_of(PAGE)?;
        if bytes < HUGE_PAGE {
            return Self::map(bytes);
        }
        let mut pages = Self::map(bytes.checked_add(HUGE_PAGE)?)?;
        let skipped = pages.start.align_offset(HUGE_PAGE);
        if skipped > 0 {
            drop(Self { start: pages.start, bytes: skipped });
            // SAFETY: `skipped` is less than the extra huge page that was mapped.
            pages.start = unsafe { pages.start.add(skipped) };
            pages.bytes -= skipped;
        }
        drop(pages.split_off(bytes));
        #[cfg(target_os = "linux")]
        // SAFETY: the range is ours, and the advice changes no contents.
        unsafe {
            libc::madvise(pages.start.as_ptr().cast(), bytes, libc::MADV_HUGEPAGE);
        }
        Some(pages)
    }

    /// The first byte.
    pub fn start(&self) -> NonNull<u8> {
        self.start
    }

    /// The number of bytes.
    pub fn len(&self) -> usize {
        self.bytes
    }

    /// Asks for the pages of some `bytes` all at once, which saves a fault for each.
    pub fn populate(&self, bytes: Range<usize>) {
        assert!(bytes.start <= bytes.end && bytes.end <= self.bytes);
        #[cfg(target_os = "linux")]
        // SAFETY: the range is ours, and the advice changes no contents. Older kernels refuse it.
        unsafe {
            /// `MADV_POPULATE_WRITE`, which `libc` lacks on some targets.
            const POPULATE: libc::c_int = 23;
            libc::madvise(self.start.as_ptr().add(bytes.start).cast(), bytes.len(), POPULATE);
        }
    }

    /// Takes off the whole pages after the first `bytes`, if there are any. At least one stays.
    pub fn split_off(&mut self, bytes: usize) -> Option<Self> {
        let kept = bytes.max(1).checked_next_multiple_of(PAGE).filter(|&kept| kept < self.bytes)?;
        let rest = std::mem::replace(&mut self.bytes, kept) - kept;
        // SAFETY: `kept` lies inside the mapping.
        Some(Self { start: unsafe { self.start.add(kept) }, bytes: rest })
    }

    /// Takes over `other` if it lies just before or after these pages, and otherwise returns it.
    pub fn absorb(&mut self, other: Self) -> Option<Self> {
        let precedes =
            |one: &Self, next: &Self| one.start.addr().get() + one.bytes == next.start.addr().get();
        if !precedes(self, &other) && !precedes(&other, self) {
            return Some(other);
        }
        (self.start, self.bytes) = (self.start.min(other.start), self.bytes + other.bytes);
        std::mem::forget(other);
        None
    }

    fn map(bytes: usize) -> Option<Self> {
        let access = libc::PROT_READ | libc::PROT_WRITE;
        let kind = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
        // SAFETY: a new anonymous mapping at an address of the kernel's choice aliases nothing.
        let start = unsafe { libc::mmap(null_mut(), bytes, access, kind, -1, 0) };
        let start = NonNull::new(start).filter(|start| start.as_ptr() != libc::MAP_FAILED)?;
        Some(Self { start: start.cast(), bytes })
    }
}

impl Drop for Pages {
    fn drop(&mut self) {
        // SAFETY: the range is mapped, and owned by this value alone.
        unsafe { libc::munmap(self.start.as_ptr().cast(), self.bytes) };
    }
}

/// Whether the system would grant `bytes` more.
pub fn are_available(bytes: usize) -> bool {
    Pages::map(bytes).is_some()
}
