//! Checking the caller's scalars, and borrowing its arrays as slices.
//!
//! # Safety
//! Every function here takes a pointer that is null or valid for the stated length throughout the
//! call, and that nothing else writes to meanwhile.

use super::width;
use crate::runtime::{Error, Idx, List, Real, wide};
use crate::{Graph, Objective};

/// Vertices, elements, parts and constraints are counted in 31 bits in every build.
const LARGEST_COUNT: i64 = i32::MAX as i64;

/// An input error with a formatted message.
pub fn invalid<T>(message: std::fmt::Arguments) -> Result<T, Error> {
    Err(Error::Input(message.to_string()))
}

/// A scalar that is passed by pointer.
pub unsafe fn scalar(name: &str, pointer: *const Idx) -> Result<Idx, Error> {
    // SAFETY: see the module.
    unsafe { input(name, pointer, 1) }.map(|one| one[0])
}

/// A count that must be at least `least`.
pub fn count(name: &str, value: Idx, least: Idx) -> Result<usize, Error> {
    let hint = width::hint_for_value(value);
    if value < least {
        return invalid(format_args!("{name} = {value} must be at least {least}{hint}"));
    }
    if wide(value) > LARGEST_COUNT {
        return invalid(format_args!("{name} = {value} must be at most {LARGEST_COUNT}{hint}"));
    }
    Ok(value as usize)
}

/// A [`count`] that is passed by pointer.
pub unsafe fn count_at(name: &str, pointer: *const Idx, least: Idx) -> Result<usize, Error> {
    // SAFETY: see the module.
    count(name, unsafe { scalar(name, pointer) }?, least)
}

/// An array that is needed unless it is empty.
pub unsafe fn input<'a, T>(name: &str, pointer: *const T, len: usize) -> Result<&'a [T], Error> {
    if len == 0 {
        return Ok(&[]);
    }
    check_pointer(name, pointer, len)?;
    // SAFETY: see the module.
    Ok(unsafe { std::slice::from_raw_parts(pointer, len) })
}

/// An array for which null means a default.
pub unsafe fn optional<'a, T>(
    name: &str,
    pointer: *const T,
    len: usize,
) -> Result<Option<&'a [T]>, Error> {
    // SAFETY: see the module.
    (!pointer.is_null()).then(|| unsafe { input(name, pointer, len) }).transpose()
}

/// An array of results. No other argument may overlap it.
pub unsafe fn output<'a, T>(name: &str, pointer: *mut T, len: usize) -> Result<&'a mut [T], Error> {
    if len == 0 {
        return Ok(&mut []);
    }
    check_pointer(name, pointer, len)?;
    // SAFETY: see the module.
    Ok(unsafe { std::slice::from_raw_parts_mut(pointer, len) })
}

/// Stores a sum unless the caller passed null for it, saturating at the largest `Idx`.
pub unsafe fn store_sum(pointer: *mut Idx, sum: i64) {
    if !pointer.is_null() {
        // SAFETY: see the module.
        unsafe { pointer.write_unaligned(sum.min(wide(Idx::MAX)) as Idx) };
    }
}

/// An optional array of reals, rounded to 32 bits so that every build gives the same result.
#[allow(clippy::unnecessary_cast)]
pub unsafe fn reals(
    name: &str,
    pointer: *const Real,
    len: usize,
) -> Result<Option<List<f32>>, Error> {
    // SAFETY: see the module.
    let values = unsafe { optional(name, pointer, len) }?;
    Ok(values.map(|values| values.iter().map(|&value| value as f32).collect()))
}

/// The `rows + 1` offsets and the entries of a graph or mesh. Without rows, nothing is read.
/// `from_one` insists that the offsets start at 1.
pub unsafe fn rows<'a>(
    rows: usize,
    (offsets_name, offsets): (&str, *const Idx),
    (entries_name, entries): (&str, *const Idx),
    from_one: bool,
) -> Result<(&'a [Idx], &'a [Idx]), Error> {
    if rows == 0 {
        return Ok((if from_one { &[1] } else { &[0] }, &[]));
    }
    // Check the first offset before reading the last: if the caller's indices are narrower than
    // ours, the last lies beyond the end of its array.
    // SAFETY: see the module.
    let first = unsafe { scalar(offsets_name, offsets) }?;
    let hint = width::hint_for_value(first);
    if !(0..=1).contains(&first) {
        let rule = "must be 0, or 1 to count from 1";
        return invalid(format_args!("{offsets_name}[0] = {first} {rule}{hint}"));
    }
    if from_one && first == 0 {
        return invalid(format_args!("{offsets_name}[0] = 0 must be 1 when numbering starts at 1"));
    }
    // SAFETY: see the module.
    let offsets = unsafe { input(offsets_name, offsets, rows + 1) }?;
    // A last offset that goes backwards is named by the engine's check.
    let len = usize::try_from(offsets[rows].saturating_sub(first)).unwrap_or(0);
    // SAFETY: see the module.
    Ok((offsets, unsafe { input(entries_name, entries, len) }?))
}

/// The arrays of a graph as they arrive from C. Null weights are all 1.
pub struct GraphPointers {
    pub n: usize,
    pub ncon: usize,
    pub xadj: *const Idx,
    pub adjncy: *const Idx,
    pub vwgt: *const Idx,
    pub adjwgt: *const Idx,
    pub vsize: *const Idx,
}

impl GraphPointers {
    /// Drops the array that `objective` does not use, since callers pass dummy pointers for it.
    pub fn for_objective(self, objective: Objective) -> Self {
        match objective {
            Objective::Cut => Self { vsize: std::ptr::null(), ..self },
            Objective::Volume => Self { adjwgt: std::ptr::null(), ..self },
        }
    }

    /// Borrows the arrays, whose contents the engine checks.
    pub unsafe fn borrow<'a>(&self, from_one: bool) -> Result<Graph<'a>, Error> {
        // SAFETY: see the module.
        unsafe {
            let (xadj, adjncy) =
                rows(self.n, ("xadj", self.xadj), ("adjncy", self.adjncy), from_one)?;
            let mut graph = Graph::new(xadj, adjncy);
            graph.ncon = self.ncon;
            graph.vwgt = optional("vwgt", self.vwgt, self.n.saturating_mul(self.ncon))?;
            graph.adjwgt = optional("adjwgt", self.adjwgt, adjncy.len())?;
            graph.vsize = optional("vsize", self.vsize, self.n)?;
            Ok(graph)
        }
    }
}

fn check_pointer<T>(name: &str, pointer: *const T, len: usize) -> Result<(), Error> {
    if pointer.is_null() {
        return invalid(format_args!("{name} is NULL"));
    }
    if !pointer.is_aligned() {
        let bytes = align_of::<T>();
        let hint = if pointer.addr().is_multiple_of(4) { width::MISALIGNED_HINT } else { "" };
        return invalid(format_args!("{name} = {pointer:p} is not aligned to {bytes} bytes{hint}"));
    }
    if len > isize::MAX as usize / size_of::<T>() {
        return invalid(format_args!("{name} cannot have {len} entries"));
    }
    Ok(())
}
