//! Recognising a caller that was compiled with the other width of `idx_t` or `real_t`.
//!
//! A guess here never causes an error. It only adds a hint to one that was found anyway.

use crate::Options;
use crate::graph::Request;
use crate::runtime::{Error, Idx, Real, wide};

const IDX_HINT: &str = if size_of::<Idx>() == 4 {
    "; the caller seems to use a 64-bit idx_t, but this library's width is 32 (use \
     `kmpart run --index-width 64`, or build with idx64)"
} else {
    "; the caller seems to use a 32-bit idx_t, but this library's width is 64 (use \
     `kmpart run --index-width 32`, or build without idx64)"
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
pub fn add_offsets_hint(error: Error, offsets: &[Idx]) -> Error {
    let pairs = offsets[..offsets.len().min(OFFSETS_INSPECTED)].chunks_exact(2);
    let (low, high) = if cfg!(target_endian = "little") { (0, 1) } else { (1, 0) };
    let looks_halved = size_of::<Idx>() == 4
        && pairs.clone().all(|pair| pair[high] == 0)
        && pairs.clone().map(|pair| pair[low]).is_sorted()
        && pairs.clone().any(|pair| pair[low] > 0);
    match error {
        Error::Input(message) if looks_halved => Error::Input(message + IDX_HINT),
        other => other,
    }
}

/// Checks the balance options as the engine will, and adds the hint if the array at fault looks
/// like reals of the other width. `tpwgts` and `ubvec` are the caller's own arrays.
///
/// # Safety
/// `tpwgts` is null or points to `k * ncon` reals, and `ubvec` is null or points to `ncon`.
pub unsafe fn check_balance(
    options: &Options,
    k: usize,
    ncon: usize,
    tpwgts: *const Real,
    ubvec: *const Real,
) -> Result<(), Error> {
    let Options { imbalance, tolerances, targets, limits, .. } = *options;
    Request { k, ncon, imbalance, tolerances, targets, limits }.diagnose().map_err(|invalid| {
        // SAFETY: see above.
        let is_misread = unsafe {
            (invalid.is_in_targets() && has_other_width(tpwgts, k.saturating_mul(ncon)))
                || (invalid.is_in_tolerances() && has_other_width(ubvec, ncon))
        };
        invalid.with_hint(if is_misread { REAL_HINT } else { "" })
    })
}

/// Whether the first value is absurd, but would be an ordinary share or tolerance in the other
/// width. `values` is null or points to `len` reals.
unsafe fn has_other_width(values: *const Real, len: usize) -> bool {
    if values.is_null() || len < 8 / size_of::<Real>() {
        return false;
    }
    // SAFETY: the array holds at least eight bytes.
    let (single, double) =
        unsafe { (f64::from(values.cast::<f32>().read()), values.cast::<f64>().read_unaligned()) };
    let (ours, other) = if size_of::<Real>() == 4 { (single, double) } else { (double, single) };
    let is_ordinary = |value: f64| (1e-6..=1e6).contains(&value.abs());
    ours.is_normal() && !is_ordinary(ours) && is_ordinary(other) && other > 0.0
}

#[cfg(all(test, not(feature = "real64"), target_endian = "little"))]
mod tests {
    use super::*;

    /// The message for two parts and two constraints.
    fn message(targets: &[f32; 4], tolerances: &[f32; 2]) -> String {
        let options =
            Options { targets: Some(targets), tolerances: Some(tolerances), ..Options::default() };
        let checked =
            unsafe { check_balance(&options, 2, 2, targets.as_ptr(), tolerances.as_ptr()) };
        checked.unwrap_err().to_string()
    }

    #[test]
    fn only_the_array_at_fault_gets_the_hint() {
        let halves =
            |double: f64| [0, 32].map(|by| f32::from_bits((double.to_bits() >> by) as u32));
        let [low, high] = halves(0.4);
        assert!(message(&[low, high, low, high], &[1.1; 2]).ends_with(REAL_HINT));
        assert!(message(&[0.5; 4], &halves(1.05)).ends_with(REAL_HINT));
        assert_eq!(message(&[low, high, low, high], &[0.5; 2]), "ubvec[0] = 0.5 must be 1 or more");
    }
}
