//! Recognising a caller that was compiled with the other width of `idx_t` or `real_t`.
//!
//! These guesses only ever add a hint to an error that is already certain.

use crate::runtime::{Error, Idx, Real, wide};

const IDX_HINT: &str = if size_of::<Idx>() == 4 {
    "; the caller seems to use a 64-bit idx_t, but this library's width is 32 (build with idx64)"
} else {
    "; the caller seems to use a 32-bit idx_t, but this library's width is 64 (build without idx64)"
};
const REAL_HINT: &str = if size_of::<Real>() == 4 {
    "; the caller seems to use a 64-bit real_t, but this library's width is 32 (build with real64)"
} else {
    "; the caller seems to use a 32-bit real_t, but this library's width is 64 (build without real64)"
};
/// The hint for a pointer that is aligned for 32 bits, but should be for 64.
pub const MISALIGNED_HINT: &str =
    "; the caller seems to use a 32-bit idx_t or real_t, where this library's width is 64";
/// How many offsets are enough to see the pattern.
const OFFSETS_INSPECTED: usize = 64;

/// The hint for an invalid `value` that may be two 32-bit numbers read as one, or else nothing.
pub fn hint_for_value(value: Idx) -> &'static str {
    if i32::try_from(wide(value)).is_ok() { "" } else { IDX_HINT }
}

/// Adds the hint to an input error if `offsets` look like 64-bit numbers read in halves.
pub fn blame_offsets(error: Error, offsets: &[Idx]) -> Error {
    let pairs = offsets[..offsets.len().min(OFFSETS_INSPECTED)].chunks_exact(2);
    let (low, high) = if cfg!(target_endian = "little") { (0, 1) } else { (1, 0) };
    let halved = size_of::<Idx>() == 4
        && pairs.clone().all(|pair| pair[high] == 0)
        && pairs.clone().map(|pair| pair[low]).is_sorted()
        && pairs.clone().any(|pair| pair[low] > 0);
    append(error, |_| halved, IDX_HINT)
}

/// Adds the hint to an input error about the array `name` if its first value is absurd, but would
/// be an ordinary share or tolerance in the other width.
///
/// # Safety
/// `values` is null or points to `len` reals.
pub unsafe fn blame_reals(error: Error, name: &str, values: *const Real, len: usize) -> Error {
    let ordinary = |value: f64| (1e-6..=1e6).contains(&value.abs());
    let misread = |message: &str| {
        if !message.contains(name) || values.is_null() || len < 8 / size_of::<Real>() {
            return false;
        }
        // SAFETY: the array holds at least eight bytes.
        let (single, double) = unsafe {
            (f64::from(values.cast::<f32>().read()), values.cast::<f64>().read_unaligned())
        };
        let (ours, other) =
            if size_of::<Real>() == 4 { (single, double) } else { (double, single) };
        ours.is_normal() && !ordinary(ours) && ordinary(other) && other > 0.0
    };
    append(error, misread, REAL_HINT)
}

fn append(error: Error, applies: impl FnOnce(&str) -> bool, hint: &str) -> Error {
    match error {
        Error::Input(message) if applies(&message) => Error::Input(message + hint),
        other => other,
    }
}
