//! What one call says on stderr: its warnings, and its line under `KMPART_LOG`.

use super::text::print_line;
use crate::runtime::threads;
use crate::{Graph, Objective, OrderOptions, Preset, Report};
use std::cell::{OnceCell, RefCell};
use std::ffi::CStr;
use std::fmt::{self, Arguments, Display};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

static ANY_STARTED: AtomicBool = AtomicBool::new(false);

/// A C call in progress.
pub struct Call {
    name: &'static str,
    started: Instant,
    /// The time of the call's own work, if something else came after it.
    seconds: OnceCell<f64>,
    /// What goes into the line before the time.
    details: RefCell<String>,
    /// Whether `KMPART_LOG` asks for a line.
    pub logged: bool,
}

impl Call {
    /// Starts the clock for the C function `name`.
    pub fn start(name: &'static str) -> Self {
        ANY_STARTED.store(true, Relaxed);
        threads::take_most_used();
        let (seconds, details) = Default::default();
        Self { name, started: Instant::now(), seconds, details, logged: logging() }
    }

    /// The name of the C function.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The seconds from the start until this was first asked.
    pub fn stop_clock(&self) -> f64 {
        *self.seconds.get_or_init(|| self.started.elapsed().as_secs_f64())
    }

    /// Adds `detail` to the line that is yet to be printed.
    pub fn add_to_line(&self, detail: Arguments) {
        *self.details.borrow_mut() += &format!(" {detail}");
    }

    /// Prints a line that starts with the function's name.
    pub fn print(&self, message: Arguments) {
        print_line(format_args!("{}: {message}", self.name));
    }

    /// Prints a warning.
    pub fn warn(&self, message: Arguments) {
        self.print(format_args!("warning: {message}"));
    }

    /// `KMPART_PRESET`, which stands in for an option that METIS does not have.
    pub fn preset(&self) -> Preset {
        static WARNED: AtomicBool = AtomicBool::new(false);
        let preset =
            environment_variable("KMPART_PRESET").map_or(Ok(Preset::Default), |name| name.parse());
        preset.unwrap_or_else(|error| {
            if !WARNED.swap(true, Relaxed) {
                self.warn(format_args!("KMPART_PRESET is ignored: {error}"));
            }
            Preset::Default
        })
    }

    /// The most threads that the call has used at once. Ask once, when its work is done.
    pub fn threads(&self) -> usize {
        threads::take_most_used()
    }

    /// Prints `facts` and the time taken, if `KMPART_LOG` asks for it.
    pub fn log(&self, facts: Arguments) {
        if self.logged {
            self.print_with_time(facts);
        }
    }

    /// Prints `facts` and the time taken.
    pub fn print_with_time(&self, facts: Arguments) {
        let (seconds, details) = (self.stop_clock(), self.details.borrow());
        print_line(format_args!("{} {facts}{details} time={seconds:.6}s", self.name));
    }
}

/// Whether the process has made a call.
#[cfg(target_os = "linux")]
pub fn any_started() -> bool {
    ANY_STARTED.load(Relaxed)
}

/// Whether `KMPART_LOG` is on.
pub fn logging() -> bool {
    variable_is(c"KMPART_LOG", |value| !matches!(value, b"" | b"0"))
}

/// Whether a variable is set to something that passes `test`. It allocates nothing, since it is
/// asked in every call, and also when memory ran out.
pub fn variable_is(name: &CStr, test: impl FnOnce(&[u8]) -> bool) -> bool {
    // SAFETY: `getenv` returns null or a string, which lasts while nobody edits the environment.
    unsafe {
        let value = libc::getenv(name.as_ptr());
        !value.is_null() && test(CStr::from_ptr(value).to_bytes())
    }
}

/// The value of an environment variable, unless it is unset or blank.
pub fn environment_variable(name: &str) -> Option<String> {
    let value = std::env::var_os(name)?;
    Some(value.to_string_lossy().trim().to_owned()).filter(|value| !value.is_empty())
}

/// A graph's size in a log line.
pub struct GraphSize<'a>(pub &'a Graph<'a>);

impl Display for GraphSize<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "n={} m={}", self.0.vertex_count(), self.0.adjncy.len() / 2)
    }
}

/// What an ordering or a separator was asked for, in a log line.
pub struct OrderSettings {
    preset: Preset,
    fewest_operations: bool,
}

impl OrderSettings {
    /// Those among `options` that the environment can change.
    pub fn of(options: &OrderOptions) -> Self {
        Self { preset: options.preset, fewest_operations: options.fewest_operations }
    }
}

impl Display for OrderSettings {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let goal = if self.fewest_operations { " fewest_operations=1" } else { "" };
        write!(f, "preset={}{goal}", self.preset)
    }
}

/// A partition's figures in a log line.
pub struct PartitionSummary<'a> {
    /// The number of parts.
    pub k: usize,
    /// What was minimised.
    pub objective: Objective,
    /// What came of it.
    pub report: &'a Report,
}

impl Display for PartitionSummary<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Report { cut, objective, imbalance, threads, .. } = self.report;
        write!(f, "k={} cut={cut}", self.k)?;
        if self.objective == Objective::Volume {
            write!(f, " volume={objective}")?;
        }
        write!(f, " imbalance={imbalance:.4} threads={threads}")
    }
}
