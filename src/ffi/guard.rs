//! The one boundary that every C call passes: nothing unwinds, aborts or traps across it.

use super::call::Call;
use crate::runtime::{Error, threads};
use std::ffi::c_int;
use std::hint::black_box;

/// Enough heap for a message, and for unwinding from a failed allocation.
const WORKING_HEAP_BYTES: usize = 16 << 10;

/// Runs the body of the C function `name`, and turns a panic or a lack of memory into an error.
pub fn guard<R>(
    name: &'static str,
    body: impl FnOnce(&Call) -> Result<R, Error>,
) -> Result<R, Error> {
    let mut probe = Vec::<u8>::new();
    probe.try_reserve_exact(WORKING_HEAP_BYTES).map_err(|_| Error::OutOfMemory)?;
    drop(black_box(probe));
    let _floating_point = FloatingPointEnvironment::hold();
    threads::contain(|| body(&Call::start(name)))
}

/// The caller's `fenv_t`, put back when dropped. Until then traps are off, so that a NaN in the
/// input is an error and not a signal, and rounding is to nearest, so that every caller gets the
/// same result. The threads that the call starts inherit both settings.
#[repr(C, align(16))]
struct FloatingPointEnvironment([u8; 128]);

unsafe extern "C" {
    fn feholdexcept(saved: *mut [u8; 128]) -> c_int;
    fn fesetround(mode: c_int) -> c_int;
    fn fesetenv(saved: *const [u8; 128]) -> c_int;
}

impl FloatingPointEnvironment {
    fn hold() -> Self {
        const FE_TONEAREST: c_int = 0;
        let mut saved = Self([0; 128]);
        // SAFETY: the buffer is larger and more aligned than any platform's `fenv_t`.
        unsafe {
            feholdexcept(&mut saved.0);
            fesetround(FE_TONEAREST);
        }
        saved
    }
}

impl Drop for FloatingPointEnvironment {
    fn drop(&mut self) {
        // SAFETY: `hold` filled the buffer.
        unsafe { fesetenv(&self.0) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error_with_its_message() {
        let outcome: Result<(), _> = guard("test", |_| panic!("level {} is empty", 3));
        assert_eq!(outcome, Err(Error::Internal("level 3 is empty".into())));
    }

    #[test]
    fn a_failed_allocation_becomes_an_error() {
        let outcome = guard("test", |_| Ok(crate::runtime::List::filled(usize::MAX / 2, 0u8)));
        assert_eq!(outcome, Err(Error::OutOfMemory));
    }
}
