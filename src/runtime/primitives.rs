//! Small safe wrappers around what the compiler offers only as `unsafe`.

#![allow(unsafe_code)]

use std::sync::atomic::{AtomicU8, AtomicU32, Ordering::Relaxed};

/// A slice of `u32` that several threads read and write at once.
///
/// The accesses are atomic but unordered. A deterministic loop therefore writes an element from
/// one task only and reads it elsewhere after the loop, or uses updates that commute.
#[derive(Clone, Copy)]
pub struct Shared<'a>(&'a [AtomicU32]);

impl<'a> Shared<'a> {
    /// Shares `slice` for as long as it is borrowed.
    pub fn new(slice: &'a mut [u32]) -> Self {
        const { assert!(align_of::<AtomicU32>() == align_of::<u32>()) };
        // SAFETY: the layouts agree, and the exclusive borrow rules out non-atomic access.
        Self(unsafe { std::slice::from_raw_parts(slice.as_mut_ptr().cast(), slice.len()) })
    }

    /// Reads an element.
    #[inline(always)]
    pub fn get(self, index: usize) -> u32 {
        self.0[index].load(Relaxed)
    }

    /// Writes an element.
    #[inline(always)]
    pub fn set(self, index: usize, value: u32) {
        self.0[index].store(value, Relaxed);
    }

    /// Adds to an element, wrapping, and returns its old value.
    #[inline(always)]
    pub fn add(self, index: usize, amount: u32) -> u32 {
        self.0[index].fetch_add(amount, Relaxed)
    }

    /// Writes an element if it still is `expected`, and says whether it was.
    #[inline(always)]
    pub fn replace(self, index: usize, expected: u32, value: u32) -> bool {
        self.0[index].compare_exchange(expected, value, Relaxed, Relaxed).is_ok()
    }
}

/// Like [`Shared`], for marks of one byte.
#[derive(Clone, Copy)]
pub struct SharedBytes<'a>(&'a [AtomicU8]);

impl<'a> SharedBytes<'a> {
    /// Shares `slice` for as long as it is borrowed.
    pub fn new(slice: &'a mut [u8]) -> Self {
        // SAFETY: the layouts agree, and the exclusive borrow rules out non-atomic access.
        Self(unsafe { std::slice::from_raw_parts(slice.as_mut_ptr().cast(), slice.len()) })
    }

    /// Reads an element.
    #[inline(always)]
    pub fn get(self, index: usize) -> u8 {
        self.0[index].load(Relaxed)
    }

    /// Writes an element.
    #[inline(always)]
    pub fn set(self, index: usize, value: u8) {
        self.0[index].store(value, Relaxed);
    }
}

/// Hints that `slice[index]` will be read soon. The index may be out of range.
#[inline(always)]
pub fn prefetch<T>(slice: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE is part of x86-64, and a prefetch never faults.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(slice.as_ptr().wrapping_add(index).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (slice, index);
}

/// Runs `job` with the widest instructions that both it and this processor can use. Only code that
/// is inlined into it gains, so mark the closure and what it calls `#[inline(always)]`. Results do
/// not change: the compiler never fuses or reorders floating-point operations.
#[inline(always)]
pub fn widest<R>(job: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2,bmi1,bmi2")]
        fn with_avx2<R>(job: impl FnOnce() -> R) -> R {
            job()
        }
        use std::arch::is_x86_feature_detected as has;
        if has!("avx2") && has!("bmi1") && has!("bmi2") {
            // SAFETY: the processor has these features.
            return unsafe { with_avx2(job) };
        }
    }
    job()
}
