//! The METIS or ParMETIS that the program has loaded, and that kmpart's preload hides.
//!
//! The originals call their own public functions through the loader, which leads back into kmpart.
//! So every entry point first asks [`pass_on`], or kmpart would be compared with itself.

use super::{loader, record};
use crate::runtime::Idx;
use std::cell::Cell;
use std::ffi::{CStr, CString, c_int};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

const METIS_OK: c_int = 1;
const METIS_ERROR_INPUT: c_int = -2;
pub(crate) const PARMETIS: &CStr = c"ParMETIS_V3_PartKway";

/// Spares all other calls the look at the thread's variable.
static ANY_CALLED: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// The original's function that this thread is in, or 0.
    static RUNNING: Cell<usize> = const { Cell::new(0) };
}

/// The arguments of a C function that returns a status, as a tuple.
pub trait Arguments {
    /// Calls the function at `address`, which must take exactly these.
    unsafe fn pass_to(self, address: usize) -> c_int;
}

macro_rules! tuples_of_at_most {
    () => {};
    ($first:ident $($rest:ident)*) => {
        impl<$first, $($rest),*> Arguments for ($first, $($rest),*) {
            unsafe fn pass_to(self, address: usize) -> c_int {
                let ($first, $($rest),*) = self;
                // SAFETY: see the trait.
                unsafe {
                    let function: unsafe extern "C" fn($first, $($rest),*) -> c_int =
                        std::mem::transmute(address);
                    function($first, $($rest),*)
                }
            }
        }
        tuples_of_at_most!($($rest)*);
    };
}
tuples_of_at_most!(A B C D E F G H I J K L M N O P Q);

/// One function of an original.
pub struct Original {
    address: usize,
    /// The name of the library's file.
    pub library: String,
}

impl Original {
    /// The function `symbol` that the current call would have reached without kmpart, or why there
    /// is none to call.
    pub fn find(symbol: &str) -> Result<Self, String> {
        let name = CString::new(symbol).unwrap_or_default();
        let address = loader::for_caller(&name)
            .ok_or("there was no original to call: no other loaded library has this function")?;
        let original = Self { address, library: loader::file_name(address) };
        if original.has_other_width() {
            return Err(format!("{} has another width of idx_t", original.library));
        }
        Ok(original)
    }

    /// Whether it is a METIS after 5.1.0, under a caller that has kmpart's layout of options.
    pub fn has_other_layout(&self) -> bool {
        loader::beside(self.address, c"METIS_CacheFriendlyReordering").is_some()
            && loader::caller_needs_kmpart()
    }

    /// Told by how much of a buffer its 40 default options fill.
    fn has_other_width(&self) -> bool {
        loader::beside(self.address, c"METIS_SetDefaultOptions").is_some_and(|address| {
            let mut options = [0i64; 64];
            // SAFETY: the buffer is long enough in either width.
            unsafe { (options.as_mut_ptr(),).pass_to(address) };
            options[0] == -1 && (options[39] == -1) != (size_of::<Idx>() == 8)
        })
    }

    /// Calls it with the `arguments` that it takes, and returns the seconds that this took.
    pub unsafe fn call(&self, arguments: impl Arguments) -> Result<f64, String> {
        #[cfg(target_os = "linux")]
        let _shield = super::shield::Shield::raise();
        ANY_CALLED.store(true, Relaxed);
        record::inside(Some(&self.library));
        RUNNING.set(self.address);
        let started = Instant::now();
        // SAFETY: see above.
        let status = unsafe { arguments.pass_to(self.address) };
        let seconds = started.elapsed().as_secs_f64();
        RUNNING.set(0);
        record::inside(None);
        match status {
            METIS_OK => Ok(seconds),
            METIS_ERROR_INPUT => Err(format!("{} refused the input or the options", self.library)),
            _ => Err(format!("{} failed with status {status}", self.library)),
        }
    }
}

/// Whether the current call comes from an original that kmpart has called.
pub fn is_running() -> bool {
    ANY_CALLED.load(Relaxed) && RUNNING.get() != 0
}

/// If the current call of `symbol` comes from an original that kmpart has called, has an original
/// answer it. `arguments` are all of the call's.
pub unsafe fn pass_on(symbol: &str, arguments: impl Arguments) -> Option<c_int> {
    if !is_running() {
        return None;
    }
    let name = CString::new(symbol).ok()?;
    let address = loader::beside(RUNNING.get(), &name).or_else(|| loader::for_caller(&name))?;
    // SAFETY: see above.
    Some(unsafe { arguments.pass_to(address) })
}

/// Whether a real ParMETIS made the current call, as one step of its own work.
pub fn caller_is_parmetis() -> bool {
    loader::caller_defines(PARMETIS)
}
