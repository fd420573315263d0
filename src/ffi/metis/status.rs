//! The outcome of a call as METIS's status.

use super::constants::rstatus_et;
use crate::ffi::call::Call;
use crate::ffi::guard::guard;
use crate::ffi::text::print_line;
use crate::ffi::watch::original::{Arguments, caller_is_parmetis, pass_on};
use crate::runtime::{Error, rank};
use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Runs the body of the METIS function `name`. Many callers ignore the status, so an error is also
/// printed.
pub fn run(name: &'static str, body: impl FnOnce(&Call) -> Result<(), Error>) -> c_int {
    let body = |call: &Call| {
        if call.logged && caller_is_parmetis() {
            point_out_parmetis(call);
        }
        body(call)
    };
    let Err(error) = guard(name, body) else {
        return rstatus_et::METIS_OK as c_int;
    };
    print_line(format_args!("{name}: error: {error}"));
    status_of(&error)
}

/// Like [`run`], for a function that an original may call too. `arguments` are all of the call's.
pub(super) unsafe fn serve(
    name: &'static str,
    arguments: impl Arguments,
    body: impl FnOnce(&Call) -> Result<(), Error>,
) -> c_int {
    // SAFETY: see above.
    unsafe { pass_on(name, arguments) }.unwrap_or_else(|| run(name, body))
}

/// ParMETIS calls METIS on its coarsest graph, and that line would look like success.
fn point_out_parmetis(call: &Call) {
    static WARNED: AtomicBool = AtomicBool::new(false);
    call.add_to_line(format_args!("caller=ParMETIS"));
    if rank().unwrap_or(0) == 0 && !WARNED.swap(true, Relaxed) {
        call.warn(format_args!(
            "this call comes from inside ParMETIS, which does the rest of the work itself; \
             replace it with `kmpart run --mpi`"
        ));
    }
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
