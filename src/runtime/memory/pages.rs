//! Memory straight from the operating system: zeroed on first touch, and really gone when freed.

#![allow(unsafe_code)]

use std::ptr::{NonNull, null_mut};

pub const HUGE_PAGE: usize = 2 << 20;
/// A multiple of every base page size in use.
const PAGE: usize = 64 << 10;

/// An anonymous mapping, unmapped when dropped.
pub struct Pages {
    start: NonNull<u8>,
    bytes: usize,
}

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
        pages.truncate(bytes);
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

    /// Asks for the small pages after the last huge one all at once, which saves a fault for each.
    pub fn populate_tail(&self) {
        #[cfg(target_os = "linux")]
        // SAFETY: the range is ours, and the advice changes no contents. Older kernels refuse it.
        unsafe {
            /// `MADV_POPULATE_WRITE`, which `libc` lacks on some targets.
            const POPULATE: libc::c_int = 23;
            let tail = self.bytes % HUGE_PAGE;
            libc::madvise(self.start.as_ptr().add(self.bytes - tail).cast(), tail, POPULATE);
        }
    }

    /// Gives back the whole pages after the first `bytes`; at least one stays.
    pub fn truncate(&mut self, bytes: usize) {
        let kept = bytes.max(1).next_multiple_of(PAGE);
        if kept < self.bytes {
            // SAFETY: `kept` lies inside the mapping.
            drop(Self { start: unsafe { self.start.add(kept) }, bytes: self.bytes - kept });
            self.bytes = kept;
        }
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
