//! Arrays of a fixed length.

#![allow(unsafe_code)]

use super::arena::{Arena, Ranges};
use super::headroom::admit;
use super::pages::{HUGE_PAGE, Pages};
use super::unwinding::exhausted;
use crate::runtime::{List, parallel};
use std::alloc::{Layout, alloc_zeroed, dealloc};
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;

/// From this size on, arrays bypass the host's allocator, which would keep or clear them serially.
const MAPPED_BYTES: usize = 1 << 19;
/// From this size on, they take pages that the call has freed, if there are any.
const RECYCLED_BYTES: usize = 1 << 16;
/// One task clears, copies or asks for so many bytes of small pages.
const BYTES_PER_TASK: usize = 1 << 17;
/// One task unmaps so many.
const UNMAPPED_BYTES: usize = 2 * HUGE_PAGE;

/// Types that a [`Buffer`] can hold.
///
/// # Safety
/// All bytes zero must be a valid value, there is no padding, and the constant is true.
pub unsafe trait Zeroable: Copy + Send + Sync {
    /// Whether any other bytes are a valid value too.
    const TAKES_ANY_BYTES: bool = true;
}

macro_rules! zeroable {
    // SAFETY: any bytes are a value of an integer type.
    ($($type:ty),*) => { $(unsafe impl Zeroable for $type {})* };
}
zeroable!(u8, i8, u16, u32, i32, u64, i64, usize);
// SAFETY: `false` is zero.
unsafe impl Zeroable for bool {
    const TAKES_ANY_BYTES: bool = false;
}
// SAFETY: an array is made of its elements alone.
unsafe impl<T: Zeroable, const N: usize> Zeroable for [T; N] {
    const TAKES_ANY_BYTES: bool = T::TAKES_ANY_BYTES;
}

enum Storage {
    Nothing,
    Heap(Layout),
    Fresh(Pages),
    /// Pages that are in memory already, with what an earlier buffer has left there.
    Recycled(Pages),
}

/// Runs `job`, and lets the buffers that it makes reuse the pages of those that it has dropped.
pub fn recycling<R>(job: impl FnOnce() -> R) -> R {
    let is_outermost = Arena::open();
    let result = job();
    if is_outermost {
        unmap(Arena::close());
    }
    result
}

/// Gives back the pages that are waiting to be recycled, where they would add to the peak.
pub fn release_idle() {
    unmap(Arena::drain());
}

fn unmap(ranges: Ranges) {
    let mut pieces = List::new();
    for mut rest in ranges {
        while let Some(mut piece) = rest {
            rest = piece.split_off(UNMAPPED_BYTES);
            pieces.push(piece);
        }
    }
    parallel::for_each(pieces.into_iter(), drop);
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
        let (start, storage) = allocate(Layout::array::<T>(len).ok(), usize::MAX, true);
        Self { start: start.cast(), len, storage }
    }

    /// `len` elements of any value, of which a parallel loop is about to write the first `expected`
    /// or more. Its threads would meet on the same fresh huge page and each clear one, so they first
    /// take different pages.
    pub fn roomy(len: usize, expected: usize) -> Self {
        let bytes = expected.min(len).saturating_mul(size_of::<T>());
        let (start, storage) = allocate(Layout::array::<T>(len).ok(), bytes, !T::TAKES_ANY_BYTES);
        if let Storage::Fresh(pages) = &storage {
            populate(pages, bytes);
        }
        if cfg!(debug_assertions) && T::TAKES_ANY_BYTES {
            // So that tests notice who counts on zeros.
            // SAFETY: the bytes are ours, and any are valid.
            unsafe { start.write_bytes(0xa5, bytes) };
        }
        Self { start: start.cast(), len, storage }
    }

    /// `len` elements of any value, which a parallel loop is about to overwrite.
    pub fn resident(len: usize) -> Self {
        Self::roomy(len, len)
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
        let piece = BYTES_PER_TASK.div_ceil(size_of::<T>());
        let pieces = buffer.chunks_mut(piece).zip(slice.chunks(piece));
        parallel::for_each(pieces, |(to, from)| to.copy_from_slice(from));
        buffer
    }

    /// Keeps the first `len` elements. A large buffer gives up the rest.
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
        let bytes = self.len * size_of::<T>();
        let rest = match &mut self.storage {
            Storage::Nothing | Storage::Heap(_) => None,
            Storage::Recycled(pages) => pages.split_off(bytes),
            Storage::Fresh(pages) => {
                // Only the rest of a huge page is sure to be in memory, and so worth keeping.
                let touched = bytes.next_multiple_of(HUGE_PAGE);
                drop(pages.split_off(if touched <= pages.len() { touched } else { bytes }));
                pages.split_off(bytes)
            }
        };
        rest.into_iter().for_each(Arena::give);
    }
}

