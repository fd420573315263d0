//! The outcome of a call: its status, and the thread's last error.

use crate::ffi::call::{Call, logging};
use crate::ffi::guard::guard;
use crate::ffi::text::{Text, print_line};
use crate::runtime::Error;
use std::cell::Cell;
use std::ffi::{c_char, c_int};

/// How a call ended. After an error its outputs are untouched, and kmp_last_error says more.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum kmp_status {
    KMP_OK = 0,
    /// An argument is invalid.
    KMP_ERROR_INPUT = 1,
    /// Memory ran out, or the result cannot fit in kmp_idx.
    KMP_ERROR_MEMORY = 2,
    /// The progress callback asked to stop.
    KMP_ERROR_CANCELLED = 3,
    /// A bug in kmpart.
    KMP_ERROR_INTERNAL = 4,
}

thread_local! {
    // Without a destructor, so that nothing runs at a thread's exit after `dlclose`.
    static LAST_ERROR: Cell<Text> = const { Cell::new(Text::EMPTY) };
}

/// The name of a status, such as "KMP_ERROR_INPUT". Never NULL.
#[unsafe(no_mangle)]
pub extern "C" fn kmp_status_name(status: c_int) -> *const c_char {
    let names = [
        (kmp_status::KMP_OK, c"KMP_OK"),
        (kmp_status::KMP_ERROR_INPUT, c"KMP_ERROR_INPUT"),
        (kmp_status::KMP_ERROR_MEMORY, c"KMP_ERROR_MEMORY"),
        (kmp_status::KMP_ERROR_CANCELLED, c"KMP_ERROR_CANCELLED"),
        (kmp_status::KMP_ERROR_INTERNAL, c"KMP_ERROR_INTERNAL"),
    ];
    let found = names.into_iter().find(|&(known, _)| known as c_int == status);
    found.map_or(c"unknown status", |(_, name)| name).as_ptr()
}

/// The message of the latest kmp_status returned on this thread; "" for KMP_OK. It is valid until
/// the thread's next call that returns one.
#[unsafe(no_mangle)]
pub extern "C" fn kmp_last_error() -> *const c_char {
    // SAFETY: the cell belongs to this thread, and the borrow ends at once.
    LAST_ERROR.with(|text| unsafe { (*text.as_ptr()).as_ptr() })
}

/// Runs the body of the native function `name`.
pub(super) fn run(name: &'static str, body: impl FnOnce(&Call) -> Result<(), Error>) -> kmp_status {
    let outcome = guard(name, body);
    if let Err(error) = &outcome
        && logging()
    {
        print_line(format_args!("{name}: error: {error}"));
    }
    conclude(outcome)
}

/// The status for `outcome`, whose message becomes the thread's last error.
pub fn conclude(outcome: Result<(), Error>) -> kmp_status {
    let Err(error) = outcome else {
        LAST_ERROR.set(Text::EMPTY);
        return kmp_status::KMP_OK;
    };
    LAST_ERROR.set(Text::new(format_args!("{error}")));
    match error {
        Error::Input(_) => kmp_status::KMP_ERROR_INPUT,
        Error::OutOfMemory => kmp_status::KMP_ERROR_MEMORY,
        Error::Cancelled => kmp_status::KMP_ERROR_CANCELLED,
        Error::Internal(_) => kmp_status::KMP_ERROR_INTERNAL,
    }
}
