//! What the library says about itself, for callers that load it without its header.

use crate::runtime::{Idx, Real};
use std::ffi::{c_char, c_int};

/// The library's version, such as "1.2.3".
#[unsafe(no_mangle)]
pub extern "C" fn kmp_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The bits in the library's kmp_idx and idx_t, which must equal KMPART_IDX_WIDTH.
#[unsafe(no_mangle)]
pub extern "C" fn kmp_idx_width() -> c_int {
    Idx::BITS as c_int
}

/// The bits in the library's kmp_real and real_t, which must equal KMPART_REAL_WIDTH.
#[unsafe(no_mangle)]
pub extern "C" fn kmp_real_width() -> c_int {
    8 * size_of::<Real>() as c_int
}
