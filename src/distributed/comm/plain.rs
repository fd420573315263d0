//! Values that travel between ranks as their bytes.

#![allow(unsafe_code)]

/// A type that messages can be made of.
///
/// # Safety
/// It has no padding, and any bytes are a valid value.
pub unsafe trait Plain: Copy + Send + Sync + 'static {
    /// What a receiving buffer is filled with.
    const ZERO: Self;
}

macro_rules! plain {
    // SAFETY: numbers have neither padding nor invalid values.
    ($($type:ty),*) => { $(unsafe impl Plain for $type { const ZERO: Self = 0 as Self; })* };
}
plain!(u8, u32, i32, u64, i64, f32, f64);

// SAFETY: an array adds no padding to its elements.
unsafe impl<T: Plain, const N: usize> Plain for [T; N] {
    const ZERO: Self = [T::ZERO; N];
}

/// The bytes of `values`.
pub fn bytes_of<T: Plain>(values: &[T]) -> &[u8] {
    // SAFETY: without padding, all these bytes are initialised.
    unsafe { std::slice::from_raw_parts(values.as_ptr().cast(), size_of_val(values)) }
}

/// The bytes of `values`, to be overwritten.
pub fn bytes_of_mut<T: Plain>(values: &mut [T]) -> &mut [u8] {
    // SAFETY: as above, and whatever is written leaves valid values.
    unsafe { std::slice::from_raw_parts_mut(values.as_mut_ptr().cast(), size_of_val(values)) }
}
