//! The arguments that most of ParMETIS's functions share.

use crate::collective::Collective;
use crate::spread::Spread;
use kmpart::ffi::arguments::{invalid, optional, scalar};
use kmpart::ffi::width;
use kmpart::{Error, Idx};

const DEFAULT_SEED: Idx = 15;
/// The debug bits that ask for output; the higher ones select algorithms.
const PRINTING_BITS: Idx = 127;
const PSR_UNCOUPLED: Idx = 2;

/// Reads the distribution `name`, and checks it against `numflag`. One that starts at 1 can mean
/// nothing else, so it selects that numbering by itself.
pub unsafe fn numbered_spread<'a>(
    call: &Collective,
    name: &str,
    firsts: *const Idx,
    numflag: *const Idx,
) -> Result<Spread<'a>, Error> {
    // SAFETY: see the crate.
    let (spread, numflag) = unsafe {
        (Spread::read(call, name, firsts)?, call.locally(|| choice("numflag", numflag, 1))?)
    };
    call.require_same([("numflag", numflag as u64)])?;
    if numflag > spread.base() {
        return invalid(format_args!("{name}[0] = 0 must be 1, since numflag = 1"));
    }
    Ok(spread)
}

/// A scalar from 0 to `most`.
pub unsafe fn choice(name: &str, pointer: *const Idx, most: Idx) -> Result<Idx, Error> {
    // SAFETY: see the crate.
    let value = unsafe { scalar(name, pointer) }?;
    if !(0..=most).contains(&value) {
        let hint = width::hint_for_value(value);
        return invalid(format_args!("{name} = {value} must be from 0 to {most}{hint}"));
    }
    Ok(value)
}

/// A scalar for which null means a default.
pub unsafe fn optional_scalar<T: Copy>(name: &str, pointer: *const T) -> Result<Option<T>, Error> {
    // SAFETY: see the crate.
    Ok(unsafe { optional(name, pointer, 1) }?.map(|one| one[0]))
}

/// What the `options` array says.
#[derive(Clone, Copy)]
pub struct Settings {
    /// Rank 0's, since some programs seed each rank differently.
    pub seed: u64,
    /// Whether to print a summary.
    pub debugging: bool,
    /// Whether the caller asked that `part` be read although there are as many parts as ranks.
    pub uncoupled: bool,
}

impl Settings {
    /// Reads no more entries than it must, since callers pass no more.
    pub unsafe fn read(
        call: &Collective,
        options: *const Idx,
        has_coupling: bool,
    ) -> Result<Self, Error> {
        // SAFETY: see the crate.
        let given = call.locally(|| unsafe {
            let is_used = optional_scalar("options", options)?.is_some_and(|first| first != 0);
            let len = if is_used { 3 + usize::from(has_coupling) } else { 0 };
            Ok(optional("options", options, len)?.unwrap_or(&[]))
        })?;
        let uncoupled = given.get(3) == Some(&PSR_UNCOUPLED);
        call.require_same([("options[3]", uncoupled.into())])?;
        Ok(Self { uncoupled, ..Self::new(call, given.get(2).copied(), given.get(1).copied()) })
    }

    /// The settings for a `seed` and `debug_bits`, if they are given.
    pub fn new(call: &Collective, seed: Option<Idx>, debug_bits: Option<Idx>) -> Self {
        let [seed] = call.of_first_rank([seed.unwrap_or(DEFAULT_SEED) as u64]);
        let debugging = debug_bits.is_some_and(|bits| bits > 0 && bits & PRINTING_BITS != 0);
        Self { seed, debugging, uncoupled: false }
    }
}
