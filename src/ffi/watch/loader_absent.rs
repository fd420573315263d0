//! Stands in for `loader.rs` on systems other than Linux, where no original is looked for.

use std::ffi::CStr;

pub fn for_caller(_: &CStr) -> Option<usize> {
    None
}

pub fn beside(_: usize, _: &CStr) -> Option<usize> {
    None
}

pub fn file_name(_: usize) -> String {
    String::new()
}

pub fn caller_defines(_: &CStr) -> bool {
    false
}

pub fn caller_needs_kmpart() -> bool {
    false
}
