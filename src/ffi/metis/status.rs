//! The outcome of a call as METIS's status.

use super::constants::rstatus_et;
use crate::ffi::call::Call;
use crate::ffi::guard::guard;
use crate::ffi::text::print_line;
use crate::runtime::Error;
use std::ffi::c_int;

/// Runs the body of the METIS function `name`. Many callers ignore the status, so an error is also
/// printed.
pub fn run(name: &'static str, body: impl FnOnce(&Call) -> Result<(), Error>) -> c_int {
    let Err(error) = guard(name, body) else {
        return rstatus_et::METIS_OK as c_int;
    };
    print_line(format_args!("{name}: error: {error}"));
    status_of(&error)
}

/// The status that stands for `error`.
pub fn status_of(error: &Error) -> c_int {
    let status = match error {
        Error::Input(_) => rstatus_et::METIS_ERROR_INPUT,
        Error::OutOfMemory => rstatus_et::METIS_ERROR_MEMORY,
        Error::Cancelled | Error::Internal(_) => rstatus_et::METIS_ERROR,
    };
    status as c_int
}
