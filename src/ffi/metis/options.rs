//! Reading and checking METIS's options array.

use super::constants::moptions_et::{self, *};
use super::constants::{METIS_NOPTIONS, mctype_et, miptype_et, mrtype_et, rstatus_et};
use super::layout::{FIRST_MOVED_SLOT, Layout, SLOTS_READ};
use super::status::run;
use crate::ffi::arguments::{invalid, optional};
use crate::ffi::call::Call;
use crate::ffi::width;
use crate::runtime::{Error, Idx, wide};
use std::ffi::c_int;
use std::fmt::Arguments;
use std::time::Duration;

/// A higher NCUTS or NSEPS is most likely a seed, set through another METIS release's layout.
const MOST_ATTEMPTS: u32 = 100;
pub(super) const LAST_IPTYPE: Idx = miptype_et::METIS_IPTYPE_METISRB as Idx;
pub(super) const LAST_RTYPE: Idx = mrtype_et::METIS_RTYPE_SEP1SIDED as Idx;

/// Sets all METIS_NOPTIONS slots of `options` to -1, which selects each default.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn METIS_SetDefaultOptions(options: *mut Idx) -> c_int {
    if options.is_null() {
        return run("METIS_SetDefaultOptions", |_| invalid(format_args!("options is NULL")));
    }
    // Outside the guard, which fails when memory is short: nobody checks this call's status.
    // SAFETY: METIS's contract. All bits set is -1.
    unsafe { options.cast::<u8>().write_bytes(0xff, METIS_NOPTIONS * size_of::<Idx>()) };
    rstatus_et::METIS_OK as c_int
}

/// The options of one call. An option is checked only when it is read, so a call ignores those
/// that it has no use for.
pub(super) struct OptionReader<'a> {
    pub(super) call: &'a Call,
    slots: &'a [Idx],
    layout: Layout,
}

impl<'a> OptionReader<'a> {
    /// Checks the options that every call accepts.
    ///
    /// # Safety
    /// `options` is null or points to an options array.
    pub(super) unsafe fn new(call: &'a Call, options: *const Idx) -> Result<Self, Error> {
        // SAFETY: the array is longer than what is read.
        let slots = unsafe { optional("options", options, SLOTS_READ) }?;
        let slots = slots.unwrap_or(&[-1; SLOTS_READ]);
        Self::in_layout(call, slots, Layout::of_caller(call, slots))
    }

    /// Like [`Self::new`], for the first `SLOTS_READ` slots of a caller whose layout is known.
    pub(super) fn in_layout(
        call: &'a Call,
        slots: &'a [Idx],
        layout: Layout,
    ) -> Result<Self, Error> {
        let reader = Self { call, slots, layout };
        reader.choice(METIS_OPTION_CTYPE, mctype_et::METIS_CTYPE_SHEM as Idx)?;
        for option in [METIS_OPTION_DBGLVL, METIS_OPTION_NIPARTS] {
            reader.tolerate(reader.count(option));
        }
        for option in [METIS_OPTION_NO2HOP, METIS_OPTION_ONDISK, METIS_OPTION_DROPEDGES] {
            reader.tolerate(reader.flag(option));
        }
        Ok(reader)
    }

    /// An enum whose values run from 0 to `last`; `None` stands for the default, here and below.
    pub(super) fn choice(&self, option: moptions_et, last: Idx) -> Result<Option<Idx>, Error> {
        match self.value(option) {
            Some(value) if !(0..=last).contains(&value) => {
                self.refuse(option, format_args!("must be from 0 to {last}"))
            }
            value => Ok(value),
        }
    }

    /// An option that is 0 or 1.
    pub(super) fn flag(&self, option: moptions_et) -> Result<Option<bool>, Error> {
        Ok(self.choice(option, 1)?.map(|value| value == 1))
    }

