//! `kmpart._relay`: the progress callback that the Python package hands to the C library.
//!
//! A callback written in Python would wait for the GIL at every report, lose a `KeyboardInterrupt`
//! that arrives as it starts, and abort the process if the interpreter had ended meanwhile.

use pyo3::prelude::*;
use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A `kmp_phase`, and the share of the work that is done.
type Report = (c_int, f64);

/// Carries reports out of one running call, and the wish to cancel into it.
#[pyclass(frozen, module = "kmpart._relay")]
struct Relay {
    cancelled: AtomicBool,
    reports: Mutex<Vec<Report>>,
}

#[pymethods]
impl Relay {
    #[new]
    fn new() -> Self {
        Self { cancelled: AtomicBool::new(false), reports: Mutex::default() }
    }

    /// The options' `progress` and `progress_data`, which are valid while this object lives.
    fn addresses(&self) -> (usize, usize) {
        ((on_progress as *const ()).expose_provenance(), (&raw const *self).expose_provenance())
    }

    /// Makes the call stop at its next report.
    fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Removes and returns the reports that have arrived.
    fn take_reports(&self) -> Vec<Report> {
        std::mem::take(&mut self.reports())
    }
}

impl Relay {
    fn reports(&self) -> MutexGuard<'_, Vec<Report>> {
        self.reports.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A `kmp_progress`. `data` must point to a live `Relay`.
unsafe extern "C" fn on_progress(phase: c_int, fraction: f64, data: *mut c_void) -> c_int {
    // SAFETY: see above.
    let relay = unsafe { &*data.cast::<Relay>() };
    let mut reports = relay.reports();
    // Losing a report is better than aborting when memory runs out.
    if reports.try_reserve(1).is_ok() {
        reports.push((phase, fraction));
    }
    relay.cancelled.load(Relaxed).into()
}

#[pymodule]
mod _relay {
    #[pymodule_export]
    use super::Relay;
}
