//! What the library says about itself and about a call's outcome.

use crate::ffi::text::Text;
use std::cell::Cell;
use std::ffi::c_char;

thread_local! {
    // Without a destructor, so that nothing runs at a thread's exit after `dlclose`.
    static LAST_ERROR: Cell<Text> = const { Cell::new(Text::EMPTY) };
}

/// Why this thread's latest kmp_ call failed, or "" if it succeeded. The text is valid until the
/// thread's next such call.
#[unsafe(no_mangle)]
pub extern "C" fn kmp_last_error() -> *const c_char {
    // SAFETY: the cell belongs to this thread, and the borrow ends at once.
    LAST_ERROR.with(|text| unsafe { (*text.as_ptr()).as_ptr() })
}
