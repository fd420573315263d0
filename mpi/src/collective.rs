//! One collective C call: the ranks agree on their arguments and on the outcome, and one of them
//! speaks for all.

use crate::transport::{Communicator, Mpi};
use kmpart::distributed::{Reduction, Transport, agree};
use kmpart::ffi::arguments::invalid;
use kmpart::ffi::call::{Call, environment_variable};
use kmpart::ffi::guard::guard;
use kmpart::ffi::text::print_line;
use kmpart::{Error, Preset};
use std::ffi::c_void;
use std::fmt::Arguments;

/// This rank's part in a call. Whatever can fail on one rank alone goes through [`Self::locally`].
pub struct Collective<'a> {
    name: &'static str,
    /// The spelling of the name that the caller used.
    pub symbol: &'static str,
    /// The caller's `comm` argument.
    pub comm: *const c_void,
    pub mpi: &'a Mpi,
    pub call: &'a Call,
}

/// Runs the body of the C function `name`, spelled `symbol`, on the ranks of `comm`, which is null or
/// valid. The body starts with [`Collective::locally`]. With `prints_errors`, one rank prints an error.
pub unsafe fn run(
    [name, symbol]: [&'static str; 2],
    comm: Communicator,
    prints_errors: bool,
    body: impl FnOnce(&Collective) -> Result<(), Error>,
) -> Result<(), Error> {
    // SAFETY: see above.
    let outcome = unsafe { Mpi::open(comm) }.and_then(|mpi| {
        let mut has_started = false;
        let outcome = guard(name, |call| {
            has_started = true;
            let (Communicator::C(comm) | Communicator::Fortran(comm)) = comm;
            body(&Collective { name, symbol, comm, mpi: &mpi, call })
        });
        // If the guard itself found no memory, the others are waiting in their first agreement.
        let outcome = if has_started { outcome } else { agree(&mpi, outcome) };
        outcome.map_err(|error| (mpi.rank(), error))
    });
    outcome.map_err(|(rank, error)| {
        if prints_errors && rank == 0 {
            print_line(format_args!("{name}: error: {error}"));
        }
        error
    })
}

impl Collective<'_> {
    /// Runs a `step` that involves no other rank. If it fails on one, it fails on all.
    pub fn locally<T>(&self, step: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        agree(self.mpi, guard(self.name, |_| self.mpi.checkpoint().and_then(|()| step())))
    }

    /// Fails unless each of the named `values` is the same on all ranks.
    pub fn require_same<const N: usize>(&self, values: [(&str, u64); N]) -> Result<(), Error> {
        let first = self.of_first_rank(values.map(|(_, value)| value));
        self.locally(|| match values.iter().zip(first).find(|(own, first)| own.1 != *first) {
            Some(((name, _), _)) => invalid(format_args!("{name} differs from rank 0's")),
            None => Ok(()),
        })
    }

    /// The `values` of rank 0.
    pub fn of_first_rank<const N: usize>(&self, values: [u64; N]) -> [u64; N] {
        let mut bytes = values.map(u64::to_ne_bytes);
        self.mpi.broadcast(0, bytes.as_flattened_mut());
        bytes.map(u64::from_ne_bytes)
    }

    /// The sum of `count` over all ranks.
    pub fn total(&self, count: usize) -> usize {
        let mut sum = [count as i64];
        self.mpi.all_reduce(&mut sum, Reduction::Sum);
        sum[0] as usize
    }

    /// `KMPART_PRESET` on rank 0, since launchers need not pass the environment on to all.
    pub fn preset(&self) -> Preset {
        let own = if self.mpi.rank() == 0 { self.call.preset() } else { Preset::Default };
        let presets = [Preset::Default, Preset::Fast, Preset::Strong];
        let place = presets.iter().position(|&preset| preset == own).unwrap_or(0);
        presets[self.of_first_rank([place as u64])[0] as usize]
    }

    /// What to ask of the engine in place of the `requested` threads (0: the default). Under
    /// `MPI_THREAD_SINGLE`, only `KMPART_THREADS` permits more than one.
    pub fn threads(&self, requested: usize) -> usize {
        if self.mpi.allows_threads() {
            return requested;
        }
        let asked = environment_variable("KMPART_THREADS").and_then(|text| text.parse().ok());
        let permitted: usize = asked.unwrap_or(1).max(1);
        if requested == 0 { permitted } else { requested.min(permitted) }
    }

    /// Prints a warning, once for all ranks.
    pub fn warn(&self, message: Arguments) {
        if self.mpi.rank() == 0 {
            self.call.warn(message);
        }
    }

    /// Warns that the graph was made symmetric, if it was.
    pub fn warn_of_repair(&self, repaired: Option<&str>) {
        if let Some(edge) = repaired {
            self.warn(format_args!("the graph is not symmetric, and was made so: {edge}"));
        }
    }

    /// Prints the call's line, once for all ranks, if `KMPART_LOG` is on or the caller is
    /// `debugging`.
    pub fn log(&self, debugging: bool, facts: Arguments) {
        if self.mpi.rank() == 0 && (self.call.logged || debugging) {
            self.call.print_with_time(format_args!("ranks={} {facts}", self.mpi.size()));
        }
    }
}
