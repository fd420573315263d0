//! The cores on which a thread may run. Only Linux has such masks.

#![allow(unsafe_code)]

use std::ffi::c_ulong;
use std::thread::JoinHandle;

/// The kernel's own limit.
const MOST_CORES: usize = 8192;
const WORD_BITS: usize = c_ulong::BITS as usize;

/// A set of cores, as the kernel stores it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct CoreSet([c_ulong; MOST_CORES / WORD_BITS]);

impl CoreSet {
    #[cfg(target_os = "linux")]
    pub const EMPTY: Self = Self([0; MOST_CORES / WORD_BITS]);

    /// The calling thread's cores, which the threads that it starts inherit.
    pub fn of_this_thread() -> Option<Self> {
        Self::of(0)
    }

    /// The cores of a thread, or of a process's first thread.
    #[cfg(target_os = "linux")]
    pub fn of(id: u32) -> Option<Self> {
        let mut set = Self::EMPTY;
        // SAFETY: the kernel writes no more than the stated size.
        let status =
            unsafe { libc::sched_getaffinity(id as _, size_of::<Self>(), (&raw mut set.0).cast()) };
        (status == 0).then_some(set)
    }

    #[cfg(not(target_os = "linux"))]
    pub fn of(_: u32) -> Option<Self> {
        None
    }

    /// Lets `thread` run on these cores. If the system refuses, it stays where it is.
    #[cfg(target_os = "linux")]
    pub fn assign_to(&self, thread: &JoinHandle<()>) {
        let thread = std::os::unix::thread::JoinHandleExt::as_pthread_t(thread);
        // SAFETY: the thread has not been joined, and the kernel reads the stated size.
        unsafe {
            libc::pthread_setaffinity_np(thread as _, size_of::<Self>(), self.0.as_ptr().cast())
        };
    }

    #[cfg(not(target_os = "linux"))]
    pub fn assign_to(&self, _: &JoinHandle<()>) {}

    /// These cores but the one that runs the calling thread, if any are left.
    #[cfg(target_os = "linux")]
    pub fn without_current(mut self) -> Option<Self> {
        // SAFETY: it has no arguments.
        let core = usize::try_from(unsafe { libc::sched_getcpu() }).ok()?;
        *self.0.get_mut(core / WORD_BITS)? &= !(1 << (core % WORD_BITS));
        (self.count() > 0).then_some(self)
    }

    #[cfg(not(target_os = "linux"))]
    pub fn without_current(self) -> Option<Self> {
        None
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    #[cfg(target_os = "linux")]
    pub fn insert(&mut self, core: usize) {
        if let Some(word) = self.0.get_mut(core / WORD_BITS) {
            *word |= 1 << (core % WORD_BITS);
        }
    }

    #[cfg(target_os = "linux")]
    pub fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|at| self.0[at] | other.0[at]))
    }
}