    /// An option that is not negative.
    pub(super) fn count(&self, option: moptions_et) -> Result<Option<u32>, Error> {
        match self.value(option) {
            Some(..0) => self.refuse(option, format_args!("must not be negative")),
            value => Ok(value.map(|value| u32::try_from(value).unwrap_or(u32::MAX))),
        }
    }

    /// For an option that METIS 5.1.0 does not check in this call: a value out of range is ignored
    /// with a warning.
    pub(super) fn tolerate<T>(&self, value: Result<Option<T>, Error>) -> Option<T> {
        value.unwrap_or_else(|error| {
            self.call.warn(format_args!("{error}; it is ignored"));
            None
        })
    }

    /// NCUTS or NSEPS.
    pub(super) fn attempts(&self, option: moptions_et) -> Result<u32, Error> {
        let attempts = self.count(option)?.unwrap_or(1);
        if attempts > MOST_ATTEMPTS {
            self.call.warn(format_args!(
                "options[{option:?}] = {attempts} is held at {MOST_ATTEMPTS} attempts; if that is a \
                 seed, the program's option layout is not {}: set KMPART_METIS_ABI",
                self.layout
            ));
        }
        Ok(attempts.clamp(1, MOST_ATTEMPTS))
    }

    /// UFACTOR as a fraction, or else `default` thousandths.
    pub(super) fn imbalance(&self, default: u32) -> Result<f32, Error> {
        Ok((f64::from(self.count(METIS_OPTION_UFACTOR)?.unwrap_or(default)) / 1000.0) as f32)
    }

    /// SEED, the same number in every width.
    pub(super) fn seed(&self) -> u64 {
        self.value(METIS_OPTION_SEED).map_or(0, |seed| wide(seed) as u64)
    }

    /// Whether NUMBERING says that the arrays count from 1.
    pub(super) fn counts_from_one(&self) -> Result<bool, Error> {
        Ok(self.flag(METIS_OPTION_NUMBERING)?.unwrap_or(false))
    }

    /// The caller's options for an original, which gets arrays that count from 0, and prints nothing.
    pub(super) fn for_original(&self) -> [Idx; METIS_NOPTIONS] {
        let mut slots = [-1; METIS_NOPTIONS];
        slots[..SLOTS_READ].copy_from_slice(self.slots);
        for option in [METIS_OPTION_NUMBERING, METIS_OPTION_DBGLVL] {
            self.layout.slot(option).into_iter().for_each(|slot| slots[slot] = -1);
        }
        slots
    }

    /// Prints the call's line if `KMPART_LOG` or DBGLVL asks for it, and the phases for DBGLVL.
    pub(super) fn log(&self, facts: Arguments, phases: &[(&str, Duration)]) {
        let debugging = self.value(METIS_OPTION_DBGLVL) > Some(0);
        if self.call.logged || debugging {
            self.call.print_with_time(format_args!("{facts} layout={}", self.layout));
        }
        if debugging && !phases.is_empty() {
            let show =
                |(name, time): &(&str, Duration)| format!("{name}={:.6}s", time.as_secs_f64());
            self.call
                .print(format_args!("{}", phases.iter().map(show).collect::<Vec<_>>().join(" ")));
        }
    }

    /// The error for an option that breaks `rule`.
    pub(super) fn refuse<T>(&self, option: moptions_et, rule: Arguments) -> Result<T, Error> {
        let (slot, value) =
            (self.layout.slot(option).unwrap_or(0), self.value(option).unwrap_or(-1));
        let hint = match width::hint_for_value(value) {
            "" if slot >= FIRST_MOVED_SLOT => {
                &format!(" (read in the {} layout; see KMPART_METIS_ABI)", self.layout)
            }
            hint => hint,
        };
        invalid(format_args!("options[{slot}] = {value} is {option:?}, which {rule}{hint}"))
    }

    fn value(&self, option: moptions_et) -> Option<Idx> {
        self.layout.slot(option).map(|slot| self.slots[slot]).filter(|&value| value != -1)
    }
}
