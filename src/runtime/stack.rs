//! The calling thread's stack, through the unwinder that panics use.

#![allow(unsafe_code)]

/// The unwinder of 32-bit Arm has another interface, so nothing is found there.
#[cfg(target_arch = "arm")]
pub fn find(_: &dyn Fn(usize) -> bool) -> Option<usize> {
    None
}

/// The innermost return address that `accept` takes.
#[cfg(not(target_arch = "arm"))]
pub fn find(accept: &dyn Fn(usize) -> bool) -> Option<usize> {
    use std::ffi::{c_int, c_void};

    type FrameCallback = unsafe extern "C" fn(frame: *mut c_void, search: *mut c_void) -> c_int;

    unsafe extern "C" {
        fn _Unwind_Backtrace(step: FrameCallback, search: *mut c_void) -> c_int;
        fn _Unwind_GetIP(frame: *mut c_void) -> usize;
    }

    struct Search<'a> {
        accept: &'a dyn Fn(usize) -> bool,
        found: Option<usize>,
    }

    unsafe extern "C" fn step(frame: *mut c_void, search: *mut c_void) -> c_int {
        const GO_ON: c_int = 0;
        const STOP: c_int = 4;
        // SAFETY: the unwinder passes a frame, and the search that it was given.
        let (address, search) = unsafe { (_Unwind_GetIP(frame), &mut *search.cast::<Search>()) };
        search.found = Some(address).filter(|&address| (search.accept)(address));
        if search.found.is_some() { STOP } else { GO_ON }
    }
    let mut search = Search { accept, found: None };
    // SAFETY: `step` gets the search that it expects.
    unsafe { _Unwind_Backtrace(step, (&raw mut search).cast()) };
    search.found
}
