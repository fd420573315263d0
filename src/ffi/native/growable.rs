//! Structs that start with their own size, so that a caller's may be older or newer than ours.
//!
//! New fields go at the end, leave no padding there, and mean "as before" when they are zero.

use crate::ffi::arguments::{input, invalid};
use crate::runtime::Error;

/// No struct will grow this large: such a size was never set.
const LARGEST_SIZE: usize = 4096;

/// A `repr(C)` struct whose first field is its size, and for which any bytes are a value.
///
/// # Safety
/// That must be true, and the struct has no padding.
pub(super) unsafe trait Growable: Copy {}

/// Accepts a size that cannot end in the middle of a field.
pub(super) fn check_size(name: &str, size: usize) -> Result<usize, Error> {
    if size == 0 || size > LARGEST_SIZE || !size.is_multiple_of(size_of::<usize>()) {
        return invalid(format_args!("{name}->size = {size} must be sizeof(kmp_{name})"));
    }
    Ok(size)
}

/// The size that the caller's struct states.
pub(super) unsafe fn stated_size<T: Growable>(
    name: &str,
    theirs: *const T,
) -> Result<usize, Error> {
    // SAFETY: the pointer is null or the struct starts with its size.
    check_size(name, unsafe { input(name, theirs.cast::<usize>(), 1) }?[0])
}

/// The caller's struct, with `defaults` for the fields that it lacks. A field that we lack must be
/// zero, since it would be ignored.
pub(super) unsafe fn read<T: Growable>(
    name: &str,
    theirs: *const T,
    mut defaults: T,
) -> Result<T, Error> {
    // SAFETY: the struct is as long as it says.
    let bytes = unsafe { input(name, theirs.cast::<u8>(), stated_size(name, theirs)?) }?;
    let (known, newer) = bytes.split_at(bytes.len().min(size_of::<T>()));
    if let Some(at) = newer.iter().position(|&byte| byte != 0) {
        let (offset, version) = (known.len() + at, env!("CARGO_PKG_VERSION"));
        return invalid(format_args!(
            "{name} sets a field at byte {offset}, which kmpart {version} does not have"
        ));
    }
    // SAFETY: `known` is no longer than `T`, for which any bytes are a value.
    unsafe { (&raw mut defaults).cast::<u8>().copy_from(known.as_ptr(), known.len()) };
    Ok(defaults)
}

/// Fills the caller's struct of `size` bytes with as much of `ours` as fits, then with zeros.
pub(super) unsafe fn write<T: Growable>(theirs: *mut T, size: usize, ours: &T) {
    // SAFETY: the caller's struct is aligned, has `size` bytes, and starts with its size.
    unsafe {
        theirs.cast::<u8>().write_bytes(0, size);
        theirs.cast::<u8>().copy_from((&raw const *ours).cast(), size.min(size_of::<T>()));
        theirs.cast::<usize>().write(size);
    }
}
