//! Arrays of a fixed length that start out as zeros.

#![allow(unsafe_code)]

use super::pages::{HUGE_PAGE, Pages};
use super::{admit, exhausted};
use crate::runtime::parallel;
use std::alloc::{Layout, alloc_zeroed, dealloc};
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;

/// From this size on, arrays bypass the host's allocator, which would keep or clear them serially.
const MAPPED_BYTES: usize = 1 << 19;

/// Types that a [`Buffer`] can hold.
///
/// # Safety
/// All bytes zero must be a valid value.
pub unsafe trait Zeroable: Copy + Send + Sync {}

macro_rules! zeroable {
    // SAFETY: zero is a value of every integer type, and `false` is zero.
    ($($type:ty),*) => { $(unsafe impl Zeroable for $type {})* };
}
zeroable!(bool, u8, i8, u16, u32, i32, u64, i64, usize);
// SAFETY: an array of zeros is made of valid elements.
unsafe impl<T: Zeroable, const N: usize> Zeroable for [T; N] {}

enum Storage {
    Nothing,
    Heap(Layout),
    Mapped(Pages),
}

/// An array of a fixed length. Large ones cost memory only where they are touched.
pub struct Buffer<T> {
    start: NonNull<T>,
    len: usize,
    storage: Storage,
}

// SAFETY: a buffer owns its elements, as a `Vec` does.
unsafe impl<T: Send> Send for Buffer<T> {}
// SAFETY: as above.
unsafe impl<T: Sync> Sync for Buffer<T> {}

impl<T: Zeroable> Buffer<T> {
    /// `len` zeros.
    pub fn zeroed(len: usize) -> Self {
        let layout = Layout::array::<T>(len).unwrap_or_else(|_| exhausted());
        if layout.size() == 0 {
            return Self { start: NonNull::dangling(), len, storage: Storage::Nothing };
        }
        admit(layout.size());
        if layout.size() >= MAPPED_BYTES {
            let pages = Pages::zeroed(layout.size()).unwrap_or_else(|| exhausted());
            return Self { start: pages.start().cast(), len, storage: Storage::Mapped(pages) };
        }
        // SAFETY: the layout is not empty.
        let start = NonNull::new(unsafe { alloc_zeroed(layout) }).unwrap_or_else(|| exhausted());
        Self { start: start.cast(), len, storage: Storage::Heap(layout) }
    }

    /// `len` zeros that a parallel loop is about to overwrite. Its threads would meet on the same
    /// fresh huge page and each clear one, so they first take different pages.
    pub fn resident(len: usize) -> Self {
        let mut buffer = Self::zeroed(len);
        let Storage::Mapped(pages) = &buffer.storage else { return buffer };
        pages.populate_tail();
        if parallel::width() > 1 {
            parallel::for_each(buffer.chunks_mut(HUGE_PAGE / size_of::<T>()), |page| {
                // SAFETY: the element is ours, and zero is a valid value of it.
                unsafe { std::ptr::write_volatile(&mut page[0], std::mem::zeroed()) };
            });
        }
        buffer
    }

    /// `value(index)` for every index, computed in parallel.
    pub fn from_fn(len: usize, value: impl Fn(usize) -> T + Sync) -> Self {
        let mut buffer = Self::resident(len);
        parallel::fill(&mut buffer, value);
        buffer
    }

    /// A copy of `slice`.
    pub fn copy_of(slice: &[T]) -> Self {
        let mut buffer = Self::resident(slice.len());
        let pieces = buffer.chunks_mut(4 * parallel::GRAIN).zip(slice.chunks(4 * parallel::GRAIN));
        parallel::for_each(pieces, |(to, from)| to.copy_from_slice(from));
        buffer
    }

    /// Keeps the first `len` elements. A large buffer gives the rest back to the system.
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
        if let Storage::Mapped(pages) = &mut self.storage {
            pages.truncate(self.len * size_of::<T>());
        }
    }
}

impl<T: Zeroable> Default for Buffer<T> {
    fn default() -> Self {
        Self::zeroed(0)
    }
}

impl<T: Zeroable> Clone for Buffer<T> {
    fn clone(&self) -> Self {
        Self::copy_of(self)
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the storage holds `len` elements, valid from the start because they are zeroable.
        unsafe { std::slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`, and the borrow is exclusive.
        unsafe { std::slice::from_raw_parts_mut(self.start.as_ptr(), self.len) }
    }
}

impl<T> Drop for Buffer<T> {
    fn drop(&mut self) {
        if let Storage::Heap(layout) = self.storage {
            // SAFETY: allocated in `zeroed` with this layout.
            unsafe { dealloc(self.start.as_ptr().cast(), layout) };
        }
    }
}