/// Memory for `layout`, which is all zeros if it `is_zeroed`, and in any case initialised. About
/// `touched` bytes of it will be used.
fn allocate(layout: Option<Layout>, touched: usize, is_zeroed: bool) -> (NonNull<u8>, Storage) {
    let layout = layout.unwrap_or_else(|| exhausted());
    let bytes = layout.size();
    if bytes == 0 {
        return (NonNull::<u64>::dangling().cast(), Storage::Nothing);
    }
    if let Some(pages) = (bytes >= RECYCLED_BYTES).then(|| Arena::take(bytes)).flatten() {
        if is_zeroed {
            // SAFETY: the pages are ours, and hold that many bytes.
            let used = unsafe { std::slice::from_raw_parts_mut(pages.start().as_ptr(), bytes) };
            parallel::for_each(used.chunks_mut(BYTES_PER_TASK), |piece| piece.fill(0));
        }
        return (pages.start(), Storage::Recycled(pages));
    }
    if bytes >= MAPPED_BYTES {
        Arena::make_way(touched.min(bytes));
        // Aligning them takes a huge page more for a moment.
        let _claim = admit(bytes + if bytes >= HUGE_PAGE { HUGE_PAGE } else { 0 });
        let pages = Pages::zeroed(bytes).unwrap_or_else(|| exhausted());
        return (pages.start(), Storage::Fresh(pages));
    }
    let _claim = admit(bytes);
    // SAFETY: the layout is not empty.
    let start = NonNull::new(unsafe { alloc_zeroed(layout) }).unwrap_or_else(|| exhausted());
    (start, Storage::Heap(layout))
}

/// Brings the first `bytes` of fresh `pages` into memory, each huge page by one thread.
fn populate(pages: &Pages, bytes: usize) {
    let huge = bytes.min(pages.len() / HUGE_PAGE * HUGE_PAGE);
    let tail = parallel::ranges(bytes - huge, BYTES_PER_TASK)
        .map(|tail| huge + tail.start..huge + tail.end);
    // One thread has each huge page in its cache if it clears it just before it writes there.
    let early = parallel::ranges(if parallel::width() > 1 { huge } else { 0 }, HUGE_PAGE);
    parallel::for_each(early.chain(tail).collect::<List<_>>().into_iter(), |piece| {
        pages.populate(piece.clone());
        // SAFETY: the byte is ours, no other task has it, and it is zero already.
        unsafe { pages.start().add(piece.start).write_volatile(0) };
    });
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
        // SAFETY: the storage holds `len` elements, valid from the start: see [`Zeroable`].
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
        match std::mem::replace(&mut self.storage, Storage::Nothing) {
            Storage::Nothing => {}
            // SAFETY: allocated with this layout.
            Storage::Heap(layout) => unsafe { dealloc(self.start.as_ptr().cast(), layout) },
            Storage::Fresh(pages) | Storage::Recycled(pages) => Arena::give(pages),
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use crate::runtime::threads;

    fn in_call(test: impl FnOnce()) {
        threads::run(3, usize::MAX, None, |_| {
            recycling(test);
            Ok(())
        })
        .unwrap();
    }

    #[test]
    fn freed_pages_are_reused_in_pieces_and_joined_again() {
        in_call(|| {
            let whole = || Buffer::<u32>::from_fn(1 << 20, |_| u32::MAX);
            let start = whole().as_ptr().addr();
            let (zeros, flags) = (Buffer::<u8>::zeroed(1 << 20), Buffer::<bool>::resident(1 << 20));
            assert_eq!([zeros.as_ptr().addr(), flags.as_ptr().addr()], [start, start + (1 << 20)]);
            assert!(zeros.iter().all(|&byte| byte == 0) && !flags.contains(&true));
            drop((zeros, flags));
            assert_eq!(whole().as_ptr().addr(), start);
        });
    }

    #[test]
    fn a_buffer_keeps_its_contents_when_its_rest_is_reused_and_when_the_call_ends() {
        let mut kept = Buffer::default();
        in_call(|| {
            kept = Buffer::<u32>::from_fn(1 << 21, |at| at as u32);
            kept.truncate(100_000);
            assert_eq!(Buffer::<u8>::from_fn(1 << 20, |_| 7)[0], 7);
        });
        assert!(kept.iter().copied().eq(0..100_000));
    }
}
