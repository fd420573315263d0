//! Keeps an original from leaving traces in the program: METIS seeds `rand`, and puts back the
//! handlers of two signals without their flags.

use std::ffi::{c_char, c_int, c_uint};
use std::ptr::{null, null_mut};
use std::sync::{Mutex, MutexGuard, PoisonError};

const SIGNALS: [c_int; 2] = [libc::SIGABRT, libc::SIGTERM];

unsafe extern "C" {
    fn initstate(seed: c_uint, state: *mut c_char, bytes: usize) -> *mut c_char;
    fn setstate(state: *mut c_char) -> *mut c_char;
}

/// Calls may overlap: the first saves the program's state, and the last restores it.
struct Saved {
    calls: usize,
    handlers: [libc::sigaction; 2],
    /// The address of the program's generator.
    generator: usize,
    /// As large as glibc's default, so that the original draws its usual numbers.
    substitute: [u32; 32],
}

fn saved() -> MutexGuard<'static, Saved> {
    // SAFETY: all fields are plain numbers, or optional pointers.
    static SAVED: Mutex<Saved> = Mutex::new(unsafe { std::mem::zeroed() });
    SAVED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Shields the program until it is dropped.
pub struct Shield(());

impl Shield {
    pub fn raise() -> Self {
        let saved = &mut *saved();
        saved.calls += 1;
        if saved.calls == 1 {
            // SAFETY: the buffers are static, and have the stated sizes.
            unsafe {
                for (signal, handler) in SIGNALS.into_iter().zip(&mut saved.handlers) {
                    libc::sigaction(signal, null(), handler);
                }
                let bytes = size_of_val(&saved.substitute);
                saved.generator = initstate(1, (&raw mut saved.substitute).cast(), bytes) as usize;
            }
        }
        Self(())
    }
}

impl Drop for Shield {
    fn drop(&mut self) {
        let mut saved = saved();
        saved.calls -= 1;
        if saved.calls == 0 {
            // SAFETY: both are what libc returned in `raise`.
            unsafe {
                for (signal, handler) in SIGNALS.into_iter().zip(&saved.handlers) {
                    libc::sigaction(signal, handler, null_mut());
                }
                setstate(saved.generator as *mut c_char);
            }
        }
    }
}
