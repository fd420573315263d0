//! Small safe wrappers around what the compiler offers only as `unsafe`.

#![allow(unsafe_code)]

use std::sync::atomic::{AtomicU8, AtomicU16, AtomicU32, Ordering::Relaxed};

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

/// Like [`Shared`], for bids of two bytes.
#[derive(Clone, Copy)]
pub struct SharedBids<'a>(&'a [AtomicU16]);

impl<'a> SharedBids<'a> {
    /// Shares `slice` for as long as it is borrowed.
    pub fn new(slice: &'a mut [u16]) -> Self {
        const { assert!(align_of::<AtomicU16>() == align_of::<u16>()) };
        // SAFETY: the layouts agree, and the exclusive borrow rules out non-atomic access.
        Self(unsafe { std::slice::from_raw_parts(slice.as_mut_ptr().cast(), slice.len()) })
    }

    /// Reads an element.
    #[inline(always)]
    pub fn get(self, index: usize) -> u16 {
        self.0[index].load(Relaxed)
    }

    /// Writes an element.
    #[inline(always)]
    pub fn set(self, index: usize, value: u16) {
        self.0[index].store(value, Relaxed);
    }

    /// Writes an element if `is_outbid` holds for its old value, and says whether it did.
    #[inline(always)]
    pub fn bid(self, index: usize, value: u16, is_outbid: impl Fn(u16) -> bool) -> bool {
        self.0[index].fetch_update(Relaxed, Relaxed, |old| is_outbid(old).then_some(value)).is_ok()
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

/// Whether the processor has AVX2, BMI1, BMI2 and POPCNT. Every choice of instructions at run time
/// goes through here, so that tests can force the portable code.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn has_avx2() -> bool {
    use std::arch::is_x86_feature_detected as has;
    #[cfg(test)]
    if AVX2_IS_DISABLED.get() {
        return false;
    }
    has!("avx2") && has!("bmi1") && has!("bmi2") && has!("popcnt")
}

#[cfg(test)]
thread_local! {
    static AVX2_IS_DISABLED: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// Runs `job` as a processor without AVX2 would. Other threads are not affected.
#[cfg(test)]
pub fn without_avx2<R>(job: impl FnOnce() -> R) -> R {
    AVX2_IS_DISABLED.set(true);
    let result = job();
    AVX2_IS_DISABLED.set(false);
    result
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
        if has_avx2() {
            // SAFETY: the processor has these features.
            return unsafe { with_avx2(job) };
        }
    }
    job()
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::{has_avx2, without_avx2};
    use crate::runtime::random::hash;
    use crate::{Graph, Idx, Options, partition};

    /// Above the size at which the engine switches to its loops for large graphs.
    const VERTICES: usize = 70_000;

    /// Partitions the graph that joins each vertex to its `earlier` ones, with and without AVX2.
    fn assert_same_without_avx2(earlier: impl Fn(usize) -> [Option<usize>; 2]) {
        let mut rows = vec![Vec::new(); VERTICES];
        for vertex in 1..VERTICES {
            for other in earlier(vertex).into_iter().flatten() {
                let weight = 1 + (hash(vertex as u64, other as u64) % 9) as Idx;
                rows[vertex].push((other as Idx, weight));
                rows[other].push((vertex as Idx, weight));
            }
        }
        let mut xadj = vec![0];
        rows.iter().for_each(|row| xadj.push(xadj[xadj.len() - 1] + row.len() as Idx));
        let (adjncy, adjwgt): (Vec<Idx>, Vec<Idx>) = rows.into_iter().flatten().unzip();
        // One thread, because the switch reaches only the caller's.
        let options = Options { threads: 1, ..Options::default() };
        for adjwgt in [None, Some(&adjwgt[..])] {
            let mut graph = Graph::new(&xadj, &adjncy);
            graph.adjwgt = adjwgt;
            let parts = || partition(&graph, 12, &options).unwrap().parts;
            assert!(parts() == without_avx2(parts));
        }
    }

    #[test]
    fn tests_can_turn_avx2_off() {
        assert!(!without_avx2(has_avx2));
    }

    #[test]
    fn a_grid_gets_the_same_partition_without_avx2() {
        let width = 250;
        assert_same_without_avx2(|at| [(at % width > 0).then(|| at - 1), at.checked_sub(width)]);
    }

    #[test]
    fn a_graph_with_hubs_gets_the_same_partition_without_avx2() {
        // Random shifts favour the lowest ids, which become the hubs.
        let pick = |at: usize, draw: u64| {
            let bits = hash(draw, at as u64) as usize;
            Some(((bits >> 8) % at) >> (bits % 8))
        };
        assert_same_without_avx2(|at| [pick(at, 0), pick(at, 1)]);
    }
}
