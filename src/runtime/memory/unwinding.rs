//! Giving up on a call. Unwinding itself allocates, so each thread holds some memory back for it.

use std::any::Any;
use std::cell::Cell;
use std::mem::ManuallyDrop;

/// Too large for an allocator's caches of single sizes, so that a smaller request can take it.
const RESERVE_BYTES: usize = 2048;

thread_local! {
    /// Without a destructor, whose registration would allocate and pin the library in memory.
    static RESERVE: Cell<ManuallyDrop<Vec<u8>>> = const { Cell::new(ManuallyDrop::new(Vec::new())) };
}

/// The payload that a failed allocation unwinds with.
pub struct OutOfMemory;

/// Gives up on the call for lack of memory.
#[cold]
pub fn exhausted() -> ! {
    unwind(Box::new(OutOfMemory))
}

/// Unwinds silently, on the memory of the reserve.
#[cold]
pub fn unwind(payload: Box<dyn Any + Send>) -> ! {
    drop(exchange(Vec::new()));
    std::panic::resume_unwind(payload)
}

/// Runs `job` with a reserve for this thread, if there is memory for one.
pub fn with_reserve<R>(job: impl FnOnce() -> R) -> R {
    struct Restore(Vec<u8>);
    impl Drop for Restore {
        fn drop(&mut self) {
            exchange(std::mem::take(&mut self.0));
        }
    }
    let mut reserve = Vec::new();
    _ = reserve.try_reserve_exact(RESERVE_BYTES);
    let _restore = Restore(exchange(reserve));
    job()
}

fn exchange(reserve: Vec<u8>) -> Vec<u8> {
    ManuallyDrop::into_inner(RESERVE.replace(ManuallyDrop::new(reserve)))
}
